"""An RNSS receiver: pulses by M.2030, continuous interference by M.1903, and survival."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from rfzones.arrays import BOLTZMANN_J_K, Floats, from_db, to_db
from rfzones.criteria import m1903, m2030
from rfzones.criteria.loads import (
    BASELINE_BLANKING,
    BASELINE_NOISE,
    BLANKING,
    LASTING_BLANKING,
    LASTING_NOISE,
    NOISE,
    Coupling,
    Load,
    Term,
    by_frequency,
    frequencies_of,
)
from rfzones.criteria.protection import Criterion, Judgement, Protection, load_shape
from rfzones.criteria.pulses import PulseTrains
from rfzones.radio.pulse_slices import PulseSlice, overlaid
from rfzones.radio.spectra import (
    AVIATION,
    Figure,
    Filter,
    Parts,
    Selectivity,
    Slope,
    added,
    passed_parts,
)
from rfzones.radio.waveforms import Signal, Waveform, chirp_slices_mhz, coincident, gaussian_alpha_per_s2

SURVIVAL = Term("survival", "peak")
UNCOVERED = Term("no limit")  # interference that no limit covers; the verdict is unknown above 1
SATURATION = Term("saturation", "peak")  # by pulses that no limit covers; the same
NEGLIGIBLE_DB = 0.01  # [assumed] the degradation up to which interference with no limit is let pass
HIGH_DUTY_CYCLE = 0.1
GRAZING_MHZ = 1e-5
DEGRADATION = "pulsed degradation"


class _Train(NamedTuple):
    """One row of `PulseTrains`."""

    drive: Parts
    noise: Parts
    duty: Figure
    gaussian_rate: Figure


@dataclass(frozen=True)
class RnssProtection(Protection):
    """`baseline_from` says where the baseline is: in the table, in the study's emitters, or nowhere."""

    centres_mhz: tuple[float, ...]
    rf_bandwidth_mhz: float
    precorrelation_bandwidth_mhz: float
    signal_bandwidth_mhz: float
    noise_temperature_k: float
    n_lim: float
    recovery_s: float
    saturation_dbw: float | None
    survival_dbw: float | None
    allowed_degradation_db: float | None
    baseline: m2030.Baseline
    baseline_from: Literal["table", "site", "none"]
    thresholds: tuple[m1903.Thresholds, ...] = ()
    curve: m1903.Curve = "step"
    safety_margin_db: float = 0.0
    saturation_bandwidth_mhz: float | None = None
    selectivity: Selectivity = AVIATION
    weak_pulses: bool = True
    chirp_skirts: bool = True
    max_noise_dbw_hz: float | None = None
    thresholds_clause: str = "M.1903-1, Tables 1 and 2"
    weak_pulses_by_mean: bool = False  # against the wide-band threshold, as R adds to I0/N0 in M.2030-0, eq. 1
    exceedance_per_approach: float | None = None

    @property
    def couples_like_signals(self) -> bool:
        return True

    @property
    def tuned_mhz(self) -> float:
        return self.centres_mhz[0]

    def offset_span_mhz(self, emitted_mhz: float) -> float:
        slope = self.selectivity if isinstance(self.selectivity, Slope) else AVIATION
        return slope.table(self.rf_bandwidth_mhz)[-1][0] + 2 * emitted_mhz

    def notes(self, default_percent: float) -> list[str]:
        if self.exceedance_per_approach is None:
            return []
        return [
            f"M.1903 (Annex 1, §3.3) allows an exceedance in one approach in {1 / self.exceedance_per_approach:,.0f}, "
            f"outside the safety margin. This study's {default_percent:g} % is a share of time, which does not show "
            "that by itself."
        ]

    def details(self, load: Load) -> dict[str, float | None]:
        return {"allowed_i0_n0": self.allowed_continuous_ratio(load)} if BLANKING in load else {}

    def criteria(self) -> list[Criterion]:
        found = []
        if self.allowed_degradation_db is not None:
            limit = f"{self.allowed_degradation_db:g} dB for all new pulsed sources together"
            found.append(Criterion(DEGRADATION, limit, "M.2030-0, Annex 1, eq. 7", (BLANKING, NOISE)))
        for each in self.thresholds:
            limit = (
                f"{each.narrowband_dbw - self.safety_margin_db:g} dBW narrow-band, "
                f"{each.wideband_dbw_mhz - self.safety_margin_db:g} dB(W/MHz) wide-band, "
                f"after a safety margin of {self.safety_margin_db:g} dB"
            )
            found.append(Criterion(_mode_term(each).name, limit, self.thresholds_clause, (_mode_term(each),)))
        if self.survival_dbw is not None:
            found.append(
                Criterion(
                    SURVIVAL.name, f"{self.survival_dbw:g} dBW peak", "the receiver's survival level", (SURVIVAL,)
                )
            )
        return found + self._without_limit()

    def _without_limit(self) -> list[Criterion]:
        noticeable = f"the verdict is unknown if together they cost over {NEGLIGIBLE_DB:g} dB"
        terms: tuple[Term, ...]
        if self.allowed_degradation_db is not None:
            if self.thresholds:
                return []
            limit, terms = f"none exists for continuous sources: {noticeable}", (UNCOVERED,)
        elif self.weak_pulses_by_mean:
            limit, terms = "none exists for pulses that saturate: the verdict is then unknown", (SATURATION,)
        else:
            limit = f"none exists for pulsed sources: {noticeable}, or one in the band saturates"
            terms = (UNCOVERED, BLANKING, NOISE, SATURATION)
        return [Criterion(UNCOVERED.name, limit, "none", terms)]

    def judge(self, load: Load) -> Judgement:
        uncovered = load.get(UNCOVERED, 0.0) + np.zeros(load_shape(load))
        margins_db: dict[str, Floats] = {}
        degradation_db = pdc = None
        if BLANKING in load:
            pdc = new_pdc = m2030.duty_cycle(load[BLANKING])
            if BASELINE_BLANKING in load:
                pdc = m2030.duty_cycle(load[BLANKING] + load[BASELINE_BLANKING])
            baseline = self._baseline(load, LASTING_BLANKING, LASTING_NOISE)
            degradation_db = to_db(m2030.degradation_ratio(new_pdc, load[NOISE], baseline, self.n_lim))
            if self.allowed_degradation_db is not None:
                margins_db[DEGRADATION] = -to_db(degradation_db / self.allowed_degradation_db)
            elif not self.weak_pulses_by_mean:
                uncovered = uncovered + degradation_db / NEGLIGIBLE_DB
        if SATURATION in load:
            uncovered = np.maximum(uncovered, load[SATURATION])
        levels = (*map(_mode_term, self.thresholds), SURVIVAL)
        margins_db |= {term.name: -to_db(load[term]) for term in levels if term in load}
        return Judgement(margins_db, ~(uncovered <= 1), degradation_db, pdc)

    def _baseline(self, load: Load, blanking: Term = BASELINE_BLANKING, noise: Term = BASELINE_NOISE) -> m2030.Baseline:
        if self.baseline_from != "site":
            return self.baseline
        pdc = m2030.duty_cycle(load.get(blanking, 0.0))  # Table 2, note 2
        return replace(self.baseline, pdc=pdc, r=load.get(noise, 0.0))

    def allowed_continuous_ratio(self, load: Load) -> float | None:
        """The I0/N0 that the receiver could take in all, beside these pulses (M.2030-0, Annex 1, §2.2).

        N0,eff may reach `max_noise_dbw_hz`, or else the baseline's raised by the allowed degradation.
        """
        baseline = self._baseline(load)
        if self.max_noise_dbw_hz is not None:
            most = 10 ** (self.max_noise_dbw_hz / 10) / (BOLTZMANN_J_K * self.noise_temperature_k)
        elif self.allowed_degradation_db is not None:
            most = float(m2030.effective_noise_ratio(baseline, self.n_lim)) * 10 ** (self.allowed_degradation_db / 10)
        else:
            return None
        pdc = m2030.duty_cycle(m2030.blanking(baseline.pdc) + load.get(BLANKING, 0.0))
        return m2030.allowed_continuous_ratio(most, float(pdc), float(baseline.r + load.get(NOISE, 0.0)), self.n_lim)

    def _couple(self, waveform: Waveform, frequency_mhz: float, baseline: bool) -> Coupling:
        per_watt: dict[Term, Parts] = {}
        trains: list[_Train] = []
        peaks: list[Parts] = []
        continuous: Parts = {}
        unlimited: list[Parts] = []  # the drives of the pulses that must not saturate
        caveats: list[str | None] = []
        for signal, harmonics in coincident(waveform):
            carrier_mhz, power = signal.carrier_mhz(frequency_mhz), signal.relative_power
            rf = self._filter(carrier_mhz, self.rf_bandwidth_mhz)
            if signal.pulse_width_s is None:
                peak, terms, caveat = self._continuous(signal, carrier_mhz)
                per_watt |= {term: added((1, per_watt.get(term, {})), (power, each)) for term, each in terms.items()}
                continuous = added((1, continuous), (power, passed_parts(signal.emission, carrier_mhz, rf)))
                caveats.append(caveat)
            else:
                slices = self._slices(signal, carrier_mhz)
                for each in harmonics:
                    own_slices = self._slices(each, each.carrier_mhz(frequency_mhz))
                    slices = overlaid(slices, own_slices, each.relative_power / power)
                own, peak = self._trains(signal, slices), slices[0].front
                trains += own
                caveats += self._pulse_caveats(signal, carrier_mhz, rf)
                if self.allowed_degradation_db is None:
                    in_band = np.any([self._lies_in_band(each, frequency_mhz) for each in (signal, *harmonics)], axis=0)
                    if (counts := in_band | self.weak_pulses_by_mean).any():
                        unlimited.append(added((counts, own[0].drive)))
            peaks.append(added((power, peak)))
        of_trains = [parts for each in trains for parts in (each.drive, each.noise)]
        everything = [*peaks, continuous, *per_watt.values(), *of_trains]
        frequencies_mhz = frequencies_of(frequency_mhz, everything, shape := waveform[0].shape)
        passed = by_frequency([*peaks, continuous], frequencies_mhz)
        per_peak_watt = {} if self.survival_dbw is None else {SURVIVAL: passed / 10 ** (self.survival_dbw / 10)}
        if unlimited:
            per_peak_watt[SATURATION] = by_frequency(unlimited, frequencies_mhz)
        return Coupling(
            frequencies_mhz,
            passed[:-1],
            {term: by_frequency([parts], frequencies_mhz)[0] for term, parts in per_watt.items()},
            per_peak_watt,
            self._pulse_trains(trains, frequencies_mhz) if trains else None,
            np.full(shape, float(baseline and self.baseline_from != "none")),
            tuple(dict.fromkeys(filter(None, caveats))),
            self._per_weak_noise() if trains and self.weak_pulses_by_mean else {},
        )

    def _lies_in_band(self, signal: Signal, frequency_mhz: float) -> Figure:
        carrier_mhz = signal.carrier_mhz(frequency_mhz)
        return self.front_end(carrier_mhz).overlap_mhz(carrier_mhz, signal.bandwidth_mhz) > 0

    def _per_weak_noise(self) -> Load:
        """R is a density over N0, so it takes this share of each wide-band threshold."""
        noise_dbw_mhz = m1903.noise_dbw_mhz(self.noise_temperature_k)
        return {
            _mode_term(each): from_db(noise_dbw_mhz + self.safety_margin_db - each.wideband_dbw_mhz)
            for each in self.thresholds
        }

    def _pulse_trains(self, trains: list[_Train], frequencies_mhz: Floats) -> PulseTrains:
        drives, noises, duties, rates = zip(*trains, strict=True)
        drive, noise = (by_frequency(each, frequencies_mhz) for each in (drives, noises))
        return PulseTrains(drive, noise, np.array(duties), np.array(rates), self._baseline({}), self.n_lim)

    def _filter(self, near_mhz: float, bandwidth_mhz: float) -> Filter:
        centre_mhz = min(self.centres_mhz, key=lambda centre: abs(centre - near_mhz))
        return Filter.of(centre_mhz, bandwidth_mhz, self.selectivity)

    def front_end(self, near_mhz: float) -> Filter:
        return self._filter(near_mhz, self.rf_bandwidth_mhz)

    def _continuous(self, signal: Signal, carrier_mhz: float) -> tuple[Parts, dict[Term, Parts], str | None]:
        """The share that enters the signal's range, and level / threshold per watt for each mode."""
        passband = self._filter(carrier_mhz, self.signal_bandwidth_mhz)
        passed, occupied_mhz = passed_parts(signal.emission, carrier_mhz, passband), signal.occupied_mhz
        if not self.thresholds:
            rise_per_w = m2030.noise_ratio_per_w(1, self.noise_temperature_k, self.precorrelation_bandwidth_mhz)
            return passed, {UNCOVERED: added((rise_per_w / (10 ** (NEGLIGIBLE_DB / 10) - 1), passed))}, None
        # The filter has already cut a wide emission down, so only what is left may relax the threshold.
        bandwidth_mhz = np.maximum(passband.overlap_mhz(carrier_mhz, occupied_mhz), np.minimum(occupied_mhz, 1))
        core_mhz = passband.centre_mhz - carrier_mhz + np.array([-0.5, 0.5]) * m1903.L1_CA_DENSITY_SPAN_MHZ
        has_density = (self.curve == "l1-ca") & (occupied_mhz > 1)
        density_per_mhz = has_density * signal.emission.densest_per_mhz(*core_mhz) if np.any(has_density) else 0.0
        terms = {}
        for each in self.thresholds:
            per_passed_w = np.maximum(
                1 / 10 ** (m1903.threshold_dbw(bandwidth_mhz, each, self.curve) / 10),
                density_per_mhz / _total(passed) / 10 ** (each.wideband_dbw_mhz / 10),
            )
            terms[_mode_term(each)] = added((per_passed_w * 10 ** (self.safety_margin_db / 10), passed))
        return passed, terms, m1903.caveat(bandwidth_mhz, self.thresholds[0], self.curve)

    def _slices(self, signal: Signal, carrier_mhz: float) -> list[PulseSlice]:
        """The strongest first."""
        rf, back = (
            self._filter(carrier_mhz, width) for width in (self.rf_bandwidth_mhz, self.precorrelation_bandwidth_mhz)
        )
        whole = [passed_parts(signal.emission, carrier_mhz, each) for each in (rf, back)]
        if not signal.chirp_mhz:
            return [PulseSlice(1.0, *whole)]
        if rf.overlap_mhz(carrier_mhz, signal.chirp_mhz) > 0:
            whole = [{}, {}]  # what leaks in matters only when the sweep itself stays outside
        slices = []
        for centre_mhz, span_mhz in chirp_slices_mhz(carrier_mhz, signal.chirp_mhz, (rf, back)):
            if self._counts_skirts(signal, carrier_mhz, rf) or rf.overlap_mhz(centre_mhz, span_mhz) > span_mhz / 2:
                emission = signal.swept(span_mhz, centre_mhz - carrier_mhz)
                shares = (
                    max(passed_parts(emission, carrier_mhz, each, centre_mhz), leak, key=_total)
                    for each, leak in zip((rf, back), whole, strict=True)
                )
                slices.append(PulseSlice(span_mhz / signal.chirp_mhz, *shares))
        return sorted(slices, key=lambda each: -_total(each.front))

    def _counts_skirts(self, signal: Signal, carrier_mhz: float, rf: Filter) -> bool:
        """Report RS.2537, on satellites, counts a chirp only inside the passband. That would drop the whole of one
        that never enters it, and most of a nearer radar's that is centred outside. Those count through the filter."""
        if signal.in_orbit:
            return bool(self.chirp_skirts or rf.overlap_mhz(carrier_mhz, signal.chirp_mhz) < GRAZING_MHZ)
        return self.chirp_skirts or abs(carrier_mhz - rf.centre_mhz) > rf.bandwidth_mhz / 2

    def _trains(self, signal: Signal, slices: list[PulseSlice]) -> list[_Train]:
        saturation_w = 1e30 if self.saturation_dbw is None else 10 ** (self.saturation_dbw / 10)
        if self.saturation_bandwidth_mhz is not None and not signal.chirp_mhz:
            entering_mhz = np.minimum(signal.occupied_mhz, self.rf_bandwidth_mhz)
            saturation_w *= np.maximum(entering_mhz / self.saturation_bandwidth_mhz, 1)
        recovery_s = signal.recovery_s(self.recovery_s)  # owed once, as soon as the strongest slice saturates
        trains = []
        for length_share, front, back in slices:
            on_share, gaussian_rate = signal.duty_cycle * length_share, 0.0 * signal.prf_hz
            duty = m2030.saturating_duty_cycle(on_share / signal.prf_hz, signal.prf_hz, recovery_s)
            if signal.gaussian and signal.pulse_width_s is not None:
                rate = signal.pulses_per_burst * signal.prf_hz / np.sqrt(gaussian_alpha_per_s2(signal.pulse_width_s))
                on_share, gaussian_rate = rate * math.sqrt(math.pi), 2 * rate
                duty = recovery_s * signal.prf_hz * bool(self.n_lim)  # a blanker has nothing to recover from
            noise_per_w = m2030.noise_ratio_per_w(on_share, self.noise_temperature_k, self.precorrelation_bandwidth_mhz)
            drive = added((signal.relative_power / saturation_w, front))
            noise = added((signal.relative_power * noise_per_w * self.weak_pulses, back))
            trains.append(_Train(drive, noise, duty, gaussian_rate))
            recovery_s = 0.0
        return trains

    def _pulse_caveats(self, signal: Signal, carrier_mhz: float, rf: Filter) -> list[str]:
        caveats = []
        shortest_s, longest_s = m2030.PULSE_WIDTH_RANGE_S
        width_s: Figure = signal.pulse_width_s
        if np.count_nonzero((width_s < shortest_s * (1 - 1e-9)) | (width_s > longest_s * (1 + 1e-9))):
            caveats.append("M.2030's method holds for pulses of 0.1 to 1000 µs (§2.3); a pulse here is outside that.")
        if np.count_nonzero(signal.duty_cycle > HIGH_DUTY_CYCLE):
            caveats.append(
                "A duty cycle is above 10 %: M.2030's method is doubtful for acquisition (§2.3), "
                "and the survival level may not hold."
            )
        partly_outside = signal.chirp_mhz and rf.overlap_mhz(carrier_mhz, signal.chirp_mhz) < signal.chirp_mhz - 1e-6
        if partly_outside and not self._counts_skirts(signal, carrier_mhz, rf):
            caveats.append(
                "With chirp_skirts: false a chirp counts only while inside the passband (Report RS.2537). Far above "
                "saturation the rest saturates too."
            )
        if self.thresholds and self.curve == "l1-ca":
            caveats.append("M.1903's L1 C/A thresholds are not meant for heavily pulsed surroundings (note 2).")
        return caveats


def _total(parts: Parts) -> Figure:
    return sum(parts.values())


def _mode_term(thresholds: m1903.Thresholds) -> Term:
    return Term(f"continuous, {thresholds.mode}")
