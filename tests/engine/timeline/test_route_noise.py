"""M.1472-1's eq. 6, term by term, for two hops under a geostationary satellite whose level never changes."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones.engine.sites import Position
from rfzones.engine.timeline import route_noise
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.hops import Hop, Route
from rfzones.engine.timeline.route_noise import ExposedRoute, b_table, sweep_route, tally_route, tally_total
from rfzones.engine.timeline.steps import Timeline
from rfzones.geo.orbits import Geostationary
from rfzones.propagation import p530
from rfzones.radio.antennas import Antenna
from rfzones.radio.carriers import FdmFm
from rfzones.radio.patterns import Isotropic, named_pattern
from rfzones.radio.spectra import Emission, Filter
from rfzones.radio.spot_beams import Traffic

SIGNAL, FILTER, AT = FdmFm(60, 300, 100, 200), Filter.rnss(2185, 5), Position(0, 0, 0, 0, True)
SYSTEM = SatelliteSystem(
    "S", Geostationary(0), 60, Emission.typical(0.1), (np.array([2185.2]),), Traffic(1, np.inf, False)
)
HOPS = (
    Hop("A", "B", AT, 40, Antenna(Isotropic(0)), False, FILTER, 3, 1, -70, -130, 5, 10),
    Hop("B", "C", AT, 50, Antenna(Isotropic(10)), False, FILTER, 0, 0, -64, -128, 0, 30),
)
ROUTE, TIMELINE = Route("R", AT, HOPS, SIGNAL, 280, 20, ()), Timeline(5, 60.0, 1)
I_TO_C_DB = 60 - 20 * np.log10(4 * np.pi * 35_786e3 * 2185.2 / 299.792458) + np.array([0 - 3 - 1 + 70, 10 + 64])


def satellites_pw():
    return 10 ** (0.1 * (87.5 - b_table(SIGNAL, 280, SYSTEM, FILTER).at(200) + I_TO_C_DB))  # eq. 5


def own_pw():
    return np.array([ROUTE.thermal_pw(HOPS[0]) + 5, ROUTE.thermal_pw(HOPS[1])])


def test_a_fade_multiplies_every_term_of_its_own_hop(monkeypatch):
    monkeypatch.setattr(p530, "draw_losses", lambda percent, _, shape: np.full(shape, percent / 5, np.float32))
    fades, n_to_c, i_to_c = np.array([2, 6]), 10 ** np.array([-6, -6.4]), 10 ** (I_TO_C_DB / 10)
    total_pw = fades @ (own_pw() + satellites_pw()) + 20
    expected = {
        "total": total_pw,
        "without_satellites": fades @ own_pw() + 20,
        "from_satellites": fades @ satellites_pw(),
        "unfaded": sum(own_pw() + satellites_pw()) + 20,
        "n_to_c": fades @ n_to_c,
        "i_to_c": fades @ i_to_c,
        "n_and_i_to_c": fades @ (n_to_c + i_to_c),
        "first_hop_fade": 2,
        "at_worst_geometry": total_pw,
    }
    exposed = ExposedRoute.of(ROUTE, [SYSTEM], 3)
    found = tally_route(TIMELINE, exposed, 0)._asdict()
    assert {name: each.level_db(50) for name, each in found.items()} == pytest.approx(
        {name: 10 * np.log10(each) + 0.005 for name, each in expected.items()}, abs=0.006
    )
    assert (found["total"].samples, found["unfaded"].samples) == (15, 5)
    assert tally_total(TIMELINE, exposed, 0)[0].level_db(50) == found["total"].level_db(50)


def test_the_chance_of_a_limit_is_at_most_that_of_either_hop_fading_so_far():
    """Deep fades follow p0 / 10^(A/10), here 10 % and 30 % at 40 dB."""
    exposed, unfaded_pw = ExposedRoute.of(ROUTE, [SYSTEM], 1), sum(own_pw() + satellites_pw())
    assert exposed.most_chance_over(20 + 1e4 * unfaded_pw) == pytest.approx(0.4e-4, rel=1e-3)
    assert exposed.most_chance_over(20 + 0.99 * unfaded_pw) == 1


@pytest.mark.parametrize(("lon_deg", "azimuth_deg"), [(80, 90), (-78, 270)])
def test_the_sweep_is_the_mean_noise_with_the_antenna_on_each_azimuth(lon_deg, azimuth_deg):
    system, dish = replace(SYSTEM, orbits=Geostationary(lon_deg)), named_pattern("f1245", gain_dbi=30)

    def exposed(aim_deg):
        hop = replace(HOPS[1], antenna=Antenna(dish, azimuth_deg=aim_deg))
        return ExposedRoute.of(replace(ROUTE, hops=(hop,)), [system], 1)

    swept_pw = sweep_route(TIMELINE, exposed(0), 0)[0][0].astype(float) * route_noise.SWEEP_QUANTUM_PW
    assert swept_pw.argmax() / 4 == azimuth_deg
    for aim_deg in azimuth_deg + np.array([0, 3, -40]):
        assert swept_pw[4 * aim_deg] == pytest.approx(exposed(aim_deg).most_noise_pw[0], rel=0.1)
