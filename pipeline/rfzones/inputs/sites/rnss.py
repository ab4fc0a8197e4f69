"""The families of RNSS receivers: those of M.2030, which have a baseline, and those of M.1903."""

from functools import partial
from typing import Annotated, Literal

from rfzones.criteria import m1903, m2030
from rfzones.criteria.rnss import RnssProtection
from rfzones.errors import InputError
from rfzones.inputs.fields import Keys, Level
from rfzones.inputs.quantities import NoiseRatio, within
from rfzones.inputs.sites.family import Family
from rfzones.inputs.sites.site_types import Values
from rfzones.inputs.sites.spectra import selectivity_of
from rfzones.radio.spectra import AVIATION

MODES = ("tracking", "acquisition")
_PASSBANDS = ("rf_bandwidth_mhz", "precorrelation_bandwidth_mhz", "signal_bandwidth_mhz")
_DISPLACES = {
    "bandwidth_mhz": _PASSBANDS,
    "frequency_mhz": ("second_frequency_mhz",),
    "saturation_dbw": ("saturation_bandwidth_mhz",),
    "safety_margin_db": ("aviation_margin_db",),
    "narrowband_dbw": tuple(f"{mode}_narrowband_dbw" for mode in MODES),
    "wideband_dbw_mhz": tuple(f"{mode}_wideband_dbw_mhz" for mode in MODES),
}


class RnssFields(Keys):
    saturation_dbw: Level | None = None
    survival_dbw: Level | None = None
    recovery_us: Annotated[float, within(0, 1e7)] | None = None
    allowed_degradation_db: Annotated[float, within(1e-6, 100)] | None = None
    max_noise_dbw_hz: Level | None = None
    """The highest N0,eff, under which the continuous interference still allowed is reported."""
    n_lim: Annotated[float, within(0, 1000)] | None = None
    """M.2030's N_LIM: 0 for a blanker, 1 for a one-bit limiter."""
    baseline: Literal["table", "site"] | None = None
    """`site` replaces the table's baseline by the emitters marked `baseline`."""
    baseline_pdc: Annotated[float, within(0, 0.9999)] | None = None
    baseline_r: NoiseRatio | None = None
    baseline_i0_n0: NoiseRatio | None = None
    weak_pulses: bool | None = None
    """False leaves out pulses below saturation, as M.2030's eq. 7a does."""
    chirp_skirts: bool | None = None
    """False counts a chirp only while it is inside the passband, as Report RS.2537 does."""
    mode: Literal["both", "tracking", "acquisition"] | None = None
    narrowband_dbw: Level | None = None
    """Threshold for continuous narrow-band power, in both modes."""
    wideband_dbw_mhz: Level | None = None
    """Threshold for continuous wide-band density, in both modes."""
    tracking_narrowband_dbw: Level | None = None
    tracking_wideband_dbw_mhz: Level | None = None
    acquisition_narrowband_dbw: Level | None = None
    acquisition_wideband_dbw_mhz: Level | None = None


def _thresholds(values: Values) -> tuple[m1903.Thresholds, ...]:
    found = []
    for mode in MODES if values.get("mode", "both") == "both" else (values["mode"],):
        narrow, wide = (
            values.get(f"{mode}_{name}", values.get(name)) for name in ("narrowband_dbw", "wideband_dbw_mhz")
        )
        if narrow is None and wide is None and "continuous_i_n_db" in values:
            found.append(m1903.thresholds_by_noise(mode, values["noise_temperature_k"], values["continuous_i_n_db"]))
        elif narrow is not None and wide is not None:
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
        safety_margin_db=values.get("safety_margin_db") or values.get("aviation_margin_db", 0.0),
        saturation_bandwidth_mhz=values.get("saturation_bandwidth_mhz"),
        selectivity=selectivity_of(values, AVIATION),
        weak_pulses=values.get("weak_pulses", True),
        chirp_skirts=values.get("chirp_skirts", True),
        max_noise_dbw_hz=values.get("max_noise_dbw_hz"),
        thresholds_clause=_thresholds_clause(values),
        weak_pulses_by_mean=values.get("weak_pulses_by_mean", False),
        exceedance_per_approach=values.get("exceedance_per_approach"),
    )


def _thresholds_clause(values: Values) -> str:
    if "narrowband_dbw" in values:
        return "the study"
    if "continuous_i_n_db" in values:
        return f"I/N = {values['continuous_i_n_db']:g} dB [assumed]"
    return RnssProtection.thresholds_clause


M2030 = Family(RnssFields, partial(_rnss, has_table=True), _DISPLACES)
M1903 = Family(RnssFields, partial(_rnss, has_table=False), _DISPLACES)
