import copy
import json
import subprocess
import sys

import numpy as np
import pytest

import rfzones

MISSING = object()
BAD_INPUTS = [
    ("grid.radius", 5, ["study.yaml, line", 'unknown key "radius"', "radius_km"]),
    ("propogation", {}, ['Did you mean "propagation"']),
    ("version", 2, ["version is 2"]),
    ("candidate", MISSING, ["needs `candidate`"]),
    ("terrain", "tiles", ['terrain "tiles" does not exist']),
    ("receivers", "stations.csv", ["stations.csv"]),
    ("grid.radius_km", 40, ["N36W085"]),
    ("receivers.0.lat", 37.5, ["(R)", "no terrain at lat 37.5", "N37W085"]),
    (
        "receivers.0",
        {"id": "R", "lat": 36.59, "lon": -84.25, "height_amsl_m": 30, "type": "m1903/indoor"},
        ["(R)", "buried", "height_agl_m"],
    ),
    ("receivers.0.height_amsl_m", 900, ["Give only one"]),
    ("receivers.0.height_agl_m", MISSING, ["no height"]),
    ("receivers.0.type", "m2030/l2-sbas", ["m2030/l2-sbas-ground-reference"]),
    ("receivers.0.type", "radar/arsr-4", ["is an emitter"]),
    ("receivers.0.sources", 5, ["sources means nothing"]),
    ("receivers.0.narrowband_dbw", -150, ["come in pairs"]),
    ("receivers.0.selectivity", [[5, 0], [2, 30]], ["rising order"]),
    ("candidate.frequency_mhz", 60, ["frequency_mhz is 60", "P.452"]),
    ("propagation.time_percent", 80, ["time_percent is 80", "P.452"]),
    ("propagation.delta_n", -45, ["delta_n is -45"]),
    ("propagation.refractivity_maps", ".", ["DN50.TXT"]),
    ("candidate.height_agl_m", 25_000, ["20,000 m"]),
    ("candidate.prf_hz", MISSING, ["prf_hz is missing"]),
    ("candidate.pulse_width_us", MISSING, ["no pulse_width_us"]),
    ("candidate.prf_hz", 500_000, ["Check their units"]),
    ("candidate.eirp_dbw", MISSING, ["eirp_dbw is missing"]),
    ("candidate.eirp_dbw", float("nan"), ["eirp_dbw"]),
    ("candidate.antenna", "f669", ['Did you mean "f699"']),
    ("candidate.baseline", True, ["cannot be part of the baseline"]),
    ("grid.resolution_m", 0.05, ["too many for the memory", "Raise resolution_m"]),
    ("grid.bounds", [-84, 37, -85, 36], ["[west, south, east, north]"]),
]


@pytest.fixture
def study(hills, radar):
    station = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 10, "type": "m2030/l2-sbas-ground-reference"}
    return copy.deepcopy(
        hills("exclusion", receivers=[station], candidate=radar, grid={"radius_km": 3, "resolution_m": 200})
    )


@pytest.mark.parametrize(
    ("key", "value", "words"), BAD_INPUTS, ids=[f"{key} {words[0]}" for key, _, words in BAD_INPUTS]
)
def test_bad_input_gets_code_2_and_one_message_before_any_work(
    study, saved, command, tmp_path, monkeypatch, key, value, words
):
    monkeypatch.setattr("rfzones.api.open_scheduler", None)
    *parents, last = (int(part) if part.isdigit() else part for part in key.split("."))
    holder = study
    for part in parents:
        holder = holder[part]
    if value is MISSING:
        del holder[last]
    else:
        holder[last] = value
    for name in ("run", "check"):
        shown = command(name, saved(study))
        assert shown.code == 2 and shown.err.count("Error:") == 1
        assert all(word in shown.err for word in words), shown.err
    assert not (tmp_path / "outputs").exists()


def test_a_run_writes_every_file_and_exit_codes_follow_the_flag(study, saved, command, tmp_path):
    shown = command("run", saved(study))
    assert shown.code == 0 and "the buffer is" in shown.out
    folder = tmp_path / "outputs/study"
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    rasters = summary["zones"][0]["rasters"]
    assert set(rasters) == {
        "loss_db",
        "received_power_dbw",
        "margin_db",
        "degradation_db",
        "max_eirp_dbw",
        "headroom_db",
    }
    names = (
        "links.csv",
        "buffers.csv",
        "zones.gpkg",
        "zones.geojson",
        "zones.kml",
        "map.png",
        "report.html",
        *rasters.values(),
    )
    assert all((folder / name).stat().st_size for name in names)
    assert [each["path"].split("/")[-1] for each in summary["inputs"]] == ["study.yaml", "jacksboro.tif"]
    assert (
        summary["study"]["propagation"]["polarization"] == "vertical"
        and summary["versions"]["rfzones"] == rfzones.__version__
    )
    assert command("run", saved(study), "--fail-on-exceedance").code == 3
    study["candidate"]["pulse_width_us"] = 1
    assert (
        command("run", saved(study), "--fail-on-exceedance", "--terrain", "flat", "--workers", "1", "--no-cache").code
        == 0
    )
    before = (folder / "summary.json").read_bytes()
    assert command("run", saved(study | {"terrain": "gone"})).code == 2
    assert (folder / "summary.json").read_bytes() == before


def test_check_prints_size_terrain_and_assumptions(study, saved, command):
    shown = command("check", saved(study)).out
    assert all(
        each in shown for each in ("961 cells", "jacksboro.tif", "10 % of time", "saturation_dbw -135 [second-hand]")
    )


def test_itus_own_refractivity_maps_are_read_at_the_middle_of_the_path(open_space, receiver, radar, tmp_path):
    """Maps that are linear in latitude and longitude, so that interpolation is exact."""
    lat, lon = np.meshgrid(np.linspace(90, -90, 121), np.linspace(0, 360, 241), indexing="ij")
    np.savetxt(tmp_path / "DN50.TXT", 50 + lat / 3)
    np.savetxt(tmp_path / "n050.txt", 250 + lon / 3)
    sites = {
        "receivers": [receiver | {"lat": 47, "lon": -60}],
        "emitters": [radar | {"id": "E", "lat": 49, "lon": -60}],
    }
    mapped, given = (
        rfzones.run(open_space("sites", **sites, propagation={"time_percent": 50} | air)).tables["links"].loss_db[0]
        for air in ({"refractivity_maps": str(tmp_path)}, {"delta_n": 66, "n0": 350})
    )
    assert mapped == pytest.approx(given, abs=0.001)


def test_estimated_refractivity_and_builtin_terrain_are_flagged(study):
    warnings = " ".join(rfzones.run(study | {"terrain": "builtin", "propagation": {}}).summary["warnings"])
    assert "Screening only" in warnings and "ΔN and N0 came from an estimate" in warnings


def test_the_catalogue_prints_sources_and_derived_criteria(command):
    assert "m1903/indoor-g1" in command("catalog").out
    shown = command("catalog", "rs1884/gps-radiosonde").out
    assert all(each in shown for each in ("[text] RS.1884-0, Table 1", "[assumed]", "-159.59", "-146.47"))
    assert command("catalog", "rs1884/gps").code == 2


def test_help_imports_nothing_heavy():
    code = "import sys, rfzones.cli; print(sorted({'numpy', 'pandas', 'pydantic', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"
