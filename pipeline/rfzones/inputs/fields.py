"""The fields of a site, the same in a study file and in a table, in the units the engine uses."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticKnownError

from rfzones.inputs.quantities import Bandwidth, Beamwidth, Chirp, Curve, Duration, within


class Keys(BaseModel):
    """Refuses unknown keys and numbers that are not finite. A string under a field describes it in the schema."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def name_in(table: Mapping[str, object], *others: str) -> tuple[Any, Any]:
    """Annotations for a field that names an entry of a table, as the table stands when a study is read."""

    def check(name: Any) -> Any:
        if name not in (names := [*others, *table]):
            raise PydanticKnownError("literal_error", {"expected": ", ".join(map(repr, names))})
        return name

    return BeforeValidator(check), Field(json_schema_extra=lambda schema: schema.update(enum=[*others, *table]))


Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Loss = Annotated[float, Field(ge=0, le=200)]
Level = Annotated[float, Field(ge=-300, le=150)]
Harmonic = Annotated[float, Field(ge=-250, le=250)]
Frequency = Annotated[float, Field(ge=1, le=300_000)]
Azimuth = Annotated[float, Field(ge=-360, le=360)]
Elevation = Annotated[float, Field(ge=-90, le=90)]


class SiteFields(Keys):
    """What emitters and receivers have in common."""

    id: str | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    height_agl_m: Annotated[float, Field(ge=0, le=100_000)] | None = None
    """Antenna height above the ground."""
    height_amsl_m: Annotated[float, Field(ge=-500, le=100_000)] | None = None
    """Antenna height above mean sea level."""
    airborne: bool | None = None
    """By default an antenna more than 1000 m above the ground is airborne."""
    type: str | None = None
    """A catalogue id, whose figures any other field overrides. A receiver may have a list of them."""
    antenna: str | None = None
    """A pattern's name, or the path of an MSI/Planet, NSMA, Radio Mobile or SPLAT! file or a table of gains."""
    gain_dbi: Annotated[float, Field(ge=-60, le=80)] | None = None
    """The peak gain of `antenna`; without one, the gain in all directions."""
    beamwidth_deg: Beamwidth | None = None
    elevation_beamwidth_deg: Annotated[float, within(0.005, 180)] | None = None
    diameter_m: Annotated[float, within(0.001, 600)] | None = None
    pointing: Literal["fixed", "rotating", "tracking"] | None = None
    azimuth_deg: Azimuth | None = None
    """Clockwise from true north."""
    tilt_deg: Elevation | None = None
    """Elevation of the beam: positive is up."""
    min_elevation_deg: Elevation | None = None
    """The lowest a tracking antenna points."""
    polarization_loss_db: Loss | None = None


class SignalFields(Keys):
    """One carrier or pulse train. Under `signals`, what is left out is taken from the emitter."""

    frequency_mhz: Frequency | None = None
    bandwidth_mhz: Bandwidth | None = None
    eirp_dbw: Level | None = None
    """Peak EIRP in the main beam."""
    pulse_width_us: Duration | None = None
    prf_hz: Annotated[float, within(1e-6, 1e10)] | None = None
    """Pulses, or bursts of pulses, a second."""
    pulses_per_burst: Annotated[int, within(1, 1_000_000)] | None = None
    pulse_spacing_us: Duration | None = None
    """From the start of one pulse of a burst to the start of the next."""
    pulse_shape: Literal["rectangular", "gaussian"] | None = None
    rise_time_us: Duration | None = None
    chirp_mhz: Chirp | None = None
    """The span of a linear sweep, centred on `frequency_mhz`."""


class CarrierFields(SignalFields):
    """One of an emitter's `signals`."""

    offset_mhz: Annotated[float, Field(ge=-100_000, le=100_000)] | None = None
    """From the emitter's frequency. Unlike `frequency_mhz`, it moves with the channel that a request is tried on."""


class EmitterFields(SignalFields, SiteFields):
    """A source of interference."""

    power_dbw: Level | None = None
    """Peak transmitter power; with `gain_dbi` it stands in for `eirp_dbw`."""
    feeder_loss_db: Loss | None = None
    dme_channel: str | None = None
    """Such as 86X: sets the reply frequency and a DME waveform."""
    signals: Annotated[list[CarrierFields], Field(min_length=1)] | None = None
    """Several pulses or carriers."""
    emission_mask: Curve | None = None
    """Rows of [offset from the carrier in MHz, dB below the peak density], a mask in the catalogue, or a file."""
    spurious_db: Annotated[float, within(0, 250)] | None = None
    """The floor of the default mask, or of a named one: dB below the total power, in each MHz."""
    output_filter: Curve | None = None
    """Rows of [offset from the carrier in MHz, attenuation in dB], or a file. They are added to the mask."""
    harmonics_dbc: Annotated[list[Harmonic], Field(min_length=1, max_length=20)] | None = None
    """The levels of the 2nd, 3rd and further harmonics, before `output_filter`."""
    rotation_rpm: Annotated[float, within(0, 10_000)] | None = None
    blanked_sectors_deg: list[tuple[Azimuth, Azimuth]] | None = None
    """Rows of [from, to], clockwise, in which a rotating antenna is silent."""
    baseline: bool | None = None
    """Already part of M.2030's baseline, so not a new source."""
    system: str | None = None
    """Emitters of one system share RS.1884's single-entry level."""


class RequestFields(EmitterFields):
    """An application for a channel."""

    channels_mhz: Annotated[list[Frequency], Field(min_length=1)] | None = None
    """The study's channels that this request may have, best first."""


class CommonReceiverFields(SiteFields):
    """What every family of receivers has."""

    frequency_mhz: Frequency | None = None
    bandwidth_mhz: Bandwidth | None = None
    selectivity: Curve | None = None
    """Rows of [offset from the centre in MHz, attenuation in dB], a filter in the catalogue, or a file."""
    selectivity_floor_db: Annotated[float, within(0, 250)] | None = None
    """The most that the filter rejects. The default filter, or a named one, falls on until it gets there."""
    noise_temperature_k: Annotated[float, within(1, 1e9)] | None = None
    safety_margin_db: Loss | None = None
    bands: dict[str, dict[str, Any]] | None = None
    """Fields for single bands of a station, such as {L2: {saturation_dbw: -130}}."""
