"""The `deployments` of a study, read and checked."""

import glob
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from rfzones.engine.paths.environment import Environment
from rfzones.engine.sites import Emitter, Receiver
from rfzones.engine.trials.deployments import Deployment, Variate
from rfzones.engine.trials.shelter import CLUTTERS, NO_CLUTTER, STATISTICAL
from rfzones.errors import InputError, raise_problems
from rfzones.inputs.deployments.drawn_fields import DrawnFields, read_fields
from rfzones.inputs.deployments.ground import DeploymentGround
from rfzones.inputs.deployments.kinds import KindBuilder
from rfzones.inputs.sites.site_types import Builder
from rfzones.inputs.study.areas import read_regions
from rfzones.inputs.study.document import Document
from rfzones.inputs.study.environment import existing
from rfzones.inputs.study.keys import GridSettings, RegionSource, Shorthand
from rfzones.inputs.tables.source import FrameFile
from rfzones.inputs.validation import Place, shown, validate
from rfzones.propagation import p2108, p2109
from rfzones.properties import cached_property


@dataclass(frozen=True)
class Deployed:
    deployment: Deployment
    ground: DeploymentGround

    @cached_property
    def extremes(self) -> list[Emitter]:
        """Emitters that span its frequencies and heights, for the checks that any emitter gets."""
        kinds, height_m = sorted(self.deployment.kinds, key=lambda each: each.frequency_mhz), self.deployment.height_m
        ends = (kinds[0], height_m.least), (kinds[-1], height_m.most)
        return [replace(kind, position=replace(kind.position, height_m=metres)) for kind, metres in ends]


class _WeightsSource(Shorthand):
    file: str


@dataclass(frozen=True)
class DeploymentReader:
    document: Document
    env: Environment
    builder: Builder
    receivers: Sequence[Receiver]
    emitters: Sequence[Emitter]

    def read(self) -> list[Deployed]:
        written = self.document.data["deployments"]
        entries = {("deployments",): written}
        if isinstance(written, list):
            entries = {("deployments", index): each for index, each in enumerate(written)}  # type: ignore[misc]
        found, problems, taken = [], [], {each.id for each in self.emitters}
        for number, (keys, mapping) in enumerate(entries.items(), 1):
            try:
                found.append(entry := self._deployed(mapping, keys, f"deployment-{number}"))
                if entry.deployment.id in taken:
                    raise InputError(f"{entry.ground.label}: an emitter or a deployment has this id too. Rename one.")
                taken.add(entry.deployment.id)
            except InputError as error:
                lines = str(error).split("\n")
                problems += lines[1:] if lines[0].endswith(" problems:") else [str(error)]
        raise_problems(problems)
        return found

    def _deployed(self, mapping: Any, keys: tuple[Any, ...], default_id: str) -> Deployed:
        place, folder = partial(self.document.place, *keys), self.document.path.parent
        if not isinstance(mapping, Mapping):
            raise InputError(
                f"{place()}: the deployment is {shown(mapping)}. It must be keys and values, such as "
                "{id: D, count: 200, radius_km: 10, ...}."
            )
        own = {"id": default_id} | {key: value for key, value in mapping.items() if key not in ("area", "weights")}
        if isinstance(radii := own.get("radius_km"), list) and len(radii) == 2:
            own["inner_radius_km"], own["radius_km"] = radii
        fields = read_fields(own, folder, place, self.builder)
        area = None if mapping.get("area") is None else self._area(mapping["area"], keys, place)
        weights = None
        if mapping.get("weights") is not None:
            source = validate(_WeightsSource, mapping["weights"], partial(place, "weights"))
            self.builder.files.append(weights := Path(existing(self.document, source.file, *keys, "weights")))
        ground = _ground(fields, area, weights)
        deployment = _deployment(fields, ground, KindBuilder(fields, self.builder, folder), self.receivers)
        if problem := _clutter_problem(deployment, self.env) or _range_problem(deployment):
            raise InputError(f"{fields.label}: {problem}")
        return Deployed(deployment, ground)

    def _area(self, written: Any, keys: tuple[Any, ...], place: Place) -> BaseGeometry:
        """A file of polygons, or [west, south, east, north]."""
        if isinstance(written, Mapping) and "bounds" in written:
            written = written["bounds"]
        if isinstance(written, list | tuple):
            grid = validate(GridSettings, {"resolution_m": 1, "bounds": written}, lambda *_: f"{place('area')}, area")
            west, south, east, north = grid.bounds or (0, 0, 0, 0)
            spans = [(west, east)] if west < east else [(west, 180), (-180, east)]
            return shapely.union_all([shapely.box(left, south, right, north) for left, right in spans])
        source = validate(RegionSource, str(written) if isinstance(written, Path) else written, partial(place, "area"))
        if isinstance(source.file, FrameFile):
            return shapely.union_all([each.geometry for each in read_regions(source.file, source.name_column)])
        path = Path(existing(self.document, source.file, *keys, "area"))
        self.builder.files += (
            sorted(path.parent.glob(f"{glob.escape(path.stem)}.*")) if path.suffix == ".shp" else [path]
        )
        return shapely.union_all([each.geometry for each in read_regions(path, source.name_column, source.layer)])


