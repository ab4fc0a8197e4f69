"""A site's mask and filters from its fields: rows, a name in the catalogue, or a file."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from rfzones import catalog
from rfzones.arrays import to_db
from rfzones.errors import InputError, suggestion
from rfzones.inputs.sites.curve_files import read_curve
from rfzones.inputs.sites.site_types import Builder, Values, offset_table
from rfzones.inputs.tables.units import squash
from rfzones.radio.masks import SM329_DB_AT_1_W, Mask, sm329_db
from rfzones.radio.spectra import Attenuations, Selectivity, Slope
from rfzones.radio.waveforms import Signal

SM329 = "mask/sm329-category-a"
FAMILY_OF_FIELD = {"emission_mask": "mask", "selectivity": "filter", "output_filter": None}
_OTHER_NAMES = {
    "mask": {
        "sm329": SM329,
        "sm329a": SM329,
        "sm329cata": SM329,
        "milstd469b": "mask/mil-std-469",
        "trapezoid": "mask/pulse",
    },
    "filter": {"widefrontend": "filter/wide", "aviationfrontend": "filter/aviation"},
}
_BY_SIGNAL = "sm1541"  # its mask for radars, or else that for satellites


def default_mask(signal: Signal) -> str:
    return "mask/sm1541-radar" if signal.pulse_width_s and not signal.gaussian else "mask/typical"


def mask_name(signal: Signal) -> str | None:
    """None for the study's own rows."""
    if signal.mask is None:
        return default_mask(signal)
    return signal.mask.name if isinstance(signal.mask, Mask) else None


def _named(text: str, family: str | None, pulsed: bool = False) -> catalog.Entry | None:
    """The entry that a name stands for, however it is spelt: "ITU-R SM.329" is mask/sm329-category-a."""
    if family is None:
        return None
    name = re.sub(f"^({family})?(itur)?", "", squash(text))
    if (family, name) == ("mask", _BY_SIGNAL):
        return catalog.lookup("mask/sm1541-radar" if pulsed else "mask/sm1541-satellite")
    ids = {squash(each.partition("/")[2]): each for each in _ids(family)} | _OTHER_NAMES[family]
    return catalog.lookup(ids[name]) if name in ids else None


def _ids(family: str | None) -> list[str]:
    return [each.id for each in catalog.entries().values() if each.family == family]


def with_files_read(builder: Builder, values: Values, folder: Path) -> Values:
    """The fields, with rows in place of each file's name. A name in the catalogue stays."""
    for field, family in FAMILY_OF_FIELD.items():
        if not isinstance(text := values.get(field), str) or _named(text, family):
            continue
        if (path := folder / text) not in builder.curves:
            if not path.is_file():
                raise InputError(f'{field} "{text}" is {_not_found(text, family)}')
            builder.curves[path] = read_curve(path)
            builder.files.append(path)
        values = values | {field: builder.curves[path]}
    return values


def _not_found(text: str, family: str | None) -> str:
    if family is None:
        return "not a file. Give rows of [offset in MHz, attenuation in dB], or a file of them."
    return f"neither a file nor a {family} in the catalogue. {suggestion(text, _ids(family))}"


def _capped(rows: Attenuations, floor_db: float) -> Attenuations:
    """With a row wherever they cross the floor, so that the slopes stay as they are."""
    crossings = [
        (near_mhz + (far_mhz - near_mhz) * (floor_db - near_db) / (far_db - near_db), floor_db)
        for (near_mhz, near_db), (far_mhz, far_db) in pairwise(rows)
        if min(near_db, far_db) < floor_db < max(near_db, far_db)
    ]
    return tuple(sorted([*((mhz, min(loss_db, floor_db)) for mhz, loss_db in rows), *crossings]))


def selectivity_of(values: Values, default: Slope) -> Selectivity:
    given, floor_db = values.get("selectivity"), values.get("selectivity_floor_db")
    if isinstance(given, str) and (entry := _named(given, "filter")):
        default = Slope(entry.id, **entry.values)
    elif rows := offset_table(values, "selectivity"):
        return rows if floor_db is None else _capped(rows, floor_db)
    return default if floor_db is None else replace(default, floor_db=floor_db)


def with_spectrum(builder: Builder, signal: Signal, values: Values, power_dbw: float) -> Signal:
    """A signal with its emitter's mask, output filter and harmonics. `power_dbw` is what it feeds the antenna."""
    if values.keys().isdisjoint(("emission_mask", "spurious_db", "output_filter", "harmonics_dbc")):
        return signal
    harmonics_dbc = tuple(-abs(each) for each in values.get("harmonics_dbc", ()))
    if harmonics_dbc:
        builder.assume(
            "Harmonics lie below the carrier, whatever the sign of harmonics_dbc. They are levels before any "
            "output_filter, and have the antenna's gain at the carrier."
        )
    mask, output_filter = _mask(builder, signal, values, power_dbw), offset_table(values, "output_filter")
    return replace(signal, mask=mask, output_filter=output_filter, harmonics_dbc=harmonics_dbc)


def _mask(builder: Builder, signal: Signal, values: Values, power_dbw: float) -> Attenuations | Mask | None:
    given, pulsed = values.get("emission_mask", default_mask(signal)), signal.pulse_width_s is not None
    if not (isinstance(given, str) and (entry := _named(given, "mask", pulsed))):
        if "spurious_db" in values:
            raise InputError("spurious_db is the floor of a named mask, and this one has rows. Put it in the last row.")
        return offset_table(values, "emission_mask")
    figures = entry.values
    if figures.pop("for", None) and not pulsed:
        raise InputError(f'emission_mask "{entry.id}" is for pulses. Add pulse_width_us, or take {SM329}.')
    if entry.id == default_mask(signal) and "spurious_db" not in values:
        return None
    most_db, radar_most_db, reference_khz = (
        figures.pop(name, None) for name in ("sm329_most_db", "sm329_radar_most_db", "reference_khz")
    )
    if "spurious_db" in values:
        figures |= {"spurious_db": values["spurious_db"], "below_1_ghz_db": 0.0}
    elif most_db:
        builder.assume(
            "SM.329's floor is set for the power into the antenna, which is the EIRP less any gain given. A headroom "
            "is a cut in all that is radiated. Where a lower power need not lower that floor, no highest EIRP is given."
        )
        down_db = sm329_db(power_dbw, radar_most_db if pulsed and radar_most_db else most_db)
        figures["spurious_db"] = down_db + float(to_db((reference_khz or 1000) / 1000))
        figures["sure_cut_db"] = SM329_DB_AT_1_W + power_dbw - down_db
    return Mask(entry.id, **figures)
