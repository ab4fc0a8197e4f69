"""The rows of a register that are left out on request, and their count."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from rfzones.errors import listed
from rfzones.inputs.tables.batch import Batch
from rfzones.inputs.tables.source import Reason

FAR_RATIO = 2.0
"""An emission is far out of band if all of it lies more than an octave from every receiver's frequency."""

_WHY: dict[Reason, str] = {
    "no_position": "no position",
    "no_frequency": "no frequency",
    "out_of_band": "an emission more than an octave from every receiver's frequency",
}
_WIDER_THAN_ITS_BAND = ("signals", "emission_mask", "spurious_db", "harmonics_dbc")


@dataclass
class LeftOut:
    reasons: Sequence[Reason]
    tuned_mhz: Sequence[float]
    rows: dict[Reason, list[int]] = field(default_factory=dict)

    def apply(self, batch: Batch) -> None:
        for reason in self.reasons:
            if reason == "out_of_band":
                gone = _is_out_of_band(batch, self.tuned_mhz)
            else:
                gone = _has_no_position(batch) if reason == "no_position" else _has_no_frequency(batch)
            if gone.any():
                self.rows.setdefault(reason, []).extend(np.array(batch.numbers)[gone].tolist())
                batch.keep((~gone).tolist())

    def warnings(self, name: str, row_word: str) -> list[str]:
        return [
            f"{name}: {len(rows):,} left out, and not assessed, for {_WHY[reason]}: "
            f"{row_word} {listed(list(map(str, rows)), most=8)}."
            for reason, rows in self.rows.items()
        ]


def _is_empty(batch: Batch, name: str) -> np.ndarray:
    """A cell that could not be read is not empty: it is still reported."""
    unreadable = batch.unreadable.get(name, ())
    rows = zip(batch.numbers, batch.column(name), strict=True)
    return np.array([value is None and number not in unreadable for number, value in rows], dtype=bool)


def _has_no_position(batch: Batch) -> np.ndarray:
    first, second = ("x", "y") if "x" in batch.values else ("lat", "lon")
    at_zero = (np.array([batch.column(first), batch.column(second)], dtype=float) == 0).all(axis=0)
    return _is_empty(batch, first) | _is_empty(batch, second) | at_zero


def _has_no_frequency(batch: Batch) -> np.ndarray:
    """A catalogue type may give one, so a row that has a type stays."""
    at_zero = np.array(batch.column("frequency_mhz"), dtype=float) == 0
    others = [_is_empty(batch, name) for name in ("dme_channel", "signals", "type", "lower_frequency_mhz")]
    return (_is_empty(batch, "frequency_mhz") | at_zero) & np.logical_and.reduce(others)


def _is_out_of_band(batch: Batch, tuned_mhz: Sequence[float]) -> np.ndarray:
    frequency_mhz, *widths_mhz = np.array(
        list(map(batch.column, ("frequency_mhz", "bandwidth_mhz", "chirp_mhz"))), float
    )
    half_mhz = np.nan_to_num(widths_mhz).max(axis=0) / 2
    far = np.logical_and.reduce([frequency_mhz > 0, *(_is_empty(batch, name) for name in _WIDER_THAN_ITS_BAND)])
    far &= bool(tuned_mhz)
    for one_mhz in set(tuned_mhz):
        far &= (frequency_mhz + half_mhz < one_mhz / FAR_RATIO) | (frequency_mhz - half_mhz > one_mhz * FAR_RATIO)
    return far
