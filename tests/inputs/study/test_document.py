import pickle
from pathlib import Path

import numpy as np
import pytest

from rfzones.errors import InputError
from rfzones.inputs.fields import SiteFields
from rfzones.inputs.study.document import document_from, load_document

CLEAN = "name: 'Zürich: north'\nsites:\n  - id: A\n    lat: -33.5\n"


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "study.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_document(tmp_path / "study.yaml")

    return load


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("-", "–"),
        CLEAN.replace("-33", "−33"),
        CLEAN.replace("'Z", "“Z").replace("h'", "h”"),
        f"---\n{CLEAN}...\n",
    ],
)
def test_an_ordinary_file_gives_the_clean_result(load, content):
    assert load(content).data == {"name": "Zürich: north", "sites": [{"id": "A", "lat": -33.5}]}


@pytest.mark.parametrize("text", ["007", "010", "1E3", "NO", "on", "1.10", "37:30", "2024-01-02", "0x1F", "1_000"])
def test_an_id_keeps_its_text(load, text):
    assert SiteFields(**pickle.loads(pickle.dumps(load(f"id: {text}").data))).id == text


def test_numbers_are_decimal(load):
    assert load("a: [1e3, 010, 1.10, +5, .5]\nb: [1200,1210]").data == {
        "a": [1000, 10, 1.1, 5, 0.5],
        "b": [1200, 1210],
    }


def test_aliases_and_merges_are_copies(load):
    data = load("a: &radar {x: 1, y: [2]}\nb: {<<: *radar, x: 3}").data
    assert data["b"] == {"x": 3, "y": [2]}
    assert data["b"]["y"] is not data["a"]["y"]


def test_place_falls_back_to_the_nearest_holder(load):
    place = load(CLEAN).place
    assert [place("sites", 0, "lat"), place("sites", 0, "lon"), place("grid")] == [
        "study.yaml, line 4",
        "study.yaml, line 3",
        "study.yaml",
    ]


LAUGHS = "k0: &k0 [x, x]\n" + "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n}, ' * 200}]\n" for n in range(9))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: .* twice, first on line 1"),
        ("a: {lat: 47,45, lon: 8}", "decimal comma write 47.45"),
        ("bounds: [8,5, 47,3]", "decimal comma"),
        ("channels_mhz: [1227,6]", "decimal comma"),
        ("channels_mhz: [1,227.6, 1,300.5]", "thousands"),
        ("a:\n  b: 1\n\tc: 2", "line 3: tabs"),
        ("a: [1\nb: 2", "line 2"),
        ('a: "C:\\data"', "single quotes"),
        ("a: !!python/name:os.getcwd", "not allowed"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: &a [*a]", "finished"),
        ("a: " + "[" * 40 + "]" * 40, "levels deep"),
        (LAUGHS, "expands"),
        ("# nothing", "is empty"),
        ("id,lat,lon", "keys and values"),
        ("#" * 11_000_000, "over the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(load, content, words):
    with pytest.raises(InputError, match=words):
        load(content)


def test_a_study_from_python():
    document = document_from({"terrain": Path("dem"), "sites": ({"lat": np.float32(1.5)},)}, "study")
    assert document.data == {"terrain": "dem", "sites": [{"lat": 1.5}]}
    assert document.place("sites", 0, "lat") == "study, sites[0].lat"


def test_a_legacy_code_page_is_noted(load):
    assert "Windows-1252" in load(CLEAN.encode("cp1252")).notes[0]
    assert load(CLEAN).notes == ()
