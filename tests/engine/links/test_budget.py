"""Budgets in free space, against Friis's formula."""

import numpy as np
import pytest

import rfzones
from rfzones.criteria.loads import Term
from rfzones.engine.links.bounds import BOUND_DISTANCES_M, clear_beyond_m, strongest_w
from rfzones.engine.links.budget import total_load
from rfzones.engine.paths.ends import Ends

either_moves = pytest.mark.parametrize("receiver_moves", [False, True])


def friis_db(distance_m, frequency_mhz=1227.6):
    return 20 * np.log10(4 * np.pi * distance_m * frequency_mhz / 299.792458)


@either_moves
def test_both_gains_and_both_polarisation_losses_count(pair_of, open_space, receiver, radar, receiver_moves):
    lossy = receiver | {"gain_dbi": 4, "polarization_loss_db": 3}, radar | {"gain_dbi": 7, "polarization_loss_db": 0.5}
    pair = pair_of(open_space, *lossy, receiver_moves)
    links = pair.links(Ends.of(pair.moving.position, np.array([8000.0]), 30.0, 0.0))
    assert links.power_dbw.item() == pytest.approx(-20 + 4 - 3.5 - friis_db(8000))
    assert pair.isotropic_dbw == -20 - 7 - 3.5
    assert 10 * np.log10(strongest_w(pair)[0, 0]) == pytest.approx(
        -20 + 4 - 3.5 - np.append(0, friis_db(BOUND_DISTANCES_M[1:]))
    )


def test_a_second_carrier_has_the_loss_of_its_own_frequency(open_space, receiver, away):
    """Only the carrier on L1 reaches the receiver; the first one's loss would be 11.8 dB less."""
    emitter = {"id": "E", "frequency_mhz": 403, "bandwidth_mhz": 1, "eirp_dbw": -40, "height_agl_m": 10}
    emitter |= away(receiver, 8) | {"signals": [{}, {"frequency_mhz": 1575.42}]}
    study = open_space("sites", receivers=[receiver | {"type": "m1903/assisted"}], emitters=[emitter])
    margin_db = rfzones.run(study).summary["receivers"][0]["margin_db"]
    assert margin_db == pytest.approx(-146.9 + 40 + friis_db(8000, 1575.42), abs=0.02)


@either_moves
def test_each_end_looks_at_the_other(pair_of, open_space, receiver, radar, receiver_moves):
    """Due north along a meridian, so the way back is due south."""
    standing, moving = ({"antenna": "f699", "gain_dbi": 20, "azimuth_deg": each} for each in (0, 180))
    sites = (receiver | moving, radar | standing) if receiver_moves else (receiver | standing, radar | moving)
    pair = pair_of(open_space, *sites, receiver_moves)
    links = pair.links(Ends.of(pair.moving.position, np.full(2, 8000.0), np.array([0.0, 180]), 0.0))
    gains_dbi = links.power_dbw[0, 0] + 20 + 20 + friis_db(8000)
    assert gains_dbi[0] == pytest.approx(40, abs=0.01) and gains_dbi[1] < 10


@either_moves
def test_the_bound_holds_for_a_beam_tilted_up_at_an_aircraft(pair_of, open_space, receiver, radar, receiver_moves):
    beam, aloft = {"antenna": "f699", "gain_dbi": 35, "azimuth_deg": 70, "tilt_deg": 10}, {"height_agl_m": 9000}
    sites = (receiver | aloft, radar | beam) if receiver_moves else (receiver | beam, radar | aloft)
    pair = pair_of(open_space, *sites, receiver_moves)
    distance_m = BOUND_DISTANCES_M[1:60]
    power_w = pair.links(Ends.of(pair.moving.position, distance_m, 70.0, 0.0)).power_w[0, 0]
    over_db = 10 * np.log10(strongest_w(pair)[0, 0, 1:60] / np.maximum.accumulate(power_w[::-1])[::-1])
    assert 0 <= over_db.min() < 1 and over_db[-1] < 15  # far off it knows that the beam passes overhead


def test_clear_ground_starts_at_the_first_bound_that_passes():
    rungs = np.arange(len(BOUND_DISTANCES_M))
    assert [clear_beyond_m(rungs >= each) for each in (0, 7, 1000)] == [5000, BOUND_DISTANCES_M[7], None]


def test_terms_add_over_all_emitters_over_a_system_or_not_at_all():
    terms = [Term("a"), Term("b", "system"), Term("c", "peak")]
    total = total_load(dict.fromkeys(terms, np.array([1.0, 4, 2, 3])), np.array([0, 1, 2, 2]))
    assert total == dict(zip(terms, (10, 5, 4), strict=True))
