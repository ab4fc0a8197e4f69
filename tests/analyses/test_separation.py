import pytest

import rfzones


def test_free_space_distance_follows_the_filter(open_space, radar, free_space_km):
    """A pure carrier 2 and 4 MHz past the passband's edge is 11 and 22 dB down."""
    receiver = {"type": "m2030/l2-sbas-ground-reference", "height_agl_m": 10, "gain_dbi": 0}
    candidate = radar | {"eirp_dbw": 0, "bandwidth_mhz": 0.001, "emission_mask": [[0.0005, 0], [0.00050001, 200]]}
    study = open_space("separation", receiver=receiver, candidate=candidate, separation={"offsets_mhz": [0, -14, 16]})
    table = rfzones.run(study).tables["separation"]
    expected_km = [
        free_space_km(135 - rejection_db, 1227.6 + offset) for offset, rejection_db in ((-14, 11), (0, 0), (16, 22))
    ]
    assert list(table.distance_km) == pytest.approx(expected_km, rel=3e-4)


def test_a_ring_gives_its_outer_edge_and_a_short_search_is_flagged(open_space, radar, tmp_path):
    receiver = {"type": "m2030/l2-air-fdma", "height_agl_m": 10, "gain_dbi": 0, "bandwidth_mhz": 20}
    candidate = radar | {"frequency_mhz": 1246, "eirp_dbw": 15, "pulse_width_us": 2, "prf_hz": 350}
    study = open_space("separation", receiver=receiver, candidate=candidate)
    table = rfzones.run(study, tmp_path / "out").tables["separation"]
    assert table.distance_km[0] == pytest.approx(46.56, abs=0.01)  # where the peak is −112.7 dBW
    assert table.rejection_db.is_monotonic_increasing and (tmp_path / "out/plots/separation.png").is_file()
    short = rfzones.run(study | {"separation": {"max_distance_km": 0.5}}).tables["separation"]
    assert (short.truncated[0], short.verdict[0]) == (True, "unknown")


def test_over_a_smooth_earth_it_agrees_with_the_exclusion_buffer(receiver, radar):
    air = {"time_percent": 10, "delta_n": 45, "n0": 325, "radio_climate": "inland"}
    common = {"terrain": "flat", "propagation": air, "candidate": radar | {"eirp_dbw": 20}}
    mobile = {key: receiver[key] for key in ("type", "height_agl_m", "gain_dbi")}
    apart = rfzones.run(
        common
        | {"analysis": "separation", "receiver": mobile, "separation": {"offsets_mhz": [0], "lat": 47.45, "lon": 8.56}}
    )
    zone = rfzones.run(
        common | {"analysis": "exclusion", "receivers": [receiver], "grid": {"radius_km": 60, "resolution_m": 400}}
    ).zones[0]
    assert apart.summary["separations"][0]["distance_km"] == pytest.approx(zone.buffer_km, abs=0.4)
