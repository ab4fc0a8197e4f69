"""The tables of a study of radars in orbit."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import compress

import numpy as np
import pandas as pd

from rfzones.analyses.base import number
from rfzones.analyses.satellite.exposure import Exposure
from rfzones.analyses.satellite.findings import Entry
from rfzones.analyses.sites import judged_entry
from rfzones.criteria.protection import Judgement
from rfzones.engine.timeline.sensors import level_dbw

ALL_AT_ONCE = "all at once"


def tables(exposures: Sequence[Exposure], entries: Sequence[Entry], start: datetime | None) -> dict[str, pd.DataFrame]:
    found = {"receivers": pd.DataFrame(entries).drop(columns="bands", errors="ignore")}
    if bands := [band for entry in entries for band in entry.get("bands", ())]:
        found["bands"] = pd.DataFrame(bands)
    static = pd.DataFrame([row for each in exposures for row in _static_rows(each)])
    return found | {
        "static_worst_case": static if bands else static.drop(columns="band"),
        "events": pd.concat([_events(each, start) for each in exposures], ignore_index=True),
        "degradation_distribution": pd.concat(map(_distribution, exposures), ignore_index=True),
    }


def _at_any_level(judgement: Judgement) -> Entry:
    judged = judged_entry(judgement)
    return {
        "worst_degradation_db": judged["degradation_db"],
        "margin_db": judged["margin_db"],
        "criterion": judged["criterion"],
    }


def _static_rows(exposure: Exposure) -> Iterator[Entry]:
    """Report RS.2537's figures are those at the peak. A weaker pulse may do more harm."""
    for link in exposure.bounds.links:
        yield {
            "receiver": exposure.receiver.id,
            "sensor": link.sensor,
            "band": link.band,
            "range_km": number(link.range_m / 1000, 2),
            "off_nadir_deg": number(link.off_nadir_deg, 2),
            "elevation_deg": number(link.elevation_deg, 2),
            "eirp_dbw": number(link.eirp_dbw),
            "loss_db": number(link.loss_db),
            "receiver_gain_dbi": number(link.receiver_gain_dbi),
            "polarization_loss_db": link.polarization_loss_db,
            "received_power_dbw": number(link.power_dbw),
            "pdc": number(link.at_peak.pdc, 8),
            "degradation_db": number(link.at_peak.degradation_db, 6),
            **_at_any_level(link.at_any_level),
        }
    static = exposure.bounds.static
    if sum(len(each.orbits) for each in exposure.sensors) > 1 or not exposure.bounds.links:
        for band, each in static.bands.items() or [(None, static)]:
            yield {"receiver": exposure.receiver.id, "sensor": ALL_AT_ONCE, "band": band, **_at_any_level(each)}


def _events(exposure: Exposure, start: datetime | None) -> pd.DataFrame:
    events, names = exposure.events, [name for sensor in exposure.sensors for name in sensor.names]
    start_s, criteria = exposure.seconds(events.start), np.array([*exposure.bounds.static.margins_db, ""])
    dated = {}
    if start is not None:
        moments = np.datetime64(start.replace(tzinfo=None), "ms") + np.rint(1000 * start_s).astype("timedelta64[ms]")
        dated["start_utc"] = np.datetime_as_string(moments, timezone="UTC")
    margins_db = np.vstack([events.margins_db, np.zeros(len(events))])  # a receiver may have no limit at all
    return pd.DataFrame(
        {
            "receiver": np.full(len(events), exposure.receiver.id),
            "start_s": start_s,
            **dated,
            "length_s": exposure.seconds(events.end - events.start),
            "sensors": np.array([", ".join(compress(names, each)) for each in events.sensors.T.tolist()], str),
            "degradation_db": np.round(events.degradation_db[0], 6),
            "margin_db": np.minimum(np.round(margins_db.min(axis=0), 4), -1e-4),
            "criterion": criteria[margins_db.argmin(axis=0)],
            "peak_power_dbw": np.round(level_dbw(events.peak_bin), 2),
            "together": events.together > 0,
            "together_s": exposure.seconds(events.together),
            "only_together": (events.together > 0) & ~events.alone,
        }
    )


def _distribution(exposure: Exposure) -> pd.DataFrame:
    percents, degradation_db = exposure.curve()
    return pd.DataFrame({"receiver": exposure.receiver.id, "time_percent": percents, "degradation_db": degradation_db})
