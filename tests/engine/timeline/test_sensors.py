import pytest

from rfzones import catalog
from rfzones.criteria.loads import Term
from rfzones.engine.timeline import sensors
from rfzones.inputs.sites.families import FAMILIES
from rfzones.radio.waveforms import Signal


def test_a_second_carrier_an_octave_up_arrives_6_db_weaker():
    """Free space's loss goes with the square of the frequency."""
    protection = FAMILIES["m2030"].protection(catalog.lookup("m2030/l2-semi-codeless").values)
    pulses = {"bandwidth_mhz": 1, "pulse_width_s": 1e-5, "prf_hz": 100}
    direct = sensors._level_loads(protection, (Signal(**pulses),), 1227.6)
    second = sensors._level_loads(protection, (Signal(offset_mhz=613.8, **pulses),), 613.8)
    survival = Term("survival", "peak")
    assert second.load[survival][-1] == pytest.approx(direct.load[survival][-1] / 4)
