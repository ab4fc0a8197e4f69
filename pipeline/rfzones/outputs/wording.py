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


def uses_m2030(summary: Mapping[str, Any]) -> bool:
    return any("M.2030" in f"{item.get('name')} {item.get('clause')}" for item in summary.get("criteria", ()))


def exceedance(summary: Mapping[str, Any]) -> str:
    """Past M.2030's limit a case needs detailed analysis (its recommends 2); it is not shown to do harm."""
    return "needs detailed analysis" if uses_m2030(summary) else "exceeds the limit"


def site_label(role: str, verdict: str | None) -> str:
    return f"{ROLES[role]}: {VERDICTS[verdict]}" if verdict else ROLES[role]


def credits(summary: Mapping[str, Any], map_credits: Sequence[str]) -> list[str]:
    """The study's credits and the map's, with the coastlines credited once."""
    own = list(summary.get("credits", ()))
    return own if any("GSHHG" in credit for credit in own) else [*own, *map_credits]
