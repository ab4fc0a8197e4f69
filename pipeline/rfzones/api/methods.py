"""The steps of the chain as functions on arrays. Each builds its sites as a study does, with the same checks."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rfzones import catalog
from rfzones.api.broadcasting import Broadcast
from rfzones.arrays import Floats, from_db
from rfzones.criteria import m2030
from rfzones.criteria.loads import BLANKING, NOISE
from rfzones.criteria.protection import Judgement
from rfzones.criteria.rnss import RnssProtection
from rfzones.engine.paths.model import SinglePath
from rfzones.engine.paths.models import MODELS
from rfzones.engine.sites import Emitter, Receiver
from rfzones.errors import InputError
from rfzones.inputs import cases
from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.sites.emitters import build_emitter
from rfzones.inputs.sites.families import FAMILIES, receiver_fields
from rfzones.inputs.sites.receivers import build_receiver
from rfzones.inputs.sites.site_types import Builder, given_values
from rfzones.inputs.study.document import document_from
from rfzones.inputs.tables import read_site
from rfzones.inputs.tables.mapping import POWERS
from rfzones.inputs.tables.source import FrameFile
from rfzones.inputs.tables.vocabulary import HEIGHTS
from rfzones.inputs.validation import validate

SiteSpec = str | Mapping[str, Any]
"""A type from the catalogue, or a site's fields."""

_LISTS = ("signals", "emission_mask", "output_filter", "harmonics_dbc", "blanked_sectors_deg")
_FAR_ABOVE_SATURATION_DBW = 200.0
_MOST_RECEIVED_DBW = 300.0


def path_loss_db(
    model: str,
    *,
    frequency_mhz: ArrayLike,
    distance_km: ArrayLike | None = None,
    tx_height_m: ArrayLike | None = None,
    rx_height_m: ArrayLike | None = None,
    time_percent: ArrayLike = 1.0,
    polarization: Literal["vertical", "horizontal"] = "vertical",
    profile: Any = None,
    **others: ArrayLike,
) -> Floats:
    """The basic transmission loss, by any model that a study can name, as `rfzones loss` gives it.

    `profile` is a table of `distance_km` and `height_m`, as a path or a DataFrame. `others` are that command's other
    columns, such as the `latitude`, `delta_n` and `n0` that P.452 needs.
    """
    heights = {"tx_height_m": tx_height_m, "rx_height_m": rx_height_m}
    numbers = {"frequency_mhz": frequency_mhz, "distance_km": distance_km, "time_percent": time_percent, **heights}
    given = Broadcast(
        "path_loss_db", {"model": cases.model_name(model), "polarization": polarization} | numbers | others
    )
    ground = None
    if profile is not None:
        ground = cases.read_profile(
            Path(profile) if isinstance(profile, str | Path) else FrameFile.of(profile, "profile")
        )
        if distance_km is not None:
            raise InputError("path_loss_db: a profile has its own length. Give either profile or distance_km.")

    def checked(arguments: dict[str, Any]) -> cases.Case:
        case = validate(cases.Case, arguments | {"profile": ground and "given"}, given.place)
        if problem := cases.problem_of(case):
            raise InputError(f"path_loss_db: {problem}")
        return case

    along = ("distance_km", "rx_height_m")  # what a model takes many of at once
    for arguments in given.extremes(*along):
        checked(arguments)
    loss_db = np.empty(given.size)
    for _, elements in given.cases(*along):
        case = checked(given.at(elements[0]))
        path = SinglePath(profile=ground, **case.model_dump(exclude={"model", "profile"}, exclude_none=True))
        lengths = (
            given.columns[name][elements] if name in given.columns else np.zeros(len(elements)) for name in along
        )
        loss_db[elements] = MODELS[case.model].losses_db(path, *lengths)
    return given.shaped(loss_db)


