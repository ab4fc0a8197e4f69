"""The kinds of change, each as the fields of a study file for every step of its ladder."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from rfzones import catalog
from rfzones.analyses.remedies.search import Change, Fields, Ladder, Point
from rfzones.engine.sites import AIRBORNE_ABOVE_M, Emitter
from rfzones.errors import InputError
from rfzones.geo.geodesy import forward
from rfzones.inputs.sites.changes import with_fields
from rfzones.inputs.study import ranges
from rfzones.inputs.study.loading import Study
from rfzones.radio.spectra import two_sided
from rfzones.radio.waveforms import dme_reply_mhz

# How far each kind is taken [assumed].
MOST_POWER_CUT_DB = 240
MOST_FILTER_DB = 120
NARROWEST_FILTER_SHARE = 0.002  # of the frequency, for a filter of the usual kind
MOST_BLANKED_DEG = 180.0
LOWEST_MAST_M, MOST_RISE_M = 2.0, 100.0
MOST_RETUNING_SHARE = 0.05
FARTHEST_MOVE_M, FARTHEST_FETCHED_MOVE_M = 600e3, 20e3
BEARINGS = 12
FIRST_MOVE_M, MOVE_GROWTH, MOVE_STEPS_A_RUNG = 10.0, 1.01, 49


def _ladder(
    emitter: Emitter,
    fields_at: Callable[[Point], Fields | None],
    rungs: Sequence[int],
    lines: int = 1,
    traces: bool = False,
) -> Ladder:
    """The emitter is built again from its fields, exactly as a study with that change would build it."""

    def change(point: Point) -> Change | None:
        try:
            return Change(fields, with_fields(emitter, fields)) if (fields := fields_at(point)) else None
        except InputError:
            return None

    return Ladder(lambda points: list(map(change, points)), rungs, lines, traces)


def _in_signals(emitter: Emitter, name: str, change: Callable[[float], float]) -> Fields:
    """Its `signals`, or its type's, if any of them has this field for itself."""
    fields = emitter.source.fields
    of_type = catalog.lookup(fields["type"]).values.get("signals", ()) if "type" in fields else ()
    signals = fields.get("signals", of_type if len(of_type) == len(emitter.waveform) else ())
    if not any(name in each for each in signals):
        return {}
    return {
        "signals": [
            dict(sorted(each.items())) | ({name: change(each[name])} if name in each else {}) for each in signals
        ]
    }


def power(emitter: Emitter) -> list[Ladder]:
    """In steps of 0.01 dB, in the field that the study gives."""
    given = {name: emitter.source.fields[name] for name in ("eirp_dbw", "power_dbw") if name in emitter.source.fields}

    def fields_at(point: Point) -> Fields:
        def cut(level_dbw: float) -> float:
            return round(level_dbw - point.step / 100, 4)

        levels_dbw = given or {"eirp_dbw": emitter.eirp_dbw}
        return {name: cut(each) for name, each in levels_dbw.items()} | _in_signals(emitter, "eirp_dbw", cut)

    return [_ladder(emitter, fields_at, range(600, 100 * MOST_POWER_CUT_DB + 1, 600))]


def _place_among_round(value: float) -> int:
    """Numbers of three figures, counted upward: the place of the first that is not below this one."""
    decade = math.floor(math.log10(value)) - 2
    return 900 * decade + math.ceil(value / 10**decade - 100 - 1e-9)


def _round_at(place: int) -> float:
    return float(f"{100 + place % 900}e{place // 900}")


def duty_cycle(emitter: Emitter) -> list[Ladder]:
    """Fewer pulses of the same shape, down to a thousandth."""
    if not (asked_hz := max(each.prf_hz for each in emitter.waveform)):
        return []
    first, given_hz = _place_among_round(asked_hz), emitter.source.fields.get("prf_hz")

    def fields_at(point: Point) -> Fields:
        def fewer(prf_hz: float) -> float:
            return float(f"{prf_hz * _round_at(first - point.step) / asked_hz:.6g}")

        own = _in_signals(emitter, "prf_hz", fewer)
        pulses = zip(emitter.waveform, own.get("signals", [{}] * len(emitter.waveform)), strict=True)
        common_hz = next((signal.prf_hz for signal, each in pulses if signal.prf_hz and "prf_hz" not in each), given_hz)
        return own | ({"prf_hz": fewer(common_hz)} if common_hz else {})

    return [_ladder(emitter, fields_at, [first - _place_among_round(asked_hz / 2**n) for n in range(1, 11)])]


