"""Radio-relay routes: hops, their link budgets, and how often they fade."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from rfzones.arrays import Floats
from rfzones.criteria import m1472
from rfzones.engine.paths.atmosphere import on_world_map
from rfzones.engine.sites import Position
from rfzones.geo.coastlines import package_file
from rfzones.radio.antennas import Antenna
from rfzones.radio.carriers import FdmFm
from rfzones.radio.spectra import Filter


@dataclass(frozen=True)
class Hop:
    """One hop, seen from the station that receives it. Powers are at the receiver's input."""

    sender: str
    station: str
    position: Position
    length_km: float
    antenna: Antenna
    to_worst_azimuth: bool  # satellites are heard as if the antenna faced the worst way
    selectivity: Filter  # centred on the wanted carrier
    feeder_loss_db: float
    polarization_loss_db: float
    carrier_dbw: float  # unfaded
    noise_dbw: float
    intra_service_pw: float  # unfaded
    occurrence_percent: float  # P.530's p0


@dataclass(frozen=True)
class Route:
    """One modem section: the signal is demodulated only at its end."""

    id: str
    start: Position
    hops: tuple[Hop, ...]
    signal: FdmFm
    channel_khz: float
    other_noise_pw: float
    objectives: tuple[m1472.Objective, ...]

    @property
    def length_km(self) -> float:
        return sum(hop.length_km for hop in self.hops)

    def thermal_pw(self, hop: Hop) -> float:
        """Of a hop that is not faded."""
        c_to_n_db = hop.carrier_dbw - hop.noise_dbw
        return m1472.thermal_noise_pw(self.signal, self.channel_khz, hop.selectivity.bandwidth_mhz, c_to_n_db)


@cache
def _itur_map(name: str) -> Floats:
    with np.load(package_file("itur", f"data/{name}.npz")) as arrays:
        return np.asarray(arrays["arr_0"])


def fading_climate(lat: float, lon: float) -> tuple[float, float]:
    """P.453's gradient dN1 in N-units/km and P.530's terrain roughness in metres, from itur's maps."""
    gradient, roughness = map(_itur_map, ("453/v12_dn65m_01d00_v1", "530/v16_gtopo_30"))
    return float(on_world_map(gradient, lat, lon)), float(on_world_map(roughness, lat, lon))
