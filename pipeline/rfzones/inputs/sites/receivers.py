"""A receiver from its fields: one type, or the bands of a station."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from rfzones import catalog
from rfzones.criteria.station import Band, StationProtection
from rfzones.engine.sites import Receiver, Source, distinct
from rfzones.errors import InputError, suggestion
from rfzones.inputs.fields import CommonReceiverFields
from rfzones.inputs.sites.families import FAMILIES, receiver_fields
from rfzones.inputs.sites.site_types import Builder, Values, given_values, needed
from rfzones.inputs.sites.spectra import with_files_read
from rfzones.inputs.tables import SiteRow, read_site
from rfzones.inputs.tables.mapping import LIMITS, SINCE_FORMAT_1

_ANTENNA_DISPLACES = {"antenna": ("gain_by_elevation_dbi",)}
_GAIN_ALONE_DISPLACES = {"gain_dbi": ("gain_by_elevation_dbi", "antenna", "pointing", "min_elevation_deg")}
_OF_ONE_BAND = ("frequency_mhz", "bandwidth_mhz")
_OF_THE_STATION = {"id", "lat", "lon", "height_agl_m", "height_amsl_m", "airborne", "type", "bands"}
_OF_THE_STATION |= {"polarization_loss_db"}
_BAND_NAMES = {1176: "L5", 1205: "G3", 1228: "L2", 1246: "G2", 1269: "B3", 1279: "E6", 1561: "B1", 1575: "L1"}
_BAND_NAMES |= {1601: "G1", 1602: "G1"}  # by the type's frequency, in whole MHz


def build_receiver(builder: Builder, row: SiteRow[CommonReceiverFields], ground_m: float) -> Receiver:
    given = given_values(row.fields)
    type_ids = needed(given, "type", "Add one of the receivers that `rfzones catalog` lists")
    entries = bands_of(builder, type_ids)
    known = set(CommonReceiverFields.model_fields).union(*map(_own_fields, entries.values()))
    for name in sorted((given.keys() - known) & {*SINCE_FORMAT_1, *LIMITS}) if row.in_table else ():
        builder.assume(f"The column for {name} means nothing for a receiver of type {type_ids}, and is not used.")
        del given[name]
    source = Source(given, row.folder, builder.summits_smoothed)
    if stray := sorted(given.keys() - (known if len(entries) > 1 else known - {"bands"})):
        raise InputError(f'{stray[0]} means nothing for a receiver of type "{type_ids}". Remove it.')
    if len(entries) == 1:
        (entry,) = entries.values()
        return replace(_one_band(builder, row, ground_m, entry, given), source=source)

    fields = _fields_by_band(builder, entries, given, row.folder)
    receivers = [_one_band(builder, row, ground_m, entries[name], fields[name]) for name in entries]
    antennas, antenna_of = distinct(each.antenna for each in receivers)
    bands = tuple(
        Band(name, each.type, each.protection, antenna)
        for name, each, antenna in zip(entries, receivers, antenna_of.tolist(), strict=True)
    )
    return replace(
        max(receivers, key=lambda each: each.position.may_stand),
        antenna=antennas[0],
        other_antennas=tuple(antennas[1:]),
        protection=builder.shared(StationProtection(bands)),
        type=type_ids,
        source=source,
    )


def bands_of(builder: Builder, type_ids: str) -> dict[str, catalog.Entry]:
    """The single-band types that a type or a list of them stands for, by the band's name or else by their own."""
    entries: dict[str, catalog.Entry] = {}
    for entry in map(catalog.lookup, type_ids.split(", ")):
        if entry.family not in FAMILIES:
            raise InputError(f'type "{entry.id}" is an emitter. Give a receiver\'s type.')
        parts = builder.merge(entry, {}, {})["types"] if "types" in entry.figures else [entry.id]
        entries |= {each: catalog.lookup(each) for each in parts}
    names = {each.id: _BAND_NAMES.get(round(each.values.get("frequency_mhz", 0))) for each in entries.values()}
    uses = Counter(names.values())
    return {name if name and uses[name] == 1 else type_id: entries[type_id] for type_id, name in names.items()}


def _own_fields(entry: catalog.Entry) -> set[str]:
    return set(FAMILIES[entry.family].fields.model_fields)


def _fields_by_band(builder: Builder, entries: dict[str, catalog.Entry], given: Values, folder: Path) -> Values:
    """A station's field holds for each band that has it, unless that band has its own under `bands`."""
    shared = {name: value for name, value in given.items() if name != "bands"}
    if name := next((each for each in _OF_ONE_BAND if each in shared), None):
        example = f"bands: {{{list(entries)[-1]}: {{{name}: {shared[name]:g}}}}}"
        raise InputError(f"{name} cannot hold for all of {', '.join(entries)}. Give it for one band, as in {example}.")
    found = {}
    for band, entry in entries.items():
        applies = CommonReceiverFields.model_fields.keys() | _own_fields(entry)
        found[band] = {name: value for name, value in shared.items() if name in applies}
    if overriding := [name for name in shared if name not in _OF_THE_STATION]:
        builder.assume(f"For {given['type']}, the study's {', '.join(sorted(overriding))} holds in every band.")
    spellings = {each.lower(): band for band, entry in entries.items() for each in (entry.id, band)}
    for key, written in given.get("bands", {}).items():
        if (named := spellings.get(key.strip().lower())) is None:
            raise InputError(f'bands has "{key}", which this station lacks. {suggestion(key, entries)}')
        own = given_values(read_site(written, receiver_fields(), folder, lambda *keys, key=key: f"bands.{key}").fields)
        applies = (CommonReceiverFields.model_fields.keys() - _OF_THE_STATION) | _own_fields(entries[named])
        if stray := sorted(own.keys() - applies):
            raise InputError(f"{stray[0]} means nothing under bands.{key}. Give it for the station, or remove it.")
        found[named] |= own
    return found


def _one_band(
    builder: Builder, row: SiteRow[CommonReceiverFields], ground_m: float, entry: catalog.Entry, given: Values
) -> Receiver:
    family = FAMILIES[entry.family]
    gain_displaces = _ANTENNA_DISPLACES if "antenna" in given else _GAIN_ALONE_DISPLACES
    values = builder.merge(entry, given, family.displaces | gain_displaces)
    if following := family.follows(entry.values, given):
        names = ", ".join(name for name in following if not name.startswith("published"))
        builder.assume(f"For {entry.id}, the type's {names or 'printed levels'} are scaled to the study's own figures.")
        values |= following
    values = family.settled(builder, with_files_read(builder, values, row.folder))
    low_mhz, high_mhz = values["band_mhz"]
    if not low_mhz <= values.get("frequency_mhz", low_mhz) <= high_mhz:
        builder.assume(
            f"A receiver of type {entry.id} is tuned to {values['frequency_mhz']:g} MHz, outside the "
            f"{low_mhz:g}–{high_mhz:g} MHz for which its criteria were set."
        )
    protection = builder.shared(family.protection(values))
    antenna = builder.antenna({"frequency_mhz": protection.tuned_mhz} | values, given, row.folder)
    position = builder.position(row.fields, ground_m, values.get("aircraft", False))
    return Receiver(
        values.get("id", "receiver"),
        position,
        antenna,
        protection,
        entry.id,
        values.get("polarization_loss_db", 0.0),
    )
