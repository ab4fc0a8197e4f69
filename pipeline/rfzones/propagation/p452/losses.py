"""From a path's geometry to its loss by each mechanism, and their blend (P.452-18, §§4.1-4.5).

Each value is lanes of eight paths, so `where` stands in for `if`.
"""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats
from rfzones.jit import kernel, subkernel
from rfzones.propagation.p452.diffraction import Wave, bullington_db, spherical_db, wave_of
from rfzones.propagation.p452.elementary import LN_10, LOG10_E, exp, log, log10
from rfzones.propagation.p452.lanes import (
    LANES,
    Lanes,
    absolute,
    count_from,
    gather_records,
    marked,
    maximum,
    minimum,
    repeated,
    sqrt,
    store,
    where,
)
from rfzones.propagation.p452.records import BETA_RADIUS_KM, Record

LOG_50 = math.log10(50)


class Climate(NamedTuple):
    """How often a path has anomalous propagation. Logarithms are to base 10, of percentages."""

    log_beta0: Lanes
    deviate: Lanes  # I(β0 / 100)
    log_duct_beta: Lanes
    duct_gamma: Lanes


class Losses(NamedTuple):
    """The parts of a path's loss at one frequency that do not depend on the time percentage."""

    free_space_db: Lanes
    spherical_db: Lanes
    diffraction_median_db: Lanes
    diffraction_beta_db: Lanes
    ducting_db: Lanes  # without A(p)
    scatter_db: Lanes  # without its time term and L_c


@subkernel
def _normal_deviate(log_percent: Lanes) -> Lanes:
    """I(x) of Attachment 3 (eq. 172), for x up to one half."""
    t = sqrt(-2 * LN_10 * (log_percent - 2))
    return ((0.010328 * t + 0.802853) * t + 2.515516698) / (((0.001308 * t + 0.189269) * t + 1.432788) * t + 1) - t


@subkernel
def _step_down(x: Lanes) -> Lanes:
    """1 − (1 + tanh x) / 2, as in eqs 58 and 59."""
    return 1 / (1 + exp(2 * x))


@subkernel
def _climate(path: Record) -> Climate:
    """β0 (eqs 2-4), and β and Γ of the ducting model (eqs 53a-56a)."""
    length_km, log_length = path.distance_km, log(path.distance_km)
    tau = where(path.inland_km > 0, 1 - exp(-4.12e-4 * exp(2.41 * log(path.inland_km))), 0.0)
    land_term = exp(-LN_10 * path.land_km / (16 - 6.6 * tau))
    log_mu1 = minimum(0.2 * log10(land_term + exp(-5 * LN_10 * (0.496 + 0.354 * tau))), 0.0)
    latitude = absolute(path.latitude)
    log_beta0 = where(
        latitude <= 70,
        1.67 - 0.015 * latitude + (1 - 0.935 + 0.0176 * latitude) * log_mu1,
        math.log10(4.17) + 1.3 * log_mu1,
    )

    alpha = maximum(-0.6 - 3.5e-9 * exp(3.1 * log_length) * tau, -3.4)
    per_root_m = length_km / (sqrt(path.near_duct_m) + sqrt(path.far_duct_m))
    log_mu2 = alpha * log10(maximum(500 / path.radius_km * per_root_m * per_root_m, 1.0))
    between_km = minimum(length_km - path.near_horizon_km - path.far_horizon_km, 40.0)
    log_mu3 = -4.6e-5 * LOG10_E * maximum(path.roughness_m - 10, 0.0) * (43 + 6 * between_km)
    log_beta = log_beta0 + log_mu2 + log_mu3
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta * log_beta) * 1e-6 * exp(1.13 * log_length)
    gamma = 1.076 * exp(-1.012 * log(2.0058 - log_beta) - decay)
    return Climate(log_beta0, _normal_deviate(log_beta0), log_beta, gamma)


