"""The variants of a study: every combination of some keys' values, or a list of named cases."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from rfzones.errors import InputError, suggestion
from rfzones.inputs.study.document import Document, document_from, document_of
from rfzones.inputs.study.keys import COMMON_KEYS, StudyFile
from rfzones.inputs.study.kinds import ANALYSES
from rfzones.inputs.study.loading import StudySource
from rfzones.inputs.validation import shown
from rfzones.inputs.variants.dotted import steps_of, with_changes
from rfzones.outputs.text import given_text

MAX_VARIANTS = 500
UNCHANGED = "as written"
_FORMS = (
    "Write keys with their values, as in {candidate.eirp_dbw: [10, 20]}, "
    "or a list of cases, as in [{name: low, set: {candidate.eirp_dbw: 10}}]."
)


@dataclass(frozen=True)
class Variant:
    """`document` is a plain study, with `changes` made. One with no `variants` is its own only variant, unnamed."""

    name: str | None
    changes: dict[str, Any]
    document: Document
    context: str = ""  # what to say before an error, which the file alone would not explain

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.context}{error}") from None


def variants_of(source: StudySource, pinned: Mapping[str, Any] | None = None, only: str | None = None) -> list[Variant]:
    """`pinned` are changes that hold in every variant, so a key among them no longer varies.

    `only` names the one variant to keep, which is then a study of its own.
    """
    document = document_of(source)
    pinned = document_from(pinned or {}, "set").data
    pinning = f"With {_spelt(pinned)}: " if pinned else ""
    with Variant(None, {}, document, pinning).named_in_errors():
        document = with_changes(document, pinned)
    plain = replace(document, data={key: value for key, value in document.data.items() if key != "variants"})
    cases = _cases(document, {steps_of(key) for key in pinned})
    if only is not None and only not in cases:
        remedy = suggestion(only, cases) if cases else "It has none."
        raise InputError(f'{document.path.name} has no variant "{only}". {remedy}')
    _require_used(document, [*pinned, *(key for changes in cases.values() for key in changes)])
    variants = []
    for name, changes in cases.items():
        if only in (None, name):
            variant = Variant(None if only else name, changes, plain, f'{pinning}In the variant "{name}": ')
            with variant.named_in_errors():
                again = {key: value for key, value in pinned.items() if _is_replaced(key, changes)}
                variants.append(replace(variant, document=with_changes(plain, changes | again)))
    return variants or [Variant(None, {}, plain, pinning)]


def _require_used(document: Document, keys: list[str]) -> None:
    """A change that the analysis never reads would give the same answer, as if it made no difference."""
    analysis, firsts = str(document.data.get("analysis")), {steps_of(key)[0]: key for key in keys}
    if (kind := ANALYSES.get(analysis)) and "analysis" not in firsts:
        unused = StudyFile.model_fields.keys() - {*COMMON_KEYS, "variants", *kind.needs, *kind.reads}
        if first := next((each for each in firsts if each in unused), None):
            raise InputError(
                f"{document.path.name}: {firsts[first]} would change nothing, since the {analysis} analysis does not "
                f"use `{first}`. It reads {', '.join((*kind.needs, *kind.reads))}."
            )


def _is_replaced(key: str, changes: Mapping[str, Any]) -> bool:
    """Whether a change replaces something that holds the key."""
    return any(steps_of(key)[: len(steps)] == steps for steps in map(steps_of, changes))


def _cases(document: Document, pinned: set[tuple[str, ...]]) -> dict[str, dict[str, Any]]:
    written, place = document.data.get("variants"), document.place("variants")
    if written is None:
        return {}
    if not written or not isinstance(written, Mapping | list):
        raise InputError(f"{place}: variants is {shown(written or None)}. {_FORMS}")
    if isinstance(written, Mapping):
        axes = {key: values for key, values in _axes(written, place) if steps_of(key) not in pinned}
        _require_few(math.prod(map(len, axes.values())), place)
        sets = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())] if axes else []
        cases = [(_spelt(changes), changes) for changes in sets]
    else:
        _require_few(len(written), place)
        cases = [_named_case(entry, document.place("variants", index)) for index, entry in enumerate(written)]
    if twice := [name for name, count in Counter(name for name, _ in cases).items() if count > 1]:
        raise InputError(f'{place}: two variants are named "{twice[0]}". Remove or rename one.')
    if any(steps_of(key)[0] == "variants" for _, changes in cases for key in changes):
        raise InputError(f"{place}: a variant cannot have variants of its own. List each case.")
    return {name: {key: each[key] for key in each if steps_of(key) not in pinned} for name, each in cases}


def _require_few(count: int, place: str) -> None:
    if count > MAX_VARIANTS:
        raise InputError(f"{place}: that makes {count:,} variants, over the limit of {MAX_VARIANTS}. Vary less.")


def _axes(written: Mapping[str, Any], place: str, above: str = "") -> Iterator[tuple[str, list[Any]]]:
    """The keys may be nested as the study's are."""
    for key, values in written.items():
        if isinstance(values, Mapping) and values:
            yield from _axes(values, place, f"{above}{key}.")
        elif isinstance(values, list) and values:
            yield above + key, values
        else:
            raise InputError(f"{place}: {above}{key} is {shown(values or None)}, not a list of values. {_FORMS}")


def _named_case(entry: Any, place: str) -> tuple[str, dict[str, Any]]:
    if not isinstance(entry, Mapping):
        raise InputError(f"{place}: the variant is {shown(entry)}. {_FORMS}")
    if strays := [key for key in entry if key not in ("name", "set")]:
        raise InputError(f'{place}: unknown key "{strays[0]}". A variant has a `name`, and its changes under `set`.')
    if not isinstance(changes := entry.get("set") or {}, dict):
        raise InputError(f"{place}: set is {shown(changes)}. Write keys and values, as in {{candidate.eirp_dbw: 10}}.")
    name = "" if entry.get("name") is None else " ".join(str(entry["name"]).split())
    return name or _spelt(changes) or UNCHANGED, changes


def _spelt(changes: Mapping[str, Any]) -> str:
    """Each key by its last step, if that tells it from the others."""
    lasts = Counter(steps_of(key)[-1] for key in changes)
    names = {key: last if lasts[last := steps_of(key)[-1]] == 1 and last[:1].isalpha() else key for key in changes}
    return ", ".join(f"{names[key]}={given_text(value)}" for key, value in changes.items())
