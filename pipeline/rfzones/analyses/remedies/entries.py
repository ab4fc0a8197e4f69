"""Remedies as summary.json and the tables give them."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from rfzones.analyses.base import number
from rfzones.analyses.remedies.remedy import Remedy
from rfzones.analyses.sentences.limits import limit_wanted
from rfzones.analyses.sentences.remedies import change_words
from rfzones.criteria.protection import Judgement
from rfzones.criteria.rnss import RnssProtection
from rfzones.engine.sites import Emitter, Receiver
from rfzones.inputs.fields import RequestFields

LINK_FIGURES = (
    "band",
    "frequency_mhz",
    "distance_km",
    "model",
    "time_percent",
    "loss_db",
    "emitter_gain_dbi",
    "receiver_gain_dbi",
    "received_power_dbw",
    "rejection_db",
    "in_band_power_dbw",
)


def link_entry(receiver_id: str, budget: Mapping[Any, Any], criterion: str | None, margin_db: Any) -> dict[str, Any]:
    """The link that limits an emitter, from its row of the table of links."""
    figures = {name: budget[name] for name in LINK_FIGURES if name in budget and not pd.isna(budget[name])}
    figures = {name: str(each) if isinstance(each, str) else number(each, 6) for name, each in figures.items()}
    return {"receiver": receiver_id, **figures, "criterion": criterion, "margin_db": number(margin_db)}


def would_settle(site: Receiver, judgement: Judgement, link_band: str | None = None) -> str:
    """Also where another band exceeds, since the one with no limit then rules out some remedies."""
    lacking = [name for name, each in (judgement.bands or {link_band or "": judgement}).items() if each.lacks_limit]
    for band in site.bands:
        if (band.band or "") in lacking and isinstance(band.protection, RnssProtection):
            for_pulses = band.protection.allowed_degradation_db is None
            return limit_wanted(site.id, band.band, for_pulses, also_exceeds=bool(judgement.exceeds))
    return ""


def as_asked(emitter: Emitter) -> dict[str, Any]:
    """The fields that the study gives it, in one order whatever the study's."""
    fields = emitter.source.fields
    ordered = {name: fields[name] for name in RequestFields.model_fields if name in fields}
    return ordered | (
        {"signals": [dict(sorted(each.items())) for each in fields["signals"]]} if "signals" in fields else {}
    )


def remedy_entry(remedy: Remedy) -> dict[str, Any]:
    return {
        "kind": remedy.kind,
        "set": remedy.fields,
        "change": change_words(remedy),
        "frequency_mhz": remedy.after.frequency_mhz,
        "margin_db": number(remedy.margin_db),
    }


def remedy_tables(entries: Sequence[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    """A row for each remedy of each request or emitter, if there is one."""
    rows = [
        {"id": entry["id"], "kind": each["kind"], "change": each["change"]}
        | {"frequency_mhz": each["frequency_mhz"], "set": json.dumps(each["set"]).replace('"', "")}
        | ({"enough_alone": key == "remedies"} if "partial_remedies" in entry else {})
        for entry in entries
        for key in ("remedies", "partial_remedies")
        for each in entry.get(key, ())
    ]
    return {"remedies": pd.DataFrame(rows)} if rows else {}