def _ground(fields: DrawnFields, area: BaseGeometry | None, weights: Path | None) -> DeploymentGround:
    names = ("lat", "lon", "inner_radius_km", "radius_km")
    lat, lon, inner_km, radius_km = (fields.constant.pop(name, None) for name in names)
    centre, is_point = None if lat is None else (lat, lon), area is None and radius_km is None
    for is_wrong, problem in (
        (area is not None and (radius_km or centre), "it has `area`, and radius_km or a centre too. Keep one."),
        (is_point and not centre, "it has no ground. Add radius_km or `area`."),
        (is_point and (weights or inner_km or "density_per_km2" in fields), "a point has no area. Add radius_km."),
        (radius_km and (inner_km or 0) >= radius_km, "its area is empty: inner_radius_km must be under radius_km."),
    ):
        if is_wrong:
            raise InputError(f"{fields.label}: {problem}")
    return DeploymentGround(fields.label, centre, 1000 * (inner_km or 0), radius_km and 1000 * radius_km, area, weights)


def _share(percent: Variate) -> Variate:
    return Variate(percent.shares, percent.values / 100)


def _deployment(
    fields: DrawnFields, ground: DeploymentGround, kinds: KindBuilder, receivers: Sequence[Receiver]
) -> Deployment:
    """Takes from `fields` all that is drawn for each emitter or trial. What is left makes the kinds."""
    is_density, is_point = "density_per_km2" in fields, ground.area is None and ground.radius_m is None
    for is_wrong, problem in (
        (is_density and "count" in fields, "it has both count and density_per_km2. Keep one."),
        (not (is_density or "count" in fields or is_point), "it has no count or density_per_km2. Add one."),
        ("building" in fields and "indoor_percent" not in fields, "it has `building`. Add indoor_percent."),
        (fields.constant.get("baseline"), "a deployment cannot be part of the baseline. Remove baseline."),
    ):
        if is_wrong:
            raise InputError(f"{fields.label}: {problem}")
    drawn: dict[str, Any] = {
        "number": fields.take("density_per_km2" if is_density else "count", 1),
        "active_share": _share(fields.take("activity_percent", 100)),
        "indoor_share": _share(fields.take("indoor_percent")),
        "building": fields.take("building", 0, p2109.BUILDINGS),
        "clutter": _clutter(fields),
        "clutter_height_m": fields.take("clutter_height_m"),
        "street_width_m": fields.take("street_width_m", p2108.STREET_WIDTH_M),
        "keep_out_m": 1000 * fields.constant.pop("keep_out_km", 0.0),
        "turn_deg": Variate.constant(0),
        "level_db": Variate.constant(0),
    }
    for name in ("height_agl_m", "height_amsl_m", "azimuth_deg"):
        if name in fields.drawn:
            drawn["turn_deg" if name == "azimuth_deg" else "height_m"] = variate = fields.take(name)
            fields.constant[name] = 0.0 if name == "azimuth_deg" else variate.most
    for name in [each for each in ("eirp_dbw", "power_dbw") if each in fields.drawn][:1]:
        written = fields.drawn[name]
        if kinds.only_shifts(name, level := fields.take(name)):
            fields.constant[name], drawn["level_db"] = level.most, Variate(level.shares, level.values - level.most)
        else:
            fields.drawn[name] = written
    emitters, shares = kinds.kinds(receivers)
    drawn.setdefault("height_m", Variate.constant(emitters[0].position.height_m))
    kind = Variate.choice(range(len(emitters)), shares)
    return Deployment(emitters[0].id, tuple(emitters), kind, is_density=is_density, **drawn)


def _clutter(fields: DrawnFields) -> Variate:
    """Each emitter's place in CLUTTERS, once those that stand in the clear are counted."""
    has_height = "clutter_height_m" in fields or "street_width_m" in fields
    written = fields.take("clutter", STATISTICAL if "clutter_percent" in fields else NO_CLUTTER, CLUTTERS)
    if has_height and written.most <= STATISTICAL:
        raise InputError(f"{fields.label}: a clutter's height or street needs its category, such as clutter: urban.")
    share = fields.take("clutter_percent", 100).mean / 100
    codes, weights = [NO_CLUTTER, *written.values[::2]], np.append(1 - share, share * np.diff(written.shares)[::2])
    return Variate.choice(np.compress(weights > 0, codes).tolist(), weights[weights > 0])


def _clutter_problem(deployment: Deployment, env: Environment) -> str | None:
    if deployment.clutter.most == NO_CLUTTER:
        return None
    if env.terrain.spec.clutter:
        return (
            "its `clutter` (P.2108) and `propagation.clutter` (P.452) would count the same clutter twice. Remove one."
        )
    if surface := env.terrain.surface_model:
        return (
            f"the terrain, {surface}, is a surface model: its heights already include trees and buildings, so "
            "`clutter` (P.2108) would count them twice. Remove `clutter`, or use bare-earth terrain."
        )
    return None


def _range_problem(deployment: Deployment) -> str | None:
    codes = deployment.clutter.values
    ranges = (
        (deployment.indoor_share.most > 0, p2109.FREQUENCY_RANGE_MHZ, "P.2109", "Remove indoor_percent"),
        (STATISTICAL in codes, p2108.TERRESTRIAL_RANGE_MHZ, "P.2108, §3.2", "Give a category, such as clutter: urban"),
        (codes.max() > STATISTICAL, p2108.HEIGHT_GAIN_RANGE_MHZ, "P.2108, §3.1", "Use clutter: statistical"),
    )
    for is_used, (low_mhz, high_mhz), title, remedy in ranges:
        outside = [each.frequency_mhz for each in deployment.kinds if not low_mhz <= each.frequency_mhz <= high_mhz]
        if is_used and outside:
            return f"frequency_mhz is {outside[0]:g}, outside the {low_mhz:g} to {high_mhz:g} of {title}. {remedy}."
    return None
