"""Sites from what a study holds: a list, a table's path, a table with its mapping, or a mix."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePath
from typing import Any

from rfzones.errors import InputError, raise_problems
from rfzones.inputs.tables.positions import strays
from rfzones.inputs.tables.source import ChangedSites, M, SiteRow, SiteTable, TableSource
from rfzones.inputs.tables.written import written_site
from rfzones.inputs.validation import Place, shown, validate


def read_site(mapping: Any, model: type[M], base_dir: Path, place: Place) -> SiteRow[M]:
    """One site that needs no id and no position."""
    return written_site(mapping, model, base_dir, place, default_id=None)[0]


def read_sites(
    source: Any, model: type[M], base_dir: Path, place: Place, tuned_mhz: Sequence[float] | None = None
) -> SiteTable[M]:
    """Sites that each have a unique id, a lat and a lon. `place` locates keys below `source` in the study.

    `tuned_mhz` are the receivers' frequencies, to which a table of emitters may ask to be cut.
    """
    if isinstance(source, ChangedSites):
        table = read_sites(source.source, model, base_dir, place, tuned_mhz)
        if not (rows := list(source.change(table.rows))):
            raise InputError(f"{place()}: {source.words} leaves no site. Keep at least one.")
        raise_problems(_duplicates(rows))
        return replace(table, rows=rows)
    if isinstance(source, list) and source:
        return _read_list(source, model, base_dir, place, tuned_mhz)
    if is_table(source):
        from rfzones.inputs.tables.table import read_table  # with every format

        file = str(source) if isinstance(source, PurePath) else source
        keys = {"file": file} if isinstance(file, str) else source
        return read_table(validate(TableSource, keys, place), model, base_dir, place, tuned_mhz)
    if isinstance(source, Mapping) and source:
        return _read_list([source], model, base_dir, lambda _, *keys: place(*keys), tuned_mhz)
    raise InputError(
        f"{place()}: the sites are {shown(source or None)}. "
        "Give a list of sites, a table's path, or keys and values with `file`."
    )


def is_table(source: Any) -> bool:
    if isinstance(source, Mapping):
        return bool(source.keys() & (TableSource.model_fields.keys() - {"crs", "geoid"}))
    return isinstance(source, TableSource | ChangedSites) or (isinstance(source, str | PurePath) and source != "")


def _read_list(
    entries: list[Any], model: type[M], base_dir: Path, place: Place, tuned_mhz: Sequence[float] | None
) -> SiteTable[M]:
    rows: list[SiteRow[M]] = []
    written: list[SiteRow[M]] = []
    files, notes, warnings, problems = [], [], [], []
    kind = model.__name__.removesuffix("Fields").lower()
    for index, entry in enumerate(entries):
        try:
            if is_table(entry):
                table = read_sites(entry, model, base_dir, partial(place, index), tuned_mhz)
            else:
                row, frame = written_site(entry, model, base_dir, partial(place, index), f"{kind}-{index + 1}")
                table = SiteTable([row], [frame.geoid] if isinstance(frame.geoid, Path) else [], frame.notes)
                written.append(row)
        except InputError as error:
            problems += _separate_problems(error)
            continue
        if len(entries) == 1:
            return table
        rows += table.rows
        files += table.files
        notes += table.notes
        warnings += table.warnings
    swapped = strays([row.fields.lat for row in written], [row.fields.lon for row in written])
    problems += [f"{written[index].place}: {problem}" for index, problem in swapped]
    raise_problems(problems + _duplicates(rows))
    return SiteTable(rows, list(dict.fromkeys(files)), list(dict.fromkeys(notes)), warnings)


def _separate_problems(error: InputError) -> list[str]:
    lines = str(error).split("\n")
    return lines[1:] if lines[0].endswith(" problems:") else [str(error)]


def _duplicates(rows: list[SiteRow[M]]) -> list[str]:
    first: dict[str | None, SiteRow[M]] = {}
    return [
        f'{row.place}: duplicate id: "{row.fields.id}" is also at {first[row.fields.id].place}. Rename one.'
        for row in rows
        if first.setdefault(row.fields.id, row) is not row
    ]
