"""Radio-relay routes from a list or a table of their stations."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from rfzones.criteria import m1472
from rfzones.engine.sites import Position
from rfzones.engine.timeline.hops import Hop, Route, fading_climate
from rfzones.errors import InputError, raise_problems
from rfzones.geo.geodesy import forward, inverse
from rfzones.inputs.sites.site_types import Builder, Values, given_values, needed, position_of
from rfzones.inputs.sites.spectra import selectivity_of, with_files_read
from rfzones.inputs.study.loading import Study, ground_under, recorded
from rfzones.inputs.study.satellite_keys import StationFields
from rfzones.inputs.tables import SiteRow, read_site, read_sites
from rfzones.propagation import free_space, p530
from rfzones.radio.antennas import Antenna
from rfzones.radio.carriers import FdmFm
from rfzones.radio.patterns.base import folded_deg
from rfzones.radio.spectra import AVIATION, Filter

HOP_LENGTHS_KM = (0.1, 400.0)
METHOD_RANGE_MHZ = (1000.0, 3000.0)
MISALIGNED_DEG = 2.0
PASSBAND_DB = 3.0
FM_THRESHOLD_DB = 10.0  # the C/N under which the FM equation fails
_SIGNAL = ("baseband_low_khz", "baseband_high_khz", "test_tone_deviation_khz", "multichannel_deviation_khz")
_OF_ROUTE = (*_SIGNAL, "channel_khz", "other_noise_pw", "apportion_length_km")
_NOT_FOR_RELAYS = ("type", "airborne", "pointing", "min_elevation_deg")
_OWN = ("id", "lat", "lon", "sequence")
_HEIGHTS = ("height_agl_m", "height_amsl_m")
_ADD = "Add it to the station, or under `relay` for all"


class _Placed(InputError):
    """An error that already says where it is."""


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except _Placed:
        raise
    except InputError as error:
        raise _Placed(f"{place}: {error}") from None


@dataclass(frozen=True)
class _Station:
    place: str
    given: Values
    values: Values  # with those of `relay`
    position: Position
    folder: Path  # that an antenna file is relative to


def read_routes(study: Study) -> tuple[list[Route], list[str]]:
    """The routes, and warnings about them. Their files and assumptions are added to the study's."""
    if not study.settings.routes:
        return [], ["There are no routes, so `relay` is not used."] if study.settings.relay else []
    known_files, routes, problems = len(study.builder.files), [], []
    for name, stations in _grouped(_stations(study)).items():
        try:
            routes.append(_route(study.builder, name, _in_sequence(stations)))
        except InputError as error:
            problems.append(str(error))
    raise_problems(problems)
    study.files += study.builder.files[known_files:]
    return routes, [warning for route in routes for warning in _warnings(route)]


def _stations(study: Study) -> list[_Station]:
    document, folder = study.document, study.document.path.parent
    relay = read_site(document.data.get("relay") or {}, StationFields, folder, partial(document.place, "relay"))
    shared = given_values(relay.fields)
    if stray := [name for name in (*_OWN, *_NOT_FOR_RELAYS) if name in shared]:
        raise InputError(f"{relay.place}: {stray[0]} cannot be set under `relay`. Remove it.")
    table = read_sites(document.data["routes"], StationFields, folder, partial(document.place, "routes"))
    rows: list[SiteRow[StationFields]] = list(recorded(study, "routes", table))
    if table.files and "route" not in shared and not any(row.fields.route for row in rows):
        raise InputError(  # or a column that was not recognised would join all its routes into one
            f"{table.files[0].name} names no routes. Add a column `route`, map one with "
            "`columns: {route: NAME}`, or for a single route set `route` under `relay`."
        )
    study.resolved["relay"] = relay.fields.model_dump(mode="json", exclude_none=True)
    stations, problems = [], []
    for row, ground_m in zip(rows, ground_under(study, rows), strict=True):
        given = given_values(row.fields)
        displaced = _HEIGHTS if given.keys() & set(_HEIGHTS) else ()
        values = {name: value for name, value in shared.items() if name not in displaced} | given
        try:
            if stray := [name for name in _NOT_FOR_RELAYS if name in given]:
                raise InputError(f"{stray[0]} means nothing for a relay station. Remove it, or `ignore` its column.")
            position = position_of(row.fields.model_copy(update=values), ground_m)
            stations.append(_Station(row.place, given, values, position, row.folder if "antenna" in given else folder))
        except InputError as error:
            problems.append(f"{row.place}: {error}")
    raise_problems(problems)
    return stations


def _grouped(stations: list[_Station]) -> dict[str, list[_Station]]:
    if not any("route" in each.values for each in stations):
        return {"route": stations}
    raise_problems(
        [f"{each.place}: the station names no route. Add one." for each in stations if "route" not in each.values]
    )
    routes: dict[str, list[_Station]] = {}
    spellings: dict[str, str] = {}
    for each in stations:
        name = unicodedata.normalize("NFC", each.values["route"])
        if (first := spellings.setdefault(" ".join(name.casefold().split()), name)) != name:
            raise InputError(f'{each.place}: route "{name}" is also written "{first}". Spell it one way.')
        routes.setdefault(name, []).append(each)
    return routes


