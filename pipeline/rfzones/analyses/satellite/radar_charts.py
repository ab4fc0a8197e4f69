"""The degradation from radars in orbit: its distribution at the worst receivers, and the worst event as it unfolds."""

from collections.abc import Sequence

import numpy as np

from rfzones.analyses.satellite.exposure import Exposure
from rfzones.arrays import Floats
from rfzones.engine.timeline.sensor_passes import TICKS_PER_STEP, Network, followed
from rfzones.engine.timeline.sensors import Sensor
from rfzones.geo.orbits import DAY_S
from rfzones.outputs.result import Chart, Series

CHARTED_RECEIVERS = 5
LEAD_S, LONGEST_S = 240.0, 7200.0  # shown on each side of an event; and of the event itself
DEGRADATION_AXIS = "Degradation (dB)"


def charts(worst_first: Sequence[Exposure]) -> list[Chart]:
    shown = worst_first[:CHARTED_RECEIVERS]
    return [_distributions(shown), *([_worst_event(shown[0])] if len(shown[0].events) else [])]


def _limits(exposures: Sequence[Exposure], x: Floats) -> list[Series]:
    bands = (band.protection for each in exposures for band in each.receiver.bands)
    limits_db = sorted({getattr(each, "allowed_degradation_db", None) or 0.0 for each in bands} - {0.0})
    return [Series(f"Limit, {each:g} dB", x[[0, -1]], np.full(2, each), "dashed") for each in limits_db]


def _distributions(exposures: Sequence[Exposure]) -> Chart:
    curves = [Series(each.receiver.id, *each.curve()) for each in exposures]
    where = curves[0].label if len(curves) == 1 else "the worst receivers"
    return Chart(
        "degradation",
        f"Degradation from radars in orbit at {where}",
        "Time for which it is exceeded (%)",
        DEGRADATION_AXIS,
        (*curves, *_limits(exposures, curves[0].x)),
        x_log=True,
        y_from_zero=True,
    )


def _course(exposure: Exposure, sensors: Sequence[Sensor], steps: range) -> tuple[Floats, Floats]:
    """Seconds and degradation over some steps, with zeros where nothing is heard."""
    spans, ends_db = followed(exposure.timeline, Network((exposure.receiver,), tuple(sensors)), steps)
    edges = np.array([steps.start, steps.stop]) * TICKS_PER_STEP
    silent = np.array([np.append(edges[0], spans.end), np.append(spans.start, edges[1])])
    silent = silent[:, silent[1] > silent[0]]
    ticks, degradation_db = np.hstack([[spans.start, spans.end], silent]), np.hstack([ends_db, 0.0 * silent])
    order = np.argsort(ticks[0])
    return exposure.seconds(ticks.T[order].ravel()), degradation_db.T[order].ravel()


def _worst_event(exposure: Exposure) -> Chart:
    events, timeline = exposure.events, exposure.timeline
    worst = np.lexsort((-events.together, np.round(events.margins_db.min(axis=0), 4)))[0]
    start_s, end_s = exposure.seconds(events.start)[worst], exposure.seconds(events.end)[worst]
    first_s, last_s = start_s - LEAD_S, min(end_s, start_s + LONGEST_S) + LEAD_S
    steps = range(max(int(first_s / timeline.step_s), 0), min(int(last_s / timeline.step_s) + 1, timeline.steps))
    alone = {each.id: _course(exposure, [each], steps) for each in exposure.sensors}
    courses = {name: course for name, course in alone.items() if course[1].any()}
    if len(courses) > 1:
        courses = {"Together": _course(exposure, exposure.sensors, steps)} | courses
    curves = [Series(name, (time_s - start_s) / 60, each_db) for name, (time_s, each_db) in courses.items()]
    return Chart(
        "worst-event",
        f"The worst event at {exposure.receiver.id}, on day {int(start_s / DAY_S) + 1}",
        "Minutes from its start",
        DEGRADATION_AXIS,
        (*curves, *_limits([exposure], (np.array([steps.start, steps.stop]) * timeline.step_s - start_s) / 60)),
        y_from_zero=True,
    )
