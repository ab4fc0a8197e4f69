"""An emitter from its fields."""

from functools import partial
from pathlib import Path

from rfzones import catalog
from rfzones.engine.sites import Emitter, Source
from rfzones.errors import InputError
from rfzones.inputs.fields import EmitterFields, RequestFields
from rfzones.inputs.sites.families import FAMILIES
from rfzones.inputs.sites.site_types import Builder, Values, given_values, needed
from rfzones.inputs.sites.spectra import FAMILY_OF_FIELD, with_files_read, with_spectrum
from rfzones.inputs.tables import SiteRow
from rfzones.radio.antennas import Antenna
from rfzones.radio.waveforms import DEFAULT_RISE_TIME_S, Signal, dme_reply_mhz

_DISPLACES: dict[str, tuple[str, ...]] = {
    "eirp_dbw": ("power_dbw",),
    "power_dbw": ("eirp_dbw",),
    "dme_channel": ("frequency_mhz",),
}
_PULSE_FIELDS = ("prf_hz", "pulses_per_burst", "pulse_spacing_us", "pulse_shape", "rise_time_us")
EIRP_AGREEMENT_DB = 0.5


def build_emitter(builder: Builder, row: SiteRow[EmitterFields], ground_m: float, tuned_mhz: float | None) -> Emitter:
    """`tuned_mhz` stands in for the frequency where the study will choose one."""
    given = given_values(row.fields)
    if "signals" in given:
        given["signals"] = [given_values(signal) for signal in given["signals"]]
    type_id = given.get("type") or ("beacon/dme" if "dme_channel" in given else None)
    entry = catalog.lookup(type_id) if type_id else None
    if entry and entry.family == "sar":
        raise InputError(f'type "{entry.id}" is a radar in orbit. List it under `satellites` in a satellite study.')
    if entry and entry.family in FAMILIES:
        raise InputError(f'type "{entry.id}" is a receiver. Give an emitter\'s type, or none.')
    if entry and entry.family in FAMILY_OF_FIELD.values():
        raise InputError(f'type "{entry.id}" is a {entry.family}. Give it as emission_mask or selectivity.')
    values = with_files_read(builder, builder.merge(entry, dict(given), _displaces(entry)), row.folder)
    signals = values.get("signals") or [{}]
    if "dme_channel" in values:
        reply_mhz = dme_reply_mhz(values["dme_channel"])
        if values.setdefault("frequency_mhz", reply_mhz) != reply_mhz:
            raise InputError(
                f"frequency_mhz is {values['frequency_mhz']:g}, but dme_channel {values['dme_channel']} replies "
                f"on {reply_mhz:g} MHz. Give only one."
            )
    one_moves = any("frequency_mhz" not in each for each in signals)
    if isinstance(row.fields, RequestFields) and not one_moves and len({each["frequency_mhz"] for each in signals}) > 1:
        raise InputError(
            "every signal has a frequency_mhz, so none is known to move with the channel. Give offset_mhz from the "
            "channel for those that do, and keep frequency_mhz for those that stay."
        )
    stand_in_mhz = tuned_mhz if one_moves and tuned_mhz else signals[0].get("frequency_mhz")
    if stand_in_mhz:
        values.setdefault("frequency_mhz", stand_in_mhz)
    frequency_mhz = float(needed(values, "frequency_mhz"))
    antenna = builder.antenna(values, given, row.folder)
    eirp_dbw = _eirp_dbw(values, signals, antenna.peak_gain_dbi)
    waveform = tuple(_signal(values | each, frequency_mhz, eirp_dbw, _fixed_mhz(each, one_moves)) for each in signals)
    power_dbw = eirp_dbw - antenna.peak_gain_dbi
    waveform = tuple(with_spectrum(builder, each, values, power_dbw + each.relative_db) for each in waveform)
    if tuned_mhz is not None and any(each.fixed_mhz for each in waveform):
        builder.assume(
            "A signal with a frequency_mhz of its own stays there, whichever channel its emitter is tried on. "
            "One with offset_mhz moves with the channel."
        )
    return Emitter(
        values.get("id", "candidate"),
        builder.position(row.fields, ground_m),
        antenna,
        frequency_mhz,
        eirp_dbw,
        builder.shared(waveform),
        values.get("polarization_loss_db", 0.0),
        values.get("baseline", False),
        values.get("system"),
        values.get("rotation_rpm"),
        tuple(values.get("channels_mhz", ())),
        partial(_antenna_and_eirp, values, given, row.folder) if tuned_mhz and "diameter_m" in values else None,
        Source(given, row.folder, builder.summits_smoothed, tuned_mhz, isinstance(row.fields, RequestFields)),
    )