@subkernel
def _duct_coupling_db(
    horizon_mrad: Lanes, horizon_km: Lanes, coast_km: Lanes, amsl_m: Lanes, sea_fraction: Lanes, band: Floats
) -> Lanes:
    """Site shielding (eq. 48) and coupling into ducts over the sea (eq. 49) at one end."""
    frequency_ghz, cube_root = band[0], band[1]
    shielding_mrad = maximum(horizon_mrad - 0.1 * horizon_km, 0.0)
    loss_db = 20 * log10(1 + 0.361 * shielding_mrad * sqrt(frequency_ghz * horizon_km))
    loss_db += 0.264 * cube_root * shielding_mrad
    by_the_sea = (sea_fraction >= 0.75) & (coast_km <= horizon_km) & (coast_km <= 5)
    if marked(by_the_sea):
        loss_db -= where(by_the_sea, 6 * exp(-0.25 * coast_km * coast_km) * _step_down(0.07 * (amsl_m - 50)), 0.0)
    return loss_db


@subkernel
def _diffraction_db(path: Record, edge: Lanes, smooth_edge: Lanes, radius_km: Lanes, wave: Wave) -> tuple[Lanes, Lanes]:
    """The delta-Bullington loss (eq. 40) and its spherical-earth part."""
    near_m, far_m = path.near_amsl_m - path.near_smooth_m, path.far_amsl_m - path.far_smooth_m
    sphere_db = spherical_db(path.distance_km, near_m, far_m, radius_km, path.sea_fraction, wave)
    loss_db = bullington_db(edge, path.distance_km, wave)
    if marked(sphere_db > 0):
        loss_db += maximum(sphere_db - bullington_db(smooth_edge, path.distance_km, wave), 0.0)
    return loss_db, sphere_db


@subkernel
def _losses(path: Record, wave: Wave, band: Floats) -> Losses:
    length_km, omega = path.distance_km, path.sea_fraction
    cube_root, free_space_1km_db, duct_1km_db, scatter_1km_db, scatter_gas_db_km = (
        band[1],
        band[2],
        band[3],
        band[4],
        band[5],
    )
    gas_db_km = ((band[6] * omega + band[7]) * omega + band[8]) * omega + band[9]
    rise_km = (path.near_amsl_m - path.far_amsl_m) * 0.001
    slant_km = sqrt(length_km * length_km + rise_km * rise_km)
    free_space_db = free_space_1km_db + 20 * log10(slant_km) + gas_db_km * slant_km  # eqs 8, 9

    median_db, sphere_db = _diffraction_db(path, path.edge_median, path.smooth_edge_median, path.radius_km, wave)
    beta_db = _diffraction_db(path, path.edge_beta, path.smooth_edge_beta, repeated(BETA_RADIUS_KM), wave)[0]

    ducting_db = duct_1km_db + 20 * log10(path.near_horizon_km + path.far_horizon_km) + gas_db_km * length_km
    arc_mrad = duct_angle_mrad = 1000 * length_km / path.radius_km
    for horizon_mrad, horizon_km, coast_km, amsl_m in (
        (path.near_horizon_mrad, path.near_horizon_km, path.near_coast_km, path.near_amsl_m),
        (path.far_horizon_mrad, path.far_horizon_km, path.far_coast_km, path.far_amsl_m),
    ):
        ducting_db += _duct_coupling_db(horizon_mrad, horizon_km, coast_km, amsl_m, omega, band)  # eq. 47
        duct_angle_mrad += minimum(horizon_mrad, 0.1 * horizon_km)  # eq. 52
    ducting_db += 5e-5 * path.radius_km * cube_root * duct_angle_mrad  # eqs 50, 51

    angle_mrad = arc_mrad + path.near_horizon_mrad + path.far_horizon_mrad  # eq. 159
    scatter_db = scatter_1km_db + 20 * log10(length_km) + 0.573 * angle_mrad - 0.15 * path.n0  # eq. 45
    scatter_db += scatter_gas_db_km * length_km
    return Losses(free_space_db, sphere_db, median_db, beta_db, ducting_db, scatter_db)


def time_constants(percents: Floats) -> Floats:
    """One row for each time percentage: itself, its logarithm, and the time term of eq. 45."""
    return np.column_stack([percents, np.log10(percents), 10.1 * np.maximum(np.log10(50 / percents), 0) ** 0.7])


