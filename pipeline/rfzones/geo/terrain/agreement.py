"""Refusing rasters that share a lattice and give it different values, since nothing says which is right."""

import numpy as np

from rfzones.arrays import Floats
from rfzones.errors import InputError
from rfzones.geo.terrain.archives import shown
from rfzones.geo.terrain.lattice import Box
from rfzones.geo.terrain.mosaic import Layer, Patch, layers_of
from rfzones.geo.terrain.raster import Raster

MOST_COMPARED = 300  # samples each way, so all those of a block
# These are ours [assumed]. Each is a difference in metres, and the share of the samples that may exceed it.
COPIES = ((2.0, 0.05), (20.0, 0.001))
SEAMS = ((10.0, 0.5),)  # neighbouring tiles may come from different surveys
CODES = ((0.0, 0.05),)
WIDEST_SEAM_SHARE = 0.1
SHARED_EDGE_SAMPLES = 2
FEWEST_DIFFERING = 4


def require_agreement(rasters: list[Raster], patch: Patch) -> None:
    """Compare, under a patch, each two rasters that overlap on one lattice."""
    for layer in layers_of(rasters) if len(rasters) > 1 else ():
        places = np.array([(box.column0, box.row0, box.columns, box.rows) for _, box in layer.tiles])
        first, end = places[:, :2], places[:, :2] + places[:, 2:]
        for index, one in enumerate(layer.tiles):
            shared = np.minimum(end[index], end[:index]) - np.maximum(first[index], first[:index])
            for other in np.flatnonzero(shared.min(axis=1) > SHARED_EDGE_SAMPLES):
                _compare(layer.tiles[other], one, _span(layer, patch))


def _span(layer: Layer, patch: Patch) -> Box:
    lats, lons = (each[::16, ::16] for each in np.broadcast_arrays(*patch.positions))
    columns, rows = (np.nan_to_num(each, posinf=0, neginf=0) for each in layer.lattice.pixels(lats, lons))
    return Box.round(np.rint(columns).astype(int), np.rint(rows).astype(int)).grown(1)


def _compare(one: tuple[Raster, Box], other: tuple[Raster, Box], span: Box) -> None:
    shared = one[1].overlap(other[1])
    if shared is None or (part := shared.overlap(span)) is None:
        return
    first, second = _values(*one, part), _values(*other, part)
    limits = CODES if one[0].to_metres is None else COPIES
    if shared.columns * shared.rows <= WIDEST_SEAM_SHARE * min(box.columns * box.rows for _, box in (one, other)):
        limits = SEAMS
    apart = np.abs(np.maximum(first, 0) - np.maximum(second, 0))  # one may hold the sea's bed, and one its surface
    compared = np.count_nonzero(~np.isnan(apart))
    if any(np.count_nonzero(apart > most) >= max(share * compared, FEWEST_DIFFERING) for most, share in limits):
        worst = int(np.nanargmax(apart))
        raise InputError(
            f"{shown(one[0].name)} and {shown(other[0].name)} cover the same ground on one lattice, and disagree: "
            f"one has {first[worst]:g} where the other has {second[worst]:g}.\n"
            "One may be a shading, a mask, another unit or another survey. Remove it, or name the right file itself."
        )


def _values(raster: Raster, place: Box, part: Box) -> Floats:
    columns, rows = np.meshgrid(
        np.linspace(0, part.columns - 1, min(part.columns, MOST_COMPARED)).astype(int) + part.column0 - place.column0,
        np.linspace(0, part.rows - 1, min(part.rows, MOST_COMPARED)).astype(int) + part.row0 - place.row0,
    )
    return raster.values_at(columns.ravel(), rows.ravel())
