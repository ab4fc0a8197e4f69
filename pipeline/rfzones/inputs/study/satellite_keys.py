"""The keys of the `satellite` analysis: systems, the simulation, and the stations of a route."""

import re
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    WithJsonSchema,
    create_model,
    field_validator,
    model_validator,
)

from rfzones.inputs.fields import (
    Azimuth,
    EmitterFields,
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
ORBIT_KEYS = ("walker", "geostationary_lon_deg", "tle", "sun_synchronous")
DOWNLINK_KEYS = (
    "symbol_rate_kbd", "frequency_plan_mhz", "slots_per_carrier", "max_channels", "load_percent", "traffic",
)  # fmt: skip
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


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _local_time(value: str | float) -> str:
    written = re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", str(value).strip())
    hours = sum(int(part or 0) / 60**place for place, part in enumerate(written.groups())) if written else value
    if isinstance(hours, str) or not 0 <= hours <= 24:
        raise ValueError(f'"{value}" is not a time of day. Write it as "18:00", in quotes, or as hours from 0 to 24.')
    return "{:02}:{:02}".format(*divmod(round(60 * hours) % (24 * 60), 60))


LookAngles = Annotated[
    list[Annotated[float, Field(ge=0, le=80)]],
    Field(min_length=1, max_length=2),
    BeforeValidator(_listed),
    WithJsonSchema({"type": ["number", "array"], "items": {"type": "number"}, "maxItems": 2}),
]
LocalTime = Annotated[str | float, Field(union_mode="smart"), AfterValidator(_local_time)]


class SunSynchronousSettings(Keys):
    altitude_km: Annotated[float, Field(ge=150, le=5900)] | None = None
    """Above the equator. No higher orbit can follow the sun."""
    node_local_time: LocalTime | None = None
    """The mean local time at which it crosses the equator northward, such as "18:00"."""
    descending_node_local_time: LocalTime | None = None
    """Or southward."""
    inclination_deg: Annotated[float, Field(ge=90, le=180)] | None = None
    """By default the one that follows the sun at this height."""
    satellites: Annotated[int, Field(ge=1, le=1000)] = 1
    """Evenly spaced round the orbit."""
    phase_deg: Azimuth = 0.0
    """How far past the ascending node the first satellite is as the run starts."""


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


PULSE_KEYS = (
    "pulse_width_us", "prf_hz", "chirp_mhz", "pulses_per_burst", "pulse_spacing_us", "rise_time_us", "signals",
    "emission_mask", "spurious_db", "output_filter", "harmonics_dbc", "power_dbw", "feeder_loss_db", "antenna",
    "gain_dbi", "beamwidth_deg", "elevation_beamwidth_deg", "diameter_m",
)  # fmt: skip
_AS_AN_EMITTERS: dict[str, Any] = {
    name: (field.annotation, field) for name, field in EmitterFields.model_fields.items() if name in PULSE_KEYS
}
_PulseFields: Any = create_model("PulseFields", __base__=Keys, **_AS_AN_EMITTERS)


class SystemSettings(_PulseFields):
    id: str
    type: str | None = None
    """A radar of the catalogue's sar/ family, whose figures any other key overrides."""
    walker: WalkerSettings | None = None
    geostationary_lon_deg: Longitude | None = None
    tle: str | None = None
    """A file of SGP4 elements: two-line elements, or OMM in CSV, JSON, XML or KVN."""
    sun_synchronous: SunSynchronousSettings | None = None
    eirp_dbw: Level | None = None
    """Of one carrier, at the peak of a beam."""
    bandwidth_mhz: Annotated[float, Field(ge=1e-4, le=200)] | None = None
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
    look_angle_deg: LookAngles | None = None
    """Of a radar's beam, from the nadir. Within [least, greatest] it turns as near to each receiver as it can."""
    look_side: Literal["right", "left", "either"] | None = None
    on_percent: Annotated[float, Field(ge=0.5, le=100)] | None = None
    """The share of each orbit for which a radar is switched on."""

    @property
    def is_pulsed(self) -> bool:
        return any(getattr(self, key) is not None for key in ("type", "pulse_width_us", "signals"))

    def given(self, *keys: str) -> dict[str, Any]:
        """Those of these keys that the study sets."""
        return {
            key: value for key in keys if key in self.model_fields_set and (value := getattr(self, key)) is not None
        }

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.type is None or self.given(*ORBIT_KEYS):
            _exactly_one(self, *ORBIT_KEYS)
        if self.is_pulsed:
            for key in self.given(*DOWNLINK_KEYS):
                raise ValueError(f"{key} means nothing for a pulsed system. Remove it.")
            return self
        for key in self.given(*PULSE_KEYS, "look_angle_deg", "look_side", "on_percent"):
            raise ValueError(f"{key} is for a pulsed system. Add pulse_width_us and prf_hz, or remove {key}.")
        for key in ("eirp_dbw", "bandwidth_mhz"):
            if getattr(self, key) is None:
                raise ValueError(f"{key} is missing. Add it.")
        _exactly_one(self, "frequency_mhz", "frequency_plan_mhz")
        return self


class SimulationSettings(Keys):
    duration_days: Annotated[float, Field(gt=0, le=3660)] = 50.0
    """With neither this nor `step_s` given, a run that holds too few passes is replaced by a longer one."""
    step_s: Annotated[float, Field(ge=STEP_RANGE_S[0], le=STEP_RANGE_S[1])] = 50.0
    """The default is shortened to resolve the rarest level of a station under satellites that move. Pulsed
    satellites are followed in steps of 10 s at most."""
    start: datetime | None = None
    """In UTC unless it names a zone. By default it is the latest epoch of any `tle`, or else a midnight."""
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