def output_filter(emitter: Emitter) -> list[Ladder]:
    """In steps of 0.1 dB: one that has its full attenuation at SM.329's 2.5 bandwidths, or else a steep one."""
    emitted_mhz = max(each.bandwidth_mhz for each in emitter.waveform)
    usual_mhz = max(emitted_mhz, NARROWEST_FILTER_SHARE * emitter.frequency_mhz)
    fitted = emitter.waveform[0].output_filter

    def shaped(passed_mhz: float, stopped_mhz: float) -> Ladder:
        edges_mhz = [_round_at(_place_among_round(each)) for each in (passed_mhz, stopped_mhz)]

        def fields_at(point: Point) -> Fields:
            rows = (edges_mhz[0], 0.0), (edges_mhz[1], point.step / 10)
            if fitted is None:
                return {"output_filter": [list(each) for each in rows]}
            both = [np.array(two_sided(each)).T for each in (rows, fitted)]
            offsets_mhz = np.union1d(both[0][0], both[1][0])
            offsets_mhz = offsets_mhz[offsets_mhz >= 0] if fitted[0][0] >= 0 else offsets_mhz
            loss_db = np.round(sum(np.interp(offsets_mhz, *each) for each in both), 4)
            return {"output_filter": np.column_stack([offsets_mhz, loss_db]).tolist()}

        return _ladder(emitter, fields_at, (150, 300, 500, 800, 10 * MOST_FILTER_DB))

    return [shaped(usual_mhz / 2, 2.5 * usual_mhz), shaped(emitted_mhz / 2, emitted_mhz)]


def can_blank(emitter: Emitter) -> bool:
    return emitter.antenna.pointing == "rotating" and emitter.antenna.pattern.directional


def blanking(emitter: Emitter, azimuths_deg: Sequence[float], steps: Sequence[int | None]) -> Ladder:
    """A sector about each azimuth, so many steps of 0.1° to each side. Those with no steps yet grow together."""

    def fields_at(point: Point) -> Fields | None:
        blanked = np.zeros(3600, bool)
        for azimuth_deg, step in zip(azimuths_deg, steps, strict=True):
            blanked[(round(10 * azimuth_deg) + np.arange(-(step or point.step), step or point.step)) % 3600] = True
        if blanked.sum() > 10 * MOST_BLANKED_DEG:
            return None
        starts, ends = (np.flatnonzero(each & ~np.roll(each, 1)) for each in (blanked, ~blanked))
        sectors = np.column_stack([starts, np.roll(ends, -1) if ends[0] < starts[0] else ends]) / 10
        return {"blanked_sectors_deg": [*map(list, emitter.antenna.blanked_sectors_deg), *sectors.tolist()]}

    return _ladder(emitter, fields_at, (7, 14, 28, 49, 98, 147, 200, 300, 450, 600, 900))


