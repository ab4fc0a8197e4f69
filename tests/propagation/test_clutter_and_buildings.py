"""P.2108 and P.2109 against the cases of ITU-R Study Group 3's workbooks and NTIA's software, to their rounding."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

from rfzones.propagation import p2108, p2109


def test_entry_loss_agrees_with_the_workbook(reference_data):
    """It rounds the loss to 0.001 dB, and the percentage to seven digits."""
    ghz, percent, building, elevation_deg, loss_db = pd.read_csv(reference_data / "p2109/sg3-workbook.csv").to_numpy().T
    rounding = 0.5 * 10 ** (np.floor(np.log10(percent)) - 6) * np.array([[-1], [1]])
    low_db, high_db = p2109.entry_loss_db(
        1000 * ghz, ndtri((percent + rounding) / 100), elevation_deg, building.astype(int) - 1
    )
    assert len(loss_db) == 568 and (low_db - 0.0005 <= loss_db).all() and (loss_db <= high_db + 0.0005).all()


@pytest.mark.parametrize(
    ("name", "count"), [("terrestrial-sg3-workbook", 260), ("TerrestrialStatisticalModelTestData", 7)]
)
def test_terrestrial_clutter_agrees_with_every_valid_case(reference_data, name, count):
    cases = pd.read_csv(reference_data / f"p2108/{name}.csv")
    ghz, km, percent, *_, loss_db = (cases[cases.rtn == 0] if "rtn" in cases else cases).to_numpy().T
    assert len(loss_db) == count
    assert p2108.terrestrial_loss_db(1000 * ghz, km, ndtri(percent / 100)) == pytest.approx(loss_db, abs=0.05)


def test_height_gain_agrees_with_every_valid_case(reference_data):
    cases = pd.read_csv(reference_data / "p2108/HeightGainTerminalCorrectionModelTestData.csv").query("rtn == 0")
    ghz, height_m, street_m, clutter_m, category, _, loss_db = cases.to_numpy().T
    assert len(cases) == 18
    assert p2108.height_gain_loss_db(1000 * ghz, height_m, clutter_m, street_m, category <= 2) == pytest.approx(
        loss_db, abs=0.05
    )


def test_closed_forms_at_1_ghz():
    """There every term in log f vanishes."""
    assert p2109.entry_loss_db(1000, 0, 0, 0) == pytest.approx(10 * np.log10(10**1.264 + 10**0.91 + 10**-0.3))
    assert p2108.height_gain_loss_db(1000, 1, 10, 27, True) == pytest.approx(21.8)
    assert p2108.terrestrial_loss_db(1000, 2, 0) == pytest.approx(
        -5 * np.log10(1.0001e-5 + 10 ** (-0.2 * 40.1746)), abs=1e-3
    )
