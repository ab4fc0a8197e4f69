"""What an emitter sends: carriers, pulse trains, chirps, bursts and Gaussian pairs."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from rfzones.errors import InputError
from rfzones.radio.spectra import Attenuations, Emission, Filter

DME_PULSE_WIDTH_S = 3.5e-6
DME_ALPHA_PER_S2 = 4.5e11  # power envelope exp(−αt²) [second-hand: Report M.2220]
DEFAULT_RISE_TIME_S = 0.1e-6  # [assumed]
CHIRP_SLICE_MHZ = 1.0
CHIRP_SLICES_EACH_SIDE = 13  # past these the default filter is at its floor


@dataclass(frozen=True)
class Signal:
    """One carrier, continuous if it has no pulse width. Frequency and power are relative to the emitter's."""

    bandwidth_mhz: float
    offset_mhz: float = 0.0
    relative_db: float = 0.0
    pulse_width_s: float | None = None
    prf_hz: float = 0.0
    pulses_per_burst: int = 1
    pulse_spacing_s: float | None = None
    gaussian: bool = False
    chirp_mhz: float = 0.0
    rise_time_s: float = DEFAULT_RISE_TIME_S
    mask: Attenuations | None = None
    fixed_mhz: float | None = None  # where it stays when a study tunes the emitter to another frequency

    def carrier_mhz(self, frequency_mhz: float) -> float:
        """Its frequency while the emitter is on this one."""
        return self.fixed_mhz or frequency_mhz + self.offset_mhz

    @property
    def relative_power(self) -> float:
        return float(10 ** (self.relative_db / 10))

    @property
    def occupied_mhz(self) -> float:
        """The bandwidth, or less if the mask puts all the power into less."""
        return self.emission.bandwidth_mhz

    @property
    def duty_cycle(self) -> float:
        """The share of time it is on."""
        return 1.0 if self.pulse_width_s is None else self.pulse_width_s * self.pulses_per_burst * self.prf_hz

    @cached_property
    def emission(self) -> Emission:
        if self.mask is not None:
            return Emission.masked(self.bandwidth_mhz, self.mask)
        if self.pulse_width_s is None or self.gaussian:
            return Emission.typical(self.bandwidth_mhz)
        b40_mhz = radar_b40_mhz(self.pulse_width_s * 1e6, self.rise_time_s * 1e6, self.chirp_mhz)
        return Emission.typical(self.bandwidth_mhz, max(b40_mhz, 2 * self.bandwidth_mhz))

    def recovery_s(self, receiver_recovery_s: float) -> float:
        """The recovery time that one burst costs: a pulse that comes sooner cuts the last one's short."""
        gap_s = math.inf
        if self.pulse_spacing_s is not None and self.pulse_width_s is not None:
            gap_s = self.pulse_spacing_s - self.pulse_width_s
        return receiver_recovery_s + (self.pulses_per_burst - 1) * min(receiver_recovery_s, gap_s)


Waveform = tuple[Signal, ...]


def radar_b40_mhz(pulse_width_us: float, rise_time_us: float, chirp_mhz: float) -> float:
    """A radar's −40 dB bandwidth (SM.1541, Annex 8 [assumed]), with the wider of its constants, K = 7.6."""
    edges_mhz = 7.6 / math.sqrt(pulse_width_us * rise_time_us)
    if chirp_mhz:
        return edges_mhz + 2 * (chirp_mhz + 0.065 / rise_time_us)
    return min(edges_mhz, 64 / pulse_width_us)


def gaussian_alpha_per_s2(pulse_width_s: float) -> float:
    """α of a Gaussian pulse of this half-amplitude width, scaled from DME's."""
    return DME_ALPHA_PER_S2 * (DME_PULSE_WIDTH_S / pulse_width_s) ** 2


def chirp_slices_mhz(frequency_mhz: float, chirp_mhz: float, filters: tuple[Filter, ...]) -> list[tuple[float, float]]:
    """A sweep cut at the filters' edges and finely down their skirts, as (centre, span) pairs."""
    low_mhz, high_mhz = frequency_mhz - chirp_mhz / 2, frequency_mhz + chirp_mhz / 2
    cuts = {edge for each in filters for edge in each.edges_mhz}
    lowest_mhz, highest_mhz = min(cuts), max(cuts)
    for step in range(1, CHIRP_SLICES_EACH_SIDE + 1):
        cuts |= {lowest_mhz - step * CHIRP_SLICE_MHZ, highest_mhz + step * CHIRP_SLICE_MHZ}
    bounds = [low_mhz, *sorted(cut for cut in cuts if low_mhz + 1e-6 < cut < high_mhz - 1e-6), high_mhz]
    return [((start + end) / 2, end - start) for start, end in pairwise(bounds)]


def dme_reply_mhz(channel: str) -> float:
    """The frequency on which a DME or TACAN ground beacon of a channel such as 86X replies."""
    match = re.fullmatch(r"0*(\d{1,3})\s*([XY])", channel.strip().upper())
    if not match or not 1 <= int(match[1]) <= 126:
        raise InputError(f'dme_channel "{channel}" is not a channel. Write 1 to 126 and X or Y, such as 86X.')
    number = int(match[1])
    return float(number + (961 if (number <= 63) == (match[2] == "X") else 1087))
