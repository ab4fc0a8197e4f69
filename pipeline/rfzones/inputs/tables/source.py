"""What a study says about a table, and what comes back from reading it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, WrapValidator

from rfzones.inputs.fields import Keys, Latitude, Longitude, SiteFields

M = TypeVar("M", bound=SiteFields)
Reason = Literal["no_position", "no_frequency", "out_of_band"]


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def _one_or_more(kind: Any) -> BeforeValidator:
    return BeforeValidator(as_list, json_schema_input_type=kind | list[kind])


def is_column_number(name: Any) -> bool:
    return re.fullmatch(r"[1-9][0-9]{0,3}", str(name)) is not None


class FrameFile(str):
    """A DataFrame or a GeoDataFrame in the place of a file's name. As text, it is what messages call it."""

    frame: Any

    @classmethod
    def of(cls, frame: Any, name: str) -> Self:
        file = cls(name)
        file.frame = frame
        return file


FileName = Annotated[str, WrapValidator(lambda name, as_text: name if isinstance(name, FrameFile) else as_text(name))]


class FileSource(Keys):
    """Where a table is, and what its file leaves open."""

    file: FileName
    member: str | None = None
    """The table's file inside a ZIP archive that holds several."""
    format: str | None = None
    """By default the file's extension or content says."""
    encoding: str | None = None
    header_row: Annotated[int, Field(ge=0, le=10_000)] | None = None
    """0 says that there is no header."""
    sheet: str | None = None
    layer: str | None = None

    def path(self, base_dir: Path) -> Path:
        return base_dir / self.file.replace("\\", "/")

    def wanted_columns(self) -> list[Any]:
        """The names or numbers of the columns that must be found."""
        return []

    def numbered(self) -> list[int]:
        """The indices of the wanted columns, if all are given by number. The table then needs no header."""
        names = self.wanted_columns()
        return [int(name) - 1 for name in names] if all(map(is_column_number, names)) else []


class JoinSource(FileSource):
    """A second table, whose row with the same key adds its columns to each site."""

    key: Annotated[list[str], Field(min_length=1), _one_or_more(str | int)]
    """The key's column, or columns, in the table of sites."""
    other_key: Annotated[list[str], _one_or_more(str | int)] = Field(default_factory=list)
    """The same in this table, if it names them differently."""

    def wanted_columns(self) -> list[Any]:
        return self.other_key or self.key


class TableSource(FileSource):
    """A file of sites and how to map it onto our fields."""

    join: Annotated[list[JoinSource], _one_or_more(JoinSource)] = Field(default_factory=list)
    columns: dict[str, Any] = Field(default_factory=dict)
    """Our field to the file's column, or to a list of columns that are joined."""
    units: dict[str, str] = Field(default_factory=dict)
    """A column's unit, where its header states none or one that is not understood."""
    ignore: list[str] = Field(default_factory=list)
    """Columns to leave unread although they look like our fields."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    """Values for fields that a row leaves empty."""
    where: dict[str, Any] = Field(default_factory=dict)
    """Keep only the rows whose columns have these values, or lie in ranges such as {min: 1164, max: 1300}."""
    leave_out: Annotated[list[Reason], _one_or_more(Reason)] = Field(default_factory=list)
    """Rows to leave out and count, rather than refuse or assess."""
    bounds: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    """Keep only the sites within [west, south, east, north]."""
    crs: str | None = None
    datums: dict[str, str] = Field(default_factory=dict)
    """The CRS for each value in the table's `datum` column."""
    geoid: str | None = None
    """`egm2008` or a geoid grid's path: converts ellipsoidal heights."""
    decimal: Literal[".", ","] | None = None
    spacing_m: Annotated[float, Field(ge=0.1, le=1e7)] | None = None
    """Lines and outlines become sites this far apart."""

    def wanted_columns(self) -> list[Any]:
        return [name for value in self.columns.values() for name in as_list(value)]


@dataclass(frozen=True, slots=True)
class SiteRow(Generic[M]):
    fields: M
    """Only the fields that were given are set."""
    place: str
    """Such as "emitters.csv, row 14 (MV-1)"."""
    folder: Path
    """What the name of an `antenna` file is relative to."""
    in_table: bool = False


@dataclass(frozen=True)
class SiteTable(Generic[M]):
    rows: Sequence[SiteRow[M]]
    """A file's rows are built as they are asked for, so a large register stays small in memory."""
    files: list[Path]
    notes: list[str]
    """Assumptions made, rows dropped and columns ignored."""
    warnings: list[str] = field(default_factory=list)
    """Values to check, and sites that are not assessed."""


@dataclass(frozen=True)
class ChangedSites:
    """Sites as a study gives them, and a change to make once they are read."""

    source: Any
    words: str
    change: Callable[[Sequence[SiteRow[Any]]], Sequence[SiteRow[Any]]]

    def __str__(self) -> str:
        return f"{self.source if isinstance(self.source, ChangedSites) else 'as written'}, with {self.words}"
