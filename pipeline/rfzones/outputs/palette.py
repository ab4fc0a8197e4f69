"""The colours of every map, chart and style. They differ in lightness too, for colour-blind readers."""

from dataclasses import dataclass

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.outputs.result import CellState


@dataclass(frozen=True)
class Shade:
    label: str
    colour: str


# From harmless to worst, so that the greatest index wins wherever cells share a pixel.
SHADES = (
    Shade("Not assessed", "#d4d4d4"),
    Shade("20 or more", "#a5d2c4"),
    Shade("10 to 20", "#c3e2d8"),
    Shade("3 to 10", "#e1f1ea"),
    Shade("0 to 3", "#fbf6cf"),
    Shade("Unknown", "#b79ad1"),
    Shade("−3 to 0", "#f59a4a"),
    Shade("−10 to −3", "#dc5424"),
    Shade("below −10", "#9c1c1c"),
)
NOT_ASSESSED, UNKNOWN = 0, 5
PASSING, EXCEEDING = range(1, 5), range(6, 9)
PASSING_STEPS_DB, EXCEEDING_STEPS_DB = (20, 10, 3), (-3, -10)

INK = "#1c2430"
STRIPE = "#4b2a73"  # across unknown cells
DOT = "#8c8c8c"  # across what was not assessed
UNASSESSED_SEA = "#e9e9e9"
LAND, SEA, COAST, BORDER = "#f1eee6", "#d3e3ee", "#2f5570", "#6b6b6b"
VERDICTS = {"pass": "#0072b2", "exceeds": "#d55e00", "unknown": "#7b52a8"}
CURVES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430")  # Okabe and Ito


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def shades_of(state: Ints, margin_db: Floats) -> Ints:
    """The index in SHADES of each cell. The state decides the verdict, the margin only the depth."""
    passing = np.full(state.shape, PASSING[-1], dtype=np.uint8)
    for step_db in PASSING_STEPS_DB:
        passing -= margin_db >= step_db
    exceeding = np.full(state.shape, EXCEEDING[0], dtype=np.uint8)
    for step_db in EXCEEDING_STEPS_DB:
        exceeding += margin_db < step_db
    passing *= state == np.uint8(CellState.PASSES)
    exceeding *= state == np.uint8(CellState.EXCEEDS)
    return passing + exceeding + (state == np.uint8(CellState.UNKNOWN)) * np.uint8(UNKNOWN)


def shade_of(verdict: str | None, margin_db: float | None) -> int:
    """The index in SHADES of one verdict, such as a route's."""
    state = {"pass": CellState.PASSES, "exceeds": CellState.EXCEEDS}.get(verdict or "", CellState.UNKNOWN)
    return int(shades_of(np.array([state], np.uint8), np.array([margin_db or 0.0]))[0])
