"""The family of receivers that RS.1884 protects."""

import math
from typing import Annotated, Literal

from rfzones.criteria import rs1884
from rfzones.criteria.metaids import MetAidProtection
from rfzones.inputs.fields import Keys, Level
from rfzones.inputs.quantities import RarePercent, Share, within
from rfzones.inputs.sites.family import Family
from rfzones.inputs.sites.site_types import Values, needed
from rfzones.inputs.sites.spectra import selectivity_of
from rfzones.radio.spectra import RECTANGLE

_LEVELS = ("long_term_dbw", "data_loss_dbw", "lock_loss_dbw")


class LevelFields(Keys):
    pulse_power: Literal["peak", "mean"] | None = None
    """How a pulsed emitter counts against the levels of an RS.1884 or a generic receiver."""


def level_figures(values: Values) -> Values:
    """What every `LevelProtection` is built from."""
    return {
        "band_mhz": tuple(values["band_mhz"]),
        "frequency_mhz": values.get("frequency_mhz"),
        "bandwidth_mhz": values["bandwidth_mhz"],
        "mean_power": values.get("pulse_power") == "mean",
        "safety_margin_db": values.get("safety_margin_db", 0.0),
        "selectivity": selectivity_of(values, RECTANGLE),
    }


class MetAidFields(LevelFields):
    criteria: Literal["equations", "published"] | None = None
    """`published` takes RS.1884's Tables 5 and 6 as printed."""
    long_term_dbw: Level | None = None
    data_loss_dbw: Level | None = None
    data_loss_percent: RarePercent | None = None
    lock_loss_dbw: Level | None = None
    lock_loss_percent: RarePercent | None = None
    space_power_percent: Share | None = None
    space_time_percent: Share | None = None
    sources: Annotated[int, within(1, 100_000)] | None = None
    """RS.1884's n: the number of systems of each class."""
    enhanced_share: Annotated[float, within(1e-5, 1)] | None = None
    """RS.1884's y: the share of them enhanced at once."""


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
        aggregate=tuple(levels),
        shares=shares,
        published=(space, terrestrial) if values.get("criteria") == "published" else None,
        **level_figures(values),
    )
    protection.criteria()  # refuses levels that cannot be shared out
    return protection


def _scaled_levels(figures: Values, given: Values) -> Values:
    """The type's levels are powers in its reference bandwidth, so they scale with it."""
    reference_mhz = figures["bandwidth_mhz"]
    if not (change_db := 10 * math.log10(given.get("bandwidth_mhz", reference_mhz) / reference_mhz)):
        return {}
    levels = {name: figures[name] + change_db for name in _LEVELS if name in figures and name not in given}
    return levels | {
        name: [[level, level_dbw + change_db, percent] for level, level_dbw, percent in figures[name]]
        for name in ("published_space", "published_terrestrial")
    }


RS1884 = Family(MetAidFields, _metaid, follows=_scaled_levels)