def _in_sequence(stations: list[_Station]) -> list[_Station]:
    numbers = [each.values.get("sequence") for each in stations]
    if set(numbers) == {None}:
        return stations
    for index, (station, number) in enumerate(zip(stations, numbers, strict=True)):
        if number is None or number in numbers[:index]:
            found = "missing" if number is None else f"{number}, as at another station of the route"
            raise InputError(f"{station.place}: sequence is {found}. Give each station its own.")
    return sorted(stations, key=lambda each: each.values["sequence"])


def _route_values(stations: list[_Station]) -> Values:
    """Any station may give a figure of the whole route, and none may contradict another."""
    given: Values = {}
    for station in stations:
        for name in (name for name in _OF_ROUTE if name in station.given):
            if given.setdefault(name, station.given[name]) != station.given[name]:
                raise InputError(
                    f"{station.place}: {name} is {station.given[name]:g}, "
                    f"but {given[name]:g} earlier in the route. "
                    "A route has one."
                )
    return stations[0].values | given


def _route(builder: Builder, name: str, stations: list[_Station]) -> Route:
    values = _route_values(stations)
    with _at(stations[0].place):
        if len(stations) < 2:
            raise InputError(f'route "{name}" has only this station. Add the others, or check its name.')
        signal = FdmFm(*(needed(values, each, _ADD) for each in _SIGNAL))
        channel_khz = values.get("channel_khz", signal.high_khz)
        if not signal.low_khz <= channel_khz <= signal.high_khz or signal.high_khz < 1.5 * signal.low_khz:
            raise InputError(
                f"the baseband is {signal.low_khz:g}–{signal.high_khz:g} kHz, "
                f"and its channel at {channel_khz:g} kHz. "
                "Give the lowest and highest baseband frequencies, and a channel_khz between them."
            )
    hops = tuple(_hop(builder, sender, receiver, signal) for sender, receiver in pairwise(stations))
    length_km = values.get("apportion_length_km", sum(hop.length_km for hop in hops))
    other_pw = values.get("other_noise_pw", 0.0)
    return Route(name, stations[0].position, hops, signal, channel_khz, other_pw, m1472.objectives(length_km))


def _frequency_mhz(sender: _Station, receiver: _Station) -> float:
    """What the two stations say themselves comes before `relay`."""
    for sent, heard in ((sender.given, receiver.given), (sender.values, receiver.values)):
        found = [each for each in (sent.get("tx_frequency_mhz"), heard.get("rx_frequency_mhz")) if each]
        if found and abs(found[0] - found[-1]) > 1e-6:
            raise InputError(
                f"rx_frequency_mhz is {found[1]:g}, but {sender.values['id']}, the station before, sends on "
                f"{found[0]:g}. Correct one, or the order of the stations."
            )
        if found:
            return float(found[0])
    raise _Placed(f"{sender.place}: tx_frequency_mhz is missing. {_ADD}.")


def _antenna(builder: Builder, station: _Station, frequency_mhz: float, azimuth_deg: float, tilt_deg: float) -> Antenna:
    """It faces the other end of the hop unless the station says otherwise."""
    values = {
        "antenna": "f1245",
        "frequency_mhz": frequency_mhz,
        "azimuth_deg": azimuth_deg,
        "tilt_deg": tilt_deg,
    }
    return builder.antenna(values | station.values, station.values, station.folder)


def _check_passes_wanted(selectivity: Filter, signal: FdmFm) -> None:
    """The wanted signal is taken as whole, so a filter that cut it would reject the satellites for nothing."""
    high_mhz, (offsets_mhz, loss_db) = signal.high_khz / 1000, np.array(selectivity.table).T
    worst_db = np.interp(
        [-high_mhz, high_mhz, *offsets_mhz[np.abs(offsets_mhz) < high_mhz]], offsets_mhz, loss_db
    ).max()
    if worst_db > PASSBAND_DB:
        raise InputError(
            f"selectivity is {worst_db:.1f} dB down within {high_mhz:g} MHz of the centre, where the route's own "
            "sidebands lie. Give the radio-frequency filter, with its offsets in MHz."
        )


def _selectivity(builder: Builder, station: _Station, frequency_mhz: float, signal: FdmFm) -> Filter:
    bandwidth_mhz = needed(station.values, "bandwidth_mhz", _ADD)
    if 1000 * bandwidth_mhz < 2 * signal.high_khz:
        raise InputError(
            f"bandwidth_mhz is {bandwidth_mhz:g}, too narrow for "
            f"a baseband that reaches {signal.high_khz:g} kHz. "
            "Give the radio-frequency bandwidth."
        )
    values = with_files_read(builder, station.values, station.folder)
    selectivity = Filter.of(frequency_mhz, bandwidth_mhz, selectivity_of(values, AVIATION))
    _check_passes_wanted(selectivity, signal)
    return selectivity


