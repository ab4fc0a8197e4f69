from dataclasses import replace
from datetime import UTC, datetime

import pytest

from rfzones.errors import InputError
from rfzones.geo.elements import ElementSet
from rfzones.inputs.orbits.formats import read_elements
from rfzones.inputs.orbits.tle import checksum

FIRST = "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753"
SECOND = "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667"
# Read off the columns. Day 179.78495062 of 2000 is 27 June, and 0.78495062 days are 67,819.733568 s.
EPOCH = datetime(2000, 6, 27, 18, 50, 19, 733_568, UTC)
VANGUARD = ElementSet("", "5", EPOCH, 10.82419157, 0.1859667, 34.2682, 348.7242, 331.7664, 19.3264, 0.28098e-4)


def edited(line, old, new):
    line = line.replace(old, new)
    return line[:68] + str(checksum(line))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{FIRST}\n{SECOND}", "ascii"),
        (f"# from a list\r\n0 VANGUARD 1\r\n\r\n  {FIRST}  \r\n{SECOND}\r\n", "utf-16"),
        (f"MÉTÉO 1\n{FIRST.replace(' ', chr(0xA0))}\n{SECOND}\n", "cp1252"),
        (f"1 HOPE\n{FIRST}\n{SECOND}\n", "utf-8-sig"),
    ],
)
def test_elements_are_read_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "a.tle").write_bytes(text.encode(encoding))
    assert [replace(each, place="") for each in read_elements(tmp_path / "a.tle")] == [VANGUARD]


@pytest.mark.parametrize(("text", "drag"), [("-11606-4", -0.11606e-4), (" 00000+0", 0), ("+  123 1", 0.0123)])
def test_the_drag_term_has_an_implied_point_and_exponent(tmp_path, text, drag):
    (tmp_path / "a.tle").write_text(f"{edited(FIRST, ' 28098-4', text)}\n{SECOND}")
    assert read_elements(tmp_path / "a.tle")[0].drag_per_earth_radius == drag


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["VANGUARD"], "holds no two-line elements"),
        ([FIRST], "line 1: the element set has no second line"),
        ([SECOND, FIRST], "line 1: line 1 of an element set is due"),
        ([FIRST, SECOND, FIRST[2:], SECOND[2:]], "line 3: line 1 of an element set is due"),
        ([FIRST, SECOND, FIRST[:20], SECOND[:20]], "line 3: the line has 20 characters"),
        ([" ".join(FIRST.split()), SECOND], "line 1: the line has 63 characters, not 69"),
        ([FIRST, SECOND.replace("34.2", "35.2")], 'line 2: the checksum is "7", but the line adds up to 8'),
        ([FIRST, edited(SECOND, " 34.2", "234.2")], 'inclination, in columns 9–16, cannot be "234.2682"'),
        ([FIRST, SECOND.replace("10.82", "1O.82")], "mean motion"),
        ([FIRST, SECOND.replace(".", ",")], "inclination"),
        ([FIRST, edited(SECOND, "00005", "00006")], "line 1 is of satellite 5, and line 2 of 6"),
        ([edited(FIRST, " 0  475", " 4  475"), SECOND], "line 1: .* SGP4-XP"),
        ([edited(FIRST, " 0  475", " 6  475"), SECOND], 'type is "6": these elements are not for SGP4'),
        ([FIRST, SECOND, FIRST, SECOND], "line 3: satellite 5 is also at a.tle, line 1"),
    ],
)
def test_malformed_elements_are_refused_with_their_line(tmp_path, lines, message):
    (tmp_path / "a.tle").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_elements(tmp_path / "a.tle")
