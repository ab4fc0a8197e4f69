"""The records that P.452's kernels pass to each other.

A path runs from its *near* end, where the profile starts, to its *far* end. Either may transmit.
"""

from typing import Any

import numpy as np

Record = Any  # one element of a structured array, whose fields Numba reads as attributes

EARTH_RADIUS_KM = 6371.0
BETA_RADIUS_KM = 3 * EARTH_RADIUS_KM  # eq. 6b
COASTAL, INLAND, SEA = 1, 2, 3  # zones A1, A2 and B
NO_COAST_KM = 500.0  # any distance past 5 km switches eq. 49 off


def _floats(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64) for name in names])


# All that the loss needs to know of a path. None of it depends on frequency or time percentage.
GEOMETRY = _floats(
    "distance_km",
    "radius_km",  # a_e, the median effective earth radius
    "n0",
    "latitude",  # of the path's centre
    "near_amsl_m",  # h_ts, h_rs
    "far_amsl_m",
    "near_horizon_mrad",  # θ_t, θ_r
    "far_horizon_mrad",
    "near_horizon_km",  # d_lt, d_lr
    "far_horizon_km",
    "near_slope",  # S_tim − S_tr from each end, m/km: negative on a line-of-sight path
    "far_slope",
    "near_smooth_m",  # h_std, h_srd
    "far_smooth_m",
    "near_duct_m",  # h_te, h_re
    "far_duct_m",
    "roughness_m",  # h_m
    "sea_fraction",  # ω
    "land_km",  # d_tm
    "inland_km",  # d_lm
    "near_coast_km",  # d_ct, d_cr
    "far_coast_km",
    "edge_median",  # Bullington's ν × √(λ / 1 m) on the real profile, for a_e and a_β
    "edge_beta",
    "smooth_edge_median",  # and on the smooth one
    "smooth_edge_beta",
)

# What a ray has gathered over its first `points` points after the near end.
TOTALS = np.dtype(
    [("points", np.int64)]
    + [(name, np.float64) for name in ("v1", "v2", "sea_km", "land_run_km", "land_km", "counted_km", "inland_km")]
    + [("first_sea_km", np.float64), ("last_sea_km", np.float64)]
)

# The losses that `evaluate` can give, in order. The first two make up the result.
TERMS = (
    "modified_db",  # L_bam
    "scatter_db",  # L_bs without the aperture coupling loss, which needs the antennas
    "free_space_db",  # L_bfsg
    "line_of_sight_db",  # L_b0p
    "line_of_sight_beta_db",  # L_b0β
    "spherical_db",  # L_dsph for a_e
    "diffraction_median_db",  # L_d50
    "diffraction_db",  # L_dp
    "ducting_db",  # L_ba
    "beta0_percent",
)
