"""The sites of one file. It is read in batches, and kept as columns of values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, Generic, overload

from pydantic import ValidationError

from rfzones.errors import InputError, listed, raise_problems
from rfzones.inputs.tables import mapping, positions
from rfzones.inputs.tables.batch import Batch, centre_bands, joined
from rfzones.inputs.tables.files import open_sheet
from rfzones.inputs.tables.mapping import Column
from rfzones.inputs.tables.numbers import BadValue, DecimalMarks, unambiguous
from rfzones.inputs.tables.source import M, SiteRow, SiteTable, TableSource
from rfzones.inputs.tables.units import squash
from rfzones.inputs.tables.values import NoUnit, parse_cells
from rfzones.inputs.tables.vocabulary import vocabulary_of
from rfzones.inputs.tables.worksheet import Row
from rfzones.inputs.tables.written import Written, agree
from rfzones.inputs.validation import Place, describe, shown

BATCH_ROWS = 2000

_DEFAULT_ANTENNA = "antenna is the default"
"""Marks the rows whose antenna file lies beside the study, not beside the table."""


@dataclass(frozen=True)
class FileRows(Sequence[SiteRow[M]]):
    """Validated sites. As models, a million rows would take several times the memory of these columns."""

    model: type[M]
    sites: Batch
    prefix: str
    """Such as "emitters.csv, row"."""
    folders: list[Path]

    def __len__(self) -> int:
        return len(self.sites)

    def __iter__(self) -> Iterator[SiteRow[M]]:
        return map(self._row, self.sites.sites(), self.sites.numbers, self.folders)

    @overload
    def __getitem__(self, index: int) -> SiteRow[M]: ...
    @overload
    def __getitem__(self, index: slice) -> list[SiteRow[M]]: ...
    def __getitem__(self, index: int | slice) -> SiteRow[M] | list[SiteRow[M]]:
        if isinstance(index, slice):
            return [self[one] for one in range(len(self))[index]]
        site = {name: values[index] for name, values in self.sites.values.items() if values[index] is not None}
        return self._row(site, self.sites.numbers[index], self.folders[index])

    def _row(self, site: dict[str, Any], number: int, folder: Path) -> SiteRow[M]:
        return SiteRow(self.model.model_validate(site), f"{self.prefix} {number} ({site['id']})", folder)


def read_table(source: TableSource, model: type[M], base_dir: Path, place: Place) -> SiteTable[M]:
    return _Reader(source, model, base_dir, place).read()


class _Reader(Generic[M]):
    def __init__(self, source: TableSource, model: type[M], base_dir: Path, place: Place) -> None:
        self.source, self.model, self.base_dir, self.place = source, model, base_dir, place
        self.path = base_dir / source.file.replace("\\", "/")
        _check_source(source, place)
        defaults = Written(source.defaults, model, partial(place, "defaults"))
        defaults.validated(whole=False)
        self.defaults = defaults.values
        vocabulary, named = vocabulary_of(model), mapping.mapped_names(source)
        recognise = cache(lambda name: len(name) < 80 and (squash(name) in named or bool(vocabulary.lookup(name))))
        self.sheet = open_sheet(self.path, source, recognise)
        self.plan = mapping.plan_columns(self.sheet, source, vocabulary, set(self.defaults), place)
        self.conditions = mapping.conditions(self.sheet, source, self.plan.columns, place)
        self.marks = DecimalMarks(source.decimal, self.sheet.semicolons)
        reads_geometry = any(column.label == self.sheet.columns.get("x") for column in self.plan.columns)
        declared_crs = self.sheet.crs if reads_geometry else None
        geoid = positions.geoid_named(source.geoid, base_dir)
        self.frame = positions.Frame(self.sheet.name, source.crs or declared_crs, source.datums, geoid)
        self.column_problems: dict[str, None] = {}
        self.offered: list[set[str]] = [set() for _ in self.conditions]
        self.unnamed = 0

    def read(self) -> SiteTable[M]:
        batches, total = [], 0
        while rows := list(islice(self.sheet.rows, BATCH_ROWS)):
            total += len(rows)
            if rows := self._selected(rows):
                batches.append(self._batch(rows).packed())
        sites, table_dir = joined(batches), self.path.parent
        folders = [self.base_dir if flag else table_dir for flag in sites.take(_DEFAULT_ANTENNA)]
        self._raise_problems(sites, total)
        files = [*self.sheet.files, self.frame.geoid] if isinstance(self.frame.geoid, Path) else self.sheet.files
        prefix = f"{self.sheet.name}, {self.sheet.row_word}"
        return SiteTable(FileRows(self.model, sites, prefix, folders), files, self._notes(len(sites), total))

    def _selected(self, rows: list[Row]) -> list[Row]:
        for condition, offered in zip(self.conditions, self.offered, strict=True):
            cells = {cells[condition.index] for _, cells in rows}
            offered.update(cells if len(offered) < 20 else ())
            kept = set(filter(condition.keeps, cells))
            rows = [row for row in rows if row[1][condition.index] in kept]
        return rows

    def _batch(self, rows: list[Row]) -> Batch:
        batch = self._parsed(rows)
        centre_bands(batch)
        if "antenna" in self.defaults:
            batch.values[_DEFAULT_ANTENNA] = [name is None for name in batch.column("antenna")]
        batch.fill(self.defaults)
        positions.locate(batch, self.frame)
        if self.source.bounds:
            batch.keep(positions.within(batch, self.source.bounds))
        positions.apply_geoid(batch, self.frame)
        self._name_unnamed(batch)
        self._validate(batch)
        return batch

    def _parsed(self, rows: list[Row]) -> Batch:
        batch = Batch([number for number, _ in rows])
        table = list(zip(*(cells for _, cells in rows), strict=True))
        self.column_problems |= {text: None for index, text in self.plan.doubts.items() if any(table[index])}
        columns = sorted(self.plan.columns, key=lambda column: column.meaning.rank)
        texts = [self._cells(column, table) for column in columns]
        for key, (column, cells) in enumerate(zip(columns, texts, strict=True)):
            if column.meaning.shape in ("number", "angle"):
                self.marks.learn(key, cells, degrees=column.meaning.shape == "angle")
        first: dict[str, Column] = {}
        for key, (column, cells) in enumerate(zip(columns, texts, strict=True)):
            values, bad = parse_cells(cells, column.meaning, self.marks.style(key))
            earlier = first.setdefault(column.meaning.field, column)
            if bad:
                self._report(batch, column, cells, bad)
            if earlier is column:
                batch.values[column.meaning.field] = values
            else:
                _merge(batch, earlier, column, values)
        return batch

    def _cells(self, column: Column, table: list[tuple[str, ...]]) -> Sequence[str]:
        if len(column.indices) > 1:
            join = _joined_angle if column.meaning.shape == "angle" else " ".join
            return [join(parts).strip() for parts in zip(*(table[i] for i in column.indices), strict=True)]
        cells = table[column.indices[0]]
        return unambiguous(cells) if self.sheet.typed and column.meaning.shape in ("number", "list") else cells

    def _report(self, batch: Batch, column: Column, cells: Sequence[str], bad: dict[str, BadValue]) -> None:
        given = batch.column(column.meaning.field)
        for index, cell in enumerate(cells):
            problem = bad.get(cell)
            if isinstance(problem, NoUnit):
                self.column_problems[mapping.column_problem(self.sheet, column.label, str(problem))] = None
            elif problem and not (column.meaning.rank and given[index] is not None):
                batch.refuse(index, f'"{column.label}" is {shown(cell)}. {problem}')

    def _name_unnamed(self, batch: Batch) -> None:
        ids = batch.column("id")
        self.unnamed += ids.count(None)
        stem = self.path.stem
        batch.values["id"] = [name or f"{stem}-{number}" for name, number in zip(ids, batch.numbers, strict=True)]

    def _validate(self, batch: Batch) -> None:
        validate = self.model.model_validate
        for index, site in enumerate(batch.sites()):
            site.pop(_DEFAULT_ANTENNA, None)
            try:
                validate(site)
            except ValidationError as error:
                for found in error.errors():
                    batch.refuse(index, describe(self.model, found))

    def _raise_problems(self, sites: Batch, total: int) -> None:
        ids = sites.column("id")
        for index, problem in positions.strays(sites.column("lat"), sites.column("lon")):
            sites.refuse(index, problem)
        if len(set(ids)) < len(ids):
            self._refuse_duplicates(sites)
        problems = list(self.sheet.problems)
        for number, name in zip(sites.numbers, ids, strict=True) if sites.problems else ():
            at = f"{self.sheet.place(number)} ({name})"
            problems += [(number, f"{at}: {problem}") for problem in sites.problems.get(number, ())]
        problems.sort(key=lambda problem: problem[0])
        raise_problems([*self.column_problems, *(problem for _, problem in problems)])
        if not total:
            raise InputError(f"{self.sheet.name} has a header but no sites. Add at least one.")
        if not sites:
            raise InputError(self._nothing_kept(total))

    def _refuse_duplicates(self, sites: Batch) -> None:
        first: dict[str, int] = {}
        for index, (number, name) in enumerate(zip(sites.numbers, sites.column("id"), strict=True)):
            if first.setdefault(name, number) != number:
                sites.refuse(
                    index,
                    f'duplicate id: "{name}" is also in {self.sheet.row_word} {first[name]}. '
                    "Rename one, join columns with `columns: {id: [A, B]}`, "
                    "or number the rows with `columns: {id: null}`.",
                )

    def _nothing_kept(self, total: int) -> str:
        filters = [name for name in ("where", "bounds") if getattr(self.source, name)]
        offers = "".join(
            f' "{condition.label}" holds {listed([shown(cell) for cell in sorted(offered)], most=8)}.'
            for condition, offered in zip(self.conditions, self.offered, strict=True)
            if offered
        )
        return (
            f"{self.place(filters[0])}: none of the {total:,} sites in {self.sheet.name} is kept. "
            f"Correct `{'` or `'.join(filters)}`.{offers}"
        )

    def _notes(self, kept: int, total: int) -> list[str]:
        name, notes = self.sheet.name, self.sheet.notes + self.frame.notes
        if kept < total:
            notes.append(f"{name}: the study selects {kept:,} of {total:,} sites.")
        if self.unnamed:
            word = self.sheet.row_word
            notes.append(f"{name}: {self.unnamed:,} sites have no id, and are named by their {word} number.")
        return list(dict.fromkeys(notes))


def _check_source(source: TableSource, place: Place) -> None:
    if source.bounds and source.bounds[1] >= source.bounds[3]:
        raise InputError(f"{place('bounds')}: bounds is {list(source.bounds)}. Write [west, south, east, north].")
    datums = [(["datums", value], crs) for value, crs in source.datums.items()]
    for keys, crs in [(["crs"], source.crs), *datums]:
        if crs:
            from rfzones.inputs.tables.crs import system_named

            try:
                system_named(crs)
            except BadValue as remedy:
                raise InputError(f"{place(*keys)}: {keys[-1]} is {shown(crs)}. {remedy}") from None


def _joined_angle(parts: Sequence[str]) -> str:
    """An empty part stays visible, so that it is refused rather than letting seconds pass for minutes."""
    return " ".join(part or "?" for part in parts) if any(parts) else ""


def _merge(batch: Batch, earlier: Column, column: Column, values: list[Any]) -> None:
    """A second column for a field fills the first one's gaps, and must agree with it elsewhere."""
    merged = batch.values[column.meaning.field]
    for index, value in enumerate(values):
        if merged[index] is None:
            merged[index] = value
        elif value is not None and earlier.meaning.rank == column.meaning.rank and not agree(merged[index], value):
            batch.refuse(
                index,
                f'"{earlier.label}" and "{column.label}" give {column.meaning.field} as '
                f"{shown(merged[index])} and {shown(value)}. Choose one under `columns`.",
            )
