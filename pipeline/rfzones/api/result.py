"""A result in a user's hands: its content, and the ways to write, read and show it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from rfzones.outputs.folder import stored
from rfzones.outputs.folder.destination import write_result
from rfzones.outputs.result import Marker, ResultContent, Zone
from rfzones.properties import cached_property

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


@dataclass(repr=False)
class Result(ResultContent):
    """The outcome of a study.

    `summary` is the content of summary.json, `tables` holds each CSV file by name, and `zones` the maps. A study with
    variants gives their comparison, and each one's own result by name in `variants`.
    """

    folder: Path | None = None  # where it was written, if it was
    dependencies: tuple[Path, ...] = ()  # the files and folders that it was made from
    variants: dict[str, Result] = field(default_factory=dict)

    @cached_property
    def geodataframes(self) -> dict[str, gpd.GeoDataFrame]:
        """The layers of zones.gpkg by name, in longitude and latitude."""
        from rfzones.outputs.gis.layers import vector_layers

        return {layer.name: layer.geodataframe() for layer in vector_layers(self)}

    def write(self, folder: str | Path) -> None:
        """Write the result folder, as `rfzones run --out` does."""
        if self.variants:
            from rfzones.outputs.variants.folder import write_comparison

            write_result(self, Path(folder), partial(write_comparison, list(self.variants.values())))
            for entry in self.summary["variants"]:
                self.variants[entry["name"]].folder = Path(folder) / entry["folder"]
        else:
            write_result(self, Path(folder))
        self.folder = Path(folder)

    def __repr__(self) -> str:
        name, analysis, verdict = (self.summary.get(key) for key in ("name", "analysis", "verdict"))
        counted = "variants" if "variants" in self.summary else "zones"
        contents = f"{counted}: {len(self.summary.get(counted, self.zones))}; tables: {list(self.tables)}"
        return f"<Result {name!r} ({analysis}): {verdict}; {contents}>"

    def _repr_html_(self) -> str:
        from rfzones.outputs.report.page import notebook_html
        from rfzones.outputs.variants.page import comparison_html, data_url

        with TemporaryDirectory() as scratch:
            pictures = self._pictures(Path(scratch))
            if self.variants:
                return comparison_html(self.summary, [each.summary for each in self.variants.values()], pictures, None)
            images = (f'<img src="{data_url(path)}" alt="Map" style="max-width: 100%">' for _, path in pictures)
            return "".join([*images, notebook_html(self)])

    def _pictures(self, scratch: Path) -> list[tuple[str, Path]]:
        """What map.png shows, drawn in a scratch folder; for variants, the charts too."""
        from rfzones.outputs.pictures.charts import write_chart
        from rfzones.outputs.pictures.map_picture import write_map
        from rfzones.outputs.pictures.view import view_of
        from rfzones.outputs.variants.folder import write_pictures

        path = scratch / "map.png"
        if self.variants:
            return write_pictures(self, list(self.variants.values()), scratch)
        if self.zones or self.markers:
            write_map(self, view_of(self), path)
        elif self.charts:
            write_chart(self.charts[0], path)
        return [("Map", path)] if path.exists() else []


class StoredResult(Result):
    """Each part is read from the folder when it is first asked for. Charts and link budgets stay in its report."""

    def __init__(self, folder: Path) -> None:
        self.summary, self.folder, self._source = stored.read_summary(folder), folder, folder.resolve()
        blank = vars(ResultContent(self.summary))
        vars(self).update({name: value for name, value in blank.items() if name not in vars(StoredResult)})

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:  # type: ignore[override]
        return stored.read_tables(self._source, self.summary)

    @cached_property
    def geodataframes(self) -> dict[str, gpd.GeoDataFrame]:
        return stored.read_layers(self._source, self.summary)

    @cached_property
    def zones(self) -> list[Zone]:  # type: ignore[override]
        return [stored.read_zone(self._source, each, self.geodataframes) for each in self.summary.get("zones", ())]

    @cached_property
    def markers(self) -> list[Marker]:  # type: ignore[override]
        return stored.read_markers(self.geodataframes)

    @cached_property
    def variants(self) -> dict[str, Result]:  # type: ignore[override]
        return {each["name"]: StoredResult(self._source / each["folder"]) for each in self.summary.get("variants", ())}

    def write(self, folder: str | Path) -> None:
        """Copy the result's files."""
        write_result(self, Path(folder), lambda _, staging: stored.copy_files(self._source, self.summary, staging))
        self.folder = Path(folder)

    def _pictures(self, scratch: Path) -> list[tuple[str, Path]]:
        path = self._source / "map.png"
        return [("Map", path)] if path.is_file() else super()._pictures(scratch)


def open_result(folder: str | Path) -> Result:
    """Read the result that `run` wrote to a folder, in this release or an earlier one."""
    path = Path(folder)
    return StoredResult(path.parent if path.name in ("summary.json", "report.html") else path)
