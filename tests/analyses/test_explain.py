import json

import numpy as np
import pytest
from PIL import Image

import rfzones

STATION = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10, "type": "m2030/l2-sbas-ground-reference"}


@pytest.mark.parametrize(("analysis", "within_db"), [("exclusion", 1e-3), ("impact", 0.02)])
def test_the_terms_add_up_to_the_mapped_value(hills, radar, saved, command, analysis, within_db):
    """`explain` follows the geodesic from the receiver and an impact map from the emitter: centimetres apart."""
    beam = radar | {"antenna": "f699", "gain_dbi": 20, "azimuth_deg": 200, "polarization_loss_db": 3, "eirp_dbw": 30}
    place = {key: STATION[key] for key in ("id", "lat", "lon")}
    sites = {
        "exclusion": {"receivers": [STATION], "candidate": beam},
        "impact": {"emitters": [beam | place], "receiver": {"type": STATION["type"], "height_agl_m": 2}},
    }
    path = saved(
        hills(analysis, grid={"radius_km": 8, "resolution_m": 400, "exact": True, "judge": "centre"}, **sites[analysis])
    )
    zone = rfzones.run(path).zones[0]
    for cell in (3, 700, 1500):
        lat, lon = zone.grid.unproject(*zone.grid.centres_m(np.array(cell)))
        found = json.loads(command("explain", path, "--at", f"{lat},{lon}", "--json").out)
        assert sum(term["value_db"] for term in found["terms"]) == pytest.approx(found["received_power_dbw"], abs=1e-5)
        for name in ("loss_db", "received_power_dbw", "margin_db"):
            assert found[name] == pytest.approx(zone.rasters[name].ravel()[cell], abs=within_db)
    assert np.asarray(Image.open(found["profile_plot"])).std() > 0


def test_a_named_link_and_wrong_arguments(open_space, receiver, radar, away, saved, command):
    emitters = [radar | away(receiver, km) | {"id": f"E{km}"} for km in (1, 10)]
    path = saved(open_space("sites", receivers=[receiver], emitters=emitters))
    shown = command("explain", path, "--emitter", "E10", "--receiver", "R")
    assert "E10 to R, 10.000 km" in shown.out and "-114.229" in shown.out  # 32.448 + 20 log(1227.6 × 10)
    assert 'Did you mean "E10"' in command("explain", path, "--emitter", "E100").err
    assert command("explain", path, "--at", "47,8").code == 2
