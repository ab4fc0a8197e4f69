"""The words that the map and the report share."""

from collections.abc import Mapping, Sequence
from typing import Any

ANALYSES = {
    "sites": "Interference at fixed sites",
    "exclusion": "Exclusion zone study",
    "impact": "Impact study",
    "separation": "Separation study",
    "assignment": "Frequency assignment study",
    "satellite": "Satellite interference study",
}
ROLES = {
    "receiver": "Receiver",
    "emitter": "Emitter",
    "request": "Request",
    "route": "Route station",
    "worst": "Worst place",
}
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


def site_label(role: str, verdict: str | None) -> str:
    words = DECISIONS if role == "request" else VERDICTS
    return f"{ROLES[role]}: {words[verdict]}" if verdict else ROLES[role]


def credits(summary: Mapping[str, Any], map_credits: Sequence[str]) -> list[str]:
    """The study's credits and the map's, with the coastlines credited once."""
    own = list(summary.get("credits", ()))
    return own if any("GSHHG" in credit for credit in own) else [*own, *map_credits]
