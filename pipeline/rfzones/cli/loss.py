"""`rfzones loss`: the basic transmission loss of single paths."""

from pathlib import Path

import numpy as np

from rfzones.engine.paths.atmosphere import gas_db_km
from rfzones.engine.paths.smooth_earth import p528_db
from rfzones.inputs.cases import Case, Profile, read_cases
from rfzones.propagation import free_space, p452


def with_losses(path: Path) -> list[list[str]]:
    """The table's header and rows, with loss_db added or replaced."""
    records, cases = read_cases(path)
    kept = [column for column, key in enumerate(records.keys) if key != "loss_db"]
    losses = ["loss_db", *(f"{_loss_db(*each):.6f}" for each in cases)]
    return [
        [*(row[column] for column in kept), loss]
        for row, loss in zip([records.header, *records.rows], losses, strict=True)
    ]


def _loss_db(case: Case, profile: Profile | None) -> float:
    tx_m, rx_m, vertical = case.tx_height_m or 0.0, case.rx_height_m or 0.0, case.polarization == "vertical"
    distance_m = np.array([1000 * (case.distance_km or 0.0)])
    if profile is not None:
        return _p452_db(case, profile, (tx_m, rx_m), vertical)
    if case.model == "p528":
        frequency_mhz = np.array([[case.frequency_mhz]])
        return p528_db(distance_m, tx_m, np.array([rx_m]), frequency_mhz, (case.time_percent,), vertical).item()
    if case.model == "radio-horizon":
        return free_space.within_horizon_db(distance_m, tx_m, rx_m, case.frequency_mhz).item()
    return free_space.loss_db(distance_m, tx_m - rx_m, case.frequency_mhz).item()


def _p452_db(case: Case, profile: Profile, heights_m: tuple[float, float], vertical: bool) -> float:
    assert case.latitude is not None and case.delta_n is not None and case.n0 is not None
    ground = profile.distance_km, profile.height_m, profile.clutter_m, profile.zone
    path = p452.profile_geometry(*ground, heights_m, case.latitude, case.delta_n, case.n0)
    for field, coast_km in (("near_coast_km", case.tx_coast_km), ("far_coast_km", case.rx_coast_km)):
        if coast_km is not None:
            path[field] = coast_km
    gas = gas_db_km(case.frequency_mhz, case.pressure_hpa, case.temperature_c)
    modified_db, scatter_db = p452.losses_db(path, case.frequency_mhz, gas[None], case.time_percent, vertical)
    return p452.total_db(modified_db, scatter_db, case.tx_gain_dbi + case.rx_gain_dbi).item()