def height(emitter: Emitter) -> list[Ladder]:
    """In steps of 0.1 m, down or up: a higher beam may pass over the receiver."""
    at = emitter.position
    if at.is_airborne():
        return []

    def fields_at(point: Point) -> Fields | None:
        rise_m = point.step / 10 * (1 if point.line else -1)
        if not (LOWEST_MAST_M - 1e-9 <= at.agl_m() + rise_m <= AIRBORNE_ABOVE_M and rise_m <= MOST_RISE_M):
            return None
        return {"height_agl_m" if at.above_ground else "height_amsl_m": round(at.height_m + rise_m, 4)}

    lowest = math.floor(10 * (at.agl_m() - LOWEST_MAST_M) + 1e-9)
    rungs = {49, 147, 343, round(10 * MOST_RISE_M), *(lowest * eighths // 8 for eighths in (4, 6, 8))}
    return [_ladder(emitter, fields_at, sorted(each for each in rungs if each > 0), lines=2, traces=True)]


def retuning(emitter: Emitter, study: Study) -> list[Ladder]:
    """For a study that lists no channels: down or up, on a decimal raster no coarser than its bandwidth."""
    frequency_mhz, dme_channel = emitter.frequency_mhz, emitter.source.fields.get("dme_channel")
    finest_mhz = max(min(emitter.waveform[0].bandwidth_mhz, frequency_mhz / 1000), frequency_mhz / 1e5)
    raster_mhz = 1.0 if dme_channel else 10.0 ** math.floor(math.log10(finest_mhz))

    def fields_at(point: Point) -> Fields | None:
        rasters = round(frequency_mhz / raster_mhz, 6)
        new_mhz = round(
            raster_mhz * (math.floor(rasters) + point.step if point.line else math.ceil(rasters) - point.step), 6
        )
        if ranges.frequency_problem(new_mhz, study.models):
            return None
        if dme_channel:
            names = (f"{number}{mode}" for mode in "XY" for number in range(1, 127))
            if (name := next((each for each in names if dme_reply_mhz(each) == new_mhz), None)) is None:
                return None
            return {"dme_channel": name} | (
                {"frequency_mhz": new_mhz} if "frequency_mhz" in emitter.source.fields else {}
            )
        moved = _in_signals(emitter, "frequency_mhz", lambda mhz: round(mhz + new_mhz - frequency_mhz, 6))
        return {"frequency_mhz": new_mhz} | moved

    most = MOST_RETUNING_SHARE * frequency_mhz / raster_mhz
    rungs = sorted({math.ceil(most / 1.5**n) for n in range(8)})
    return [_ladder(emitter, fields_at, rungs, lines=2, traces=True)]


def move(emitter: Emitter, study: Study, away_deg: float) -> list[Ladder]:
    """On twelve bearings, one straight away from the worst receiver, in steps of 1 %. A mast keeps its height, and
    one on land, or on the study's own terrain files, stays there."""
    at, terrain = emitter.position, study.env.terrain
    on_land = bool(np.isfinite(terrain.relief_m(at.lat, at.lon)[0]))
    on_files = bool(terrain.covers(at.lat, at.lon)[0])
    follows_ground = not at.above_ground and not at.is_airborne()

    def put(lat: float, lon: float, ground_m: float) -> Change | None:
        height_m = round(at.agl_m() + ground_m, 2) if follows_ground else at.height_m
        there = replace(at, lat=lat, lon=lon, ground_m=ground_m, height_m=height_m)
        if math.isnan(ground_m) or there.agl_m() < 0 or there.is_airborne() != at.is_airborne():
            return None
        fields = {"lat": lat, "lon": lon} | ({"height_amsl_m": height_m} if height_m != at.height_m else {})
        return Change(fields, replace(emitter, position=there))

    def changes(points: Sequence[Point]) -> list[Change | None]:
        step, line = np.array(points).T
        lat, lon, _ = forward(at.lat, at.lon, away_deg + line * 360 / BEARINGS, FIRST_MOVE_M * MOVE_GROWTH**step)
        lat, lon, ground_m = lat.round(6), lon.round(6), np.full(len(points), np.nan)
        usable = terrain.covers(lat, lon) | (not on_files)
        if on_land and usable.any():
            usable[usable] = np.isfinite(terrain.relief_m(lat[usable], lon[usable]))
        if usable.any():
            ground_m[usable] = terrain.ground_m(lat[usable], lon[usable])
        return list(map(put, lat.tolist(), lon.tolist(), ground_m.tolist()))

    fetched = "copernicus" in (terrain.spec.source, terrain.spec.fill)  # far places would mean many downloads
    last = math.floor(math.log((FARTHEST_FETCHED_MOVE_M if fetched else FARTHEST_MOVE_M) / FIRST_MOVE_M, MOVE_GROWTH))
    return [Ladder(changes, range(last, 3 * MOVE_STEPS_A_RUNG, -MOVE_STEPS_A_RUNG)[::-1], BEARINGS, traces=True)]
