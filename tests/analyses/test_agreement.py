"""Whole studies drawn at random: what one analysis passes, a `sites` study passes too, at any greater percentage."""

import os

import numpy as np
import pytest

import rfzones
from rfzones.engine.maps.cell_state import CellState

SITE = {"lat": 36.59, "lon": -84.25}
RECEIVERS = (  # with a frequency in its band, and whether it has a limit for pulses
    ("m2030/l2-sbas-ground-reference", 1227.6, True),
    ("m2030/l2-air-fdma", 1246, True),
    ("m2030/l5-high-precision-cdma", 1176.45, True),
    ("m1903/sbas-ground-reference", 1575.42, False),
    ("m1903/high-precision", 1575.42, False),
    ("rs1884/navaid-omni", 403, False),
)
ANTENNAS = (
    {},
    {"antenna": "f699", "gain_dbi": 25, "azimuth_deg": 70},
    {"antenna": "m1851-cosine", "gain_dbi": 30, "beamwidth_deg": 2, "rotation_rpm": 5},
)
seeds = pytest.mark.parametrize("seed", range(int(os.environ.get("RFZONES_SEEDS", 4))))


class Drawn:
    """A receiver, an emitter near its band, and their surroundings."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        type_id, self.tuned_mhz, pulsed = RECEIVERS[seed % len(RECEIVERS)]
        self.receiver = {"type": type_id, "height_agl_m": random.uniform(2, 20)}
        self.emitter = ANTENNAS[random.integers(len(ANTENNAS))] | {"height_agl_m": random.uniform(2, 40)}
        self.emitter |= {"frequency_mhz": self.tuned_mhz + random.choice([0, 3, 14]), "bandwidth_mhz": 1, "eirp_dbw": 0}
        if pulsed:
            self.emitter |= {"pulse_width_us": random.choice([2, 60]), "prf_hz": random.uniform(400, 900)}
        if random.random() < 0.4:
            self.emitter["signals"] = [{}, {"offset_mhz": random.choice([-25, 900])}]
        self.percent = random.choice([0.1, 1, 10]).item()
        self.air = {"model": "free-space" if seed % 4 == 3 else "auto", "delta_n": 45, "n0": 325}

    def study(self, analysis, percent=None, terrain="jacksboro", **keys):
        air = self.air | {"time_percent": percent or self.percent}
        return {"analysis": analysis, "terrain": terrain, "propagation": air, **keys}

    def sites(self, receivers, emitters, **keys):
        """The results at its own percentage and at greater ones."""
        named = (
            [each | {"id": f"{role}{n}"} for n, each in enumerate(sites)]
            for role, sites in (("R", receivers), ("E", emitters))
        )
        sites = dict(zip(("receivers", "emitters"), named, strict=True)) | {"assignment": {"remedies": 0}}
        return [rfzones.run(self.study("sites", percent, **sites, **keys)) for percent in (self.percent, 20, 50)]

    def near_the_limit(self):
        """Set the power so that about half of the ground exceeds."""
        zone = rfzones.run(self.exclusion(radius_km=5, resolution_m=1000, judge="centre")).zones[0]
        self.emitter["eirp_dbw"] = float(np.clip(np.median(zone.rasters["max_eirp_dbw"]) - 6, -100, 140))
        return self

    def exclusion(self, **grid):
        return self.study(
            "exclusion", receivers=[self.receiver | SITE | {"id": "R"}], candidate=self.emitter, grid=grid
        )

    def places(self, zone, chosen, count):
        """Random places in the chosen cells, and those cells."""
        cells = self.random.choice(np.flatnonzero(chosen), count)
        x_m, y_m = zone.grid.centres_m(cells) + self.random.uniform(-0.5, 0.5, (2, count)) * zone.grid.resolution_m
        return [{"lat": lat, "lon": lon} for lat, lon in np.transpose(zone.grid.unproject(x_m, y_m)).tolist()], cells


@seeds
def test_a_passing_cell_and_its_highest_eirp_pass_as_sites(seed):
    drawn = Drawn(seed).near_the_limit()
    zone = rfzones.run(drawn.exclusion(radius_km=6, resolution_m=int(drawn.random.choice([300, 700])))).zones[0]
    assert (zone.state == CellState.EXCEEDS).any()
    places, _ = drawn.places(zone, zone.state == CellState.PASSES, 300)
    anywhere, cells = drawn.places(zone, zone.state != CellState.OUTSIDE, 300)
    # Two decibels under the highest EIRP, since a cell's worst place is found only down to the terrain's spacing.
    powers_dbw = np.minimum(zone.rasters["max_eirp_dbw"].ravel()[cells] - 2, 150).tolist()
    emitters = [drawn.emitter | each for each in places]
    emitters += [drawn.emitter | each | {"eirp_dbw": power} for each, power in zip(anywhere, powers_dbw, strict=True)]
    for result in drawn.sites([drawn.receiver | SITE], emitters):
        assert result.tables["links"].margin_alone_db.min() >= 0


@seeds
def test_a_passing_cell_of_an_impact_map_passes_as_sites(seed, away):
    drawn = Drawn(seed).near_the_limit()
    weaker = drawn.emitter | {"eirp_dbw": drawn.emitter["eirp_dbw"] - 10}
    emitters = [weaker | SITE | {"id": "A"}, weaker | away(SITE, 3, 40 * seed) | {"id": "B"}]
    grid = {"bounds": [-84.33, 36.53, -84.17, 36.65], "resolution_m": 500}
    result = rfzones.run(drawn.study("impact", emitters=emitters, receiver=drawn.receiver, grid=grid))
    zone = result.zones[0]
    assert (zone.state == CellState.EXCEEDS).any() and result.summary["audit"]["false_passes"] == 0
    places, _ = drawn.places(zone, zone.state == CellState.PASSES, 12)
    assert {each.summary["verdict"] for each in drawn.sites([drawn.receiver | each for each in places], emitters)} == {
        "pass"
    }


@seeds
def test_a_stated_separation_passes_as_sites(seed, away):
    drawn = Drawn(seed)
    drawn.air["radio_climate"], drawn.emitter["eirp_dbw"] = "inland", -10 if seed % 6 > 2 else 30
    drawn.emitter["azimuth_deg"] = 270
    offset_mhz = drawn.emitter["frequency_mhz"] - drawn.tuned_mhz
    drawn.receiver["frequency_mhz"] = drawn.tuned_mhz
    study = drawn.study("separation", None, "flat", candidate=drawn.emitter, receiver=drawn.receiver)
    row = rfzones.run(study | {"separation": {"offsets_mhz": [offset_mhz]}}).tables["separation"].iloc[0]
    place = {"lat": 45, "lon": 0}
    emitters = [drawn.emitter | away(place, row.distance_km * factor) for factor in (1, 1.001, 1.3, 3, 0.97)]
    results = drawn.sites([drawn.receiver | place], emitters, terrain="flat")
    assert all(each.tables["links"].margin_alone_db[:-1].min() >= 0 for each in results) and not row.truncated
    assert results[0].tables["links"].margin_alone_db.iloc[-1] < 0 or not row.distance_km


@seeds
def test_a_grant_and_its_highest_eirp_pass_as_sites(seed, away):
    drawn = Drawn(seed).near_the_limit()
    random, receivers = (
        drawn.random,
        [drawn.receiver | SITE | {"id": "R"}, drawn.receiver | away(SITE, 4) | {"id": "S"}],
    )
    places = [away(SITE, random.uniform(1, 8), random.uniform(0, 360)) for _ in range(12)]
    requests = [drawn.emitter | each | {"id": f"Q{n}"} for n, each in enumerate(places)]
    channels_mhz = [drawn.emitter["frequency_mhz"], drawn.tuned_mhz + 18, drawn.tuned_mhz + 60]
    queue = {"requests": requests, "channels_mhz": channels_mhz, "assignment": {"remedies": 0}}
    result = rfzones.run(drawn.study("assignment", receivers=receivers, **queue))
    plan = zip(requests, result.summary["assignments"], strict=True)
    granted = [request | {"frequency_mhz": entry["frequency_mhz"]} for request, entry in plan if entry["frequency_mhz"]]
    assert {each.summary["verdict"] for each in drawn.sites(receivers, granted)} == {"pass"}
    rows = result.tables["channels"].query("max_eirp_dbw < 149").itertuples()
    highest = [
        requests[int(row.request[1:])] | {"frequency_mhz": row.frequency_mhz, "eirp_dbw": row.max_eirp_dbw}
        for row in rows
    ]
    assert all(each.tables["links"].margin_alone_db.min() >= 0 for each in drawn.sites(receivers, highest))
    over = drawn.sites(receivers, [each | {"eirp_dbw": each["eirp_dbw"] + 0.02} for each in highest])[0]
    assert (over.tables["links"].groupby("emitter").margin_alone_db.min() < 0).all()
