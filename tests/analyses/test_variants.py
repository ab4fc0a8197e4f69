"""Variants and `--set`. The reference for a variant is its study written out in full, or free space's closed form."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

import rfzones
from rfzones.errors import InputError
from rfzones.inputs.study.loading import load_study
from rfzones.inputs.variants.listing import variants_of
from rfzones.outputs.folder.destination import check_replaceable
from rfzones.outputs.variants import folder

PLACE = {"id": "R", "lat": 36.59, "lon": -84.25, "height_agl_m": 100}
BORDER = PLACE | {"type": "generic", "frequency_mhz": 2800, "bandwidth_mhz": 2}
BORDER |= {"max_pfd_dbw_m2": -10 * math.log10(4 * math.pi * 5000**2)}  # 1 W just meets it at 5 km
CARRIER = {"frequency_mhz": 2800, "bandwidth_mhz": 1, "eirp_dbw": 0, "height_agl_m": 100}


@pytest.fixture
def disc(open_space):
    grid = {"radius_km": 8, "resolution_m": 200, "judge": "centre"}
    return open_space("exclusion", receivers=[BORDER], candidate=CARRIER, grid=grid)


@pytest.fixture
def link(open_space, away):
    return open_space("sites", receivers=[BORDER], emitters=[CARRIER | away(PLACE, 5) | {"id": "E"}])


def test_every_combination_over_hills_equals_its_study_run_alone(hills, receiver, radar):
    study = hills("exclusion", receivers=[receiver | PLACE], grid={"radius_km": 3, "resolution_m": 90})
    varied = {"candidate.height_agl_m": [10, 30], "candidate.eirp_dbw": [-20, -17, -5]}
    together = rfzones.run(study | {"candidate": radar, "variants": varied}, cache=False)
    assert [list(each["set"].values()) for each in together.summary["variants"]][2:4] == [[10, -5], [30, -20]]
    for entry in together.summary["variants"][1:5]:
        changed = radar | {key.partition(".")[2]: value for key, value in entry["set"].items()}
        alone, variant = rfzones.run(study | {"candidate": changed}, cache=False), together.variants[entry["name"]]
        assert variant.summary == alone.summary and entry["metrics"] == alone.summary["metrics"]
        for name, values in alone.zones[0].rasters.items():
            np.testing.assert_array_equal(variant.zones[0].rasters[name], values)


def test_ground_added_and_freed_is_the_ring_between_two_discs(disc):
    cases = [{"name": "asked"}, {"set": {"candidate.eirp_dbw": -6.0206}}, {"set": {"candidate.eirp_w": 1.96}}]
    cases += [{"name": "finer", "set": {"grid.resolution_m": 130, "candidate.eirp_dbw": -6.0206}}]
    _, halved, raised, finer = rfzones.run(disc | {"variants": cases}).summary["variants"]
    assert (halved["added_km2"], halved["freed_km2"]) == (0, pytest.approx(math.pi * (5**2 - 2.5**2), rel=0.02))
    assert (raised["freed_km2"], raised["added_km2"]) == (0, pytest.approx(math.pi * (7**2 - 5**2), rel=0.02))
    assert (finer["added_km2"], finer["freed_km2"]) == (0, pytest.approx(halved["freed_km2"], rel=0.02))


def test_ground_that_a_smaller_map_leaves_out_is_not_freed(disc):
    _, cut = rfzones.run(disc | {"variants": {"grid.radius_km": [8, 2]}}).summary["variants"]
    assert cut["truncated"] and cut["freed_km2"] == 0


def test_at_least_reaches_the_console_the_report_and_every_table(disc, saved, command, monkeypatch):
    monkeypatch.setattr(folder, "MOST_REPORTS", 1)
    shown = command("run", saved(disc | {"variants": {"candidate.eirp_dbw": [0, 20]}}), "--out", "out", "--track", "t")
    assert ["at least" in line for line in shown.out.splitlines()[1:3]] == [False, True]
    assert Path("out/report.html").read_text(encoding="utf-8").count(">at least") == 3  # buffer, area, ground added
    assert Path("out/report.html").read_text(encoding="utf-8").count("(in the first variant)") == 1  # its case
    assert command("gather", "out", "out/variants/eirp_dbw_20", "--out", "all").code == 0
    for name, flags in (("out/variants", "FT"), ("out/zones", "FT"), ("all/studies", "FTT")):
        rows = csv.DictReader(Path(f"{name}.csv").read_text(encoding="utf-8").splitlines())
        assert "".join(row["truncated"][0] for row in rows) == flags
    assert json.loads(Path("t/out.json").read_text())["eirp_dbw_20.truncated"] == 1
    stored = rfzones.open_result("out").variants["eirp_dbw=0"]
    assert stored.zones[0].buffer_km == pytest.approx(5.1, abs=0.01) and "<img" in stored._repr_html_()
    assert command("gather", "out", "--out", "all").code == 0


def test_a_few_variants_each_get_a_whole_result_that_a_rerun_replaces(link, saved, command):
    path = saved(link | {"variants": {"emitters.E.eirp_dbw": [-3, 3]}})
    assert command("run", path, "--out", "out", "--fail-on-exceedance").code == 3
    entries = json.loads(Path("out/summary.json").read_text())["variants"]
    assert [each["metrics"]["least_margin_db"] for each in entries] == pytest.approx([3, -3], abs=0.001)
    assert all(Path("out", each["folder"], "report.html").is_file() for each in entries)
    check_replaceable(Path("out"))
    assert rfzones.run(path, variant="eirp_dbw=-3").summary["metrics"] == entries[0]["metrics"]


def test_separations_plans_and_satellites_vary_too(open_space, link):
    apart = open_space("separation", receiver=BORDER, candidate=CARRIER, separation={"offsets_mhz": [0]})
    table = rfzones.run(apart | {"variants": {"separation.max_distance_km": [100, 2]}}).tables["variants"]
    assert list(table.distance_km) == pytest.approx([5, 2], rel=0.01) and list(table.truncated) == [False, True]
    plan = open_space("assignment", receivers=[BORDER], requests=link["emitters"], channels_mhz=[2800])
    assert list(rfzones.run(plan | {"variants": {"requests.eirp_dbw": [-1, 1]}}).tables["variants"].granted) == [1, 0]
    system = {"id": "G", "geostationary_lon_deg": -84, "eirp_dbw": 30, "frequency_mhz": 2800, "bandwidth_mhz": 1}
    sky = {"analysis": "satellite", "terrain": "flat", "satellites": [system], "receivers": [BORDER]}
    margins_db = rfzones.run(sky | {"variants": {"satellites.G.eirp_dbw": [30, 37]}}).tables["variants"].least_margin_db
    assert margins_db[0] - margins_db[1] == pytest.approx(7, abs=0.02)


def test_set_holds_for_check_and_explain_and_pins_a_varied_key(link, saved, command):
    path = saved(link | {"variants": {"emitters.E.eirp_dbw": [-3, 3]}})
    assert "2 variants" in command("check", path).out
    pinned = ["--set", "emitters.E.eirp_dbw=23 dBm", "--set", "name=Mine"]
    assert "variants" not in (shown := command("check", path, *pinned).out) and shown.startswith("Mine")
    assert json.loads(command("explain", path, *pinned, "--json").out)["margin_db"] == pytest.approx(7, abs=0.001)
    assert "first variant" in command("explain", path).out
    assert "KEY=VALUE" in command("check", path, "--set", "name").err


def test_a_stage_depends_on_the_files_of_every_variant(link, saved, command):
    for name in "ab":
        Path(f"{name}.csv").write_text("lat,lon,height_agl_m,frequency_mhz,bandwidth_mhz,eirp_dbw\n36,-84,9,2800,1,0")
    assert command("check", saved(link | {"variants": {"emitters": ["a.csv", "b.csv"]}}), "--dvc").code == 0
    assert "b.csv" in Path("dvc.yaml").read_text()


@pytest.mark.parametrize(
    ("changes", "powers_dbw"),
    [
        ({"emitters.E.eirp_dbw": 9}, {"E": 9, "T.1": 1, "1": 2}),
        ({"emitters[0].power_w": 10, "emitters.0.gain_dbi": 3}, {"E": 13, "T.1": 1, "1": 2}),
        ({"emitters.T.1.eirp_dbm": 39}, {"E": 0, "T.1": 9, "1": 2}),
        ({"emitters[1].1.eirp_dbw": 9}, {"E": 0, "T.1": 1, "1": 9}),
        ({"emitters.1.eirp_dbw": 9}, {"E": 0, "T.1": 1, "1": 9}),
        ({"emitters[1].eirp_dbw": 9}, {"E": 0, "T.1": 9, "1": 9}),
        ({"emitters.*.eirp_dbw": 5, "emitters.E.eirp_dbw": 9}, {"E": 9, "T.1": 5, "1": 5}),
        ({"emitters.T.1": None, "emitters.E": None}, {"1": 2}),
        ({"emitters[1].where": {"id": "1"}}, {"E": 0, "1": 2}),
    ],
)
def test_keys_reach_list_entries_and_rows(link, tmp_path, changes, powers_dbw):
    (tmp_path / "t.csv").write_text("id,lat,lon,eirp_dbm\nT.1,36.7,-84.2,31\n1,36.8,-84.2,32\n")
    study = link | {"emitters": [*link["emitters"], {"file": tmp_path / "t.csv", "defaults": CARRIER}]}
    emitters = load_study(variants_of(study, changes)[0].document).emitters
    assert {each.id: each.eirp_dbw for each in emitters} == pytest.approx(powers_dbw)


def test_a_change_leaves_the_other_variants_and_a_shorthand_whole(disc):
    cases = [{"set": {"terrain.fill": "flat", "candidate.height_amsl_ft": 50}}, {}]
    changed, plain = (each.document.data for each in variants_of(disc | {"variants": cases}))
    assert plain == disc and changed["terrain"] == {"source": "flat", "fill": "flat"}
    assert "height_agl_m" not in changed["candidate"]


@pytest.mark.parametrize(
    ("variants", "words"),
    [
        ({"emitters.E.eirp_dwb": [1]}, 'In the variant "eirp_dwb=1".*Did you mean'),
        ({"emitters.E.eirp_dbw": [1, 900]}, "eirp_dbw=900.*at most 150"),
        ({"emitters.F.eirp_dbw": [1]}, 'no entry "F"'),
        ({"emitters.3.eirp_dbw": [1]}, "from 0 to 0"),
        ({"emitters..eirp_dbw": [1]}, "not a key"),
        ({"analysis.x": [1]}, "nothing that could hold"),
        ({"candidate.eirp_dbw": [1, 2]}, "does not use `candidate`"),
        ({"name": "x"}, "not a list"),
        ({"name": ["a", "a"]}, "two variants"),
        ({"a": [*range(30)], "b": [*range(30)]}, "900 variants"),
        ([{"name": "a", "emitters.E.eirp_dbw": 1}], "under `set`"),
        ([{"set": {"variants": []}}], "variants of its own"),
        ([], "variants is empty"),
    ],
)
def test_refusals(link, variants, words):
    with pytest.raises(InputError, match=words):
        rfzones.run(link | {"variants": variants})
