"""The keys of a study file."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from rfzones.criteria.de_minimis import DEFAULT_PERCENT
from rfzones.engine.paths.atmosphere import MAX_DELTA_N, MAX_N0
from rfzones.engine.paths.models import AUTO, MODELS
from rfzones.inputs.deployments.keys import StatisticsSettings
from rfzones.inputs.fields import Azimuth, Frequency, Keys, Latitude, Longitude, name_in
from rfzones.inputs.quantities import Offset, within
from rfzones.inputs.study.kinds import ANALYSES
from rfzones.inputs.study.satellite_keys import SimulationSettings, SystemSettings
from rfzones.inputs.tables.source import FileName

DeltaN = Annotated[float, within(0.001, MAX_DELTA_N)]
N0 = Annotated[float, Field(ge=150, le=MAX_N0)]
TimePercent = Annotated[float, within(1e-6, 99.9999)]
Pressure = Annotated[float, Field(ge=300, le=1100)]
Temperature = Annotated[float, Field(ge=-90, le=60)]


class Shorthand(Keys):
    """A mapping that may be written as the value of its first key alone."""

    _main_key: ClassVar[str] = "file"

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, value: Any) -> Any:
        return {cls._main_key: value} if isinstance(value, str) else value


class TerrainSettings(Shorthand):
    _main_key = "source"

    source: str = "builtin"
    """A file or folder, `copernicus`, `builtin` or `flat`."""
    fill: str | None = None
    """A second source for land that the first lacks."""
    product: Literal["glo-90", "glo-30"] = "glo-90"
    mirror: str | None = None
    """The address of a copy of the Copernicus tiles."""
    height_unit: Literal["m", "ft"] | None = None
    crs: str | None = None
    """For files that name none."""
    surface_model: bool | None = None
    """Whether the heights include trees and buildings."""
    allow_remote: bool | None = None
    """Whether a VRT may draw on files on a server."""


class ClutterSettings(Shorthand):
    file: str
    classes: dict[int, Annotated[float, Field(ge=0, le=1000)]] | None = None
    """The height in metres of each land-cover class; without it the raster holds heights."""


class PropagationSettings(Keys):
    model: Annotated[str, *name_in(MODELS, AUTO)] = AUTO
    """`auto` takes P.528 where either end is airborne, and P.452 otherwise."""
    time_percent: TimePercent = 1.0
    """The loss is not exceeded for this share of time. RS.1884's levels bring their own."""
    delta_n: DeltaN | None = None
    """The refractivity lapse rate in N-units/km, as a positive number."""
    n0: N0 | None = None
    """Sea-level surface refractivity."""
    refractivity_maps: str | None = None
    """A folder that holds ITU's DN50.TXT and N050.TXT."""
    polarization: Literal["vertical", "horizontal"] = "vertical"
    radio_climate: str = "auto"
    """`auto`, `inland`, or a raster of zones."""
    clutter: ClutterSettings | None = None
    profile_step_m: Annotated[float, Field(ge=1, le=10_000)] | None = None
    pressure_hpa: Pressure = 1013.0
    temperature_c: Temperature = 15.0


class RegionSource(Shorthand):
    file: FileName
    layer: str | None = None
    name_column: str | None = None


Radius = Annotated[float, within(1e-5, 7000)]


def _radius_or_auto(value: Any) -> Any:
    """Gives one message for a bad value, where the union would give one for each of its kinds."""
    if value is None or (isinstance(value, str) and value.strip().lower() == "auto"):
        return value and "auto"
    if isinstance(value, str) and not any(map(str.isdigit, value)):
        raise ValueError(f'radius_km is "{value}". Give a number of kilometres, or auto.')
    return TypeAdapter(Radius).validate_python(value)


