"""`headroom_db`, against the study run again with the powers changed by that much."""

import numpy as np
import pytest

import rfzones

PLACES = ((47.5, 8.56), (47.45, 8.7), (47.3, 8.5))


@pytest.fixture(params=["pulsed", "continuous"])
def sites(request, receiver, radar):
    """Any one of the radars may saturate the receiver, but no two."""
    emitter = radar | {"prf_hz": 300, "eirp_dbw": -32}
    if request.param == "continuous":
        receiver["type"] = "rs1884/gps-radiosonde"
        emitter = {"frequency_mhz": 1680, "bandwidth_mhz": 0.1, "eirp_dbw": -55, "height_agl_m": 10, "system": "S"}
    return receiver, [emitter | {"id": f"E{row}", "lat": lat, "lon": lon} for row, (lat, lon) in enumerate(PLACES)]


def risen(open_space, receiver, emitters, rises_db):
    louder = [each | {"eirp_dbw": each["eirp_dbw"] + rise} for each, rise in zip(emitters, rises_db, strict=True)]
    return rfzones.run(open_space("sites", receivers=[receiver], emitters=louder))


def test_a_receiver_s_headroom_is_for_all_emitters_and_a_link_s_for_its_own(open_space, sites):
    result = risen(open_space, *sites, np.zeros(3))
    together_db, links = result.summary["receivers"][0]["headroom_db"], result.tables["links"]
    own_db = links.set_index("emitter").headroom_db["E1"]
    assert 0 < together_db < own_db
    for rises_db in (np.full(3, together_db), np.array([0, own_db, 0])):
        verdicts = [risen(open_space, *sites, rises_db + step).summary["verdict"] for step in (-0.01, 0.01)]
        assert verdicts == ["pass", "exceeds"]


def test_an_impact_map_s_headroom_is_that_of_a_receiver_in_the_cell(open_space, sites):
    receiver, emitters = sites
    moving = {name: value for name, value in receiver.items() if name not in ("lat", "lon")}
    grid = {"radius_km": 6, "resolution_m": 2000, "judge": "centre"}
    zone = rfzones.run(open_space("impact", receiver=moving, emitters=emitters, grid=grid)).zones[0]
    headroom_db = zone.rasters["headroom_db"].ravel()
    cells = np.array([np.nanargmin(headroom_db), np.nanargmax(headroom_db)])
    for cell, lat, lon in zip(cells, *zone.grid.unproject(*zone.grid.centres_m(cells)), strict=True):
        there = risen(open_space, receiver | {"lat": lat, "lon": lon}, emitters, np.zeros(3))
        assert -0.001 <= there.summary["receivers"][0]["headroom_db"] - headroom_db[cell] < 0.1
