"""What an `assignment` study says of its plan, and why it refuses a request."""

import math
from typing import Any

from rfzones.analyses.sentences.counts import counted, signed_db
from rfzones.analyses.sentences.remedies import advice
from rfzones.errors import listed


def answer(plan: dict[str, Any], entries: list[dict[str, Any]], findings: list[dict[str, Any]]) -> str:
    text = f"The plan grants {plan['granted']:,} of {counted(len(entries), 'request')}"
    text += ", and keeps every receiver within its limits." if plan["granted"] and not findings else "."
    if refused := [each["id"] for each in entries if each["frequency_mhz"] is None]:
        text += f" Refused: {listed(refused)}.{advice(entries, 'would be granted')}"
    if plan["granted"] > plan["first_come_granted"]:
        text += f" First come, first served would grant {plan['first_come_granted']:,}."
    if findings:
        text += f" {_before_any_grant(findings)}"
    if findings and plan["granted"]:
        text += (
            f" The grants together add at most {plan['de_minimis_percent']:g} % of a limit there, "
            "and every other limit is kept."
        )
    return text


def _before_any_grant(findings: list[dict[str, Any]]) -> str:
    exceeding, unknown = (
        list(dict.fromkeys(each["receiver"] for each in findings if each["verdict"] == verdict))
        for verdict in ("exceeds", "unknown")
    )
    clauses = [f"exceed the limit at {listed(exceeding)}"] if exceeding else []
    clauses += [f"leave the verdict unknown at {listed(unknown)}"] if unknown else []
    return f"The existing emitters alone {', and '.join(clauses)}."


def existing_trouble(findings: list[dict[str, Any]], de_minimis_percent: float) -> str:
    if not de_minimis_percent:
        return f"{_before_any_grant(findings)} With de_minimis_percent: 0, no request can be granted."
    return (
        f"{_before_any_grant(findings)} No plan mends that. Requests that together would add more than "
        f"{de_minimis_percent:g} % of a limit there are refused; findings.csv names the emitter to look at."
    )


def open_gap(granted: int, most: int, node_limit: int | None, time_limit_s: float | None) -> str:
    """A limit is given if the solver ran into it."""
    stop = "without closing the gap"
    if node_limit is not None:
        stop = f"after {counted(node_limit, 'node')}. A higher assignment.node_limit may find a better plan"
    if time_limit_s is not None:
        stop = f"at its time limit of {time_limit_s:g} s, so another run may find another plan"
    return f"The plan grants {granted:,} requests, and no plan grants more than {most:,}. The solver stopped {stop}."


def not_covered(channel_mhz: float, receiver_id: str) -> str:
    return f"No allowed channel is shown to pass: on {channel_mhz:g} MHz no limit covers it at {receiver_id}."


def exceeds_alone(criterion: str, receiver_id: str) -> str:
    return f"It exceeds on every allowed channel, for {criterion} at {receiver_id}."


def power_alone(asked_dbw: float, most_dbw: float | None, channel_mhz: float) -> str:
    if most_dbw is None:
        return "No power passes."
    less_db = asked_dbw - most_dbw
    return f"Alone it passes up to {most_dbw:.2f} dBW on {channel_mhz:g} MHz, {less_db:.1f} dB less than it asks."


def in_use(reuse_distance_km: float | None) -> str:
    return f"Every channel on which it passes is in use within {reuse_distance_km:g} km."


def exceeds_with_plan(receiver_id: str, margin_db: float, channel_mhz: float) -> str:
    by = f"have a margin of {signed_db(margin_db, 2)}" if math.isfinite(margin_db) else "have no known verdict"
    return f"It passes alone, but with the granted requests {receiver_id} would {by}, at best, on {channel_mhz:g} MHz."


def decision(entry: dict[str, Any]) -> str:
    return f"Refused. {entry['reason']}" if entry["reason"] else f"Granted on {entry['frequency_mhz']:.10g} MHz."
