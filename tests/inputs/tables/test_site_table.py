from functools import partial

import pytest

from rfzones.errors import InputError
from rfzones.inputs.fields import EmitterFields
from rfzones.inputs.study.document import load_document
from rfzones.inputs.tables import read_site, read_sites


@pytest.fixture
def study(tmp_path):
    def read(text, reader=read_sites):
        (tmp_path / "study.yaml").write_text(f"emitters:\n{text}", encoding="utf-8")
        document = load_document(tmp_path / "study.yaml")
        return reader(document.data["emitters"], EmitterFields, tmp_path, partial(document.place, "emitters"))

    return read


def test_a_written_site_takes_the_units_and_forms_of_a_table(study):
    row = study(
        "- id: 007\n  Latitude: 37:30\n  lng: 122°15'W\n  height_agl_ft: 100\n"
        "  eirp: 30 dBm\n  downtilt_deg: 2\n"
        "  pulses:\n  - {frequency_ghz: 1.3, pulse_width_us: 2 ms, prf_hz: 1e3}\n"
    ).rows[0]
    assert row.place == "study.yaml, line 2 (007)"
    assert row.fields.model_dump(exclude_unset=True) == {
        "id": "007",
        "lat": 37.5,
        "lon": -122.25,
        "height_agl_m": 30.48,
        "eirp_dbw": 0,
        "tilt_deg": -2,
        "signals": [{"frequency_mhz": 1300, "pulse_width_us": 2000, "prf_hz": 1000}],
    }


def test_a_candidate_needs_no_position(study):
    assert study("  {power_kw: 1}", read_site).fields.model_dump(exclude_unset=True) == {"power_dbw": 30}


def test_a_written_site_can_be_projected(study):
    fields = study("- {id: A, x: 500000, y: 0, crs: 'EPSG:32632'}").rows[0].fields
    assert (fields.lat, fields.lon) == pytest.approx((0, 9), abs=1e-9)


def test_a_list_mixes_sites_and_tables(study, tmp_path):
    (tmp_path / "a.csv").write_text("id,lat,lon\nA,1,2\n")
    result = study("- a.csv\n- {lat: 1, lon: 2}\n- {file: a.csv, columns: {id: null}}")
    assert [row.fields.id for row in result.rows] == ["A", "emitter-2", "a-2"]
    assert result.files == [tmp_path / "a.csv"]
    with pytest.raises(InputError, match=r"line 3 \(A\): duplicate id.*a.csv, row 2"):
        study("- a.csv\n- {id: A, lat: 1, lon: 2}")


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("frequncy_mhz: 1", "line 5: .*Did you mean frequency_mhz"),
        ("height: 10", "no unit or datum"),
        ("eirp: 10", "eirp has no unit"),
        ("eirp_dbw: true", "must be a number"),
        ("eirp_dbw: [1]", "one value"),
        ("prf_hz: 1,500", "two ways"),
        ("prf_khz: -1", "line 5: prf_hz is -1000"),
        ("latitude: 5", "disagree"),
        ("height_ellipsoid_m: 5", "geoid"),
        ("signals:\n  - {prf_hz: 1}\n  - {lat: 1}", 'line 7: unknown key "lat"'),
        ("signals:\n  - {prf_hz: 1}\n  - {prf_hz: 0}", "line 7: prf_hz is 0"),
    ],
)
def test_a_bad_key_or_value_is_placed_on_its_line(study, entry, words):
    with pytest.raises(InputError, match=words):
        study(f"- id: A\n  lat: 1\n  lon: 2\n  {entry}\n")


def test_problems_of_all_sites_come_together(study):
    with pytest.raises(InputError, match=r"(?s)^4 problems.*swapped.*no lon.*colour.*size"):
        study("- {lat: 122, lon: 37}\n- {lat: 1}\n- {lat: 1, lon: 2, colour: 1, size: 2}")


@pytest.mark.parametrize("text", ["", "  []", "  5", "- 5", "- [1]", "  {}", "  missing.csv", "  .", '  "a\\0"'])
def test_anything_else_is_refused(study, text):
    with pytest.raises(InputError):
        study(text)
