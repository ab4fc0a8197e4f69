"""A model and a family of receivers, each added by one unit and one entry in a table: see docs/architecture.md."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import rfzones
from rfzones import catalog
from rfzones.arrays import to_db
from rfzones.criteria.loads import Coupling, Term
from rfzones.criteria.protection import Criterion, Judgement, Protection, load_shape
from rfzones.engine.paths.models import MODELS
from rfzones.engine.paths.smooth_earth import SmoothEarthModel
from rfzones.inputs.fields import Keys, Level
from rfzones.inputs.sites.families import FAMILIES
from rfzones.inputs.sites.family import Family
from rfzones.radio.spectra import Filter, added, passed_parts

POWER = Term("power")


class PlaneEarth(SmoothEarthModel):
    name, title = "plane-earth", "the plane earth"

    def loss_db(self, distance_m, site_m, ends_m, query, vertical):
        return 40 * np.log10(np.maximum(distance_m, 1)) - 20 * np.log10(site_m * ends_m)

    def bound_db(self, distance_m, site_m, ends_m, query, vertical):
        return self.loss_db(distance_m, site_m, ends_m.max(), query, vertical)


class ToyFields(Keys):
    ceiling_dbw: Level | None = None


@dataclass(frozen=True)
class Ceiling(Protection):
    passband: Filter
    ceiling_dbw: float

    @property
    def tuned_mhz(self):
        return self.passband.centre_mhz

    def criteria(self):
        return [Criterion(POWER.name, f"{self.ceiling_dbw:g} dBW", "a toy's rule", (POWER,))]

    def judge(self, load):
        return Judgement({POWER.name: -to_db(load.get(POWER, 0.0))}, np.zeros(load_shape(load), bool))

    def _couple(self, waveform, frequency_mhz, baseline):
        parts = [
            (each.relative_power, passed_parts(each.emission, each.carrier_mhz(frequency_mhz), self.passband))
            for each in waveform
        ]
        return Coupling.linear(frequency_mhz, added(*parts), {POWER: 10 ** (self.ceiling_dbw / 10)})


TOY = Family(ToyFields, lambda values: Ceiling(Filter.rectangle(values["frequency_mhz"], 10), values["ceiling_dbw"]))


def test_a_toy_model_and_a_toy_family_give_a_map_and_a_report(monkeypatch, tmp_path):
    figures = {"band_mhz": [890, 910], "frequency_mhz": 900, "ceiling_dbw": -100}
    entry = catalog.Entry(
        "toy/radio", "A toy", {name: catalog.Figure(value, "assumed", "invented") for name, value in figures.items()}
    )
    monkeypatch.setitem(catalog.entries(), entry.id, entry)  # what its catalogue file would hold
    monkeypatch.setitem(MODELS, PlaneEarth.name, PlaneEarth())
    monkeypatch.setitem(FAMILIES, "toy", TOY)
    study = {
        "analysis": "exclusion",
        "terrain": "flat",
        "propagation": {"model": "plane-earth"},
        "grid": {"radius_km": "auto", "resolution_m": 200},
        "receivers": [{"id": "R", "lat": 47, "lon": 8, "height_agl_m": 10, "type": "toy/radio", "ceiling_dbw": -120}],
        "candidate": {"frequency_mhz": 900, "bandwidth_mhz": 1, "eirp_dbw": 0, "height_agl_m": 10},
    }
    result = rfzones.run(study, tmp_path / "out")
    zone = result.zones[0]  # 40 log d − 40 = 120 dB at 10 km
    assert (zone.buffer_km, zone.truncated, zone.criterion) == (pytest.approx(10.1, abs=0.02), False, "power")
    assert zone.area_km2 == pytest.approx(math.pi * 100 + 4 * 10 * 0.2, rel=0.005)
    assert list(result.summary["models"]) == ["plane-earth"] and (tmp_path / "out/map.png").stat().st_size > 10_000
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "the plane earth" in report and "-120 dBW" in report
