"""The table of the families of receivers, by the first part of their types' ids."""

from functools import cache
from typing import Any

from pydantic import create_model

from rfzones.inputs.fields import CommonReceiverFields, Keys
from rfzones.inputs.sites.generic import GENERIC
from rfzones.inputs.sites.metaids import RS1884
from rfzones.inputs.sites.rnss import M1903, M2030

FAMILIES = {
    "m2030": M2030,
    "m1903": M1903,
    "station": M1903,  # a station's bands; those that have a baseline state it
    "rs1884": RS1884,
    "generic": GENERIC,
}


def receiver_fields() -> type[CommonReceiverFields]:
    """The fields of every family together, since one table may hold receivers of several."""
    return _joined(tuple(dict.fromkeys(family.fields for family in FAMILIES.values())))


@cache
def _joined(fields: tuple[type[Keys], ...]) -> type[CommonReceiverFields]:
    bases: Any = (*reversed(fields), CommonReceiverFields)  # pydantic lists the last base's fields first
    return create_model("ReceiverFields", __base__=bases, __doc__="A protected receiver.")