def _occurrence_percent(start: Position, end: Position, frequency_mhz: float) -> float:
    distance_m, azimuth_deg = inverse(start.lat, start.lon, end.lat, end.lon)
    lat, lon, _ = forward(start.lat, start.lon, azimuth_deg, distance_m / 2)
    climate = fading_climate(lat.item(), lon.item())
    p0 = p530.occurrence_percent(*climate, distance_m.item() / 1000, frequency_mhz, (start.amsl_m, end.amsl_m))
    if p0 > p530.MAX_OCCURRENCE_PERCENT:
        raise InputError(
            f"the hop that ends here has a multipath occurrence factor of {p0:,.0f} %, beyond the "
            f"{p530.MAX_OCCURRENCE_PERCENT:,.0f} % of P.530. "
            "Check the positions, or give multipath_occurrence_percent."
        )
    return max(p0, 1e-9)


def _hop(builder: Builder, sender: _Station, receiver: _Station, signal: FdmFm) -> Hop:
    start, end, values = sender.position, receiver.position, receiver.values
    distance_m, azimuth_deg = inverse(end.lat, end.lon, start.lat, start.lon)
    length_km, rise_m = distance_m.item() / 1000, start.amsl_m - end.amsl_m
    with _at(receiver.place):
        if not HOP_LENGTHS_KM[0] <= length_km <= HOP_LENGTHS_KM[1]:
            raise InputError(
                f"the hop from {sender.values['id']} is {length_km:,.1f} km long, "
                f"outside {HOP_LENGTHS_KM[0]:g}–"
                f"{HOP_LENGTHS_KM[1]:g} km. Check the positions, and the order and the route of the stations."
            )
        frequency_mhz = _frequency_mhz(sender, receiver)
        with _at(sender.place):
            sent_dbw = needed(sender.values, "tx_power_dbw", _ADD) - needed(sender.values, "feeder_loss_db", _ADD)
            eirp_dbw = sent_dbw + _antenna(builder, sender, frequency_mhz, 0.0, 0.0).peak_gain_dbi
        tilt_deg = free_space.elevation_deg(distance_m, np.array(rise_m)).item()
        antenna = _antenna(builder, receiver, frequency_mhz, azimuth_deg.item(), tilt_deg)
        selectivity = _selectivity(builder, receiver, frequency_mhz, signal)
        feeder_db = needed(values, "feeder_loss_db", _ADD)
        loss_db = free_space.loss_db(distance_m, rise_m, frequency_mhz).item()
        return Hop(
            sender=sender.values["id"],
            station=values["id"],
            position=end,
            length_km=length_km,
            antenna=replace(antenna, azimuth_deg=values.get("azimuth_deg", azimuth_deg.item()) % 360),
            to_worst_azimuth=values.get("worst_azimuth", False),
            selectivity=selectivity,
            feeder_loss_db=feeder_db,
            polarization_loss_db=values.get("polarization_loss_db", 0.0),
            carrier_dbw=eirp_dbw - loss_db + antenna.peak_gain_dbi - feeder_db,
            noise_dbw=m1472.receiver_noise_dbw(needed(values, "noise_figure_db", _ADD), selectivity.bandwidth_mhz),
            intra_service_pw=values.get("intra_service_noise_pw", 0.0),
            occurrence_percent=values.get("multipath_occurrence_percent")
            or _occurrence_percent(start, end, frequency_mhz),
        )


def _warnings(route: Route) -> Iterator[str]:
    starts = [route.start, *(hop.position for hop in route.hops)]
    for start, hop in zip(starts, route.hops, strict=False):
        name = f"{route.id}, {hop.sender} to {hop.station}"
        if not METHOD_RANGE_MHZ[0] <= hop.selectivity.centre_mhz <= METHOD_RANGE_MHZ[1]:
            yield (f"{name}: {hop.selectivity.centre_mhz:g} MHz is outside the 1–3 GHz of M.1472. Rain is not counted.")
        bearing_deg = inverse(hop.position.lat, hop.position.lon, start.lat, start.lon)[1].item()
        if folded_deg((hop.antenna.azimuth_deg or 0) - bearing_deg) > MISALIGNED_DEG:
            yield (
                f"{name}: azimuth_deg turns the receiving antenna to {hop.antenna.azimuth_deg:g}°, but the "
                f"sender lies at {bearing_deg:.0f}°. If that is the sending antenna's azimuth, leave it out."
            )
        if hop.length_km > p530.LONGEST_FITTED_HOP_KM:
            yield f"{name}: at {hop.length_km:.0f} km the hop is longer than those that P.530 was fitted to."
        if 1000 * hop.length_km > free_space.horizon_m([start.amsl_m, hop.position.amsl_m]).sum():
            yield f"{name}: the hop runs beyond the radio horizon, yet is taken as clear."
        if (c_to_n_db := hop.carrier_dbw - hop.noise_dbw) < FM_THRESHOLD_DB:
            yield (f"{name}: the unfaded C/N is {c_to_n_db:.1f} dB, under the FM threshold. Check the power and gains.")
