"""Emitters and receivers, as the engine sees them."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rfzones.arrays import Bools, Floats, Ints
from rfzones.criteria.levels import LevelProtection
from rfzones.criteria.loads import Coupling
from rfzones.criteria.protection import Protection
from rfzones.criteria.station import StationProtection
from rfzones.properties import cached_property
from rfzones.radio.antennas import Antenna
from rfzones.radio.like_signals import LikeWaveforms, like_waveforms, places_among
from rfzones.radio.masks import Mask
from rfzones.radio.waveforms import Waveform

AIRBORNE_ABOVE_M = 1000.0
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True, slots=True)
class Position:
    """Where an antenna is. One that a study moves about has NaN for its place and its ground."""

    lat: float
    lon: float
    ground_m: float
    height_m: float
    above_ground: bool  # else above mean sea level
    airborne: bool | None = None  # None leaves it to the height
    may_stand: bool = False  # where the height says airborne, it may yet be on a mast or a summit

    def agl_m(self, ground_m: Floats | float | None = None) -> Any:
        """The height above its own ground, or above the ground given."""
        ground_m = self.ground_m if ground_m is None else ground_m
        return self.height_m - (0.0 if self.above_ground else ground_m)

    def is_airborne(self, ground_m: Floats | float | None = None) -> Any:
        return self.agl_m(ground_m) > AIRBORNE_ABOVE_M if self.airborne is None else self.airborne

    def is_grounded(self, ground_m: Floats | float | None = None) -> Any:
        """Whether it may be a ground station. One in doubt is airborne too."""
        return np.logical_not(self.is_airborne(ground_m)) | self.may_stand

    def grounds_m(self, ground_range_m: tuple[float, float]) -> tuple[float, ...]:
        """Its own ground, or for one that moves, the lowest and the highest."""
        return ground_range_m if math.isnan(self.lat) else (self.ground_m,)

    @property
    def amsl_m(self) -> float:
        return self.height_m + (self.ground_m if self.above_ground else 0.0)


class Source(NamedTuple):
    """What a site was built from, so that it can be built again with a change."""

    fields: dict[str, Any]  # those that the study gives
    folder: Path = Path()
    summits_smoothed: bool = False
    tuned_mhz: float | None = None  # stands in for the frequency where the study will choose one
    is_request: bool = False


@dataclass(frozen=True, slots=True)
class Emitter:
    """`eirp_dbw` is the peak in the main beam. An emitter with no `system` is a system of its own."""

    id: str
    position: Position
    antenna: Antenna
    frequency_mhz: float
    eirp_dbw: float
    waveform: Waveform
    polarization_loss_db: float = 0.0
    baseline: bool = False
    system: str | None = None
    rotation_rpm: float | None = None
    channels_mhz: tuple[float, ...] = ()  # those a request may have, best first
    on_frequency: Callable[[float], tuple[Antenna, float]] | None = None  # a dish's antenna and EIRP depend on it
    source: Source = field(default=Source({}), compare=False)

    @property
    def antennas(self) -> tuple[Antenna, ...]:
        return (self.antenna,)

    def gains_dbi(self, gain_of: Callable[[Antenna], Floats]) -> Floats:
        """As a receiver's."""
        return gain_of(self.antenna)[None]

    @property
    def sure_cut_db(self) -> float:
        """The cut in power past which its spurious emission need not fall with it, as SM.329 allows."""
        return min((each.mask.sure_cut_db for each in self.waveform if isinstance(each.mask, Mask)), default=math.inf)

    def tuned(self, frequency_mhz: float) -> "Emitter":
        antenna, eirp_dbw = self.on_frequency(frequency_mhz) if self.on_frequency else (self.antenna, self.eirp_dbw)
        return replace(self, frequency_mhz=frequency_mhz, antenna=antenna, eirp_dbw=eirp_dbw)


@dataclass(frozen=True, slots=True)
class Receiver:
    id: str
    position: Position
    antenna: Antenna
    protection: Protection
    type: str
    polarization_loss_db: float = 0.0
    source: Source = field(default=Source({}), compare=False)
    other_antennas: tuple[Antenna, ...] = ()  # of a station whose bands differ in gain
    band: str | None = None  # its name, if this is one band of a station

    @property
    def antennas(self) -> tuple[Antenna, ...]:
        return (self.antenna, *self.other_antennas)

    def mismatch_db(self, emitter_loss_db: Any) -> Any:
        """The polarisation loss of a link. A flux in the air has none, whatever an emitter's is to an antenna."""
        bands = self.protection.bands if isinstance(self.protection, StationProtection) else [self]
        in_the_air = any(isinstance(each.protection, LevelProtection) and each.protection.in_the_air for each in bands)
        return (emitter_loss_db + self.polarization_loss_db) * (not in_the_air)

    def gains_dbi(self, gain_of: Callable[[Antenna], Floats]) -> Floats:
        """[time percentage, link], or [1, link] where one antenna serves them all."""
        if not (self.other_antennas and isinstance(self.protection, StationProtection)):
            return gain_of(self.antenna)[None]
        return np.array(np.broadcast_arrays(*map(gain_of, self.antennas)))[self.protection.antenna_by_time]

    @property
    def bands(self) -> list["Receiver"]:
        """A station's bands, each as a receiver of its own. Any other receiver is its only band."""
        if not isinstance(self.protection, StationProtection):
            return [self]
        return [
            replace(self, antenna=self.antennas[antenna], other_antennas=(), protection=own, type=type_id, band=name)
            for name, type_id, own, antenna in self.protection.bands
        ]


