"""Maps against planes, and the estimates against itur asked directly."""

import numpy as np
import pytest

from rfzones.engine.paths.aeronautical import reference_atmosphere
from rfzones.engine.paths.atmosphere import RefractivityMap, estimated_refractivity, gas_db_km
from rfzones.propagation.p452 import VAPOUR_DENSITIES_G_M3


def test_a_map_on_itus_lattice_is_bilinear_up_to_its_edges():
    lat, lon = np.meshgrid(np.arange(90, -91, -1.5), np.arange(0, 361, 1.5), indexing="ij")
    places = np.array([[90, 47.3, -0.2, -90, 12], [0, 8.6, -84.2, 359.9, -1e-20]])
    east = places[1] % 360
    found = RefractivityMap(3 * lat + lon + lat * lon).at(*places)
    assert found == pytest.approx(3 * places[0] + east + places[0] * east)


def test_the_estimates_are_p453s_figures_at_sea_level():
    """At nodes of ITU's lattice: in the Atlantic, in Tibet and in the Andes."""
    with np.errstate():
        from itur.models import itu453, itu1510, itu1511

    lat, lon = np.array([45.0, 33, -18]), np.array([330.0, 87, 292.5])
    height_km = itu1511.topographic_altitude(lat, lon).value
    dry = 77.6 * 1013.25 / (itu1510.surface_mean_temperature(lat, lon).value + 6.5 * height_km)
    wet = itu453.map_wet_term_radio_refractivity(lat, lon, 50).value * np.exp(height_km / 7.35)
    assert estimated_refractivity("n0").at(lat, lon) == pytest.approx(dry + wet, abs=0.5)
    assert estimated_refractivity("delta_n").at(lat, lon) == pytest.approx(
        np.abs(itu453.DN1(lat, lon, 50).value), abs=0.1
    )
    assert estimated_refractivity("n0").values.shape == (121, 241)


def test_the_gas_loss_is_p676s_in_the_studys_air():
    with np.errstate():
        from itur.models import itu676

    expected = [itu676.gamma_exact(22.0, 900, each, 303.15).value for each in VAPOUR_DENSITIES_G_M3]
    assert gas_db_km(22_000, 900, 30) == pytest.approx(expected)


def test_the_upper_air_keeps_p835s_least_share_of_vapour():
    """P.453's refractivity at 49 km, where the vapour's pressure is 2 millionths of the whole."""
    with np.errstate():
        from itur.models import itu835

    air, hpa, kelvin = (
        reference_atmosphere(1000),
        itu835.standard_pressure(49).value,
        itu835.standard_temperature(49).value,
    )
    expected = (77.6 + 72 * 2e-6) * hpa / kelvin + 3.75e5 * 2e-6 * hpa / kelvin**2
    assert 1e6 * (np.interp(49, air.height_km, air.refractive_index) - 1) == pytest.approx(expected, rel=5e-6)
