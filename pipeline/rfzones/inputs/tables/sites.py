"""Sites from a study's lists and tables."""

from functools import partial
from pathlib import Path
from typing import Any

from rfzones.inputs.tables.records import read_records
from rfzones.inputs.tables.source import M, SiteRow, SiteTable, TableSource
from rfzones.inputs.validation import Place, validate


def read_site(mapping: Any, model: type[M], base_dir: Path, place: Place) -> SiteRow[M]:
    return SiteRow(validate(model, mapping, place), place(), base_dir)


def read_sites(source: Any, model: type[M], base_dir: Path, place: Place) -> SiteTable[M]:
    if isinstance(source, list):
        rows = [read_site(site, model, base_dir, partial(place, n)) for n, site in enumerate(source)]
        return SiteTable(rows, [], [])
    table = validate(TableSource, {"file": source} if isinstance(source, str) else source, place)
    path = base_dir / table.file
    records = read_records(path)
    rows = []
    for number, cells in zip(records.row_numbers, records.rows, strict=True):
        site = {key: cell for key, cell in zip(records.keys, cells) if cell and key in model.model_fields}
        where = f"{path.name}, row {number}"
        rows.append(read_site(table.defaults | site, model, path.parent, lambda *_, at=where: at))
    return SiteTable(rows, [path], [])
