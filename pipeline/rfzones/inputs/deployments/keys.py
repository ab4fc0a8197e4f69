"""The keys of a statistical study."""

from typing import Annotated, Literal

from pydantic import Field

from rfzones.inputs.fields import EmitterFields, Keys
from rfzones.inputs.quantities import within

Percent = Annotated[float, within(0, 100)]
Reach = Annotated[float, within(0, 5000)]  # km


class StatisticsSettings(Keys):
    trials: Annotated[int, within(1, 1_000_000_000)] | None = None
    """By default 10,000, or more if the allowed percentage needs them."""
    seed: Annotated[int, within(0, 10**18)] = 0
    allowed_percent: Annotated[float, Field(ge=0.001, lt=100)] = 1.0
    """The share of the trials that may exceed. RS.1884's levels bring their own."""
    fading: Literal["independent", "common", "none"] = "independent"
    """Which decides: a time percentage drawn for each path, or one for all. `none` draws no percentage."""
    exact: bool = False
    """Give every emitter of every trial its own terrain profile."""


class DeploymentFields(EmitterFields):
    """Many like emitters. Besides these it may have `area` and `weights`; `lat` and `lon` are its centre."""

    count: Annotated[int, within(0, 10**10)] | None = None
    density_per_km2: Annotated[float, within(0, 1e8)] | None = None
    """The mean of a Poisson field."""
    radius_km: Annotated[float, within(1e-4, 5000)] | None = None
    """Round each receiver, or round `lat` and `lon`."""
    inner_radius_km: Reach | None = None
    """None stands nearer than this."""
    keep_out_km: Reach | None = None
    """Those that stand nearer to a receiver than this are silent."""
    activity_percent: Percent | None = None
    indoor_percent: Percent | None = None
    building: Literal["traditional", "thermally-efficient"] | None = None
    clutter_percent: Percent | None = None  # before `clutter`, which must have the last word on that name
    clutter: Literal["none", "statistical", "water", "open", "suburban", "urban", "forest", "dense-urban"] | None = None
    """P.2108: `statistical` is its §3.2, for towns, and the others are the categories of its §3.1."""
    clutter_height_m: Annotated[float, within(1, 1000)] | None = None
    street_width_m: Annotated[float, within(0.1, 10_000)] | None = None
