"""The keys of the `satellite` analysis: systems, the simulation, and the stations of a route."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from rfzones.inputs.fields import (
    Azimuth,
    Frequency,
    Keys,
    Latitude,
    Level,
    Longitude,
    Loss,
    SiteFields,
)
from rfzones.inputs.quantities import Curve

Band = tuple[Frequency, Frequency]
Noise = Annotated[float, Field(ge=0, le=1e9)]
Baseband = Annotated[float, Field(ge=4, le=20_000)]
Deviation = Annotated[float, Field(ge=5, le=10_000)]
MAX_FADE_DRAWS = 1000
STEP_RANGE_S = (0.01, 3600.0)


def _exactly_one(model: Keys, *keys: str) -> None:
    given = [key for key in keys if getattr(model, key) is not None]
    if len(given) != 1:
        found = f"has both {given[0]} and {given[1]}" if given else "lacks a key"
        raise ValueError(f"the system {found}. Give exactly one of {', '.join(keys)}.")


class WalkerSettings(Keys):
    satellites: Annotated[int, Field(ge=1, le=50_000)]
    planes: Annotated[int, Field(ge=1, le=50_000)] = 1
    altitude_km: Annotated[float, Field(ge=150, le=100_000)]
    """Above the equator. Nothing stays in a lower orbit."""
    inclination_deg: Annotated[float, Field(ge=0, le=180)]
    plane_spacing_deg: Annotated[float, Field(gt=0, le=360)] | None = None
    """Between ascending nodes; by default 360° over the number of planes."""
    phasing_deg: Azimuth = 0.0
    """How far each plane's satellites lead those of the plane before."""
    first_node_lon_deg: Longitude = 0.0
    """Where the first satellite crosses the equator northward as the run starts."""

    @model_validator(mode="after")
    def _divides(self) -> Self:
        if self.satellites % self.planes:
            raise ValueError(
                f"walker has {self.satellites} satellites, which {self.planes} planes cannot share equally. "
                "Give the number in all planes together."
            )
        return self


class BeamSettings(Keys):
    count: Annotated[int, Field(ge=1, le=5000)] = 1
    beamwidth_deg: Annotated[float, Field(ge=0.05, le=180)]
    """The full width at 3 dB."""
    spacing_deg: Annotated[float, Field(ge=0.01, le=90)] | None = None
    """Between the axes of neighbours; by default the beamwidth."""
    side_lobe_db: Annotated[float, Field(ge=3, le=100)] = 30.0
    """No beam falls further than this below its peak."""
    lat: Latitude | None = None
    """With `lon`, where the centre beam points; by default straight down."""
    lon: Longitude | None = None

    @model_validator(mode="after")
    def _has_both(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("beams has only one of lat and lon. Give both, or neither.")
        return self


class SystemSettings(Keys):
    id: str
    walker: WalkerSettings | None = None
    geostationary_lon_deg: Longitude | None = None
    tle: str | None = None
    """A file of SGP4 elements: two-line elements, or OMM in CSV, JSON, XML or KVN."""
    eirp_dbw: Level
    """Of one carrier, at the peak of a beam."""
    bandwidth_mhz: Annotated[float, Field(ge=1e-4, le=200)]
    """Allotted to one carrier."""
    symbol_rate_kbd: Annotated[float, Field(ge=0.05, le=200_000)] | None = None
    """Gives the carrier a (sin x / x)² spectrum; without it the spectrum is flat, with skirts."""
    frequency_mhz: Frequency | None = None
    """Of the only carrier of each beam."""
    frequency_plan_mhz: Annotated[list[Band], Field(min_length=1, max_length=64)] | None = None
    """Rows of [from, to]: the sub-bands that beams reuse, each full of carriers, the centre beam's first."""
    band_mhz: Band | None = None
    """The allocation, which must hold every carrier. A frequency plan needs it."""
    beams: BeamSettings | None = None
    """Without them the EIRP is the same in every direction."""
    slots_per_carrier: Annotated[int, Field(ge=1, le=100_000)] = 1
    """TDMA slots, each of one channel."""
    max_channels: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """The capacity of one satellite."""
    load_percent: Annotated[float, Field(ge=1e-6, le=100)] = 100.0
    """The share in use of each beam's capacity and of the satellite's."""
    traffic: Literal["local", "even"] = "local"
    """`local` fills the beams nearest the victim first; `even` fills all alike."""
    polarization_loss_db: Loss = 0.0

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        _exactly_one(self, "walker", "geostationary_lon_deg", "tle")
        _exactly_one(self, "frequency_mhz", "frequency_plan_mhz")
        return self


class SimulationSettings(Keys):
    duration_days: Annotated[float, Field(gt=0, le=3660)] = 50.0
    """With neither this nor `step_s` given, a run that holds too few passes is replaced by a longer one."""
    step_s: Annotated[float, Field(ge=STEP_RANGE_S[0], le=STEP_RANGE_S[1])] = 50.0
    """The default is shortened to resolve the rarest level of a station under satellites that move."""
    start: datetime | None = None
    """In UTC unless it names a zone. Only `tle` needs it; by default it is the elements' latest epoch."""
    seed: Annotated[int, Field(ge=0, le=2**64 - 1)] = 0
    fade_draws: Annotated[int, Field(ge=1, le=MAX_FADE_DRAWS)] | None = None
    """Fades drawn for each hop at each step; by default enough for the smallest percentage, up to 200."""

    @field_validator("start", mode="before")
    @classmethod
    def _is_a_date(cls, value: Any) -> Any:
        try:
            return value if value is None else datetime.fromisoformat(str(value))
        except ValueError:
            raise ValueError(f'start is "{value}". Write it as 2026-03-01 or 2026-03-01T12:00:00.') from None


class StationFields(SiteFields):
    """A station of a radio-relay route. Its figures serve both for sending and for receiving."""

    route: str | None = None
    sequence: Annotated[int, Field(ge=-(10**15), le=10**15)] | None = None
    """Its place along the route; by default the order of the rows."""
    tx_frequency_mhz: Frequency | None = None
    """Toward the next station."""
    rx_frequency_mhz: Frequency | None = None
    """From the station before. Either end of a hop may give its frequency; if both do, they must agree."""
    tx_power_dbw: Annotated[float, Field(ge=-100, le=70)] | None = None
    feeder_loss_db: Annotated[float, Field(ge=0, le=60)] | None = None
    noise_figure_db: Annotated[float, Field(ge=0, le=40)] | None = None
    bandwidth_mhz: Annotated[float, Field(ge=0.008, le=200)] | None = None
    selectivity: Curve | None = None
    """Rows of [offset from the centre in MHz, attenuation in dB], a filter in the catalogue, or a file."""
    worst_azimuth: bool | None = None
    """True hears the satellites as if the receiving antenna faced the worst way."""
    intra_service_noise_pw: Noise | None = None
    """From other fixed links, in the unfaded hop that ends here."""
    multipath_occurrence_percent: Annotated[float, Field(ge=1e-9, le=2000)] | None = None
    """P.530's p0 for the hop that ends here, in place of the one from its maps."""
    baseband_low_khz: Baseband | None = None
    """This field and the rest describe the whole route."""
    baseband_high_khz: Baseband | None = None
    channel_khz: Baseband | None = None
    """The telephone channel to assess; by default the top one."""
    test_tone_deviation_khz: Deviation | None = None
    multichannel_deviation_khz: Deviation | None = None
    other_noise_pw: Noise | None = None
    apportion_length_km: Annotated[float, Field(ge=0.1, le=2500)] | None = None
    """The length whose share of the objectives the route gets; by default its own."""
