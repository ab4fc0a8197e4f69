"""The sites of one file. It is read in batches, and kept as columns of values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, compress, islice
from pathlib import Path
from typing import Any, Generic, overload

from pydantic import ValidationError

from rfzones.errors import InputError, listed, raise_problems
from rfzones.inputs.tables import mapping, positions
from rfzones.inputs.tables.batch import Batch, Packed, centre_bands, joined
from rfzones.inputs.tables.files import open_sheet
from rfzones.inputs.tables.joins import joined_sheet
from rfzones.inputs.tables.leaving_out import LeftOut
from rfzones.inputs.tables.mapping import Column
from rfzones.inputs.tables.neighbours import Neighbours, ParsedColumn
from rfzones.inputs.tables.numbers import BadValue, DecimalMarks, NumberStyle, is_number, unambiguous
from rfzones.inputs.tables.qualifiers import hemispheres
from rfzones.inputs.tables.selection import conditions
from rfzones.inputs.tables.source import M, SiteRow, SiteTable, TableSource
from rfzones.inputs.tables.spacing import Spacer
from rfzones.inputs.tables.units import squash
from rfzones.inputs.tables.values import NoUnit, is_blank, parse_cells
from rfzones.inputs.tables.vocabulary import vocabulary_of
from rfzones.inputs.tables.worksheet import Columns, Row, columns_of
from rfzones.inputs.tables.written import Written, agree
from rfzones.inputs.tables.zeros import zero_warnings
from rfzones.inputs.validation import Place, describe, shown

BATCH_ROWS = 2000
SCAN_ROWS = 250
"""Few enough for their cells to stay in the processor's cache while they are tested."""

_CURVES = ("emission_mask", "output_filter", "selectivity")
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
        return SiteRow(self.model.model_validate(site), f"{self.prefix} {number} ({site['id']})", folder, True)


def read_table(
    source: TableSource, model: type[M], base_dir: Path, place: Place, tuned_mhz: Sequence[float] | None = None
) -> SiteTable[M]:
    _check_source(source, place)
    if "out_of_band" in source.leave_out and tuned_mhz is None:
        raise InputError(f"{place('leave_out')}: only `emitters` can be out of band. Use a range under `where`.")
    reader = _Reader(source, model, base_dir, place, tuned_mhz or ())
    reader.scan()
    if (marks := reader.marks).is_revised():  # a late row has shown what the earlier rows' marks mean
        reader = _Reader(source, model, base_dir, place, tuned_mhz or ())
        reader.marks = marks
        reader.scan()
    return reader.table()


def _found_in(folder: Path, curve: Any) -> Any:
    """A mask's file lies beside what names it, the table or the study, wherever the row's antenna is."""
    return str((folder / curve).absolute()) if isinstance(curve, str) and (folder / curve).is_file() else curve