def distinct(keys: Iterable[Key]) -> tuple[list[Key], Ints]:
    """The distinct keys in order of appearance, and each key's place among them."""
    places: dict[Key, int] = {}
    index = np.array([places.setdefault(key, len(places)) for key in keys], int)
    return list(places), index


def members(index: Ints) -> list[Ints]:
    """For each value from 0 up, the places that hold it."""
    return np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1]) if len(index) else []


class EmitterSet:
    """Many emitters as columns, so that one receiver's links to them all are computed together."""

    def __init__(self, emitters: Sequence[Emitter]) -> None:
        self.emitters = emitters
        places = [each.position for each in emitters]
        self.lat, self.lon, self.ground_m, self.amsl_m = (
            np.array([(at.lat, at.lon, at.ground_m, at.amsl_m) for at in places], float).reshape(-1, 4).T
        )
        self.agl_m = np.array([at.agl_m() for at in places], float)
        self.airborne = np.array([at.is_airborne() for at in places], bool)
        self.grounded = ~self.airborne | np.array([at.may_stand for at in places], bool)
        self.frequency_mhz = np.array([each.frequency_mhz for each in emitters], float)
        self.eirp_dbw = np.array([each.eirp_dbw for each in emitters], float)
        self.peak_gain_dbi = np.array([each.antenna.peak_gain_dbi for each in emitters], float)
        self.polarization_loss_db = np.array([each.polarization_loss_db for each in emitters], float)
        self.system = distinct(each.system or index for index, each in enumerate(emitters))[1]

    def __len__(self) -> int:
        return len(self.emitters)

    def take(self, rows: Ints) -> "EmitterSet":
        """Some of them, far sooner than a new set would be made."""
        some = EmitterSet.__new__(EmitterSet)
        vars(some).update({name: each[rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)})
        some.emitters = [self.emitters[row] for row in rows.tolist()]
        kinds, kind, turn_deg = self._kinds_of_antenna
        some._kinds_of_antenna = kinds, kind[rows], turn_deg[rows]
        return some

    @cached_property
    def _kinds_of_antenna(self) -> tuple[list[Antenna], Ints, Floats]:
        """Fixed antennas that differ only in azimuth are one antenna, turned."""
        antennas = [each.antenna for each in self.emitters]
        turns = [(each.azimuth_deg or 0.0) * (not each.blanked_sectors_deg) for each in antennas]
        kinds, index = distinct(
            replace(each, azimuth_deg=0.0) if turn else each for each, turn in zip(antennas, turns, strict=True)
        )
        return kinds, index, np.array(turns)

    @cached_property
    def _antennas(self) -> tuple[list[tuple[Antenna, Ints]], Floats]:
        """The emitters that have each of those kinds, and every emitter's turn."""
        kinds, kind, turn_deg = self._kinds_of_antenna
        present, index = np.unique(kind, return_inverse=True)
        return [(kinds[each], chosen) for each, chosen in zip(present, members(index), strict=True)], turn_deg

    @cached_property
    def is_steady(self) -> Bools:
        steady = np.empty(len(self), bool)
        for antenna, chosen in self._antennas[0]:
            steady[chosen] = antenna.is_steady
        return steady

    def gain_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Each emitter's gain in its own direction."""
        groups, turn_deg = self._antennas
        gain_dbi = np.empty(len(self))
        for antenna, chosen in groups:
            gain_dbi[chosen] = antenna.gain_dbi(azimuth_deg[chosen] - turn_deg[chosen], elevation_deg[chosen])
        return gain_dbi

    @cached_property
    def _signals(self) -> tuple[list[tuple[LikeWaveforms, float, bool]], Ints]:
        """The distinct signals by form, frequency and baseline; and each emitter's place among them."""
        kinds, index = distinct((each.waveform, (each.frequency_mhz, each.baseline)) for each in self.emitters)
        groups = like_waveforms([waveform for waveform, _ in kinds], [key for _, key in kinds])
        return [(each, *kinds[each.places[0]][1]) for each in groups], places_among(groups)[index]

    def coupling(self, protection: Protection) -> Coupling:
        """The stacked coupling of every emitter into a receiver."""
        groups, index = self._signals
        return Coupling.stack([each for group in groups for each in protection.couple_each(*group)]).take(index)


Site = TypeVar("Site", Emitter, Receiver)


def placed(site: Site, lat: float, lon: float, ground_m: float) -> Site:
    """A moving site, put down."""
    return replace(site, position=replace(site.position, lat=lat, lon=lon, ground_m=ground_m))


def with_antennas(site: Site, change: Callable[[Antenna], Antenna]) -> Site:
    site = replace(site, antenna=change(site.antenna))
    return replace(site, other_antennas=tuple(map(change, site.other_antennas))) if isinstance(site, Receiver) else site


def uses_azimuth(*sites: Emitter | Receiver) -> bool:
    return any(antenna.uses_azimuth for site in sites for antenna in site.antennas)
