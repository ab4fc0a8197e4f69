"""One trial of a statistical study, as `explain` prints it."""

from collections.abc import Iterator
from typing import Any

PRINTED_EMITTERS = 15
_COLUMNS = (  # a heading of two lines, the key, and the format
    ("", "Latitude", "lat", ".5f"),
    ("", "Longitude", "lon", ".5f"),
    ("Distance", "km", "distance_km", ".3f"),
    ("Time", "%", "time_percent", ".3g"),
    ("EIRP", "dBW", "eirp_dbw", ".1f"),
    ("+ Beam", "dB", "emitter_relative_gain_db", ".1f"),
    ("− Building", "dB", "building_loss_db", ".1f"),
    ("− Clutter", "dB", "clutter_loss_db", ".1f"),
    ("− Path", "dB", "loss_db", ".1f"),
    ("+ Gain", "dBi", "receiver_gain_dbi", ".1f"),
    ("− Polar.", "dB", "polarization_loss_db", ".1f"),
    ("= Power", "dBW", "received_power_dbw", ".1f"),
    ("Of limit", "%", "share_of_limit_percent", ".3g"),
)


def _text(value: float | None, style: str) -> str:
    return "–" if value is None else format(value, style)


def trial_lines(found: dict[str, Any]) -> Iterator[str]:
    fading = "" if found["fading"] == "none" else f", with {found['fading']} fading"
    yield f"Trial {found['trial']:,} at {found['receiver']}{fading}: {found['emitters_counted']:,} emitter(s) on."
    if emitters := found["emitters"][:PRINTED_EMITTERS]:
        columns = [["", "Emitter", *(each["emitter"] for each in emitters)]]
        columns += [[*heading, *(_text(each[key], style) for each in emitters)] for *heading, key, style in _COLUMNS]
        for row in zip(*([cell.rjust(max(map(len, column))) for cell in column] for column in columns), strict=True):
            yield "  " + "  ".join(row)
    if (rest := found["emitters_counted"] - len(emitters)) > 0:
        yield f"  and {rest:,} that do less harm."
    yield f"Interference in the receiver's band, dBW: {_text(found['interference_dbw'], '.3f')}"
    if "degradation_db" in found:
        yield f"Degradation, dB: {_text(found['degradation_db'], '.3f')}"
    yield from (f"Margin for {name}, dB: {_text(each, '.3f')}" for name, each in found["margins_db"].items())
    yield f"Verdict of this trial: {found['verdict']}" + (f" ({found['criterion']})" if found["criterion"] else "")
    if found["profile_plot"]:
        yield f"Profile of the first: {found['profile_plot']}"
