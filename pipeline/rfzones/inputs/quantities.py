"""The physical range of each kind of figure: wide enough for any real system, and safe to compute with at both ends."""

from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter

NARROWEST_BAND_MHZ = 1e-9
NARROWEST_CHIRP_MHZ = 1e-6


def within(least: float, most: float) -> Any:
    """An annotation for a number from `least` to `most`."""
    return Field(ge=least, le=most)


def _none_or_a_sweep(chirp_mhz: float) -> float:
    if 0 < chirp_mhz < NARROWEST_CHIRP_MHZ:
        raise ValueError(f"chirp_mhz is {chirp_mhz:g}. It must be 0, or at least {NARROWEST_CHIRP_MHZ:g}.")
    return chirp_mhz


Bandwidth = Annotated[float, within(NARROWEST_BAND_MHZ, 10_000)]
Chirp = Annotated[float, within(0, 10_000), AfterValidator(_none_or_a_sweep)]
Offset = Annotated[float, within(-300_000, 300_000)]  # MHz
OffsetTable = Annotated[list[tuple[Offset, Annotated[float, within(-1000, 1000)]]], Field(min_length=2)]
_offset_tables = cache(lambda: TypeAdapter(OffsetTable))
# Rows are checked first, so that a fault in them is not also reported as a fault in a name.
Curve = Annotated[
    OffsetTable | str,
    BeforeValidator(lambda value: value if isinstance(value, str) else _offset_tables().validate_python(value)),
]
Duration = Annotated[float, within(1e-5, 1e7)]  # µs
Beamwidth = Annotated[float, within(0.005, 360)]
Share = Annotated[float, within(0.001, 99.999)]  # %
RarePercent = Annotated[float, Field(ge=1e-6, lt=20)]
NoiseRatio = Annotated[float, within(0, 1e6)]
