"""DataFrames give what the same table gives as a file, and a stored result what the run gave."""

import json
import shutil
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import rfzones
from rfzones import InputError
from rfzones.outputs.folder.files import write_data

RELEASE = Path(__file__).parents[1] / "cli" / "release"


@pytest.fixture
def frame():
    columns = {"id": ["007", "=B"], "Latitude": [47.5, 47.625], "lon": [8.5, 8.6], "EIRP (dBm)": [10, pd.NA]}
    return pd.DataFrame(columns | {"frequency_mhz": np.float32(1227.6), "rotation_rpm": np.nan})


@pytest.fixture
def assessed(open_space, receiver, radar):
    def assess(table):
        return rfzones.run(open_space("sites", receivers=[receiver], emitters={"file": table, "defaults": radar}))

    return assess


def test_a_frame_equals_its_file(frame, assessed, tmp_path):
    frame.to_csv(tmp_path / "e.csv", index=False)
    expected = assessed(tmp_path / "e.csv").summary["study"]["emitters"]
    assert assessed(frame).summary["study"]["emitters"] == expected
    assert assessed(frame.set_index("id")).summary["study"]["emitters"] == expected
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("Latitude"), crs=4326)
    projected = assessed(geopandas.GeoDataFrame(frame, geometry=points).to_crs(32632)).summary["study"]["emitters"]
    assert projected == [pytest.approx(each) for each in expected]


def test_a_frame_gets_a_files_checks(frame, assessed):
    for table, words in [
        (frame.assign(lon=[8.5, 800]), r"emitters, row 2 \(=B\)"),
        (frame.assign(Height=5), "no unit or datum"),
        (frame.assign(id="A"), "duplicate id"),
        (pd.concat([frame, frame.lon], axis=1), "two columns"),
        (frame[:0], "no rows"),
        (geopandas.GeoDataFrame(geometry=[shapely.Point(5e5, 5e6)]), "`crs`"),
    ]:
        with pytest.raises(InputError, match=words):
            assessed(table)


def test_frames_serve_as_every_table_and_the_result_reopens(open_space, receiver, radar, tmp_path):
    shapes = geopandas.GeoDataFrame({"name": ["West"]}, geometry=[shapely.box(8.5, 47.4, 8.56, 47.5)], crs=4326)
    fence = {"file": shapes, "spacing_m": 20_000, "defaults": {"type": receiver["type"], "height_agl_m": 5}}
    carrier = {"frequency_mhz": 1227.6, "bandwidth_mhz": 1, "eirp_dbw": 0, "height_agl_m": 5, "lat": 47, "lon": 8}
    study = open_space("exclusion", receivers=[pd.DataFrame([receiver | {"id": "007"}]), fence], regions=shapes)
    study |= {"candidate": pd.Series(radar | {"eirp_dbw": -30}), "grid": {"area": shapes, "resolution_m": 500}}
    result = rfzones.run(study | {"emitters": pd.DataFrame([carrier | {"id": "=E"}])})
    write_data(result, tmp_path)
    assert [each["id"] for each in result.summary["receivers"]] == ["007", "West-1", "West-2"]
    assert result.summary["regions"][0]["name"] == "West"

    stored = rfzones.open_result(tmp_path)
    assert stored.summary["zones"] == result.summary["zones"] and stored.tables.keys() == result.tables.keys()
    pd.testing.assert_frame_equal(stored.tables["links"], result.tables["links"], check_dtype=False)
    assert stored.geodataframes.keys() == result.geodataframes.keys() and len(stored.markers) == len(result.markers)
    assert set(np.unique(result.zones[0].state)) == {0, 2, 3}  # outside, exceeding and unknown
    for kept, zone in zip(stored.zones, result.zones, strict=True):
        assert (kept.grid, kept.centre, kept.details) == (zone.grid, zone.centre, zone.details)
        np.testing.assert_array_equal(kept.state, zone.state)
        np.testing.assert_array_equal(kept.rasters["loss_db"], zone.rasters["loss_db"])


def test_the_first_releases_result_opens_shows_and_copies(tmp_path):
    stored = rfzones.open_result(RELEASE / "result")
    assert list(stored.tables["separation"].distance_km) == [
        each["distance_km"] for each in stored.summary["separations"]
    ]
    assert stored.zones == [] and stored.geodataframes == {} and "<img" in stored._repr_html_()
    stored.write(tmp_path / "copy")
    assert (tmp_path / "copy/report.html").read_bytes() == (RELEASE / "result/report.html").read_bytes()


def test_what_is_no_whole_result_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no rfzones result"):
        rfzones.open_result(tmp_path)
    copy = shutil.copytree(RELEASE / "result", tmp_path / "copy")
    (copy / "separation.csv").unlink()
    with pytest.raises(InputError, match="is missing"):
        rfzones.open_result(copy).write(tmp_path / "other")
    summary = json.loads((copy / "summary.json").read_text())
    for change, words in (({"version": 2}, "later rfzones"), ({"files": ["../x.csv"]}, "holds no rfzones result")):
        (copy / "summary.json").write_text(json.dumps(summary | change))
        with pytest.raises(InputError, match=words):
            rfzones.open_result(copy)


def test_a_notebook_shows_the_map(frame, assessed):
    assert assessed(frame)._repr_html_().startswith('<img src="data:image/png;base64,iVBOR')
