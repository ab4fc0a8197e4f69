"""A receiver from its fields."""

from rfzones import catalog
from rfzones.criteria import m1903, m2030, rs1884
from rfzones.criteria.metaids import MetAidProtection
from rfzones.criteria.protection import Protection
from rfzones.criteria.rnss import RnssProtection
from rfzones.engine.sites import Receiver
from rfzones.errors import InputError
from rfzones.inputs.fields import ReceiverFields, SiteFields
from rfzones.inputs.sites.site_types import Builder, Values, given_values, needed, offset_table, position_of
from rfzones.inputs.tables import SiteRow

MODES = ("tracking", "acquisition")
_PASSBANDS = ("rf_bandwidth_mhz", "precorrelation_bandwidth_mhz", "signal_bandwidth_mhz")
_DISPLACES = {
    "antenna": ("gain_by_elevation_dbi",),
    "bandwidth_mhz": _PASSBANDS,
    "frequency_mhz": ("second_frequency_mhz",),
    "saturation_dbw": ("saturation_bandwidth_mhz",),
    "narrowband_dbw": tuple(f"{mode}_narrowband_dbw" for mode in MODES),
    "wideband_dbw_mhz": tuple(f"{mode}_wideband_dbw_mhz" for mode in MODES),
}
_GAIN_ALONE_DISPLACES = {"gain_dbi": ("gain_by_elevation_dbi", "antenna", "pointing", "min_elevation_deg")}
_FOR_ALL = {
    *SiteFields.model_fields,
    "frequency_mhz",
    "bandwidth_mhz",
    "selectivity",
    "safety_margin_db",
    "noise_temperature_k",
}
_FOR_METAIDS = {
    *("criteria", "pulse_power", "long_term_dbw", "sources", "enhanced_share"),
    *("data_loss_dbw", "data_loss_percent", "lock_loss_dbw", "lock_loss_percent"),
    *("space_power_percent", "space_time_percent"),
}


def build_receiver(builder: Builder, row: SiteRow[ReceiverFields], ground_m: float) -> Receiver:
    given = given_values(row.fields)
    entry = catalog.lookup(needed(given, "type", "Add one of the receivers that `rfzones catalog` lists"))
    if not entry.is_receiver:
        raise InputError(f'type "{entry.id}" is an emitter. Give a receiver\'s type.')
    if stray := sorted(
        name for name in given.keys() - _FOR_ALL if (name in _FOR_METAIDS) != (entry.family == "rs1884")
    ):
        raise InputError(f'{stray[0]} means nothing for a receiver of type "{entry.id}". Remove it.')
    values = builder.merge(entry, given, _DISPLACES | ({} if "antenna" in given else _GAIN_ALONE_DISPLACES))
    low_mhz, high_mhz = values["band_mhz"]
    if not low_mhz <= values.get("frequency_mhz", low_mhz) <= high_mhz:
        builder.assume(
            f"A receiver of type {entry.id} is tuned to {values['frequency_mhz']:g} MHz, outside the "
            f"{low_mhz:g}–{high_mhz:g} MHz for which its criteria were set."
        )
    protection = builder.shared(protection_of(entry, values))
    antenna = builder.antenna({"frequency_mhz": protection.tuned_mhz} | values, given, row.folder)
    position = position_of(row.fields, ground_m)
    return Receiver(
        values.get("id", "receiver"),
        position,
        antenna,
        protection,
        entry.id,
        values.get("polarization_loss_db", 0.0),
    )


def protection_of(entry: catalog.Entry, values: Values) -> Protection:
    """The criteria that a type's figures, overridden or not, describe."""
    return _metaid(values) if entry.family == "rs1884" else _rnss(values, has_table=entry.family == "m2030")


def _thresholds(values: Values) -> tuple[m1903.Thresholds, ...]:
    found = []
    for mode in MODES if values.get("mode", "both") == "both" else (values["mode"],):
        narrow, wide = (
            values.get(f"{mode}_{name}", values.get(name)) for name in ("narrowband_dbw", "wideband_dbw_mhz")
        )
        if narrow is not None and wide is not None:
            found.append(m1903.Thresholds(mode, narrow, wide))
        elif narrow is not None or wide is not None:
            raise InputError("continuous thresholds come in pairs. Give both narrowband_dbw and wideband_dbw_mhz.")
    return tuple(found)


def _rnss(values: Values, has_table: bool) -> RnssProtection:
    rf_mhz, precorrelation_mhz = (values.get(name) or values["bandwidth_mhz"] for name in _PASSBANDS[:2])
    has_table = has_table or "baseline_pdc" in values or "baseline_r" in values
    if values.get("safety_margin_db") and not _thresholds(values):
        raise InputError(
            "safety_margin_db lowers continuous thresholds, and this receiver has none. Remove it, and lower "
            "saturation_dbw or allowed_degradation_db instead."
        )
    return RnssProtection(
        centres_mhz=tuple(values[name] for name in ("frequency_mhz", "second_frequency_mhz") if name in values),
        rf_bandwidth_mhz=rf_mhz,
        precorrelation_bandwidth_mhz=precorrelation_mhz,
        signal_bandwidth_mhz=values.get("signal_bandwidth_mhz", rf_mhz),
        noise_temperature_k=values["noise_temperature_k"],
        n_lim=values["n_lim"],
        recovery_s=values.get("recovery_us", 0.0) * 1e-6,
        saturation_dbw=values.get("saturation_dbw"),
        survival_dbw=values.get("survival_dbw"),
        allowed_degradation_db=values.get("allowed_degradation_db"),
        baseline=m2030.Baseline(*(values.get(f"baseline_{name}", 0.0) for name in ("pdc", "r", "i0_n0"))),
        baseline_from="site" if values.get("baseline") == "site" else "table" if has_table else "none",
        thresholds=_thresholds(values),
        curve=values.get("curve", "step"),
        safety_margin_db=values.get("safety_margin_db", 0.0),
        saturation_bandwidth_mhz=values.get("saturation_bandwidth_mhz"),
        selectivity=offset_table(values, "selectivity"),
        weak_pulses=values.get("weak_pulses", True),
        chirp_skirts=values.get("chirp_skirts", False),
        max_noise_dbw_hz=values.get("max_noise_dbw_hz"),
    )


def _metaid(values: Values) -> MetAidProtection:
    levels = [rs1884.Level("long-term", values["long_term_dbw"], rs1884.LONG_TERM_PERCENT)]
    for name in ("data_loss", "lock_loss"):
        if f"{name}_dbw" in values or f"{name}_percent" in values:
            levels.append(
                rs1884.Level(name.replace("_", " "), needed(values, f"{name}_dbw"), needed(values, f"{name}_percent"))
            )
    sources = values["sources"]
    shares = rs1884.Shares(
        values["space_power_percent"],
        values["space_time_percent"],
        sources,
        values.get("enhanced_share", 1 / sources),
    )
    space, terrestrial = (
        tuple(rs1884.Level(*row) for row in values[f"published_{each}"]) for each in ("space", "terrestrial")
    )
    protection = MetAidProtection(
        band_mhz=tuple(values["band_mhz"]),
        frequency_mhz=values.get("frequency_mhz"),
        bandwidth_mhz=values["bandwidth_mhz"],
        aggregate=tuple(levels),
        shares=shares,
        published=(space, terrestrial) if values.get("criteria") == "published" else None,
        mean_power=values.get("pulse_power") == "mean",
        safety_margin_db=values.get("safety_margin_db", 0.0),
        selectivity=offset_table(values, "selectivity"),
    )
    protection.criteria()  # refuses levels that cannot be shared out
    return protection
