"""What is said of the assumed figures that decide a verdict, from their entries in the summary."""

from collections.abc import Mapping, Sequence
from typing import Any

from rfzones.errors import listed
from rfzones.radio.spectra import OPAQUE_DB

_OUTCOMES = {"pass": "passes", "exceeds": "would exceed", "unknown": "would be unknown"}
FAR_EDGE, WORST_PLACE = "the far edge of the zone", "the worst place"
MOST_KEYS = 4  # more are left to the table


def finding(place: str, entry: Mapping[str, Any], alone: bool) -> str:
    """An emitter that is `alone` needs no name."""
    names = " and ".join(f"{_name(each)} ({_now(each)})" for each in entry["figures"])
    where = f"{place} ({entry['band']})" if "band" in entry else place
    subject = "That one place" if place.startswith((FAR_EDGE, WORST_PLACE)) else "It"  # and not the whole map
    turn = f"{subject} {_OUTCOMES[entry['turns_to']]} if {_condition(entry, alone)}"
    return f"The verdict at {where} rests on {names}. {turn}."


def turning(entries: Sequence[Mapping[str, Any]], alone: bool) -> str:
    """The first way in full, with what to enter, and the others in short."""
    first, *others = entries
    fields = f"enter {to_enter(first['set'])}" if len(first["set"]) <= MOST_KEYS else "deciding.csv has the fields"
    text = f"{first['sentence'].removesuffix('.')} ({fields})."
    ways = [f"if {_condition(each, alone)} (now {_now(each['figures'][0])})" for each in others]
    return f"{text} The verdict also turns {', or '.join(ways)}." if ways else text


def in_short(entries: Sequence[Mapping[str, Any]]) -> str:
    """For one link of many: the first way, and the names of the other figures."""
    first, *others = entries
    named = list(map(_name, first["figures"]))
    names = [
        name for name in dict.fromkeys(_name(each) for way in others for each in way["figures"]) if name not in named
    ]
    return str(first["sentence"]) + (f" It also rests on {' and '.join(names)}: see deciding.csv." if names else "")


def _name(figure: Mapping[str, Any]) -> str:
    return f"the {figure['of']}'s {figure['figure']}"


def _now(figure: Mapping[str, Any]) -> str:
    """In whole decibels, unless it would then read as the value at which the verdict turns."""
    value = round(figure["value"], 2 * (round(figure["value"]) == figure["turns_at"])) + 0.0
    return f"{'nothing passes' if value >= OPAQUE_DB else _level(value, figure['unit'])}, {figure['mark']}"


def _level(value: float, unit: str) -> str:
    return f"{value:g} {unit}".replace("-", "−")


def _condition(entry: Mapping[str, Any], alone: bool) -> str:
    return " and ".join(_clause(each, entry["turns_to"] == "pass", alone) for each in entry["figures"])


def _clause(figure: Mapping[str, Any], to_pass: bool, alone: bool) -> str:
    level, only, sites = _level(figure["turns_at"], figure["unit"]), "" if to_pass else "only ", figure["sites"]
    emitter = "the emitter" if alone else f"the emitter {sites[0]}"
    if figure["figure"].startswith("filter"):
        return f"the receiver rejects {level} at this offset" if to_pass else f"the receiver rejects at most {level}"
    if figure["figure"].startswith(("spurious", "skirt")):
        who = f"{emitter} is" if len(sites) == 1 else f"the emitters {listed(sites, 3)} are"
        return f"{who} {only}{level} down in the band"
    return f"{'the receiver' if figure['of'] == 'receiver' else emitter}'s {figure['figure']} is {level}"


def to_enter(keys: Mapping[str, Any]) -> str:
    return " and ".join(f"{key}={_typed(value)}" for key, value in keys.items())


def _typed(value: Any) -> str:
    """With no spaces, as a command line takes it."""
    if isinstance(value, list):
        return f"[{','.join(map(_typed, value))}]"
    return value if isinstance(value, str) else f"{value:.12g}"


def too_many(place: str, count: int) -> str:
    return (
        f"The verdict at {place} rests on the assumed masks of {count:,} off-tune emitters, and on its filter. They "
        "are too many to search: try values of emitters.spurious_db and receivers.selectivity_floor_db as variants."
    )


def fails_by_sm329(where: str, unchecked: int) -> str:
    more = f", and may at {unchecked:,} more" if unchecked else ""
    return f"The pass at {where} would fail for an emitter that just meets SM.329{more}."


def widens_by_sm329(rise_db: float, wider: str) -> str:
    return f"An emitter that just meets SM.329 would put {rise_db:.0f} dB more into the band, and need a wider {wider}."
