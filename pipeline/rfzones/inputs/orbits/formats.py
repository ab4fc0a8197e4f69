"""The table of readers for files of orbital elements."""

from pathlib import Path

from rfzones.errors import raise_problems
from rfzones.geo.elements import ElementSet
from rfzones.inputs.orbits import omm, tle
from rfzones.inputs.text_formats import TextFile, TextFormat, marked_by, read_recognised

FORMATS: tuple[TextFormat[list[ElementSet]], ...] = (
    tle.TLE,
    TextFormat("a CCSDS ephemeris (OEM)", marked_by(r"CCSDS_OEM_VERS|<oem\b")),
    TextFormat("a CCSDS state vector (OPM)", marked_by(r"CCSDS_OPM_VERS|<opm\b")),
    TextFormat("a CCSDS comprehensive message (OCM)", marked_by(r"CCSDS_OCM_VERS|<ocm\b")),
    TextFormat("a web page", marked_by(r"<!DOCTYPE html|<html\b")),
    omm.XML,
    omm.JSON,
    omm.KVN,
    omm.CSV,
    TextFormat("a satellite catalogue (SATCAT), which holds no elements", marked_by(r"NORAD_CAT_ID.*APOGEE")),
    TextFormat("an SP3 ephemeris", marked_by(r"\A#[a-d][PV]\d{4} ")),
    TextFormat("a RINEX file", marked_by(r"RINEX VERSION */ *TYPE")),
    TextFormat("a YUMA almanac", marked_by(r"almanac for PRN")),
    TextFormat("a SEM almanac", marked_by(r"\A *\d+ +\S+\.AL[M3]\b")),
    TextFormat("an STK ephemeris", marked_by(r"^ *BEGIN +Ephemeris")),
    TextFormat("a list of AMSAT's verbose elements", marked_by(r"^ *Epoch time:")),
)
_REMEDY = "Give SGP4 elements, as two-line elements or as OMM in CSV, JSON, XML or KVN."


def read_elements(path: Path) -> tuple[ElementSet, ...]:
    """One set for each satellite. Text of no known format is judged as damaged two-line elements."""
    file = TextFile.at(path, _REMEDY)
    found = read_recognised(file, FORMATS, _REMEDY) or tle.read(file)
    firsts: dict[str, ElementSet] = {}
    raise_problems(
        [
            f"{each.place}: satellite {each.satellite} is also at {first.place}. Keep the newer set."
            for each in found
            if (first := firsts.setdefault(each.satellite, each)) is not each
        ]
    )
    return tuple(found)
