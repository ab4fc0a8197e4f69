"""The family of one type, `generic`: a receiver whose limit the study gives."""

from typing import Annotated

from rfzones.criteria import generic
from rfzones.errors import InputError
from rfzones.inputs.fields import Level, SiteFields
from rfzones.inputs.quantities import within
from rfzones.inputs.sites.family import Family
from rfzones.inputs.sites.metaids import LevelFields, level_figures
from rfzones.inputs.sites.site_types import Builder, Values, needed
from rfzones.inputs.tables.mapping import LIMITS, NOISES

_QUANTITIES = dict(zip(LIMITS, (generic.I_OVER_N, generic.POWER, generic.PFD, generic.FIELD), strict=True))
_OF_THE_PLACE = {"id", "lat", "lon", "height_agl_m", "height_amsl_m", "airborne", "type"}
_OF_THE_ANTENNA = SiteFields.model_fields.keys() - _OF_THE_PLACE


class GenericFields(LevelFields):
    max_i_n_db: Annotated[float, within(-100, 200)] | None = None
    """The highest ratio of interference to noise. It needs `noise_temperature_k` or `noise_figure_db`."""
    max_power_dbw: Level | None = None
    """The highest interference power in `bandwidth_mhz`, at the antenna's output."""
    max_pfd_dbw_m2: Level | None = None
    """The highest power flux density in `bandwidth_mhz`."""
    max_field_dbuv_m: Annotated[float, within(-150, 300)] | None = None
    """The highest field strength in `bandwidth_mhz`."""
    noise_figure_db: Annotated[float, within(0, 60)] | None = None
    """The noise is then that of 290 K, raised by this figure."""
    time_percent: Annotated[float, within(1e-6, 99.9999)] | None = None
    """The share of time for which a generic receiver's limit may be exceeded. By default the study's."""


def _the_one(values: Values, names: tuple[str, ...], needed_by: str) -> str:
    """Which of several alternative fields is given."""
    given = [name for name in names if name in values]
    if not given:
        raise InputError(f"{needed_by} needs one of {', '.join(names[:-1])} or {names[-1]}. Add it.")
    if len(given) > 1:
        raise InputError(f"{' and '.join(f'{name} is {values[name]:g}' for name in given)}. Give only one.")
    return given[0]


def _settled(builder: Builder, values: Values) -> Values:
    frequency_mhz, bandwidth_mhz = (
        needed(values, name, "A generic receiver needs it") for name in ("frequency_mhz", "bandwidth_mhz")
    )
    if bandwidth_mhz >= 2 * frequency_mhz:
        raise InputError(f"bandwidth_mhz {bandwidth_mhz:g} reaches below 0 MHz from {frequency_mhz:g}. Check its unit.")
    if "selectivity" not in values and "selectivity_floor_db" not in values:
        builder.assume(
            "A generic receiver with no selectivity takes in all that is radiated in its bandwidth, and nothing from "
            "outside it. Blocking by a strong signal on another frequency is then not assessed."
        )
    if _QUANTITIES[_the_one(values, LIMITS, "a generic receiver")].in_the_air:
        builder.assume(
            "A power flux density or a field strength is that in the air: no receiving antenna or polarisation counts."
        )
        values = {name: value for name, value in values.items() if name not in _OF_THE_ANTENNA}
    elif "gain_dbi" not in values and "antenna" not in values:
        builder.assume("A generic receiver with no antenna or gain_dbi has 0 dBi in all directions.")
    return values | {"band_mhz": (frequency_mhz - bandwidth_mhz / 2, frequency_mhz + bandwidth_mhz / 2)}


def _noise_temperature_k(values: Values) -> float:
    if _the_one(values, NOISES, "max_i_n_db") == "noise_figure_db":
        return generic.system_temperature_k(values["noise_figure_db"])
    return float(values["noise_temperature_k"])


def _generic(values: Values) -> generic.GenericProtection:
    name = _the_one(values, LIMITS, "a generic receiver")
    return generic.GenericProtection(
        quantity=_QUANTITIES[name],
        limit=values[name],
        noise_temperature_k=_noise_temperature_k(values) if name == "max_i_n_db" else generic.REFERENCE_TEMPERATURE_K,
        time_percent=values.get("time_percent"),
        **level_figures(values),
    )


GENERIC = Family(GenericFields, _generic, settled=_settled)
