"""What a family of receivers consists of."""

from collections.abc import Callable
from dataclasses import dataclass, field

from rfzones.criteria.protection import Protection
from rfzones.inputs.fields import Keys
from rfzones.inputs.sites.site_types import Builder, Values


@dataclass(frozen=True)
class Family:
    fields: type[Keys]  # its own, beside those of every receiver
    protection: Callable[[Values], Protection]  # its criteria, from a type's figures under a site's fields
    displaces: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the type's figures that a field replaces
    follows: Callable[[Values, Values], Values] = lambda figures, given: {}  # those that change with a site's fields
    settled: Callable[[Builder, Values], Values] = lambda builder, values: values  # checked, completed and noted
