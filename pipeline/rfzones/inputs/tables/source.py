"""What a study says about a table, and what comes back from reading it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import Field

from rfzones.inputs.fields import Keys, Latitude, Longitude, SiteFields

M = TypeVar("M", bound=SiteFields)


class TableSource(Keys):
    """A file of sites and how to map it onto our fields."""

    file: str
    format: Literal["csv", "tsv", "xlsx", "gpkg", "geojson", "shp", "kml", "kmz", "ourairports", "igra"] | None = None
    """By default the file's extension says."""
    columns: dict[str, Any] = Field(default_factory=dict)
    """Our field to the file's column, or to a list of columns that are joined."""
    ignore: list[str] = Field(default_factory=list)
    """Columns to leave unread although they look like our fields."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    """Values for fields that a row leaves empty."""
    where: dict[str, Any] = Field(default_factory=dict)
    """Keep only the rows whose columns have these values."""
    bounds: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    """Keep only the sites within [west, south, east, north]."""
    crs: str | None = None
    datums: dict[str, str] = Field(default_factory=dict)
    """The CRS for each value in the table's `datum` column."""
    geoid: str | None = None
    """`egm2008` or a geoid grid's path: converts ellipsoidal heights."""
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[int, Field(ge=1, le=10_000)] | None = None
    sheet: str | None = None
    layer: str | None = None


@dataclass(frozen=True, slots=True)
class SiteRow(Generic[M]):
    fields: M
    """Only the fields that were given are set."""
    place: str
    """Such as "emitters.csv, row 14 (MV-1)"."""
    folder: Path
    """What the name of an `antenna` file is relative to."""


@dataclass(frozen=True)
class SiteTable(Generic[M]):
    rows: Sequence[SiteRow[M]]
    """A file's rows are built as they are asked for, so a large register stays small in memory."""
    files: list[Path]
    notes: list[str]
    """Assumptions made, rows dropped and columns ignored."""
