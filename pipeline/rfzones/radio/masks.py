"""Emission masks that follow from a signal's own figures: SM.329, SM.1541, MIL-STD-469, and the pulse's spectrum."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rfzones.arrays import NEPERS_PER_DB, Floats
from rfzones.radio.spectra import (
    EDGE_MHZ,
    SKIRT_DB_PER_DECADE,
    STEP_DECADES,
    Attenuations,
    Emission,
    rows_of,
    skirted,
    spliced,
    two_sided,
)

SM329_DB_AT_1_W = 43.0
SM329_WIDER_REFERENCE_FROM_MHZ = 1000.0
NO_FLOOR_DB = 250.0
FARTHEST_MHZ = 300_000.0


class PulseShape(NamedTuple):
    """A trapezoid, which has a rise time and a −40 dB bandwidth, or a Gaussian of power exp(−αt²)."""

    width_us: float
    rise_us: float = 0.0
    b40_mhz: float | None = None
    alpha_per_us2: float = 0.0


def sm329_db(power_dbw: float, most_db: float) -> float:
    """Category A's attenuation in its reference bandwidth, for the power into the antenna (SM.329 [second-hand])."""
    return min(SM329_DB_AT_1_W + power_dbw, most_db)


def satellite_skirt_db(offset_mhz: Floats, bandwidth_mhz: float) -> Floats:
    """40 log(1 + 2x/B), with x from the band's edge (SM.1541 [second-hand])."""
    return 40 * np.log10(2 * offset_mhz / bandwidth_mhz)


def pulse_skirt_db(offset_mhz: Floats, bandwidth_mhz: float, pulse: PulseShape) -> Floats:
    """The envelope of a pulse's Fourier transform, below a density of 1 / bandwidth.

    A trapezoid's falls as 1/f², and from 1 / (π · rise time) as 1/f⁴. In one that is wider than 1 / width, as a chirp
    is, each edge of the pulse radiates from its own end of the sweep.
    """
    if alpha := pulse.alpha_per_us2:
        peak_db = 10 * math.log10(2 * math.sqrt(math.pi / alpha) * bandwidth_mhz)
        return 4 * math.pi**2 * offset_mhz**2 / alpha / NEPERS_PER_DB - peak_db
    half_sweep_mhz = max(bandwidth_mhz - 1 / pulse.width_us, 0.0) / 2
    from_ends_mhz = offset_mhz + np.array([[-half_sweep_mhz], [half_sweep_mhz]])
    edges = np.minimum(1, 1 / (math.pi * pulse.rise_us * from_ends_mhz)) / (2 * math.pi * from_ends_mhz)
    return np.asarray(-10 * np.log10(edges.sum(axis=0) ** 2 / pulse.width_us * bandwidth_mhz))


@dataclass(frozen=True)
class Mask:
    """A skirt and a floor. The floor is `spurious_db` below the total power in each MHz, or else `floor_db` below
    the peak density."""

    name: str
    skirt: Literal["straight", "satellite", "pulse"] = "straight"
    db_per_decade: float = SKIRT_DB_PER_DECADE
    spurious_db: float | None = None
    floor_db: float = NO_FLOOR_DB
    floor_from_bandwidths: float | None = None  # from here on the floor holds, wherever the skirt has got to
    below_1_ghz_db: float = 0.0  # the floor's rise where SM.329 measures it in a narrower band
    carrier_mhz: float | None = None
    sure_cut_db: float = math.inf  # with the power cut by more, the floor would be fewer decibels down

    def emission(self, bandwidth_mhz: float, pulse: PulseShape | None) -> Emission:
        floor_db = self.floor_db if self.spurious_db is None else self.spurious_db - 10 * math.log10(bandwidth_mhz)
        table = self._table(bandwidth_mhz, pulse, floor_db)
        if self.below_1_ghz_db and self.carrier_mhz is not None:
            below = self._table(bandwidth_mhz, pulse, floor_db - self.below_1_ghz_db)
            table = spliced(below, table, SM329_WIDER_REFERENCE_FROM_MHZ - self.carrier_mhz)
        return Emission(bandwidth_mhz, table)

    def _table(self, bandwidth_mhz: float, pulse: PulseShape | None, floor_db: float) -> Attenuations:
        floor_db = min(max(floor_db, 0.0), NO_FLOOR_DB)
        offsets_mhz, loss_db = self._skirt(bandwidth_mhz, pulse, floor_db)
        rows = rows_of(offsets_mhz, np.clip(loss_db, 0.0, floor_db))
        if self.floor_from_bandwidths and pulse is None:
            boundary_mhz = self.floor_from_bandwidths * bandwidth_mhz
            rows = spliced(rows, ((boundary_mhz, floor_db),), boundary_mhz)
        return two_sided(((bandwidth_mhz / 2, 0.0), *rows))

    def _skirt(self, bandwidth_mhz: float, pulse: PulseShape | None, floor_db: float) -> tuple[Floats, Floats]:
        """From the band's edge to where it reaches the floor."""
        edge_mhz = bandwidth_mhz / 2
        if self.skirt == "straight":
            table = skirted(bandwidth_mhz, pulse.b40_mhz if pulse else None, self.db_per_decade, floor_db)
            offsets_mhz, loss_db = np.array([row for row in table if row[0] > edge_mhz]).T
            return offsets_mhz, loss_db
        nearest_mhz = max(min(edge_mhz, 1 / pulse.width_us if pulse else math.inf) / 20, EDGE_MHZ)
        beyond_mhz = 10 ** np.arange(math.log10(nearest_mhz), math.log10(FARTHEST_MHZ), STEP_DECADES)
        offsets_mhz = edge_mhz + np.append(EDGE_MHZ / 2, beyond_mhz)
        if self.skirt == "pulse" and pulse:
            loss_db = pulse_skirt_db(offsets_mhz, bandwidth_mhz, pulse)
        else:
            loss_db = satellite_skirt_db(offsets_mhz, bandwidth_mhz)
        count = np.count_nonzero(loss_db < floor_db) + 1
        return offsets_mhz[:count], loss_db[:count]
