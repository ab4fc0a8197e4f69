"""Whole commands: start-up, growth with cells and threads, and national studies. Name cases to run only those."""

import json
import os
import sys
from pathlib import Path

import numpy as np
from area_map import HERE, ZOA1
from harness import RFZONES, exclusion_study, run_cases, run_command, save_study, timed

AIR = {"time_percent": 10, "delta_n": 45, "n0": 325}


def sites(count, seed, margin_deg, **fields):
    """A table of sites spread over the nine tiles. A field is a value, or the range to draw one from."""
    import pandas as pd

    random = np.random.default_rng(seed)
    fields = {"lat": (36 + margin_deg, 39 - margin_deg), "lon": (-122.3, -120 - margin_deg / 0.78)} | fields
    columns = {
        name: random.uniform(*each, count).round(4) if isinstance(each, tuple) else each
        for name, each in fields.items()
    }
    return pd.DataFrame({"id": [f"S{seed}-{row}" for row in range(count)]} | columns)


def saved(table, path):
    table.to_csv(path, index=False)
    return str(path)


def start_up(scratch, terrain):
    print("--help:", timed([*RFZONES, "--help"], 5))
    study = exclusion_study(terrain, *ZOA1)
    emitter = study.pop("candidate") | {"id": "E", "lat": 37.7, "lon": -122.3}
    del study["grid"]
    path = save_study(scratch / "link.yaml", study | {"analysis": "sites", "emitters": [emitter]})
    timed(run_command(path))
    print("one link:", timed(run_command(path), 5))
    cold = [f"NUMBA_CACHE_DIR={scratch / 'kernels'}", f"RFZONES_CACHE={scratch / 'cache'}"]
    print("one link, first run:", timed(["env", *cold, *run_command(path)]))


def cells(scratch, terrain):
    for millions, radius_km, resolution_m in ((1, 45, 90), (4, 90, 90), (16, 90, 45)):
        path = save_study(
            scratch / "cells.yaml", exclusion_study(terrain, 37.5, -121.8, radius_km, resolution_m=resolution_m)
        )
        print(f"{millions} million cells:", timed(run_command(path), 3 if millions < 16 else 1))


def threads(scratch, terrain):
    path = save_study(scratch / "threads.yaml", exclusion_study(terrain, *ZOA1))
    stages = [sys.executable, HERE / "stages.py", path]
    runs = [[timed([*stages, count, scratch / "threads"]).printed["sweep_s"] for count in (1, 2)] for _ in range(7)]
    one, two = np.median(runs, axis=0)  # in turn, so that a slow spell of the machine falls on both
    print(f"the sweep: {one:.2f} s on one thread, {two:.2f} s on two: {one / two:.2f} times")


def stations(scratch, terrain):
    """A million cells for one band and for three, with the emitter in the band and beside it."""
    for frequency_mhz, eirp_dbw in ((1227.6, 20), (1280, 66)):
        timings = []
        for kind in ("m2030/l2-sbas-ground-reference", "station/sbas-reference"):
            study = exclusion_study(terrain, *ZOA1)
            study["receivers"][0]["type"] = kind
            study["candidate"] |= {"frequency_mhz": frequency_mhz, "eirp_dbw": eirp_dbw}
            timings.append(timed(run_command(save_study(scratch / "station.yaml", study)), 3))
        one, three = timings
        print(f"{frequency_mhz} MHz: one band {one}, three {three}: {three.seconds / one.seconds:.2f} times")


def queue(scratch, terrain, count, all_unlike=False, **settings):
    """The path of a study of so many requests, 100 receivers and 50 channels."""
    receivers = sites(100, 1, 0.1, height_agl_m=10, type="m2030/l2-sbas-ground-reference")
    requests = sites(count, 2, 0.1, height_agl_m=(10, 40), eirp_dbw=(20, 70), bandwidth_mhz=1, prf_hz=(300, 1000))
    requests["pulse_width_us"] = np.resize([1, 2, 5, 10, 20, 50], count)
    if all_unlike:
        requests[["pulse_width_us", "bandwidth_mhz"]] = np.random.default_rng(3).uniform((1, 0.5), (50, 5), (count, 2))
    study = {
        "analysis": "assignment",
        "terrain": str(terrain),
        "propagation": AIR,
        "receivers": saved(receivers, scratch / "receivers.csv"),
        "requests": saved(requests, scratch / "requests.csv"),
        "channels_mhz": list(range(1216, 1266)),
        "assignment": settings,
    }
    return save_study(scratch / "assignment.yaml", study)


