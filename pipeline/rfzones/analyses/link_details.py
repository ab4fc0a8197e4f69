"""One link laid open: its budget term by term up to the verdict, and its profile."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from rfzones.analyses.base import verdict_of
from rfzones.arrays import SPEED_OF_LIGHT_M_S, to_db
from rfzones.criteria.headroom import RISE_SEARCH_DB, NewEntrant
from rfzones.criteria.loads import NOISE, Coupling, Load
from rfzones.criteria.protection import Protection
from rfzones.criteria.rnss import DEGRADATION, RnssProtection
from rfzones.engine.links.aggregate import Aggregate
from rfzones.engine.links.budget import Links, in_worst_band
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import MODELS, model_names
from rfzones.engine.sites import Emitter, Receiver
from rfzones.geo.geodesy import forward, inverse
from rfzones.outputs.result import Chart, LinkDetail, Series, Verdict
from rfzones.propagation.free_space import EFFECTIVE_RADIUS_M

PROFILE_POINTS = 3000


Steps = list[tuple[str, Any]]


def link_detail(
    env: Environment,
    emitter: Emitter,
    receiver: Receiver,
    links: Links,
    index: int,
    name: str,
    time: int | None = None,
    beside: tuple[Load, Load] = ({}, {}),
) -> LinkDetail:
    """Both sites must have their places. `time` picks a time percentage; by default, the one that governs.

    `beside` is the load of the other systems, and of the rest of the emitter's own, which the verdict takes in.
    """
    coupling = receiver.protection.couple(emitter.waveform, emitter.frequency_mhz, emitter.baseline)
    outcome, verdict = _outcome(NewEntrant(receiver.protection, coupling, *beside), links, index)
    # A band's own coupling would not do: the links are at the frequencies of the whole station's.
    by_band = {band.band: part for band, (_, part) in zip(receiver.bands, coupling.by_band(), strict=True)}
    receiver, links = in_worst_band(emitter, receiver, links, index)
    alone = _Alone(env, receiver.protection, by_band[receiver.band], links, index)
    time = alone.governing_time if time is None else time
    model = model_names()[links.paths.model[index]]
    terms = (
        ("Peak EIRP in the main beam, dBW", emitter.eirp_dbw),
        (
            "Emitter's gain toward the receiver, relative to its peak, dB",
            links.emitter_gain_dbi[index] - emitter.antenna.peak_gain_dbi,
        ),
        (f"Basic transmission loss ({model}), dB", -links.loss_db[0, time, index]),
        ("Receiver's gain toward the emitter, dBi", links.receiver_gain_dbi[index]),
        ("Polarisation loss, dB", -receiver.mismatch_db(emitter.polarization_loss_db)),
    )
    title = f"{emitter.id} to {receiver.id}{f' in {receiver.band}' * bool(receiver.band)}"
    title += f", {links.distance_m[index] / 1000:.2f} km"
    if model in MODELS and MODELS[model].varies_with_time:
        title += f", {alone.percents[time]:.3g} % of time"
    profile = profile_chart(env, emitter, receiver, name, title)
    steps = alone.steps(time) + outcome
    return LinkDetail(title, _plain(terms), float(links.power_dbw[0, time, index]), profile, _plain(steps), verdict)


def aggregate_link(
    env: Environment, emitter: Emitter, aggregate: Aggregate, index: int, name: str, time: int | None = None
) -> LinkDetail:
    """One of a receiver's links, with the verdict on them all."""
    own = aggregate.systems == aggregate.systems[index]
    beside = aggregate.load(~own), aggregate.load(own & (np.arange(len(own)) != index))
    return link_detail(env, emitter, aggregate.receiver, aggregate.links, index, name, time, beside)


def by_the_edge(detail: LinkDetail) -> LinkDetail:
    return replace(detail, title=f"By the zone's farthest edge: {detail.title}")


def _plain(steps: Iterable[tuple[str, Any]]) -> tuple[tuple[str, float], ...]:
    return tuple((label, float(value) + 0.0) for label, value in steps)


def _outcome(entrant: NewEntrant, links: Links, index: int) -> tuple[Steps, Verdict]:
    """With the other emitters, and in all of a station's bands."""
    power_w = links.power_w[..., index]
    judgement = entrant.judge(entrant.coupling.load(power_w, links.weakest[index]))
    steps: Steps = []
    if (entrant.others or entrant.own_system) and judgement.margins_db:
        steps.append(("Least margin with the other emitters, dB", judgement.margin_db))
    if np.isfinite(headroom_db := entrant.search_db(power_w, RISE_SEARCH_DB)):
        steps.append(("Headroom of this emitter's power, dB", headroom_db))
    return steps, verdict_of(judgement)


