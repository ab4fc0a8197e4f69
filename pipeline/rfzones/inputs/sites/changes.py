"""A site built again with some of its fields changed, as if the study had said so."""

import math
from collections.abc import Mapping
from typing import Any

from rfzones.engine.sites import Emitter, Site
from rfzones.inputs.fields import EmitterFields, RequestFields
from rfzones.inputs.sites.emitters import build_emitter
from rfzones.inputs.sites.families import receiver_fields
from rfzones.inputs.sites.receivers import build_receiver
from rfzones.inputs.sites.site_types import Builder
from rfzones.inputs.tables import SiteRow
from rfzones.inputs.validation import validate


def with_fields(site: Site, changes: Mapping[str, Any], ground_m: float | None = None) -> Site:
    """None removes a field. A site that a study has put down stays there; one given a new place needs `ground_m`."""
    source, at = site.source, site.position
    place = {} if math.isnan(at.lat) else {"lat": at.lat, "lon": at.lon}
    fields = laid_over(source.fields | place, changes)
    builder, ground_m = Builder(source.summits_smoothed), at.ground_m if ground_m is None else ground_m

    def row(model: Any) -> SiteRow[Any]:
        return SiteRow(validate(model, fields, lambda *keys: site.id), site.id, source.folder)

    if isinstance(site, Emitter):
        model = RequestFields if source.is_request else EmitterFields
        return build_emitter(builder, row(model), ground_m, source.tuned_mhz)
    return build_receiver(builder, row(receiver_fields()), ground_m)


def laid_over(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Keys and values within a field, such as a station's `bands`, are merged too."""
    merged = dict(fields)
    for name, value in changes.items():
        nested = isinstance(value, Mapping) and isinstance(merged.get(name), Mapping)
        merged[name] = laid_over(merged[name], value) if nested else value
    return {name: value for name, value in merged.items() if value is not None}