def _displaces(entry: catalog.Entry | None) -> dict[str, tuple[str, ...]]:
    """A site's pulse width replaces a type's list of pulses, but not a list of carriers alone."""
    lists_pulses = entry and any("pulse_width_us" in each for each in entry.values.get("signals", ()))
    return _DISPLACES | ({"pulse_width_us": ("signals",)} if lists_pulses else {})


def _fixed_mhz(signal: Values, another_moves: bool) -> float | None:
    """A signal's own frequency. Where all have one, they move together."""
    if "frequency_mhz" in signal and "offset_mhz" in signal:
        raise InputError("a signal has both frequency_mhz and offset_mhz. Give only one.")
    return signal.get("frequency_mhz") if another_moves else None


def _antenna_and_eirp(values: Values, given: Values, folder: Path, frequency_mhz: float) -> tuple[Antenna, float]:
    antenna = Builder().antenna(values | {"frequency_mhz": frequency_mhz}, given, folder)
    return antenna, _eirp_dbw(values, values.get("signals") or [{}], antenna.peak_gain_dbi)


def _eirp_dbw(values: Values, signals: list[Values], peak_gain_dbi: float) -> float:
    has_gain = "gain_dbi" in values or "antenna" in values
    if "power_dbw" in values and has_gain:
        eirp_dbw = values["power_dbw"] + peak_gain_dbi - values.get("feeder_loss_db", 0.0)
        if abs(values.get("eirp_dbw", eirp_dbw) - eirp_dbw) > EIRP_AGREEMENT_DB:
            raise InputError(
                f"eirp_dbw is {values['eirp_dbw']:g}, but power and gain make {eirp_dbw:.1f}. Give only one."
            )
        return float(values.get("eirp_dbw", eirp_dbw))
    if "eirp_dbw" not in values and all("eirp_dbw" in each for each in signals):
        return float(max(each["eirp_dbw"] for each in signals))
    return float(needed(values, "eirp_dbw", "Add it, or the transmitter's power together with gain_dbi"))


def _signal(values: Values, frequency_mhz: float, eirp_dbw: float, fixed_mhz: float | None) -> Signal:
    offset_mhz, relative_db = (
        values.get("offset_mhz", round(values["frequency_mhz"] - frequency_mhz, 9)),
        values.get("eirp_dbw", eirp_dbw) - eirp_dbw,
    )
    if frequency_mhz + offset_mhz <= 0:
        raise InputError(f"offset_mhz {offset_mhz:g} puts a signal below 0 MHz. Give the step from frequency_mhz.")
    chirp_mhz = values.get("chirp_mhz", 0.0)
    if "pulse_width_us" not in values:
        if stray := [name for name in _PULSE_FIELDS if name in values] or (["chirp_mhz"] if chirp_mhz else []):
            raise InputError(f"{stray[0]} is given, but no pulse_width_us. Add it, or remove {stray[0]}.")
        return Signal(needed(values, "bandwidth_mhz"), offset_mhz, relative_db, fixed_mhz=fixed_mhz)
    width_us, spacing_us = values["pulse_width_us"], values.get("pulse_spacing_us")
    signal = Signal(
        max(values.get("bandwidth_mhz", 1 / width_us), chirp_mhz),
        offset_mhz,
        relative_db,
        width_us * 1e-6,
        needed(values, "prf_hz", "A pulsed emitter needs it"),
        values.get("pulses_per_burst", 1),
        None if spacing_us is None else spacing_us * 1e-6,
        values.get("pulse_shape") == "gaussian",
        chirp_mhz,
        values.get("rise_time_us", DEFAULT_RISE_TIME_S * 1e6) * 1e-6,
        fixed_mhz=fixed_mhz,
    )
    if signal.duty_cycle > 1:
        raise InputError(
            f"pulse_width_us {width_us:g} at prf_hz {signal.prf_hz:g} is on for {signal.duty_cycle:.0%} of the time. "
            "Check their units."
        )
    if spacing_us is not None and spacing_us < width_us:
        raise InputError(
            f"pulse_spacing_us {spacing_us:g} is less than pulse_width_us. Measure it from start to start."
        )
    if signal.gaussian and chirp_mhz:
        raise InputError("a Gaussian pulse cannot have chirp_mhz. Remove one of them.")
    return signal
