"""Like signals coupled in one pass, against the same signals coupled one by one."""

from dataclasses import replace

import numpy as np
import pytest

from rfzones import catalog
from rfzones.criteria.generic import PFD, GenericProtection
from rfzones.criteria.loads import Coupling
from rfzones.criteria.station import Band, StationProtection
from rfzones.inputs.sites.families import FAMILIES
from rfzones.radio.like_signals import FEWEST_ALIKE, like_waveforms, places_among
from rfzones.radio.masks import Mask
from rfzones.radio.waveforms import Signal


def of_type(type_id, **changes):
    entry = catalog.lookup(type_id)
    return replace(FAMILIES[entry.family].protection(entry.values), **changes)


L1, L2 = of_type("m1903/sbas-ground-reference"), of_type("m2030/l2-sbas-ground-reference")
ANYWHERE = {"band_mhz": (1220, 1260), "frequency_mhz": None, "bandwidth_mhz": 2, "noise_temperature_k": 290}
PROTECTIONS = {
    "L1": L1,
    "L1, weak pulses by their mean": replace(L1, weak_pulses_by_mean=True),
    "L2": L2,
    "FDMA": of_type("m2030/l2-air-fdma", chirp_skirts=False),
    "station": StationProtection((Band("L1", "", L1), Band("L2", "", L2))),
    "flux anywhere in a band": GenericProtection(quantity=PFD, limit=-120, **ANYWHERE),
    "mean flux": GenericProtection(quantity=PFD, limit=-120, mean_power=True, **ANYWHERE),
}
MASKS = (None, ((1, 0), (1.1, 30), (9, 70)), Mask("", "pulse"))


def drawn_waveforms(random):
    """One of each form."""

    def carrier(**more):
        return Signal(10 ** random.uniform(-3.5, 1.5), mask=MASKS[random.integers(len(MASKS))], **more)

    def stepped(signal):
        return replace(signal, mask=Mask("", spurious_db=random.uniform(40, 70), below_1_ghz_db=10))

    def pulses(**more):
        return carrier(pulse_width_s=10 ** random.uniform(-7.5, -3.5), prf_hz=random.uniform(100, 900), **more)

    return [
        (carrier(),),
        (stepped(carrier(offset_mhz=-1)), stepped(pulses(output_filter=((0.5, 0), (1.5, 20))))),
        (pulses(output_filter=((5, 0), (20, random.uniform(10, 60)))),),
        (pulses(gaussian=True, pulses_per_burst=2, pulse_spacing_s=4e-4),),
        (stepped(pulses(harmonics_dbc=(-30.0,))),),
        (pulses(), carrier(offset_mhz=9, relative_db=random.uniform(-6, 6))),
        (Signal(6, pulse_width_s=40e-6, prf_hz=random.uniform(100, 4000), chirp_mhz=6),),
    ]


def loads(coupling, times):
    """Over a loss that changes with the frequency, at levels either side of saturation."""
    power_w = (coupling.frequencies_mhz / 1000)[:, None] ** -9 * np.ones((times, 1))
    return [coupling.load(power_w * level_w) for level_w in (1e-14, 1e-9)]


@pytest.mark.parametrize("protection", PROTECTIONS.values(), ids=PROTECTIONS)
@pytest.mark.parametrize("frequency_mhz", [613.0, 1002.0, 1238.5, 1563.0])
def test_like_signals_couple_as_they_do_one_by_one(protection, frequency_mhz):
    random = np.random.default_rng(17)
    waveforms = [each for _ in range(FEWEST_ALIKE) for each in drawn_waveforms(random)] + [(Signal(2, 3),)]
    groups = like_waveforms(waveforms)
    found = [each for group in groups for each in protection.couple_each(group, frequency_mhz)]
    assert len(found) == 8
    together = Coupling.stack(found).take(places_among(groups))
    singly = Coupling.stack([protection.couple(each, frequency_mhz) for each in waveforms])
    assert set(together.caveats) == set(singly.caveats)
    np.testing.assert_allclose(together.rejection_db, singly.rejection_db, atol=1e-10)
    times = len(protection.time_percents(10))
    for ours, expected in zip(loads(together, times), loads(singly, times), strict=True):
        assert ours.keys() == expected.keys()
        for term in expected:
            np.testing.assert_allclose(ours[term], expected[term], rtol=1e-11)
