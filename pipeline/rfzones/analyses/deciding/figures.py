"""The assumed figures that a verdict may rest on, and the fields that would give each another value."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from rfzones import catalog
from rfzones.analyses.deciding.what_if import RECEIVER, Changes, WhatIf
from rfzones.arrays import Floats
from rfzones.engine.sites import Emitter, Receiver

GAIN_DOUBT_DB, SATURATION_DOUBT_DB = 10, (40, -40)  # [assumed] how far off such a figure may be


class Assumed(ABC):
    """`now` is its value in the study, in decibels. `origin` is the catalogue's entry that gives it."""

    now: float
    origin: str
    mark: str
    unit: str
    scales_power: bool = True  # so that a value which passes must do so at every lower level too

    @abstractmethod
    def name(self, value: int) -> str:
        """What would have to be otherwise, for it to have this value."""

    @abstractmethod
    def spans(self) -> list[tuple[float, int]]:
        """Where to search from, and the farthest value worth trying."""

    def assumed(self, value: int) -> float:
        """The present value of what `name` names."""
        return self.now

    @abstractmethod
    def changes(self, value: int) -> Changes:
        """The fields that give it this value."""


@dataclass(eq=False)
class TypeFigure(Assumed):
    """A figure of a site's type that one field replaces."""

    what: str
    now: float
    origin: str
    mark: str
    unit: str
    site: int
    field: str
    case: WhatIf
    beside: dict[str, Any]  # the fields that must be given with it
    steps_db: tuple[int, ...]

    def name(self, value: int) -> str:
        return self.what

    def spans(self) -> list[tuple[float, int]]:
        return [(self.now, round(self.now + each)) for each in self.steps_db]

    def changes(self, value: int) -> Changes:
        values = self.beside | {self.field: value}
        return {self.site: self.case.in_band(self.case.band, values) if self.site == RECEIVER else values}


class Saturation(TypeFigure):
    """A short pulse does more harm just below it than above, so either way may turn a verdict."""

    scales_power = False


def type_figures(case: WhatIf, to_pass: bool) -> list[Assumed]:
    """Those of the governing band and of the worst emitter that were not read in a Recommendation."""
    steps_db = (-GAIN_DOUBT_DB if to_pass else GAIN_DOUBT_DB,)
    found = (_saturation(case), _receiver_gain(case, steps_db), _emitter_strength(case, steps_db))
    return [each for each in found if each and each.mark != "text"]


def _figures_of(site: Emitter | Receiver) -> tuple[str, dict[str, catalog.Figure]]:
    given = site.source.fields
    type_id = site.type if isinstance(site, Receiver) else given.get("type", "beacon/dme" * ("dme_channel" in given))
    return type_id, catalog.entries()[type_id].figures if type_id in catalog.entries() else {}


def _saturation(case: WhatIf) -> Assumed | None:
    type_id, figures = _figures_of(case.band)
    has_pulses = any(signal.pulse_width_s for each in case.emitters for signal in each.waveform)
    if not has_pulses or (figure := figures.get("saturation_dbw")) is None or case.is_given("saturation_dbw"):
        return None
    return Saturation(
        "saturation level",
        figure.value,
        type_id,
        figure.mark,
        "dBW",
        RECEIVER,
        "saturation_dbw",
        case,
        {},
        SATURATION_DOUBT_DB,
    )


def _receiver_gain(case: WhatIf, steps_db: tuple[int, ...]) -> Assumed | None:
    type_id, figures = _figures_of(case.band)
    figure = figures.get("gain_by_elevation_dbi") or figures.get("gain_dbi")
    if figure is None or case.is_given("gain_dbi", "antenna", "diameter_m"):
        return None
    if "antenna" in figures:  # the field is then the pattern's peak
        gain_dbi, beside = case.band.antenna.peak_gain_dbi, {"antenna": figures["antenna"].value}
    else:
        gain_dbi, beside = _first(case.links[case.band_index].receiver_gain_dbi), {}
    return TypeFigure("gain", gain_dbi, type_id, figure.mark, "dBi", RECEIVER, "gain_dbi", case, beside, steps_db)


def _first(values: Floats) -> float:
    return float(values.ravel()[0]) if math.isfinite(values.ravel()[0]) else 0.0


def _emitter_strength(case: WhatIf, steps_db: tuple[int, ...]) -> Assumed | None:
    emitter = case.emitters[0]
    (type_id, figures), given = _figures_of(emitter), emitter.source.fields.keys()
    if "eirp_dbw" in figures and figures["eirp_dbw"].mark == "assumed" and given.isdisjoint(("eirp_dbw", "power_dbw")):
        return TypeFigure("EIRP", emitter.eirp_dbw, type_id, "assumed", "dBW", 0, "eirp_dbw", case, {}, steps_db)
    if "gain_dbi" in figures and given.isdisjoint(("eirp_dbw", "gain_dbi", "antenna", "diameter_m")):
        figure = figures["gain_dbi"]
        return TypeFigure("gain", figure.value, type_id, figure.mark, "dBi", 0, "gain_dbi", case, {}, steps_db)
    return None
