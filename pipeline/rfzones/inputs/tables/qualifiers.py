"""Words that change what a number means: ERP or EIRP, above the ground or the sea, east or west."""

import re
from typing import Literal

from rfzones.inputs.tables.numbers import plain_text
from rfzones.inputs.tables.units import UNITS

RADIATED: dict[str, Literal["erp", "emrp"] | None] = {"EIRP": None, "ERP": "erp", "EMRP": "emrp"}
HEIGHT_FIELDS = ("height_agl_m", "height_amsl_m", "height_ellipsoid_m")

_RADIATED_WORDS = {
    "EIRP": r"\w*eirp\w*|\bpire\b|эиим|isotrop",
    "ERP": r"(?<!antw)erp(?:max|min|[hv])?(?:{units})?\b|\berp"
    r"|\beff\w* rad\w* (?:power|pwr)|\bapparente?\b|\baparente\b|\bэим\b"
    r"|\b(?:re|over|above|d ?b[wm]|k?w) dipol|\bd ?b[wm]d\b|実効輻射|有效辐射",
    "EMRP": r"\bemrp\b|\bmonopole rad",
}
_DATUM_WORDS = {
    "height_agl_m": r"agl\b|\babove ground",
    "height_amsl_m": r"amsl\b|\b[am]sl\b|\babove (?:mean )?sea|\baod\b|\b(?:ü|u|ue) ?n ?h?n\b|\bm ?s ?n ?m\b"
    r"|\b(?:npm|slm|m ?ü ?m|m ?öh|moh|ngf|nap|ahd|navd|ngvd)\b|\babove (?:the )?geoid|über meer|niveau de la mer"
    r"|уровнем моря|海拔|海抜|標高",
    "height_ellipsoid_m": r"\bhae\b|\bellipsoid",
}
_IN_CELL = re.compile(r"\(?\b(?:e\.?[im]?\.?r\.?p|a\.?g\.?l|a?\.?m?\.?s\.?l|hae)\b\.?\)?", re.IGNORECASE)
_HEMISPHERE_WORDS = {
    "N": "n north nord norte",
    "S": "s south southern sud süd sued südlich südliche sur sul zuid zuiderbreedte selatan"
    " юш ю южная 南 南纬 南緯 남위",
    "E": "e east est este leste ost",
    "W": "w west western westing westward westwards westlich westliche ouest oeste ovest occidental occidentale"
    " vest väst westerlengte zachodnia зд з западная 西 西经 西経 서경",
    "O": "o",
}
_HEMISPHERES = {word: letter for letter, words in _HEMISPHERE_WORDS.items() for word in words.split()}
AXIS_LETTERS = {"lat": "NS", "lon": "EWO"}


def header_words(text: str, keep_case: bool = False) -> list[str]:
    """Its words, also where only a capital starts one. Dotted initials are one word."""
    text = re.sub(r"\b(?:[^\W\d_]\.){1,}[^\W\d_]\b", lambda found: found[0].replace(".", ""), plain_text(text))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[A-Z]{3})(?=[A-Z][a-z]|dB|[km]W)", " ", text)
    return re.findall(r"[^\W\d_]+", text if keep_case else text.casefold())


def radiated(text: str) -> list[str]:
    """The kinds of radiated power that a header or a cell names."""
    spaced = " ".join(header_words(text))
    units = "|".join(name for name, unit in UNITS.items() if unit.kind == "power")
    found = [kind for kind, words in _RADIATED_WORDS.items() if re.search(words.replace("{units}", units), spaced)]
    french = re.search(r"(?<![^\W_])(PAR|PRA|(?i:p\.a\.r|p\.r\.a))(?![^\W_])", text) and not re.search(
        r"PAR[ _][A-Z]{4}", text
    )
    return found or ["ERP"] * bool(french)


def datums(text: str) -> list[str]:
    """The fields of height whose datum a header or a cell names."""
    spaced = " ".join(header_words(text))
    return [field for field, words in _DATUM_WORDS.items() if re.search(words, spaced)]


def without(text: str) -> str:
    """What follows a number, less its ERP, EIRP, AGL or AMSL."""
    return _IN_CELL.sub("", text).strip()


def hemispheres(cell: str) -> str:
    """The letters of a cell that holds nothing but a hemisphere or a quadrant."""
    cell = re.sub(r"(?i) ?hemisphere", "", cell)
    word = "".join(header_words(cell)) if len(cell) < 12 and not re.search(r"\d", cell) else ""
    return word.upper() if re.fullmatch("[ns][ew]", word) else _HEMISPHERES.get(word, "")


def header_hemispheres(header: str, axis: str) -> set[str]:
    text = re.sub(
        r"(?i)\bd\W+m\W+s\b|'s\b|\bu\.s\b|\bw/ |(?<![a-z])w ?84|\b([юз])\. ([шд])", r"\1\2", plain_text(header)
    )
    words = header_words(re.sub(r"[南西][纬緯经経]", r" \g<0> ", text))
    words += [found[1] for word in words if (found := re.search(r"(?:lat|long?|itude|deg)(south|west|w)$", word))]
    words += [found[1] for word in words if (found := re.match(r"(south|west|w|s)(?:lat|lon)", word))]
    if axis == "lat" and re.search(r"[a-z]S$", text):  # the FAA's LatitudeS is in seconds
        words = words[:-1]
    return {_HEMISPHERES[word] for word in words if word in _HEMISPHERES} & set(AXIS_LETTERS[axis])