def antenna_gain_dbi(
    antenna: SiteSpec | Path, azimuth_deg: ArrayLike = 0.0, elevation_deg: ArrayLike = 0.0, **fields: Any
) -> Floats:
    """The gain toward a direction: an azimuth clockwise from the boresight, and an elevation above the horizontal.

    `antenna` is a pattern's name or file, a type, or a site's fields. `fields` are a site's, such as `gain_dbi`,
    `frequency_mhz` and `tilt_deg`. The beam stands still, even if in a study it would turn or track.
    """
    is_type = isinstance(antenna, str) and antenna.partition("/")[0] in {e.family for e in catalog.entries().values()}
    site = _fields_of(antenna) if is_type or isinstance(antenna, Mapping) else {"antenna": str(antenna)}  # type: ignore[arg-type]
    directions = {"azimuth_deg": azimuth_deg, "elevation_deg": elevation_deg}
    given = Broadcast("antenna_gain_dbi", fields | directions, _LISTS)
    azimuths_deg, elevations_deg = map(given.column, directions)
    if (steepest_deg := np.abs(elevations_deg).max(initial=0)) > 90:
        raise InputError(f"antenna_gain_dbi: elevation_deg reaches ±{steepest_deg:g}. It lies between -90 and 90.")
    gain_dbi = np.empty(given.size)
    for case, elements in given.cases(*directions):
        if _is_receiver(site):
            antennas = _receiver(site | case, given).antennas
        else:
            own = given_values(read_site(site | case, EmitterFields, Path(), given.place).fields)
            values = catalog.lookup(own["type"]).values | own if "type" in own else own
            antennas = (Builder().antenna(values, own, Path()),)
        direction = azimuths_deg[elements], elevations_deg[elements]
        gain_dbi[elements] = np.max([each.pattern.gain_dbi(*direction, each.tilt_deg) for each in antennas], axis=0)
    return given.shaped(gain_dbi)


def rejection_db(receiver: SiteSpec, emitter: SiteSpec | None = None, **fields: Any) -> Floats:
    """The off-tune rejection of an emission by a receiver (SM.337). A station gives that of the band that has least.

    `fields` are laid over the emitter's, such as `frequency_mhz`, `bandwidth_mhz` and `emission_mask`.
    """
    given = Broadcast("rejection_db", fields, _LISTS)
    protection = _receiver(_fields_of(receiver), given).protection
    found_db = np.empty(given.size)
    for case, elements in given.cases():
        sender = _emitter(_fields_of(emitter) | case, given, None)
        found_db[elements] = protection.couple(sender.waveform, sender.frequency_mhz).rejection_db
    return given.shaped(found_db)


def pulsed_degradation_db(
    receiver: SiteSpec,
    *,
    pulse_width_us: ArrayLike | None = None,
    prf_hz: ArrayLike | None = None,
    received_power_dbw: ArrayLike | None = None,
    **fields: Any,
) -> Floats:
    """The rise in an RNSS receiver's effective noise from one pulsed source (M.2030-0, Annex 1, eq. 7).

    `received_power_dbw` is the peak at the antenna's output, before off-tune rejection; without it the pulses saturate.
    `fields` are an emitter's others, such as `type` and `frequency_mhz`, which is by default the receiver's.
    """
    pulses = {"pulse_width_us": pulse_width_us, "prf_hz": prf_hz}
    given = Broadcast("pulsed_degradation_db", pulses | fields | {"received_power_dbw": received_power_dbw}, _LISTS)
    victim = _receiver(_fields_of(receiver), given)
    _require_pulse_model(victim, is_tuned=bool(fields.keys() & {"frequency_mhz", "type", "dme_channel"}))
    protection = victim.protection
    if received_power_dbw is None and not fields and isinstance(protection, RnssProtection):
        return given.shaped(_saturated_db(protection, given))
    saturating = np.full(given.size, _FAR_ABOVE_SATURATION_DBW)
    power_dbw = saturating if received_power_dbw is None else given.column("received_power_dbw")
    if (most_dbw := power_dbw.max(initial=0)) > _MOST_RECEIVED_DBW:
        raise InputError(
            f"pulsed_degradation_db: received_power_dbw reaches {most_dbw:g}. Give at most {_MOST_RECEIVED_DBW:g}."
        )
    power_w = from_db(power_dbw)
    degradation_db = np.empty(given.size)
    for case, elements in given.cases("received_power_dbw"):
        sender = _pulsed_emitter(case, given, victim, saturates=received_power_dbw is None)
        coupling = protection.couple(sender.waveform, sender.frequency_mhz)
        shape = len(coupling.frequencies_mhz), len(protection.time_percents(1.0)), len(elements)
        load = coupling.load(np.broadcast_to(power_w[elements], shape), weakest=1.0)
        degradation_db[elements] = _greatest_db(protection.judge(load))
    return given.shaped(degradation_db)