class _Alone:
    """One link against one band's criteria, with no other emitter."""

    def __init__(self, env: Environment, protection: Protection, coupling: Coupling, links: Links, index: int) -> None:
        self.protection, self.percents = protection, protection.time_percents(env.time_percent)
        self.coupling = coupling
        self.power_w = links.power_w[..., index]
        self.load = self.coupling.load(self.power_w, links.weakest[index])
        self.judgement = protection.judge(self.load)
        names = list(self.judgement.margins_db)
        self.governing = names[int(self.judgement.governing)] if names else None
        self.terms = next((each.terms for each in protection.criteria() if each.name == self.governing), ())
        self.governing_time = self.terms[0].time_index if self.terms else 0

    def in_band_dbw(self, time: int) -> float:
        return float(to_db(self.coupling.in_band_w(self.power_w[:, [time]])))

    def steps(self, time: int) -> Steps:
        """From the received power at one time percentage to the margin."""
        in_band_dbw, rejection_db = self.in_band_dbw(time), float(self.coupling.rejection_db)
        steps: Steps = [("Off-tune rejection, dB", -rejection_db)]
        if abs(correction_db := in_band_dbw - (float(to_db(self.power_w[0, time])) - rejection_db)) > 5e-4:
            steps.append(("For the loss at the frequencies that enter the receiver, dB", correction_db))
        steps.append(("Peak power in the receiver's band, dBW", in_band_dbw))
        if self.governing_time != time:
            in_band_dbw = self.in_band_dbw(self.governing_time)
            steps.append((f"The same at {self.percents[self.governing_time]:.3g} % of time, dBW", in_band_dbw))
        steps += self._pulse_steps(in_band_dbw)
        if self.governing not in (None, DEGRADATION):
            margin_db = float(self.judgement.margins_db[self.governing or ""])
            if not set(self.terms) & set(self.coupling.per_weak_noise):  # else it limits the pulses' mean power
                steps.append((f"Threshold for {self.governing}, dBW", in_band_dbw + margin_db))
            steps.append((f"Margin for {self.governing}, dB", margin_db))
        return steps

    def _pulse_steps(self, in_band_dbw: float) -> Steps:
        """M.2030-0, Annex 1, eqs 3, 4 and 7."""
        pulses, judgement = self.coupling.pulses, self.judgement
        if pulses is None or judgement.pdc is None or not isinstance(self.protection, RnssProtection):
            return []
        steps: Steps = []
        if self.protection.saturation_dbw is not None:
            over_db = to_db((pulses.drive @ self.power_w[: pulses.drive.shape[1], 0]).max())
            steps.append(("Saturation threshold, dBW", in_band_dbw - over_db))
        steps += [
            ("Duty cycle of the pulses above it (PDC), %", 100 * judgement.pdc),
            ("Noise of the pulses below it (R)", self.load[NOISE]),
            ("Degradation, dB", judgement.degradation_db),
        ]
        if DEGRADATION in judgement.margins_db:
            steps.append(("Allowed degradation, dB", self.protection.allowed_degradation_db))
            steps.append((f"Margin for {DEGRADATION}, dB", judgement.margins_db[DEGRADATION]))
        return steps


def profile_chart(env: Environment, emitter: Emitter, receiver: Receiver, name: str, title: str) -> Chart:
    start, end = emitter.position, receiver.position
    length_m, azimuth_deg = (float(part[0]) for part in inverse(start.lat, start.lon, end.lat, end.lon))
    length_m = max(length_m, 1.0)
    along_m = np.linspace(0, length_m, int(np.clip(length_m / env.step_m + 1, 50, PROFILE_POINTS)))
    lat, lon, _ = forward(start.lat, start.lon, azimuth_deg, along_m)
    bulge_m = along_m * (length_m - along_m) / (2 * EFFECTIVE_RADIUS_M)
    sight_m = np.linspace(start.amsl_m, end.amsl_m, len(along_m))
    fresnel_m = np.sqrt(SPEED_OF_LIGHT_M_S / (emitter.frequency_mhz * 1e6) * along_m * (length_m - along_m) / length_m)
    along_km = along_m / 1000
    series = (
        Series("Ground", along_km, env.terrain.ground_m(lat, lon) + bulge_m, "fill"),
        Series("Direct line", along_km, sight_m),
        Series("First Fresnel zone", along_km, sight_m - fresnel_m, "dashed"),
        Series("Antennas", along_km[[0, -1]], sight_m[[0, -1]], "points"),
    )
    return Chart(name, title, f"Distance from {emitter.id}, km", "Height with the bulge of a 4/3 earth, m", series)