def band_constants(frequency_ghz: Floats, gas_db_km: Floats) -> Floats:
    """One row of constants for each frequency. `gas_db_km` is [frequency, VAPOUR_DENSITIES_G_M3]."""
    f = frequency_ghz
    low_frequency_db = np.where(f < 0.5, 45.375 - 137 * f + 92.5 * f**2, 0)  # eq. 47a
    # Eq. 9a's vapour density is linear in the sea fraction; a cubic through four values follows the gas loss.
    gas_cubic = gas_db_km[:, 1:] @ np.linalg.inv(np.vander(np.linspace(0, 1, 4))).T
    return np.column_stack(
        [
            f,
            np.cbrt(f),
            92.4 + 20 * np.log10(f),
            102.45 + 20 * np.log10(f) + low_frequency_db,
            190 + 25 * np.log10(f) - 2.5 * np.log10(f / 2) ** 2,
            gas_db_km[:, 0],
            gas_cubic,
        ]
    )


@kernel
def evaluate(paths: Record, bands: Floats, times: Floats, vertical: bool, near_transmits: bool, out: Floats) -> None:
    """Fill `out`, [term, band, time percentage, path], with the first two TERMS or with all of them.

    It needs room for whole lanes of paths. A path whose distance is NaN gets NaN.
    """
    for i in range(0, len(paths), LANES):
        path = gather_records(paths, where(count_from(i) < len(paths), count_from(i), i))
        unknown = 0 * path.distance_km
        climate = _climate(path)
        focusing_db = 2.6 * (1 - exp(-0.1 * (path.near_horizon_km + path.far_horizon_km)))  # eq. 10
        angle_weight = _step_down(8 * (path.near_slope if near_transmits else path.far_slope))  # eq. 58
        distance_weight = _step_down(1.5 / 20 * (path.distance_km - 20))  # eq. 59
        for b in range(len(bands)):
            loss = _losses(path, wave_of(bands[b, 0], vertical), bands[b])
            sight_beta_db = loss.free_space_db + focusing_db * (climate.log_beta0 - LOG_50)
            for t in range(len(times)):
                percent, log_percent, scatter_gain_db = times[t, 0], times[t, 1], times[t, 2]
                sight_db = loss.free_space_db + focusing_db * (log_percent - LOG_50)  # eq. 11
                rare, deviates = log_percent < climate.log_beta0, _normal_deviate(log_percent) / climate.deviate
                weight = where(rare, 1.0, where(percent == 50, 0.0, deviates))  # eq. 41
                diffraction_db = loss.diffraction_median_db
                diffraction_db += weight * (loss.diffraction_beta_db - loss.diffraction_median_db)  # eq. 42

                over_land_db = (1 - path.sea_fraction) * diffraction_db
                median_db = loss.free_space_db + loss.diffraction_median_db  # eq. 43
                common_db = median_db + (sight_beta_db + over_land_db - median_db) * deviates
                least_db = where(rare, sight_db + over_land_db, common_db)  # eq. 60

                log_ratio = log_percent - climate.log_duct_beta
                ducting_db = loss.ducting_db - 12 + (1.2 + 3.7e-3 * path.distance_km) * log_ratio
                ducting_db += 12 * exp(LN_10 * climate.duct_gamma * log_ratio)  # eqs 46, 53

                blended_db = sight_db + diffraction_db  # eq. 44
                ducts = ducting_db < blended_db
                if marked(ducts):  # eq. 61, in a form that cannot overflow; it is never below L_ba
                    gap = absolute(ducting_db - sight_db)
                    enhanced_db = maximum(ducting_db, sight_db) + 2.5 * log(1 + exp(gap * (-1 / 2.5)))
                    enhanced_db += (blended_db - enhanced_db) * distance_weight  # eq. 62
                    blended_db = where(ducts, minimum(blended_db, enhanced_db), blended_db)
                store(out, (0, b, t, i), blended_db + (least_db - blended_db) * angle_weight + unknown)  # eq. 63
                store(out, (1, b, t, i), loss.scatter_db - scatter_gain_db + unknown)
                if len(out) > 2:
                    details = (loss.free_space_db, sight_db, sight_beta_db, loss.spherical_db)
                    more = (loss.diffraction_median_db, diffraction_db, ducting_db, exp(LN_10 * climate.log_beta0))
                    for term, value in enumerate(details + more):
                        store(out, (2 + term, b, t, i), value + unknown)
