"""A result in a user's hands: its content, and the ways to write and show it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from rfzones.outputs.folder.destination import write_result
from rfzones.outputs.result import ResultContent

if TYPE_CHECKING:
    import geopandas as gpd


@dataclass(repr=False)
class Result(ResultContent):
    """The outcome of a study.

    `summary` is the content of summary.json, `tables` holds each CSV file by name, and `zones` the maps.
    """

    folder: Path | None = None  # where it was written, if it was
    dependencies: tuple[Path, ...] = ()  # the files and folders that it was made from

    @cached_property
    def geodataframes(self) -> dict[str, gpd.GeoDataFrame]:
        """The layers of zones.gpkg by name, in longitude and latitude."""
        from rfzones.outputs.gis.layers import vector_layers

        return {layer.name: layer.geodataframe() for layer in vector_layers(self)}

    def write(self, folder: str | Path) -> None:
        """Write the result folder, as `rfzones run --out` does."""
        write_result(self, Path(folder))
        self.folder = Path(folder)

    def __repr__(self) -> str:
        name, analysis, verdict = (self.summary.get(key) for key in ("name", "analysis", "verdict"))
        contents = f"zones: {len(self.zones)}; tables: {list(self.tables)}"
        return f"<Result {name!r} ({analysis}): {verdict}; {contents}>"

    def _repr_html_(self) -> str:
        from rfzones.outputs.report.page import notebook_html

        return notebook_html(self)
