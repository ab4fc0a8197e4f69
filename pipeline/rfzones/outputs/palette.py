"""The colours of every map, chart and style. They differ in lightness too, for colour-blind readers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.outputs.result import CellState, Zone


@dataclass(frozen=True)
class Shade:
    label: str  # as a range of margin or headroom
    colour: str
    change: str = ""  # as a change of power


# From harmless to worst, so that the greatest index wins wherever cells share a pixel. The passing shades differ in
# hue, which hill shading leaves alone.
SHADES = (
    Shade("Not assessed", "#d4d4d4"),
    Shade("20 or more", "#9bcfb9", "20 dB or more"),
    Shade("10 to 20", "#c6e5ad", "10 to 20 dB"),
    Shade("3 to 10", "#f1f4c6", "3 to 10 dB"),
    Shade("0 to 3", "#ffdf5e", "under 3 dB"),
    Shade("Unknown", "#b79ad1"),
    Shade("−3 to 0", "#f58a3c", "up to 3 dB"),
    Shade("−10 to −3", "#e55c28", "3 to 10 dB"),
    Shade("−20 to −10", "#c42f26", "10 to 20 dB"),
    Shade("−40 to −20", "#921528", "20 to 40 dB"),
    Shade("below −40", "#5c0d2b", "over 40 dB"),
)
NOT_ASSESSED, UNKNOWN = 0, 5
PASSING, EXCEEDING = range(1, 5), range(6, 11)
PASSING_STEPS_DB, EXCEEDING_STEPS_DB = (20, 10, 3), (-3, -10, -20, -40)

INK = "#1c2430"
STRIPE = "#4b2a73"  # across unknown cells
DOT = "#8c8c8c"  # across what was not assessed
UNASSESSED_SEA = "#e9e9e9"
LAND, SEA, COAST, BORDER = "#f1eee6", "#d3e3ee", "#2f5570", "#6b6b6b"
REGION, TOWN = "#6d5a8c", "#4a4f57"
VERDICTS = {"pass": "#0072b2", "exceeds": "#d55e00", "unknown": "#7b52a8"}
GRANTED = "#00a878"
CURVES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430")  # Okabe and Ito


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def site_colour(role: str, verdict: str | None) -> str | None:
    return GRANTED if (role, verdict) == ("request", "pass") else VERDICTS.get(verdict or "")


def shading_raster(zones: Sequence[Zone]) -> str:
    """What colours a map. A pulse's margin hardly varies once it saturates, so headroom does where there is one."""
    return "headroom_db" if all("headroom_db" in zone.rasters for zone in zones) else "margin_db"


def shades_of(state: Ints, level_db: Floats) -> Ints:
    """The index in SHADES of each cell. The state decides the verdict, the margin or headroom only the depth.

    Where the level is NaN, no power changes the verdict: such a cell has the deepest shade of its kind.
    """
    passing = np.full(state.shape, PASSING[-1], dtype=np.uint8)
    for step_db in PASSING_STEPS_DB:
        passing -= ~(level_db < step_db)
    exceeding = np.full(state.shape, EXCEEDING[0], dtype=np.uint8)
    for step_db in EXCEEDING_STEPS_DB:
        exceeding += ~(level_db >= step_db)
    passing *= state == np.uint8(CellState.PASSES)
    exceeding *= state == np.uint8(CellState.EXCEEDS)
    return passing + exceeding + (state == np.uint8(CellState.UNKNOWN)) * np.uint8(UNKNOWN)


def shade_of(verdict: str | None, margin_db: float | None) -> int:
    """The index in SHADES of one verdict, such as a route's."""
    state = {"pass": CellState.PASSES, "exceeds": CellState.EXCEEDS}.get(verdict or "", CellState.UNKNOWN)
    return int(shades_of(np.array([state], np.uint8), np.array([margin_db or 0.0]))[0])
