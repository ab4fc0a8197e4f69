import pytest

from rfzones.errors import InputError
from rfzones.inputs.tables import read_records


def records(tmp_path, text):
    (tmp_path / "profile.csv").write_text(text, encoding="utf-16")
    return read_records(tmp_path / "profile.csv")


def test_a_continental_profile_with_a_title(tmp_path):
    table = records(
        tmp_path,
        "Path A, surveyed\n\nDistance (km);Height (m);Zone;\n0;−1,5;sea;\n\n1,250;0,007 km;inland;\n",
    )
    assert table.header == ["Distance (km)", "Height (m)", "Zone"]
    assert table.keys == ["distance_km", "height_m", "zone"]
    assert table.row_numbers == [4, 6]
    assert (table.number(0, "height_m"), table.number(1, "distance_km")) == (-1.5, 1.25)
    assert table.number(1, "height_m") == 7


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b\n1,x\n", 'profile.csv, row 2: b is "x"'),
        ("b,a\n#REF!,1\n2,3\n", "#REF!"),
        ("a,b\n1,\n", "b is empty"),
        ("a;b\n1;1.500\n", "two ways"),
        ("a,c\n1,2\n", "no column b"),
        ("b,B\n1,2\n", "two columns"),
        ("a,b\n", "no rows"),
        ("1,2\n3,4\n", "no header"),
    ],
)
def test_refusals(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        records(tmp_path, text).number(0, "b")
