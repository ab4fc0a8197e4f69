"""From a path's geometry to its loss by each mechanism, and their blend (P.452-18, §§4.1-4.5)."""

import math
from typing import NamedTuple

import numpy as np

from rfzones.arrays import Floats
from rfzones.jit import kernel, subkernel
from rfzones.propagation.p452.diffraction import Wave, bullington_db, log10, spherical_db, wave_of
from rfzones.propagation.p452.records import BETA_RADIUS_KM, Record

LN_10 = math.log(10)


class Climate(NamedTuple):
    """How often a path has anomalous propagation. Logarithms are to base 10, of percentages."""

    log_beta0: float
    deviate: float  # I(β0 / 100)
    log_duct_beta: float
    duct_gamma: float


class Losses(NamedTuple):
    """The parts of a path's loss at one frequency that do not depend on the time percentage."""

    free_space_db: float
    spherical_db: float
    diffraction_median_db: float
    diffraction_beta_db: float
    ducting_db: float  # without A(p)
    scatter_db: float  # without its time term and L_c


@subkernel
def _normal_deviate(log_percent: float) -> float:
    """I(x) of Attachment 3 (eq. 172), for x up to one half."""
    t = math.sqrt(-2 * LN_10 * (log_percent - 2))
    return ((0.010328 * t + 0.802853) * t + 2.515516698) / (((0.001308 * t + 0.189269) * t + 1.432788) * t + 1) - t


@subkernel
def _step_down(x: float) -> float:
    """1 − (1 + tanh x) / 2, as in eqs 58 and 59."""
    return 1 / (1 + math.exp(min(2 * x, 700.0)))


@subkernel
def _climate(path: Record) -> Climate:
    """β0 (eqs 2-4), and β and Γ of the ducting model (eqs 53a-56a)."""
    length_km, log_length = path.distance_km, math.log(path.distance_km)
    tau = 1 - math.exp(-4.12e-4 * math.exp(2.41 * math.log(path.inland_km))) if path.inland_km > 0 else 0.0
    land_term = math.exp(-LN_10 * path.land_km / (16 - 6.6 * tau))
    log_mu1 = min(0.2 * log10(land_term + math.exp(-5 * LN_10 * (0.496 + 0.354 * tau))), 0.0)
    latitude = abs(path.latitude)
    if latitude <= 70:
        log_beta0 = 1.67 - 0.015 * latitude + (1 - 0.935 + 0.0176 * latitude) * log_mu1
    else:
        log_beta0 = math.log10(4.17) + 1.3 * log_mu1

    alpha = max(-0.6 - 3.5e-9 * math.exp(3.1 * log_length) * tau, -3.4)
    reach = 500 / path.radius_km * (length_km / (math.sqrt(path.near_duct_m) + math.sqrt(path.far_duct_m))) ** 2
    log_mu2 = alpha * log10(reach) if reach > 1 else 0.0
    between_km = min(length_km - path.near_horizon_km - path.far_horizon_km, 40.0)
    log_mu3 = -4.6e-5 * max(path.roughness_m - 10, 0.0) * (43 + 6 * between_km) / LN_10
    log_beta = log_beta0 + log_mu2 + log_mu3
    decay = (9.51 - 4.8 * log_beta + 0.198 * log_beta**2) * 1e-6 * math.exp(1.13 * log_length)
    gamma = 1.076 * math.exp(-1.012 * math.log(2.0058 - log_beta) - decay)
    return Climate(log_beta0, _normal_deviate(log_beta0), log_beta, gamma)


@subkernel
def _duct_coupling_db(
    horizon_mrad: float, horizon_km: float, coast_km: float, amsl_m: float, sea_fraction: float, band: Floats
) -> float:
    """Site shielding (eq. 48) and coupling into ducts over the sea (eq. 49) at one end."""
    frequency_ghz, cube_root = band[0], band[1]
    loss_db = 0.0
    shielding_mrad = horizon_mrad - 0.1 * horizon_km
    if shielding_mrad > 0:
        loss_db = 20 * log10(1 + 0.361 * shielding_mrad * math.sqrt(frequency_ghz * horizon_km))
        loss_db += 0.264 * shielding_mrad * cube_root
    if sea_fraction >= 0.75 and coast_km <= horizon_km and coast_km <= 5:
        loss_db -= 3 * math.exp(-0.25 * coast_km**2) * (1 + math.tanh(0.07 * (50 - amsl_m)))
    return loss_db


@subkernel
def _diffraction_db(path: Record, edge: float, smooth_edge: float, radius_km: float, wave: Wave) -> tuple[float, float]:
    """The delta-Bullington loss (eq. 40) and its spherical-earth part."""
    near_m, far_m = path.near_amsl_m - path.near_smooth_m, path.far_amsl_m - path.far_smooth_m
    sphere_db = spherical_db(path.distance_km, near_m, far_m, radius_km, path.sea_fraction, wave)
    loss_db = bullington_db(edge, path.distance_km, wave)
    if sphere_db > 0:
        loss_db += max(sphere_db - bullington_db(smooth_edge, path.distance_km, wave), 0.0)
    return loss_db, sphere_db


