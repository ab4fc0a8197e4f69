"""What an emitter sends: carriers, pulse trains, chirps, bursts and Gaussian pairs."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from rfzones.errors import InputError
from rfzones.properties import cached_property
from rfzones.radio.masks import Mask, PulseShape
from rfzones.radio.spectra import Attenuations, Emission, Figure, Filter, rows_of, spliced, two_sided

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
    mask: Attenuations | Mask | None = None  # None is the default for its kind
    fixed_mhz: float | None = None  # where it stays when a study tunes the emitter to another frequency
    output_filter: Attenuations | None = None
    harmonics_dbc: tuple[float, ...] = ()  # from the second up, before the output filter
    is_harmonic: bool = False  # of the last signal before it that is none
    in_orbit: bool = False

    def carrier_mhz(self, frequency_mhz: float) -> float:
        """Its frequency while the emitter is on this one."""
        return self.fixed_mhz or frequency_mhz + self.offset_mhz

    @property
    def relative_power(self) -> Figure:
        return 10 ** (self.relative_db / 10)

    @property
    def shape(self) -> tuple[int, ...]:
        """Of its figures: empty, but for `LikeSignals`."""
        return getattr(self.relative_db, "shape", ())

    @property
    def changes_with_frequency(self) -> bool:
        """Whether `as_sent` has anything to add."""
        return bool(self.harmonics_dbc or (isinstance(self.mask, Mask) and self.mask.below_1_ghz_db))

    @property
    def occupied_mhz(self) -> float:
        """The bandwidth, or less if the mask puts all the power into less."""
        return self.emission.bandwidth_mhz

    @property
    def duty_cycle(self) -> float:
        """The share of time it is on."""
        return 1.0 if self.pulse_width_s is None else self.pulse_width_s * self.pulses_per_burst * self.prf_hz

    @property
    def pulse(self) -> PulseShape | None:
        if self.pulse_width_s is None:
            return None
        width_us, rise_us = self.pulse_width_s * 1e6, self.rise_time_s * 1e6
        if self.gaussian:
            return PulseShape(width_us, alpha_per_us2=gaussian_alpha_per_s2(self.pulse_width_s) * 1e-12)
        b40_mhz = radar_b40_mhz(width_us, rise_us, self.chirp_mhz)
        return PulseShape(width_us, rise_us, max(b40_mhz, 2 * self.bandwidth_mhz))

    @cached_property
    def emission(self) -> Emission:
        return _emission(self.bandwidth_mhz, self.pulse, self.mask, self.output_filter)

    def swept(self, span_mhz: float, offset_mhz: float) -> Emission:
        """The spectrum of a chirp while it crosses a slice this wide, this far from its carrier.

        Outside the whole sweep it is the signal's own mask, if it has one.
        """
        emission = Emission.typical(span_mhz)
        if self.mask is not None:
            offsets_mhz, loss_db = (whole := _emission(self.bandwidth_mhz, self.pulse, self.mask, None)).columns
            outer = rows_of(offsets_mhz - offset_mhz, loss_db + 10 * math.log10(whole.bandwidth_mhz / span_mhz))
            low_mhz, high_mhz = (side * self.chirp_mhz / 2 - offset_mhz for side in (-1, 1))
            emission = Emission(span_mhz, spliced(spliced(outer, emission.table, low_mhz), outer, high_mhz))
        if self.output_filter is not None:
            rows = two_sided(self.output_filter)
            before = (min(rows[0][0] - offset_mhz, 0) - 1, rows[0][1])  # so that the shifted rows are not mirrored
            emission = emission.behind((before, *((mhz - offset_mhz, loss_db) for mhz, loss_db in rows)))
        return emission

    def harmonic(self, order: int, frequency_mhz: float) -> "Signal":
        """A plain pulse keeps its bandwidth. A modulation or a sweep widens with the order [assumed]."""
        carrier_mhz, level_db = self.carrier_mhz(frequency_mhz), self.harmonics_dbc[order - 2]
        if self.output_filter is not None:
            level_db -= float(np.interp((order - 1) * carrier_mhz, *np.array(two_sided(self.output_filter)).T))
        widening = order if self.pulse_width_s is None or self.chirp_mhz else 1
        mask = self.mask
        return replace(
            self,
            bandwidth_mhz=widening * self.bandwidth_mhz,
            chirp_mhz=widening * self.chirp_mhz,
            relative_db=self.relative_db + level_db,
            fixed_mhz=order * carrier_mhz,
            mask=tuple((widening * mhz, loss_db) for mhz, loss_db in mask) if isinstance(mask, tuple) else mask,
            output_filter=None,
            harmonics_dbc=(),
            is_harmonic=True,
        )

    def recovery_s(self, receiver_recovery_s: float) -> Figure:
        """The recovery time that one burst costs: a pulse that comes sooner cuts the last one's short."""
        gap_s = math.inf
        if self.pulse_spacing_s is not None and self.pulse_width_s is not None:
            gap_s = self.pulse_spacing_s - self.pulse_width_s
        return receiver_recovery_s + (self.pulses_per_burst - 1) * np.minimum(receiver_recovery_s, gap_s)


Waveform = tuple[Signal, ...]


@lru_cache(maxsize=4096)
def _emission(
    bandwidth_mhz: float, pulse: PulseShape | None, mask: Attenuations | Mask | None, output_filter: Attenuations | None
) -> Emission:
    if output_filter is not None:
        return _emission(bandwidth_mhz, pulse, mask, None).behind(output_filter)
    if mask is None:
        return Emission.typical(bandwidth_mhz, pulse.b40_mhz if pulse else None)
    return mask.emission(bandwidth_mhz, pulse) if isinstance(mask, Mask) else Emission.masked(bandwidth_mhz, mask)


def as_sent(waveform: Waveform, frequency_mhz: float) -> Waveform:
    """The signals while the emitter is on this frequency: each is followed by its harmonics, and knows its carrier."""
    signals = []
    for signal in waveform:
        signals.append(replace(signal, harmonics_dbc=()) if signal.harmonics_dbc else signal)
        signals += [signal.harmonic(order, frequency_mhz) for order in range(2, len(signal.harmonics_dbc) + 2)]
    return tuple(
        replace(each, mask=replace(each.mask, carrier_mhz=each.carrier_mhz(frequency_mhz)))
        if isinstance(each.mask, Mask) and each.mask.below_1_ghz_db
        else each
        for each in signals
    )


def coincident(waveform: Waveform) -> list[tuple[Signal, list[Signal]]]:
    """Each signal, with the harmonics that come and go with its pulses. A continuous harmonic stands alone."""
    groups: list[tuple[Signal, list[Signal]]] = []
    for signal in waveform:
        if signal.is_harmonic and signal.pulse_width_s is not None:
            groups[-1][1].append(signal)
        else:
            groups.append((signal, []))
    return groups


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
