"""Power travels at its own frequency. Expected values are closed forms of the default masks."""

import numpy as np
import pytest

from rfzones.radio.spectra import Emission, Filter, added, passed_parts

L2, CARRIER = Filter.rnss(1227.6, 24), Emission.typical(1)


@pytest.mark.parametrize("carrier_mhz", [1216.2, 1227.6, 1239])
def test_a_carrier_in_the_passband_is_all_at_its_own_frequency(carrier_mhz):
    assert passed_parts(CARRIER, carrier_mhz, L2) == pytest.approx({carrier_mhz: 1}, rel=1e-3)


@pytest.mark.parametrize("carrier_mhz", [1000, 1400])
def test_a_distant_carrier_has_its_floor_in_the_band_and_leaks_at_its_own_frequency(carrier_mhz):
    """60 dB down in each MHz through 24 MHz and two skirts of 5.5 dB/MHz; and the carrier at the filter's 70 dB."""
    expected = {1227.6: 1e-6 * (24 + 2 * 10 / np.log(10) / 5.5), carrier_mhz: 1e-7}
    assert passed_parts(CARRIER, carrier_mhz, L2) == pytest.approx(expected, rel=5e-3)


def test_a_reference_bandwidth_lets_nothing_leak():
    assert passed_parts(CARRIER, 1400, Filter.rectangle(403, 0.3)) == pytest.approx({403: 0.3e-6})


def test_a_sweep_that_enters_the_passband_is_then_at_the_passbands_frequency():
    assert passed_parts(CARRIER, 1250, L2, now_mhz=1235) == {1227.6: 1}


def test_parts_add_by_frequency():
    assert added((2, {1.0: 3, 2.0: 5}), (10, {2.0: 1, 3.0: 7})) == {1: 6, 2: 20, 3: 70}


def test_the_densest_megahertz_between_two_offsets():
    mask = Emission.masked(4, ((2, 0), (12, 20)))
    found = [mask.densest_per_mhz(*each) for each in ((-1, 30), (7, 30), (-30, -7))]
    assert found == pytest.approx([0.25, 0.025, 0.025])


def test_a_mask_narrower_than_the_bandwidth_still_holds_all_the_power():
    assert Emission.masked(10, ((1, 0), (2, 100))).bandwidth_mhz == pytest.approx(2 + 2 * 10 / np.log(10) / 100)


def test_the_parts_never_add_to_more_than_the_whole():
    """A radar's skirts hold more than its flat top leaves over, and this filter stops nothing."""
    parts = passed_parts(Emission.typical(1, b40_mhz=16), 1230, Filter(1227.6, 2, ((-1, 0), (1, 0))))
    assert sum(parts.values()) == pytest.approx(1) and 0 < parts[1227.6] < 0.1
