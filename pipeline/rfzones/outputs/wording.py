"""The words that the map and the report share."""

from collections.abc import Mapping, Sequence
from typing import Any

from rfzones.errors import listed
from rfzones.outputs import palette
from rfzones.outputs.text import shown

NO_FONT = "No installed font can draw"
ANALYSES = {
    "sites": "Interference at fixed sites",
    "exclusion": "Exclusion zone study",
    "impact": "Impact study",
    "separation": "Separation study",
    "assignment": "Frequency assignment study",
    "statistical": "Statistical study",
    "satellite": "Satellite interference study",
}
ROLES = {
    "receiver": "Receiver",
    "emitter": "Emitter",
    "request": "Request",
    "route": "Route station",
    "worst": "Worst place",
}
PROJECTIONS = {"aeqd": "Azimuthal equidistant", "laea": "Lambert azimuthal equal-area"}
VERDICTS = {"pass": "passes", "exceeds": "exceeds", "unknown": "unknown"}
DECISIONS = {"pass": "granted", "exceeds": "refused", "unknown": "refused (unknown)"}


def needs_analysis(summary: Mapping[str, Any]) -> bool:
    """Whether M.2030 sets every exceedance. Its recommends 2 asks for detailed analysis; it finds no harm."""
    under_m2030 = {item["name"] for item in summary.get("criteria", ()) if "M.2030" in item["clause"]}
    failing = [entry for entry in summary.get("receivers", ()) if entry.get("verdict") == "exceeds"]
    governing = {entry.get("criterion") for entry in (*summary.get("zones", ()), *failing)} - {None}
    return bool(governing) and governing <= under_m2030


def exceedance(summary: Mapping[str, Any]) -> str:
    return "needs detailed analysis" if needs_analysis(summary) else "exceeds the limit"


def shade_legend(summary: Mapping[str, Any], raster: str) -> list[tuple[str, dict[int, str]]]:
    """The headings of a map's legend, each with the labels of its shades, for the raster that colours it."""
    failing, passing = (
        {index: getattr(palette.SHADES[index], "label" if raster == "margin_db" else "change") for index in each[::-1]}
        for each in (palette.EXCEEDING, palette.PASSING)
    )
    if raster == "margin_db":
        return [(f"Margin (dB): {exceedance(summary)}", failing), ("Margin (dB): passes", passing)]
    if any(zone.get("note") for zone in summary.get("zones", ())):
        failing[palette.EXCEEDING[-1]] += ", or no cut helps"
    return [(f"{exceedance(summary).capitalize()}: power must fall by", failing), ("Passes, with headroom of", passing)]


def step_value(label: str, value: float) -> str:
    """A figure of a link budget, to the digits that suit what its label names."""
    columns = {
        "margin": "margin_db",
        "headroom": "headroom_db",
        "degradation": "degradation_db",
        "duty cycle": "duty_percent",
        "(r)": "pdc",
    }
    return shown(value, next((column for word, column in columns.items() if word in label.lower()), "level_db"))


def site_label(role: str, verdict: str | None) -> str:
    words = DECISIONS if role == "request" else VERDICTS
    return f"{ROLES[role]}: {words[verdict]}" if verdict else ROLES[role]


def credits(summary: Mapping[str, Any], map_credits: Sequence[str]) -> list[str]:
    """The study's credits and the map's, with the coastlines credited once."""
    own = list(summary.get("credits", ()))
    has_coasts = any("GSHHG" in credit for credit in own)
    return [*own, *(credit for credit in map_credits if not (has_coasts and "GSHHG" in credit))]


def font_warning(words: list[str]) -> str:
    return (
        f"{NO_FONT} {listed(list(dict.fromkeys(word.strip('.,:;') for word in words)))}, which the pictures show as "
        "boxes. Install the Noto fonts for that script, delete Matplotlib's fontlist cache, and run again."
    )