class _Reader(Generic[M]):
    def __init__(
        self, source: TableSource, model: type[M], base_dir: Path, place: Place, tuned_mhz: Sequence[float]
    ) -> None:
        self.source, self.model, self.base_dir, self.place = source, model, base_dir, place
        defaults = Written(source.defaults, model, partial(place, "defaults"))
        defaults.validated(whole=False)
        self.defaults = defaults.values | {
            name: _found_in(base_dir, defaults.values[name]) for name in defaults.values.keys() & _CURVES
        }
        vocabulary, named = vocabulary_of(model), mapping.mapped_names(source)
        recognise = cache(lambda name: len(name) < 80 and (squash(name) in named or bool(vocabulary.lookup(name))))
        self.file, self.sheet = open_sheet(source.path(base_dir), source, recognise, place)
        for index, join in enumerate(source.join):
            self.sheet = joined_sheet(self.sheet, join, base_dir, recognise, partial(place, "join", index))
        self.plan = mapping.plan_columns(self.sheet, source, vocabulary, set(self.defaults), place)
        self.conditions = conditions(self.sheet, source, self.plan.columns, vocabulary, place)
        self.neighbours = Neighbours(self.sheet, self.plan.columns, self.plan.ignored)
        self.range_neighbours = Neighbours(self.sheet, self.plan.columns, self.plan.ignored)
        self.left_out = LeftOut(source.leave_out, tuned_mhz)
        self.marks = DecimalMarks(source.decimal, self.sheet.semicolons)
        reads_geometry = any(column.label == self.sheet.columns.get("x") for column in self.plan.columns)
        declared_crs = self.sheet.crs if reads_geometry else None
        geoid = positions.geoid_named(source.geoid, base_dir)
        self.frame = positions.Frame(self.sheet.name, source.crs or declared_crs, source.datums, geoid, in_table=True)
        if source.spacing_m and not reads_geometry:
            raise InputError(
                f"{place('spacing_m')}: spacing_m needs lines or outlines, and the positions in {self.sheet.name} are "
                "read from columns. Use the geometry of a GeoJSON, KML, GeoPackage or Shapefile."
            )
        self.spacer = Spacer(self.sheet, self.plan.columns, self.frame, source.spacing_m) if source.spacing_m else None
        self.column_problems: dict[str, None] = {}
        self.batches: list[Packed] = []
        self.total = self.unnamed = 0

    def scan(self) -> None:
        kept = chain.from_iterable(self._kept_rows())
        while rows := list(islice(kept, BATCH_ROWS)):
            self.batches.append(self._batch(rows).packed())

    def _kept_rows(self) -> Iterator[list[Row]]:
        columns = [condition.column for condition in self.conditions] + self.plan.columns
        numeric = {column.indices[0]: column for column in columns if column.meaning.shape in ("number", "angle")}
        while rows := list(islice(self.sheet.rows, min(SCAN_ROWS, BATCH_ROWS))):
            self.total += len(rows)
            table = columns_of(rows, {index for column in columns for index in column.indices})
            for column in numeric.values():  # from every row, so that a value does not depend on which rows are kept
                self._learn_marks(column, table)
            yield self._selected(rows, table)

    def _selected(self, rows: list[Row], table: Columns) -> list[Row]:
        """A range must not drop a row whose unit or hemisphere stands unread in another column."""
        kept, ranged = [], []
        for condition in self.conditions:
            column = condition.column
            cells = self._cells(column, table)
            if condition.ranges:
                ranged.append(ParsedColumn(column, cells, parse_cells(cells, column.meaning, self._style(column))[0]))
            kept.append(condition.in_range(ranged[-1]) if condition.ranges else condition.matching(cells))
        if ranged:
            self.range_neighbours.see(rows, [parsed for parsed in ranged if parsed.column in self.plan.columns])
        return list(compress(rows, map(all, zip(*kept, strict=True)))) if kept else rows

    def table(self) -> SiteTable[M]:
        sheet, sites, table_dir = self.sheet, joined(self.batches), self.file.path.parent
        folders = [self.base_dir if flag else table_dir for flag in sites.take(_DEFAULT_ANTENNA)]
        self._raise_problems(sites, self.total)
        files = [*sheet.files, self.frame.geoid] if isinstance(self.frame.geoid, Path) else sheet.files
        warnings = sheet.warnings + self.left_out.warnings(sheet.name, sheet.row_word)
        warnings += zero_warnings(sheet, sites, self.plan.columns, self.defaults)
        rows = FileRows(self.model, sites, f"{sheet.name}, {sheet.row_word}", folders)
        return SiteTable(rows, files, self._notes(len(set(sites.numbers)), self.total), warnings)

    def _learn_marks(self, column: Column, table: Columns) -> None:
        for index in column.indices:
            cells = unambiguous(table[index]) if self.sheet.typed else table[index]
            self.marks.learn(column.indices[0], cells, degrees=column.meaning.shape == "angle")

    def _style(self, column: Column) -> NumberStyle:
        numeric = column.meaning.shape in ("number", "list", "pairs")
        return self.marks.style(column.indices[0]) if numeric else NumberStyle()

    def _batch(self, rows: list[Row]) -> Batch:
        batch = self._parsed(rows)
        centre_bands(batch)
        if "antenna" in self.defaults:
            batch.values[_DEFAULT_ANTENNA] = [name is None for name in batch.column("antenna")]
        for name in batch.values.keys() & _CURVES:
            batch.values[name] = [_found_in(self.file.path.parent, each) for each in batch.column(name)]
        batch.fill(self.defaults)
        self.left_out.apply(batch)
        positions.locate(batch, self.frame)
        if self.spacer:
            self._name_unnamed(batch)
            self.spacer.spread(batch)
        if self.source.bounds:
            batch.keep(positions.within(batch, self.source.bounds))
        positions.apply_geoid(batch, self.frame)
        self._name_unnamed(batch)
        self._validate(batch)
        return batch

    def _parsed(self, rows: list[Row]) -> Batch:
        batch = Batch([number for number, _ in rows])
        table = columns_of(rows, {*self.plan.doubts, *(index for one in self.plan.columns for index in one.indices)})
        self.column_problems |= {text: None for index, text in self.plan.doubts.items() if any(table[index])}
        first: dict[str, Column] = {}
        parsed = []
        for column in sorted(self.plan.columns, key=lambda column: column.meaning.rank):
            cells = self._cells(column, table)
            values, bad = parse_cells(cells, column.meaning, self._style(column))
            parsed.append(ParsedColumn(column, cells, values))
            earlier = first.setdefault(column.meaning.field, column)
            if bad:
                self._report(batch, column, cells, bad)
            if earlier is column:
                batch.values[column.meaning.field] = list(values)
            else:
                _merge(batch, earlier, column, values)
        self.neighbours.see(rows, parsed)
        return batch

    def _cells(self, column: Column, table: Columns) -> Sequence[str]:
        shape = column.meaning.shape
        parts: list[Sequence[str]] = [table[index] for index in column.indices]
        if self.sheet.typed and shape in ("number", "list", "angle"):
            parts = list(map(unambiguous, parts))
        if len(parts) == 1:
            return parts[0]
        join = {"angle": _joined_angle, "text": " ".join}.get(shape, _joined_quantity)
        return [join(row).strip() for row in zip(*parts, strict=True)]

    def _report(self, batch: Batch, column: Column, cells: Sequence[str], bad: dict[str, BadValue]) -> None:
        given = batch.column(column.meaning.field)
        for index, cell in enumerate(cells):
            problem = bad.get(cell)
            if problem:
                batch.unreadable.setdefault(column.meaning.field, set()).add(batch.numbers[index])
            if isinstance(problem, NoUnit) and len(column.indices) > 1:
                batch.refuse(index, f'"{column.label}" is {shown(cell)}, with no unit. Give the row its unit.')
            elif isinstance(problem, NoUnit):
                self.column_problems[mapping.column_problem(self.sheet, column.label, str(problem))] = None
            elif problem and not (column.meaning.rank and given[index] is not None):
                batch.refuse(index, f'"{column.label}" is {shown(cell)}. {problem}')

    def _name_unnamed(self, batch: Batch) -> None:
        ids = batch.column("id")
        self.unnamed += ids.count(None)
        stem = self.file.own_name.stem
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
            found = dict.fromkeys(sites.problems.pop(number, ()))  # once, though a line has many sites
            problems += [(number, f"{self.sheet.place(number)} ({name}): {problem}") for problem in found]
        problems.sort(key=lambda problem: problem[0])
        of_columns = dict.fromkeys(
            [*self.column_problems, *self.neighbours.problems(), *self.range_neighbours.problems()]
        )
        raise_problems([*of_columns, *(problem for _, problem in problems)])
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
        filters = [name for name in ("where", "bounds", "leave_out") if getattr(self.source, name)]
        offers = "".join(
            f' "{condition.column.label}" holds {listed([shown(cell) for cell in sorted(condition.offered)], most=8)}.'
            for condition in self.conditions
            if condition.offered
        )
        return (
            f"{self.place(filters[0])}: none of the {total:,} sites in {self.sheet.name} is kept. "
            f"Correct `{'` or `'.join(filters)}`.{offers}"
        )

    def _notes(self, kept: int, total: int) -> list[str]:
        name, notes = self.sheet.name, self.sheet.notes + self.frame.notes
        if kept < total:
            notes.append(f"{name}: the study selects {kept:,} of {total:,} sites.")
        notes += [
            f'{name}: {one.undecided:,} cells of "{one.column.label}" hold no number, and pass its range.'
            for one in self.conditions
            if one.undecided
        ]
        if self.spacer and self.spacer.counts:
            notes.append(
                f"{name}: lines and outlines are assessed only at their ends and every {self.spacer.spacing_m:g} m "
                "along them, not between those points or inside an outline."
            )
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
    if all(is_blank(part) or hemispheres(part) for part in parts):
        return ""
    return " ".join("?" if is_blank(part) and (at, part) != (0, "-") else part for at, part in enumerate(parts))


def _joined_quantity(parts: Sequence[str]) -> str:
    """A unit with no value is an empty cell."""
    given = [part for part in parts if not is_blank(part)]
    return "" if is_blank(parts[0]) and not any(map(is_number, given)) else " ".join(given)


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
