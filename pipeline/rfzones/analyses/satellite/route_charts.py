"""The figures of M.1472-1's Appendix 1 for one route, and the margins of many."""

import math
from collections.abc import Sequence

import numpy as np

from rfzones.analyses.satellite.findings import ALONE, LEAST_SAMPLES, Entry
from rfzones.arrays import Floats, to_db
from rfzones.engine.timeline.downlinks import SatelliteSystem
from rfzones.engine.timeline.hops import Route
from rfzones.engine.timeline.route_noise import SWEEP_AZIMUTHS_DEG, Noise, b_table
from rfzones.outputs.result import Chart, MarginMatrix, Series
from rfzones.propagation import p530
from rfzones.radio.carriers import GRID_KHZ, binned_shares, grid_khz

TIME_AXIS = "Time for which the level is exceeded (% of the worst month)"
SPECTRUM_SPAN_DB = 70.0
SWEPT_STATIONS = 6


def route_charts(route: Route, systems: Sequence[SatelliteSystem], noise: Noise, swept_pw: Floats) -> list[Chart]:
    charts = [_noise(route, noise), _fades(route, noise), _spectra(route, systems), _b_factor(route, systems)]
    return [*charts, _sweep(route, swept_pw)] if swept_pw.any() else charts


def _noise(route: Route, noise: Noise) -> Chart:
    percents = noise.total.percents(LEAST_SAMPLES)
    limits_pw = np.array([each.limit_pw / each.measured_pw(1) for each in route.objectives])
    floor_db = noise.without_satellites.level_db(99) - 20  # lower curves would squeeze the rest
    alone_db = noise.from_satellites.levels_db(percents)
    return Chart(
        "noise",
        f"Noise in the channel at {route.channel_khz:g} kHz of {route.id}, against its objectives",
        TIME_AXIS,
        "Weighted noise (dB above 1 pW0p)",
        (
            Series("With the satellites", percents, noise.total.levels_db(percents)),
            Series("Without them", percents, noise.without_satellites.levels_db(percents), "dashed"),
            Series("From them alone", percents, np.where(alone_db > floor_db, alone_db, np.nan)),
            Series(
                "F.393, as weighted noise",
                np.array([each.time_percent for each in route.objectives]),
                to_db(limits_pw),
                "points",
            ),
        ),
        x_log=True,
    )


def _fades(route: Route, noise: Noise) -> Chart:
    hop, percents = route.hops[0], noise.first_hop_fade.percents(LEAST_SAMPLES)[3::3]
    drawn_db = noise.first_hop_fade.levels_db(percents)
    depth_db = np.linspace(0, drawn_db.max(initial=10) + 2, 200)
    return Chart(
        "fading",
        f"Multipath fading from {hop.sender} to {hop.station} (p0 = {hop.occurrence_percent:.3g} %)",
        TIME_AXIS,
        "Fade depth (dB)",
        (
            Series("P.530-17", p530.exceeded_percent(hop.occurrence_percent, depth_db), depth_db),
            Series("As drawn", percents, drawn_db, "points"),
        ),
        x_log=True,
    )


def _spectra(route: Route, systems: Sequence[SatelliteSystem]) -> Chart:
    signal = route.signal
    half = math.ceil(signal.reach_khz / GRID_KHZ)
    offset_mhz = grid_khz(half) / 1000
    shown = np.abs(offset_mhz) <= route.hops[0].selectivity.bandwidth_mhz / 2
    spectra = [
        ("FDM-FM, without its residual carrier", signal.continuous_shares(half)),
        *((f"One carrier of {each.id}", binned_shares(each.emission, half)) for each in systems),
    ]
    densities_db = [(label, to_db(shares[shown] / (1000 * GRID_KHZ))) for label, shares in spectra]
    floor_db = max(density_db.max() for _, density_db in densities_db) - SPECTRUM_SPAN_DB
    return Chart(
        "spectra",
        f"Normalised spectra; the residual carrier of {route.id} is {signal.residual_carrier_db:.2f} dB",
        "Offset from the carrier (MHz)",
        "Density (dB/Hz)",
        tuple(
            Series(label, offset_mhz[shown], np.where(each > floor_db, each, np.nan)) for label, each in densities_db
        ),
    )


def _b_factor(route: Route, systems: Sequence[SatelliteSystem]) -> Chart:
    selectivity = route.hops[0].selectivity
    offset_khz = np.arange(0, 500 * selectivity.bandwidth_mhz, GRID_KHZ)
    return Chart(
        "b-factor",
        f"Interference reduction factor for the channel at {route.channel_khz:g} kHz of {route.id}",
        "Offset between the carriers (MHz)",
        "B (dB)",
        tuple(
            Series(
                each.id,
                offset_khz / 1000,
                b_table(route.signal, route.channel_khz, each, selectivity).at(offset_khz),
            )
            for each in systems
        ),
    )


def _sweep(route: Route, swept_pw: Floats) -> Chart:
    """Stations that hear a thousandth as much as the worst would be a dot."""
    peaks_pw = swept_pw.max(axis=1)
    shown = [index for index in np.argsort(-peaks_pw)[:SWEPT_STATIONS] if peaks_pw[index] > peaks_pw.max() / 1000]
    return Chart(
        "azimuth-sweep",
        f"Mean unfaded noise from satellites, were the antennas of {route.id} turned",
        "azimuth of the receiving antenna",
        "mean noise (pW0p)",
        tuple(Series(route.hops[index].station, SWEEP_AZIMUTHS_DEG, swept_pw[index]) for index in shown),
        polar=True,
    )


def margin_matrix(entries: Sequence[Entry]) -> MarginMatrix:
    margins_db = [
        [
            np.nan if each[f"verdict{suffix}"] == "unknown" else each[f"margin{suffix}_db"]
            for suffix in ("", ALONE)
            for each in entry["objectives"]
        ]
        for entry in entries
    ]
    return MarginMatrix(
        "route-margins",
        "Margins of the routes, the worst first",
        "Objective with the satellites, then (in brackets) without them",
        "Route",
        ("Long", "Short", "Peak", "(Long)", "(Short)", "(Peak)"),
        tuple(entry["id"] for entry in entries),
        np.array(margins_db),
        (),
    )
