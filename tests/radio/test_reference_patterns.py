"""The patterns against gains computed from the texts of F.699-8 and F.1245-3, and by others for F.1336-5."""

import pandas as pd
import pytest

from rfzones.radio.patterns import named_pattern

WAVELENGTH_M_MHZ = 299.792458


def cases(reference_data, name):
    return list(pd.read_csv(reference_data / "patterns" / f"{name}.csv").itertuples())


@pytest.mark.parametrize("name", ["f699", "f1245"])
def test_dishes(reference_data, name):
    for row in cases(reference_data, name):
        frequency_mhz = getattr(row, "frequency_mhz", 10_000)
        diameter_m = row.d_over_lambda * WAVELENGTH_M_MHZ / frequency_mhz
        dish = named_pattern(name, gain_dbi=row.gmax_dbi, frequency_mhz=frequency_mhz, diameter_m=diameter_m)
        assert dish.off_axis_gain_dbi(row.off_axis_deg) == pytest.approx(row.gain_dbi, abs=0.035), row
    assert dish.source.endswith("[text]")


def test_omnidirectional(reference_data):
    for row in cases(reference_data, "f1336-omni"):
        omni = named_pattern("f1336-omni", gain_dbi=row.g0_dbi, frequency_mhz=row.frequency_mhz)
        assert omni.gain_dbi(0, row.elevation_deg, row.tilt_deg_up_positive) == pytest.approx(row.gain_dbi, abs=1e-3)
    assert omni.source.endswith("[second-hand]")


def test_sector(reference_data):
    for row in cases(reference_data, "f1336-sector"):
        beams = {"beamwidth_deg": row.beamwidth_deg, "elevation_beamwidth_deg": row.elevation_beamwidth_deg}
        sector = named_pattern("f1336-sector", gain_dbi=row.g0_dbi, frequency_mhz=2000, **beams)
        assert sector.gain_dbi(row.azimuth_deg, row.elevation_deg, 0) == pytest.approx(row.gain_dbi, abs=1e-3), row
    assert sector.source.endswith("[second-hand]")