@subkernel
def _losses(path: Record, wave: Wave, band: Floats) -> Losses:
    length_km, omega = path.distance_km, path.sea_fraction
    _, cube_root, free_space_1km_db, duct_1km_db, scatter_1km_db, scatter_gas_db_km = band[:6]
    gas_db_km = ((band[6] * omega + band[7]) * omega + band[8]) * omega + band[9]
    slant_km = math.sqrt(length_km**2 + ((path.near_amsl_m - path.far_amsl_m) / 1000) ** 2)
    free_space_db = free_space_1km_db + 20 * log10(slant_km) + gas_db_km * slant_km  # eqs 8, 9

    median_db, sphere_db = _diffraction_db(path, path.edge_median, path.smooth_edge_median, path.radius_km, wave)
    beta_db = _diffraction_db(path, path.edge_beta, path.smooth_edge_beta, BETA_RADIUS_KM, wave)[0]

    ducting_db = duct_1km_db + 20 * log10(path.near_horizon_km + path.far_horizon_km) + gas_db_km * length_km
    arc_mrad = duct_angle_mrad = 1000 * length_km / path.radius_km
    for horizon_mrad, horizon_km, coast_km, amsl_m in (
        (path.near_horizon_mrad, path.near_horizon_km, path.near_coast_km, path.near_amsl_m),
        (path.far_horizon_mrad, path.far_horizon_km, path.far_coast_km, path.far_amsl_m),
    ):
        ducting_db += _duct_coupling_db(horizon_mrad, horizon_km, coast_km, amsl_m, omega, band)  # eq. 47
        duct_angle_mrad += min(horizon_mrad, 0.1 * horizon_km)  # eq. 52
    ducting_db += 5e-5 * path.radius_km * cube_root * duct_angle_mrad  # eqs 50, 51

    angle_mrad = arc_mrad + path.near_horizon_mrad + path.far_horizon_mrad  # eq. 159
    scatter_db = scatter_1km_db + 20 * log10(length_km) + 0.573 * angle_mrad - 0.15 * path.n0  # eq. 45
    scatter_db += scatter_gas_db_km * length_km
    return Losses(free_space_db, sphere_db, median_db, beta_db, ducting_db, scatter_db)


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
def evaluate(
    paths: Record, bands: Floats, time_percents: Floats, vertical: bool, near_transmits: bool, out: Floats
) -> None:
    """Fill `out`, [term, band, time percentage, path], with the first two TERMS or with all of them."""
    for b in range(len(bands)):
        band = bands[b]
        wave = wave_of(band[0], vertical)
        times = [(log10(p), _normal_deviate(log10(p)), 10.1 * max(log10(50 / p), 0.0) ** 0.7) for p in time_percents]
        for i in range(len(paths)):
            path = paths[i]
            if math.isnan(path.distance_km):
                continue
            climate, loss = _climate(path), _losses(path, wave, band)
            focusing_db = 2.6 * (1 - math.exp(-0.1 * (path.near_horizon_km + path.far_horizon_km)))  # eq. 10
            sight_beta_db = loss.free_space_db + focusing_db * (climate.log_beta0 - math.log10(50))
            angle_weight = _step_down(8 * (path.near_slope if near_transmits else path.far_slope))  # eq. 58
            distance_weight = _step_down(1.5 * (path.distance_km - 20) / 20)  # eq. 59
            for t, (log_percent, deviate, scatter_gain_db) in enumerate(times):
                sight_db = loss.free_space_db + focusing_db * (log_percent - math.log10(50))  # eq. 11
                rare = log_percent < climate.log_beta0
                weight = 1.0 if rare else 0.0 if time_percents[t] == 50 else deviate / climate.deviate  # eq. 41
                diffraction_db = loss.diffraction_median_db
                diffraction_db += weight * (loss.diffraction_beta_db - loss.diffraction_median_db)  # eq. 42

                over_land_db = (1 - path.sea_fraction) * diffraction_db
                median_db = loss.free_space_db + loss.diffraction_median_db  # eq. 43
                if rare:  # eq. 60
                    least_db = sight_db + over_land_db
                else:
                    least_db = median_db + (sight_beta_db + over_land_db - median_db) * deviate / climate.deviate

                log_ratio = log_percent - climate.log_duct_beta
                ducting_db = loss.ducting_db - 12 + (1.2 + 3.7e-3 * path.distance_km) * log_ratio
                ducting_db += 12 * math.exp(LN_10 * climate.duct_gamma * log_ratio)  # eqs 46, 53

                blended_db = sight_db + diffraction_db  # eq. 44
                if ducting_db < blended_db:  # eq. 61, in a form that cannot overflow; it is never below L_ba
                    gap = abs(ducting_db - sight_db) / 2.5
                    enhanced_db = max(ducting_db, sight_db) + 2.5 * math.log1p(math.exp(-gap))
                    blended_db = min(blended_db, enhanced_db + (blended_db - enhanced_db) * distance_weight)  # eq. 62
                out[0, b, t, i] = blended_db + (least_db - blended_db) * angle_weight  # eq. 63
                out[1, b, t, i] = loss.scatter_db - scatter_gain_db
                if len(out) > 2:
                    details = (loss.free_space_db, sight_db, sight_beta_db, loss.spherical_db)
                    more = (loss.diffraction_median_db, diffraction_db, ducting_db, 10.0**climate.log_beta0)
                    for term, value in enumerate(details + more):
                        out[2 + term, b, t, i] = value
