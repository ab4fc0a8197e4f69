"""The failures a user can act on. The command line prints them without a traceback."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

MAX_LISTED_PROBLEMS = 50


class RfzonesError(Exception):
    """The run cannot go on for a reason outside the study: a full disk, a lost network. Exit code 1."""


class InputError(RfzonesError, ValueError):
    """Bad input. The message names the file, the row, the value and the remedy. Exit code 2."""


def raise_problems(problems: list[str]) -> None:
    """Report several problems as one error, so that a table can be mended in one pass."""
    if not problems:
        return
    lines = problems[:MAX_LISTED_PROBLEMS]
    if len(problems) > len(lines):
        lines.append(f"... and {len(problems) - len(lines):,} more.")
    if len(problems) > 1:
        lines.insert(0, f"{len(problems):,} problems:")
    raise InputError("\n".join(lines))


def listed(items: Sequence[str], most: int = 5) -> str:
    """The first few, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all when none is near."""
    choices = {choice.lower(): choice for choice in sorted(known)}
    longer = [choice for choice in choices if word and choice.startswith(word.lower())]
    near = get_close_matches(word.lower(), longer or choices, n=1, cutoff=0 if longer else 0.6)
    return f'Did you mean "{choices[near[0]]}"?' if near else f"Use one of: {', '.join(choices.values())}."
