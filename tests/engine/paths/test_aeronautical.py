import subprocess
import sys

import numpy as np
import pytest

from rfzones.engine.paths.aeronautical import reference_atmosphere


@pytest.mark.parametrize("frequency_mhz", [100, 403, 1176.45, 9500, 10_000, 22_235])
def test_attenuation_is_p676_in_p835s_air(frequency_mhz):
    with np.errstate():
        from itur.models import itu676, itu835

    air = reference_atmosphere(frequency_mhz)
    for height_km in (0.0, 2.7, 8.3):
        pressure, temperature = itu835.standard_pressure(height_km), itu835.standard_temperature(height_km)
        expected = itu676.gamma_exact(frequency_mhz / 1000, pressure, 7.5 * np.exp(-height_km / 2), temperature)
        found = np.interp(height_km, air.height_km, air.attenuation_db_km)
        assert found == pytest.approx(expected.value, rel=0.005)


def test_surface_refractivity_is_p453s_for_the_standard_air():
    vapour_hpa = 7.5 * 288.15 / 216.7
    expected = (77.6 * 1013.25 + 72 * vapour_hpa) / 288.15 + 3.75e5 * vapour_hpa / 288.15**2
    assert 1e6 * (reference_atmosphere(1000).refractive_index[0] - 1) == pytest.approx(expected)


def test_a_later_run_at_another_frequency_does_not_import_itur(tmp_path, monkeypatch):
    monkeypatch.setenv("RFZONES_CACHE", str(tmp_path))
    script = (
        "import sys; from rfzones.engine.paths.aeronautical import reference_atmosphere; "
        "reference_atmosphere({}); print('itur' in sys.modules)"
    )
    imported = [
        subprocess.check_output([sys.executable, "-c", script.format(mhz)], text=True).strip() for mhz in (962, 1213)
    ]
    assert imported == ["True", "False"]