def _greatest_db(judgement: Judgement) -> Floats:
    """A station's own figure leaves out a band with no limit. Here no verdict would warn of that, so it counts."""
    found_db = 0.0 if judgement.degradation_db is None else judgement.degradation_db
    for band in judgement.bands.values():
        if band.degradation_db is not None:
            found_db = np.maximum(found_db, np.where(band.undefined, band.degradation_db, 0.0))
    return np.asarray(found_db)


def _saturated_db(protection: RnssProtection, given: Broadcast) -> Floats:
    """Plain pulses that saturate need no spectrum, so all are judged at once."""
    width_s: Any = given.column("pulse_width_us") * 1e-6
    prf_hz: Any = given.column("prf_hz")
    busiest = [given.at(int((width_s * prf_hz).argmax()))] if given.size else []
    for case in (*given.extremes("pulse_width_us", "prf_hz"), *busiest):
        _emitter(case, given, protection.tuned_mhz)
    _require_saturation(protection)
    blanking = m2030.blanking(m2030.saturating_duty_cycle(width_s, prf_hz, protection.recovery_s))
    return np.asarray(protection.judge({BLANKING: blanking, NOISE: np.zeros(given.size)}).degradation_db)


def _require_pulse_model(victim: Receiver, is_tuned: bool) -> None:
    if not any(isinstance(band.protection, RnssProtection) for band in victim.bands):
        raise InputError(f'pulsed_degradation_db: "{victim.type}" is no RNSS receiver. Give an m2030/ type.')
    if len(victim.bands) > 1 and not is_tuned:
        raise InputError(f'pulsed_degradation_db: "{victim.type}" has several bands. Give the pulses\' frequency_mhz.')


def _require_saturation(protection: Any) -> None:
    if getattr(protection, "saturation_dbw", 0) is None:
        raise InputError("pulsed_degradation_db: this receiver has no saturation_dbw. Give it, or received_power_dbw.")


def _pulsed_emitter(case: dict[str, Any], given: Broadcast, victim: Receiver, saturates: bool) -> Emitter:
    sender = _emitter(case, given, victim.protection.tuned_mhz)
    if not any(each.pulse_width_s for each in sender.waveform):
        raise InputError("pulsed_degradation_db: there are no pulses. Give pulse_width_us and prf_hz.")
    if saturates and (len(victim.bands) > 1 or any(each.gaussian for each in sender.waveform)):
        raise InputError(
            "pulsed_degradation_db: the level decides how long a Gaussian pulse saturates, and which of a station's "
            "bands do. Give received_power_dbw."
        )
    if saturates:
        _require_saturation(victim.protection)
    return sender


def _fields_of(site: SiteSpec | None) -> dict[str, Any]:
    return document_from(site if isinstance(site, Mapping) else {"type": site} if site else {}, "site").data


def _is_receiver(fields: Mapping[str, Any]) -> bool:
    return str(fields.get("type")).strip("['").partition("/")[0] in FAMILIES


def _row(fields: Mapping[str, Any], model: Any, given: Broadcast, **stand_ins: Any) -> Any:
    """A site's row, with a height and any other field that it must have although no answer here depends on it."""
    row = read_site(document_from(fields, "site").data, model, Path(), given.place)
    own = given_values(row.fields)
    stand_ins |= {} if own.keys() & HEIGHTS else {"height_agl_m": 0.0}
    for name, value in stand_ins.items():
        if name not in own and not (name in POWERS and own.keys() & {*POWERS}):
            setattr(row.fields, name, value)
    return row


def _receiver(fields: Mapping[str, Any], given: Broadcast) -> Receiver:
    return build_receiver(Builder(), _row(fields, receiver_fields(), given), np.nan)


def _emitter(fields: Mapping[str, Any], given: Broadcast, tuned_mhz: float | None) -> Emitter:
    """Only a mask of SM.329 depends on the power, so any other emitter may go without."""
    signals = fields.get("signals")
    has_power = isinstance(signals, list) and any(isinstance(each, Mapping) and "eirp_dbw" in each for each in signals)
    typed = catalog.entries().get(str(fields.get("type")))
    has_power |= bool(typed and typed.figures.keys() & {*POWERS})
    needs_power = "329" in str(fields.get("emission_mask")) and isinstance(fields["emission_mask"], str)
    row = _row(fields, EmitterFields, given, **({} if has_power or needs_power else {"eirp_dbw": 0.0}))
    return build_emitter(Builder(), row, np.nan, tuned_mhz)
