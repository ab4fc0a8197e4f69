"""One link laid open: its budget term by term, and its profile."""

import numpy as np

from rfzones.arrays import SPEED_OF_LIGHT_M_S
from rfzones.engine.links.budget import Links, in_worst_band
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.models import MODELS, model_names
from rfzones.engine.sites import Emitter, Receiver
from rfzones.geo.geodesy import forward, inverse
from rfzones.outputs.result import Chart, LinkDetail, Series
from rfzones.propagation.free_space import EFFECTIVE_RADIUS_M

PROFILE_POINTS = 3000


def link_detail(
    env: Environment, emitter: Emitter, receiver: Receiver, links: Links, index: int, name: str, time: int | None = None
) -> LinkDetail:
    """Both sites must have their places. `time` picks a time percentage; by default, the one that governs."""
    receiver, links = in_worst_band(emitter, receiver, links, index)
    protection = receiver.protection
    if time is None:
        coupling = protection.couple(emitter.waveform, emitter.frequency_mhz, emitter.baseline)
        load = coupling.load(links.power_w[..., index], links.weakest[index])
        time = max(load, key=lambda term: float(load[term])).time_index if load else 0
    model = model_names()[links.paths.model[index]]
    terms = (
        ("Peak EIRP in the main beam, dBW", emitter.eirp_dbw),
        (
            "Emitter's gain toward the receiver, relative to its peak, dB",
            links.emitter_gain_dbi[index] - emitter.antenna.peak_gain_dbi,
        ),
        (f"Basic transmission loss ({model}), dB", -links.loss_db[0, time, index]),
        ("Receiver's gain toward the emitter, dBi", links.receiver_gain_dbi[index]),
        ("Polarisation loss, dB", -(emitter.polarization_loss_db + receiver.polarization_loss_db)),
    )
    title = f"{emitter.id} to {receiver.id}, {links.distance_m[index] / 1000:.2f} km"
    if model in MODELS and MODELS[model].varies_with_time:
        title += f", {protection.time_percents(env.time_percent)[time]:.3g} % of time"
    rows = tuple((label, float(value) + 0.0) for label, value in terms)
    return LinkDetail(
        title, rows, float(links.power_dbw[0, time, index]), _profile(env, emitter, receiver, name, title)
    )


def _profile(env: Environment, emitter: Emitter, receiver: Receiver, name: str, title: str) -> Chart:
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