def assignment(scratch, terrain):
    for count, method in ((1000, "first-come"), (1000, "most"), (10_000, "first-come")):
        timing = timed(run_command(queue(scratch, terrain, count, method=method, remedies=0)))
        print(
            f"{count:,} requests × 100 receivers × 50 channels, {method}: {timing}\n  {timing.output.splitlines()[1]}",
            flush=True,
        )


def assignment_unlike(scratch, terrain):
    timing = timed(run_command(queue(scratch, terrain, 1000, all_unlike=True, method="first-come", remedies=0)))
    print(f"1,000 requests, each with its own pulse width and bandwidth: {timing}")


def remedies(scratch, terrain):
    without, advised = (
        timed(run_command(queue(scratch, terrain, 1000, method="first-come", remedies=count))) for count in (0, 100)
    )
    entries = json.loads((scratch / "assignment/summary.json").read_text())["assignments"]
    found = [each["remedies"] for each in entries if each["remedies"]]
    print(f"without remedies: {without}")
    print(
        f"{sum(map(len, found))} remedies for {len(found)} refused requests against 100 receivers: "
        f"{advised.seconds - without.seconds:.1f} s more, {advised.processor_s - without.processor_s:.1f} processor s"
    )


def _impact(scratch, terrain, count, judge):
    waveform = {"frequency_mhz": 1227.6, "bandwidth_mhz": 1, "pulse_width_us": (1, 50), "prf_hz": (300, 1000)}
    emitters = sites(count, 3, 0.5, height_agl_m=(10, 40), eirp_dbw=(0, 40), **waveform)
    study = {
        "analysis": "impact",
        "terrain": str(terrain),
        "propagation": AIR,
        "grid": {"radius_km": 50, "resolution_m": 250, "judge": judge},
        "emitters": saved(emitters, scratch / "emitters.csv"),
        "receiver": {"type": "m2030/l2-semi-codeless", "height_agl_m": 2},
    }
    timing = timed(run_command(save_study(scratch / "impact.yaml", study)))
    summary = json.loads((scratch / "impact/summary.json").read_text())
    print(f"{count:,} emitters, judge: {judge}: {timing}\n  {summary['zones']}\n  {summary['audit']}", flush=True)


def impact(scratch, terrain):
    _impact(scratch, terrain, 200, "centre")


def impact_worst(scratch, terrain):
    _impact(scratch, terrain, 200, "worst")


def impact_2000(scratch, terrain):
    _impact(scratch, terrain, 2000, "centre")


def waas_zones(scratch, terrain):
    stations = {"type": "station/sbas-reference", "height_agl_m": 10}
    study = {
        "analysis": "exclusion",
        "terrain": "builtin",
        "propagation": AIR,
        "grid": {"radius_km": "auto", "resolution_m": 500},
        "receivers": {"file": str(HERE.parent / "data/waas.csv"), "defaults": stations},
        "candidate": {"type": "radar/arsr-4", "frequency_mhz": 1280, "height_agl_m": 20},
    }
    timing = timed(run_command(save_study(scratch / "waas.yaml", study)))
    print(f"zones round 38 stations: {timing}\n  {timing.output.splitlines()[1]}", flush=True)


def beacons(scratch, terrain):
    navaids = Path(os.environ.get("RFZONES_REFERENCE_DATA", "."), "sites/navaids.csv").resolve()
    if not navaids.is_file():
        return print("beacons: skipped, since RFZONES_REFERENCE_DATA holds no sites/navaids.csv")
    for air in ({"time_percent": 50}, {"time_percent": 1}, {"model": "radio-horizon"}):
        study = {
            "analysis": "impact",
            "propagation": air,
            "grid": {"bounds": [-125, 24, -66, 50], "resolution_m": 5000},
            "emitters": {"file": str(navaids), "format": "ourairports", "where": {"iso_country": "US"}},
            "receiver": {"type": "m2030/l5-air-cdma", "height_amsl_m": 12192, "saturation_dbw": -120},
        }
        timing = timed(run_command(save_study(scratch / "beacons.yaml", study)))
        worst = json.loads((scratch / "beacons/summary.json").read_text())["worst"]
        print(
            f"US beacons, {air}: {timing}; PDC {worst['pdc']:.3f} at {worst['lat']:.2f}, {worst['lon']:.2f}", flush=True
        )


if __name__ == "__main__":
    run_cases(
        __doc__,
        start_up,
        cells,
        threads,
        stations,
        assignment,
        assignment_unlike,
        remedies,
        impact,
        impact_worst,
        impact_2000,
        waas_zones,
        beacons,
    )
