"""Columns of a plain table that are not read, but look like one that is missing and would take its default."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches

from rfzones.errors import raise_problems
from rfzones.inputs.tables.qualifiers import header_words
from rfzones.inputs.tables.records import Records


@dataclass(frozen=True)
class Likeness:
    """Patterns by which a column is recognised under another name."""

    word: str
    """Any word of its header."""
    cell: str | None = None
    """Every filled cell."""


def refuse_near_misses(records: Records, known: Collection[str], likenesses: Mapping[str, Likeness]) -> None:
    """A column is in no doubt once the table has the one that it resembles."""
    missing = [name for name in known if name not in records.keys]
    problems = []
    for index, (header, key) in enumerate(zip(records.header, records.keys, strict=True)):
        if key in known:
            continue
        cells = {row[index] for row in records.rows} - {""}
        alike = [name for name in missing if name in likenesses and _resembles(header, key, cells, likenesses[name])]
        stem = re.sub(r"_(ghz|khz|hz|ft|m|km|dbd)$", "", key)
        alike += [name for name in missing if name.startswith(f"{stem}_")]
        if names := get_close_matches(key, alike or missing, n=1, cutoff=0 if alike else 0.8):
            problems.append(
                f'{records.name}: column "{header}" is not read. Did you mean "{names[0]}"? '
                f"Rename it, or add a column {names[0]} if it is something else."
            )
    raise_problems(problems)


def _resembles(header: str, key: str, cells: set[str], likeness: Likeness) -> bool:
    named = any(re.fullmatch(likeness.word, word) for word in (*header_words(header), *key.split("_")))
    return named or bool(cells and likeness.cell and all(re.fullmatch(likeness.cell, one, re.I) for one in cells))
