"""The case that a study asks about, in a line for each party: what a map or a first page must state."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rfzones.analyses.sentences.counts import counted
from rfzones.engine.sites import Emitter, Position, Receiver
from rfzones.errors import listed
from rfzones.inputs.study.loading import Study

if TYPE_CHECKING:
    from rfzones.inputs.deployments.reading import Deployed

MOST_LISTED = 3


def case_of(study: Study) -> list[dict[str, str]]:
    channels_mhz, receivers = study.settings.channels_mhz or (), study.all_receivers
    lines = {
        "Candidate": study.candidate and _emitters([study.candidate], counts=False),
        "Requests": study.requests and _emitters(study.requests, frequencies_mhz=channels_mhz),
        "Existing" if study.candidate or study.requests else "Emitters": study.emitters and _emitters(study.emitters),
        "Deployments": listed([_deployment(each) for each in study.deployments], MOST_LISTED),
        "Satellites": listed([_satellites(each, study) for each in study.resolved.get("satellites", ())], MOST_LISTED),
        "Receivers" if len(receivers) > 1 else "Receiver": receivers and _receivers(receivers, bool(study.receivers)),
        "Propagation": study.models and receivers and _propagation(study),
    }
    return [{"name": name, "value": value} for name, value in lines.items() if value]


def _span(values: Iterable[float], unit: str) -> str:
    """One value, or the range of several."""
    low, *_, high = sorted(2 * [round(each, 3 if unit == "MHz" else 2) + 0.0 for each in values])
    return (f"{low:.10g} {unit}" if low == high else f"{low:.10g} to {high:.10g} {unit}").replace("-", "−")


def _heights(places: Sequence[Position]) -> str:
    by_datum = {
        datum: [at.height_m for at in places if at.above_ground == above_ground]
        for datum, above_ground in (("ground", True), ("sea level", False))
    }
    return " or ".join(f"{_span(heights_m, 'm')} above {datum}" for datum, heights_m in by_datum.items() if heights_m)


def _who(sites: Sequence[Emitter | Receiver], counts: bool) -> list[str]:
    return [sites[0].id if len(sites) == 1 else counted(len(sites), "site")] if counts else []


def _emitters(emitters: Sequence[Emitter], counts: bool = True, frequencies_mhz: Sequence[float] = ()) -> str:
    types = list(dict.fromkeys(kind for each in emitters if (kind := each.source.fields.get("type"))))
    carriers_mhz = frequencies_mhz or [
        signal.carrier_mhz(each.frequency_mhz) for each in emitters for signal in each.waveform
    ]
    pulses = [signal for each in emitters for signal in each.waveform if signal.pulse_width_s]
    parts = [
        *_who(emitters, counts),
        listed(types, MOST_LISTED),
        _span(carriers_mhz, "MHz"),
        f"{_span((each.eirp_dbw for each in emitters), 'dBW')} {'peak ' * bool(pulses)}EIRP",
    ]
    if pulses:
        widths_us = _span((1e6 * (each.pulse_width_s or 0) for each in pulses), "µs")
        parts.append(f"pulses of {widths_us} at {_span((each.prf_hz for each in pulses), 'Hz')}")
    return ", ".join(filter(None, [*parts, _heights([each.position for each in emitters])]))


def _deployment(deployed: Deployed) -> str:
    deployment, number = deployed.deployment, deployed.deployment.number
    eirps_dbw = [
        each.eirp_dbw + level_db for each in deployment.kinds for level_db in deployment.level_db.values[[0, -1]]
    ]
    parts = [
        " to ".join(dict.fromkeys(f"{each:.10g}" for each in (number.least, number.most)))
        + " per km²" * deployment.is_density,
        _span((each.frequency_mhz for each in deployment.kinds), "MHz"),
        f"{_span(eirps_dbw, 'dBW')} EIRP",
        _heights([each.position for each in deployed.extremes]),
    ]
    return f"{deployment.id} ({', '.join(parts)})"


def _satellites(given: Mapping[str, Any], study: Study) -> str:
    of_type = {each["name"]: each["value"] for each in study.builder.figures() if each["type"] == given.get("type")}
    system = of_type | dict(given)
    frequencies_mhz = system.get("band_mhz") or [system.get("frequency_mhz")]
    parts = [
        system.get("type"),
        all(frequencies_mhz) and _span(frequencies_mhz, "MHz"),
        "eirp_dbw" in system and f"{_span([system['eirp_dbw']], 'dBW')} EIRP",
    ]
    return f"{system.get('id', 'unnamed')} ({', '.join(each for each in parts if each)})".removesuffix(" ()")


def _receivers(receivers: Sequence[Receiver], counts: bool = True) -> str:
    types = listed(list(dict.fromkeys(each.type for each in receivers)), MOST_LISTED)
    return ", ".join([*_who(receivers, counts), types, _heights([each.position for each in receivers])])


def _propagation(study: Study) -> str:
    env = study.env
    parts = [" and ".join(model.title for model in study.models)]
    varies, fading = any(model.varies_with_time for model in study.models), study.settings.statistics.fading
    if varies and study.settings.analysis == "statistical" and fading != "none":
        parts.append(f"time percentages drawn, {fading} fading")
    elif varies:
        protections = dict.fromkeys(each.protection for each in study.all_receivers)
        percents = sorted({percent for each in protections for percent in each.time_percents(env.time_percent)})
        ends = dict.fromkeys(f"{percent:.3g}" for percent in (percents[0], percents[-1]))
        parts.append(f"{' to '.join(ends)} % of time")
    return ", ".join(parts)
