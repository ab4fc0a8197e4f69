"""The few places that the screening names, against the brute force of every place in each cell."""

from functools import partial

import numpy as np
import pytest

from rfzones.engine.maps.cells import Cells
from rfzones.engine.paths.ends import Ends
from rfzones.engine.paths.model import PropagationModel
from rfzones.engine.paths.screening import likely_worst
from rfzones.engine.paths.squares import Screening
from rfzones.geo.grid import Grid


@pytest.mark.parametrize("receiver_moves", [False, True])
@pytest.mark.parametrize("beam", [{}, {"antenna": "f699", "gain_dbi": 35, "azimuth_deg": 50}], ids=["omni", "dish"])
def test_the_named_places_hold_each_cells_worst(pair_of, hills, station, radar, receiver_moves, beam):
    sites = (station, radar | beam) if receiver_moves else (station | beam, radar)
    pair = pair_of(hills, *sites, receiver_moves)
    site, antenna, model = pair.fixed.position, pair.fixed.antenna, pair.models[0]
    grid = Grid(site.lat, site.lon, "aeqd", 600, 5, 9, 6, 6)
    squares = Cells(pair.env, grid, np.arange(36), pair.moving.position).squares(site, np.arange(36))
    by_azimuth = (lambda azimuth_deg: antenna.gain_dbi(azimuth_deg, 0.0)) if beam else None
    screening = Screening(squares, np.full(36, 10.0), True, 40.0, 3, True, np.zeros_like, np.zeros_like, by_azimuth)

    def most_dbw(places):
        ends = Ends.of(pair.moving.position, places.distance_m, places.azimuth_deg, np.nan)
        found_dbw = np.full(36, -np.inf)
        np.maximum.at(found_dbw, places.square, pair.links(ends).power_dbw[0, 0])
        return found_dbw

    named = likely_worst(pair.env, site, screening, pair.query)
    every = PropagationModel.worst_places(model, pair.env, site, screening, pair.query)
    missed_db = most_dbw(every) - most_dbw(named)
    assert len(every.square) == 36 * 16**2 > 8 * len(named.square)
    assert missed_db.max() < 2.5 and abs(np.median(missed_db)) < 0.5
    for places in (named, every):
        bearing = np.radians(places.azimuth_deg)
        place_m = places.distance_m * np.array([np.sin(bearing), np.cos(bearing)])
        assert 290 < np.abs(place_m - squares.centre_m[:, places.square]).max() < 300.01
    assert len(set(zip(*named, strict=True))) == len(named.square)


def test_an_antenna_at_a_fixed_altitude_and_the_gain_against_elevation(pair_of, hills, station, radar):
    """The station's beam is 9° up, so a cell's worst place is where the aircraft is nearest to that."""
    dish, level = {"antenna": "f699", "gain_dbi": 40, "tilt_deg": 9}, {"height_agl_m": None, "height_amsl_m": 1300}
    pair = pair_of(hills, station | dish, radar | level | {"airborne": False}, False)
    site, grid = pair.fixed.position, Grid(36.59, -84.25, "aeqd", 1500, 2, 0, 4, 1)
    squares = Cells(pair.env, grid, np.arange(4), pair.moving.position).squares(site, np.arange(4))
    site_gain = partial(pair.fixed.antenna.gain_dbi, 0.0)
    screening = Screening(squares, np.full(4, 1300.0), False, 60.0, 1, True, site_gain, np.zeros_like, None)
    named = likely_worst(pair.env, site, screening, pair.query)
    in_beam_m = (1300 - site.amsl_m) / np.tan(np.radians(9))
    expected_m = np.clip(in_beam_m, squares.nearest()[0], squares.farthest_m)
    off_m = [np.abs(named.distance_m[named.square == each] - expected_m[each]).min() for each in range(4)]
    assert max(off_m) < 250  # of 1500 m: the path also bends with the earth, and a nearer place loses less
