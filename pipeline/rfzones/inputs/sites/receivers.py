"""A receiver from its fields."""

from rfzones import catalog
from rfzones.engine.sites import Receiver, Source
from rfzones.errors import InputError
from rfzones.inputs.fields import CommonReceiverFields
from rfzones.inputs.sites.families import FAMILIES
from rfzones.inputs.sites.site_types import Builder, given_values, needed
from rfzones.inputs.tables import SiteRow

_ANTENNA_DISPLACES = {"antenna": ("gain_by_elevation_dbi",)}
_GAIN_ALONE_DISPLACES = {"gain_dbi": ("gain_by_elevation_dbi", "antenna", "pointing", "min_elevation_deg")}


def build_receiver(builder: Builder, row: SiteRow[CommonReceiverFields], ground_m: float) -> Receiver:
    given = given_values(row.fields)
    entry = catalog.lookup(needed(given, "type", "Add one of the receivers that `rfzones catalog` lists"))
    if (family := FAMILIES.get(entry.family)) is None:
        raise InputError(f'type "{entry.id}" is an emitter. Give a receiver\'s type.')
    if stray := sorted(given.keys() - CommonReceiverFields.model_fields.keys() - family.fields.model_fields.keys()):
        raise InputError(f'{stray[0]} means nothing for a receiver of type "{entry.id}". Remove it.')
    gain_displaces = _ANTENNA_DISPLACES if "antenna" in given else _GAIN_ALONE_DISPLACES
    values = builder.merge(entry, given, family.displaces | gain_displaces)
    if following := family.follows(entry.values, given):
        names = ", ".join(name for name in following if not name.startswith("published"))
        builder.assume(f"For {entry.id}, the type's {names or 'printed levels'} are scaled to the study's own figures.")
        values |= following
    values = family.settled(builder, values)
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
        Source(given, row.folder, builder.summits_smoothed),
    )