class GridSettings(Keys):
    resolution_m: Annotated[float, Field(ge=0.01, le=500_000)]
    radius_km: Annotated[Radius | Literal["auto"] | None, BeforeValidator(_radius_or_auto)] = None
    """The half-width of a square around each site, or `auto` for as far as the zone reaches."""
    judge: Literal["worst", "centre"] = "worst"
    """A cell passes only if all its ground does, or if its centre does."""
    bounds: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    """West, south, east, north. West may exceed east, across 180°."""
    area: RegionSource | None = None
    exact: bool = False
    """Give every cell its own terrain profile."""
    reach: Literal["auto", "everywhere", "radius"] = "auto"
    """For `impact` with `radius_km`: follow each emitter over the whole map, or over its own square."""

    @model_validator(mode="after")
    def _has_extent(self) -> Self:
        if self.radius_km is None and self.bounds is None and self.area is None:
            raise ValueError("grid has no extent. Add radius_km, bounds or area.")
        if self.bounds is not None and self.area is not None:
            raise ValueError("grid has both bounds and area. Keep one.")
        if self.bounds is not None and (self.bounds[1] >= self.bounds[3] or self.bounds[0] == self.bounds[2]):
            raise ValueError(f"grid bounds {list(self.bounds)} hold no area. Write [west, south, east, north].")
        if self.reach == "radius" and self.radius_km == "auto":
            raise ValueError("grid has reach: radius with radius_km: auto. Give a radius, or remove reach.")
        if self.reach == "radius" and self.radius_km is None:
            raise ValueError("grid has reach: radius but no radius_km. Add it.")
        return self


class SeparationSettings(Keys):
    offsets_mhz: Annotated[list[Offset], Field(min_length=1, max_length=2000)] | None = None
    """The candidate's frequency less the receiver's."""
    max_distance_km: Annotated[float, Field(gt=0.01, le=10_000)] = 2000.0
    lat: Latitude | None = None
    """With `lon`, where the receiver stands: the path takes its climate and zones from there."""
    lon: Longitude | None = None
    azimuth_deg: Azimuth = 90.0

    @model_validator(mode="after")
    def _has_both(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("separation has only one of lat and lon. Give both, or neither.")
        return self


class AssignmentSettings(Keys):
    method: Literal["most", "first-come"] = "most"
    """The plan that grants the most requests, or the queue served in order."""
    reuse_distance_km: Annotated[float, within(1e-6, 40_000)] | None = None
    """The least distance between two emitters on one channel."""
    de_minimis_percent: Annotated[float, Field(ge=0, le=100)] = DEFAULT_PERCENT
    """The share of a limit that all grants together may add at a receiver that is already over it, or unknown."""
    remedies: Annotated[int, Field(ge=0, le=1_000_000_000)] = 100
    """How many refused requests get remedies, from the head of the queue."""
    node_limit: Annotated[int, within(1, 1_000_000_000)] | None = None
    """The solver's work, which unlike its time gives the same plan in every run."""
    time_limit_s: Annotated[float, within(1e-9, 1e9)] | None = None
    """Stops the solver by the clock, so that a rerun may find another plan."""


class StudyFile(Keys):
    """A study. Paths are relative to its file."""

    version: Annotated[Literal[1], BeforeValidator(lambda value: 1 if value == "1" else value)] = 1
    name: str | None = None
    analysis: Annotated[str, *name_in(ANALYSES)]
    assumptions: list[str] = Field(default_factory=list)
    """The author's own assumptions, which the report repeats."""
    terrain: TerrainSettings = Field(default_factory=TerrainSettings)
    propagation: PropagationSettings = Field(default_factory=PropagationSettings)
    grid: GridSettings | None = None
    regions: RegionSource | None = None
    """Boundaries for which the area in exceedance is reported."""
    receivers: Any = None
    emitters: Any = None
    requests: Any = None
    candidate: Any = None
    receiver: Any = None
    channels_mhz: Annotated[list[Frequency], Field(min_length=1, max_length=10_000)] | None = None
    separation: SeparationSettings = Field(default_factory=SeparationSettings)
    assignment: AssignmentSettings = Field(default_factory=AssignmentSettings)
    deployments: Any = None
    """Many like emitters, whose places and fields are drawn in each trial."""
    statistics: StatisticsSettings = Field(default_factory=StatisticsSettings)
    satellites: Annotated[list[SystemSettings], Field(min_length=1)] | None = None
    """Satellite systems, each with its orbits and its downlink."""
    routes: Any = None
    """The stations of radio-relay routes, in the order in which the signal passes them."""
    relay: Any = None
    """Values for fields that a station of a route leaves out."""
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    variants: dict[str, Any] | list[dict[str, Any]] | None = None
    """Dotted keys with their values, run in every combination; or a list of cases, each a `name` and a `set`."""


COMMON_KEYS = ("version", "name", "analysis", "assumptions")
