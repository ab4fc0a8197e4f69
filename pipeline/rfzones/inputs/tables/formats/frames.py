"""DataFrames and GeoDataFrames, which a study from Python may hold wherever it would name a file."""

from collections import Counter
from typing import Any

import numpy as np

from rfzones.errors import InputError
from rfzones.inputs import limits
from rfzones.inputs.tables.features import Feature, FeatureLayer, cell_text, site_sheet
from rfzones.inputs.tables.source import FrameFile
from rfzones.inputs.tables.worksheet import Worksheet
from rfzones.storage import content_key


def frame_layer(file: FrameFile) -> FeatureLayer:
    """Its cells as a file would hold them. An index that has a name is a column."""
    import pandas as pd

    frame = file.frame
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    limits.require_table_size(file, *frame.shape)
    if not len(frame):
        raise InputError(f"{file} has no rows. Add at least one.")
    header = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    if repeated := [name for name, count in Counter(header).items() if count > 1]:
        raise InputError(f'{file} has two columns named "{repeated[0]}". Keep one.')
    active = getattr(frame, "active_geometry_name", None)
    geometries = frame[active].tolist() if active else [None] * len(frame)
    columns = {
        name: ["" if each is pd.NA or each is pd.NaT else cell_text(_plain(each)) for each in _values(column)]
        for name, (_, column) in zip(header, frame.items(), strict=True)
        if column.dtype.name != "geometry"
    }
    features = [
        Feature(geometry, {name: cells[row] for name, cells in columns.items()})
        for row, geometry in enumerate(geometries)
    ]
    crs = frame.crs.to_string() if active and frame.crs else None
    digest = content_key(columns, crs, [each and each.wkb for each in geometries])
    return FeatureLayer(str(file), features, crs, [], [f"{file} was given from Python. Its checksum is {digest}."])


def frame_sheet(file: FrameFile, spaced: bool = False) -> Worksheet:
    sheet = site_sheet(frame_layer(file), spaced)
    sheet.row_word = "row"
    return sheet


def _values(column: Any) -> list[Any]:
    """Single precision keeps the digits that it shows, so that 1227.6 stays 1227.6."""
    return [float(str(each)) for each in column.to_numpy()] if column.dtype == np.float32 else column.tolist()


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value
