"""The masks and filters of a study as a table, and those of one link on one chart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np

from rfzones import catalog
from rfzones.arrays import Floats, to_db
from rfzones.engine.sites import Emitter, Receiver
from rfzones.errors import listed
from rfzones.inputs.sites.spectra import mask_name
from rfzones.outputs.result import Chart, Series
from rfzones.radio.spectra import Emission, Filter
from rfzones.radio.waveforms import Waveform, as_sent

Curve = tuple[str, str, str]  # what it is, its name, and what the study changes in it
DEEPEST_DB = 150.0
POINTS = 800
NEAR_BANDWIDTHS = 4  # a station's other bands are shown this far away
FAR_BANDWIDTHS = 25  # from here on a linear axis would hide both shapes


class Sender(Protocol):
    """An emitter, or a radar in orbit."""

    @property
    def id(self) -> str: ...
    @property
    def frequency_mhz(self) -> float: ...
    @property
    def waveform(self) -> Waveform: ...


def spectra_of(emitters: Sequence[Sender], receivers: Sequence[Receiver]) -> list[dict[str, Any]]:
    """An entry for each mask and filter, with the sites that have it."""
    users: dict[Curve, dict[str, None]] = defaultdict(dict)
    by_waveform: dict[int, list[Curve]] = {}  # like emitters share one
    for emitter in emitters:
        if (curves := by_waveform.get(id(emitter.waveform))) is None:
            curves = by_waveform[id(emitter.waveform)] = list(_emitter_curves(emitter))
        for curve in curves:
            users[curve][emitter.id] = None
    for band in (band for each in receivers for band in each.bands):
        if front_end := band.protection.front_end(band.protection.tuned_mhz):
            users[filter_curve(front_end, band.source.fields)][band.id] = None
    return [curve_entry(curve, list(ids)) for curve, ids in users.items()]


def curve_entry(curve: Curve, ids: list[str]) -> dict[str, Any]:
    kind, name, change = curve
    shape, marks, sources = "", ["study"], ["the study"]
    if entry := catalog.entries().get(name):
        figures = entry.figures.values()
        shape, marks, sources = entry.title, [each.mark for each in figures], [each.source for each in figures]
    return {
        "kind": kind,
        "name": name,
        "shape": "; ".join(filter(None, [shape, change])) or None,
        "mark": ", ".join(dict.fromkeys(marks)),
        "source": "; ".join(dict.fromkeys(sources)),
        "sites": listed(ids, 3),
    }


def _own_name(given: Any) -> str:
    return Path(given).name if isinstance(given, str) else "rows"


def _emitter_curves(emitter: Sender) -> Iterator[Curve]:
    given = emitter.source.fields if isinstance(emitter, Emitter) else {}
    floor = "the study sets its floor" if "spurious_db" in given else ""
    for signal in emitter.waveform:
        yield "mask", mask_name(signal) or _own_name(given.get("emission_mask")), floor
        if signal.output_filter:
            yield "output filter", _own_name(given.get("output_filter")), "added to the mask"
        if signal.harmonics_dbc:
            yield "harmonics", "harmonics_dbc", "before any output filter"


def filter_curve(front_end: Filter, given: dict[str, Any]) -> Curve:
    if (slope := front_end.slope) is None:
        return "filter", _own_name(given.get("selectivity")), ""
    is_own = catalog.lookup(slope.name).values.get("floor_db", type(slope).floor_db) != slope.floor_db
    return "filter", slope.name, f"the study sets its floor to {slope.floor_db:g} dB" * is_own


class Carrier(NamedTuple):
    frequency_mhz: float
    relative_db: float
    emission: Emission


def link_chart(emitter: Sender, receiver: Receiver) -> list[Chart]:
    front_ends = [found for each in receiver.bands if (found := each.protection.front_end(emitter.frequency_mhz))]
    if not front_ends:
        return []
    signals = as_sent(emitter.waveform, emitter.frequency_mhz)
    carriers = [Carrier(each.carrier_mhz(emitter.frequency_mhz), each.relative_db, each.emission) for each in signals]
    masks = dict.fromkeys(name if kind == "mask" else kind for kind, name, _ in _emitter_curves(emitter))
    filters = dict.fromkeys(filter_curve(each, receiver.source.fields)[1] for each in front_ends)
    return [
        spectra_chart(carriers, front_ends, f"{emitter.id}: {', '.join(masks)}", f"{receiver.id}: {', '.join(filters)}")
    ]


def spectra_chart(
    carriers: Sequence[Carrier], front_ends: Sequence[Filter], mask_label: str, filter_label: str
) -> Chart:
    """Against frequency, or for a distant emitter against the logarithm of the offset toward it."""
    nearest, front_end = min(product(carriers, front_ends), key=lambda pair: abs(pair[0][0] - pair[1].centre_mhz))
    centre_mhz = front_end.centre_mhz
    width_mhz = max(front_end.bandwidth_mhz, nearest.emission.bandwidth_mhz)
    corners_mhz = np.concatenate([each.frequency_mhz + each.emission.columns[0] for each in carriers])
    corners_mhz = np.append(corners_mhz, [each.centre_mhz + mhz for each in front_ends for mhz, _ in each.table])
    apart_mhz = np.array([each.frequency_mhz - centre_mhz for each in carriers])
    near_mhz = centre_mhz + np.append(apart_mhz[np.abs(apart_mhz) <= FAR_BANDWIDTHS * width_mhz], 0.0)
    if is_far := len(near_mhz) == 1:
        side, farthest_mhz = np.sign(nearest.frequency_mhz - centre_mhz), abs(nearest.frequency_mhz - centre_mhz)
        axis = np.geomspace(front_end.bandwidth_mhz / 10, 1.5 * farthest_mhz, POINTS)
        x = _with_corners(axis, side * (corners_mhz - centre_mhz))
        frequency_mhz, label = centre_mhz + side * x, f"MHz {'above' if side > 0 else 'below'} {centre_mhz:g} MHz"
    else:
        bands_mhz = [each.centre_mhz for each in front_ends]
        near_mhz = np.append(
            near_mhz, [mhz for mhz in bands_mhz if abs(mhz - centre_mhz) <= NEAR_BANDWIDTHS * width_mhz]
        )
        axis = np.linspace(near_mhz.min() - 2 * width_mhz, near_mhz.max() + 2 * width_mhz, POINTS)
        x = frequency_mhz = _with_corners(axis, corners_mhz)
        label = "Frequency, MHz"
    mask_db = _density_db(carriers, frequency_mhz)
    filter_db = -np.min([each.rejection_db(frequency_mhz) for each in front_ends], axis=0)
    series = (
        Series(mask_label, x, np.maximum(mask_db, -DEEPEST_DB)),
        Series(filter_label, x, np.maximum(filter_db, -DEEPEST_DB)),
        Series("What passes the filter", x, np.maximum(mask_db + filter_db, -DEEPEST_DB), "dashed"),
    )
    title = "The emitter's mask and the receiver's filter"
    return Chart("mask-and-filter", title, label, "Relative to the peak, dB", series, x_log=is_far)


def _density_db(carriers: Sequence[Carrier], frequency_mhz: Floats) -> Floats:
    """The highest of the carriers' densities, relative to the highest peak."""
    peaks_db = np.array([each.relative_db - to_db(each.emission.bandwidth_mhz) for each in carriers])
    losses_db = np.array([np.interp(frequency_mhz - each.frequency_mhz, *each.emission.columns) for each in carriers])
    return np.asarray((peaks_db[:, None] - losses_db).max(axis=0) - peaks_db.max())


def _with_corners(axis: Floats, corners: Floats) -> Floats:
    return np.union1d(axis, corners[(corners > axis[0]) & (corners < axis[-1])])
