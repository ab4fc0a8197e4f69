"""The patterns a study can ask for by name, built from whichever figures it gives."""

import math
import re
from dataclasses import dataclass

from rfzones.arrays import SPEED_OF_LIGHT_M_S
from rfzones.errors import InputError, suggestion
from rfzones.radio.patterns.base import Pattern
from rfzones.radio.patterns.dishes import F699, F1245
from rfzones.radio.patterns.f1336 import Omnidirectional, SectorPattern
from rfzones.radio.patterns.m1851 import TAPERS, Radar
from rfzones.radio.patterns.tabulated import ElevationGain, Isotropic

_RADARS = ("m1851", *(f"m1851-{taper}" for taper in TAPERS))
PATTERN_NAMES = (
    "isotropic",
    *_RADARS,
    *(f"{radar}-csc2" for radar in _RADARS),
    "f699",
    "f1245",
    "f1336-omni",
    "f1336-sector",
    "beacon",
)

SPHERE_DEG2 = 41_253
"""Gain times both beamwidths for a lossless antenna: whichever of the three it gives is on the high side."""
OMNI_DEG = 107.6
"""Gain times elevation beamwidth (F.1336-5, eq. 1b)."""
SECTOR_DEG2 = 31_000
"""Gain times both beamwidths (F.1336-5, recommends 3.3)."""
SMALLEST_DISH_WAVELENGTHS = 0.63
GREATEST_GAIN_DBI = 95.0

BEACON_GAIN_DBI = 9.0
BEACON_SHAPE_DB = (
    (-90, -20), (-10, -15), (-4, -12), (-2, -6.75), (0, -3), (2, -0.75), (4, 0),
    (6, -0.75), (8, -3), (10, -6.75), (12, -10), (15, -12), (45, -17), (90, -25),
)  # fmt: skip
"""A stack of dipoles: a beam 8° wide, 4° up, with its nulls filled above and a sharper cut-off below."""


@dataclass(frozen=True)
class _Figures:
    name: str
    gain_dbi: float | None
    frequency_mhz: float | None
    beamwidth_deg: float | None
    elevation_beamwidth_deg: float | None
    diameter_m: float | None

    @property
    def diameter_wavelengths(self) -> float | None:
        if self.diameter_m is None or self.frequency_mhz is None:
            return None
        return self.diameter_m * self.frequency_mhz * 1e6 / SPEED_OF_LIGHT_M_S

    def missing(self, fields: str) -> InputError:
        return InputError(f'antenna "{self.name}" lacks a figure. Add {fields}.')


def _letters(text: str) -> str:
    return re.sub(r"[\s._^-]", "", text.lower().replace("²", "2"))


def pattern_name(text: str) -> str | None:
    """The name that `text` spells, as in "ITU-R F.699-8" or "M.1851 cosine", or None if it names none."""
    bare = re.sub(r"^\s*(rec\.?\s*)?(itu[\s_-]*r?[\s_-]*)?", "", text.lower())
    bare = re.sub(r"^([fm]\.?\s?\d{3,4})-\d{1,2}\b", r"\1", bare)
    return next((name for name in PATTERN_NAMES if _letters(name) == _letters(bare)), None)


def named_pattern(
    name: str,
    *,
    gain_dbi: float | None = None,
    frequency_mhz: float | None = None,
    beamwidth_deg: float | None = None,
    elevation_beamwidth_deg: float | None = None,
    diameter_m: float | None = None,
) -> Pattern:
    """The pattern of that name. Figures left out are derived from the others, or asked for."""
    known = pattern_name(name)
    if known is None:
        raise InputError(f'antenna "{name}" is not a known pattern. {suggestion(name, PATTERN_NAMES)}')
    figures = _Figures(known, gain_dbi, frequency_mhz, beamwidth_deg, elevation_beamwidth_deg, diameter_m)
    if known == "isotropic":
        return Isotropic(gain_dbi or 0.0)
    builders = {
        "f699": _dish,
        "f1245": _dish,
        "f1336-omni": _omni,
        "f1336-sector": _sector,
        "beacon": _beacon,
    }
    pattern = builders.get(known, _radar)(figures)
    if pattern.peak_gain_dbi > GREATEST_GAIN_DBI:
        raise InputError(
            f'antenna "{known}" would have {pattern.peak_gain_dbi:.0f} dBi, which is beyond any real one. '
            "Check diameter_m, the beamwidths and their units."
        )
    return pattern


def _beacon(given: _Figures) -> Pattern:
    peak_dbi = BEACON_GAIN_DBI if given.gain_dbi is None else given.gain_dbi
    points = tuple((elevation, peak_dbi + level) for elevation, level in BEACON_SHAPE_DB)
    return ElevationGain(points, name=given.name, source="a typical DME or TACAN ground antenna [assumed]")


def _dish(given: _Figures) -> Pattern:
    """Sizes and gains follow F.699-8, recommends 3 and 4."""
    size, gain_dbi = given.diameter_wavelengths, given.gain_dbi
    if size is None and given.beamwidth_deg is not None:
        size = 70 / given.beamwidth_deg
        gain_dbi = 44.5 - 20 * math.log10(given.beamwidth_deg) if gain_dbi is None else gain_dbi
    if size is None:
        if gain_dbi is None:
            raise given.missing("gain_dbi, beamwidth_deg, or diameter_m with frequency_mhz")
        size = 10 ** ((gain_dbi - 7.7) / 20)
    if gain_dbi is None:
        gain_dbi = 20 * math.log10(size) + 7.7
    below_1_ghz = given.frequency_mhz is not None and given.frequency_mhz < 1000
    if below_1_ghz and given.name == "f1245":
        raise InputError(f'antenna "f1245" starts at 1000 MHz, not {given.frequency_mhz:g} MHz. Use "f699".')
    dish = F699(gain_dbi, size, below_1_ghz) if given.name == "f699" else F1245(gain_dbi, size)
    if size < SMALLEST_DISH_WAVELENGTHS:
        raise InputError(
            f'antenna "{given.name}" is only {size:.2g} wavelengths across, too small for a dish. '
            'Check gain_dbi, beamwidth_deg and diameter_m, or use "isotropic" or a table of gains.'
        )
    if gain_dbi <= dish.first_side_lobe_dbi:
        raise InputError(
            f'antenna "{given.name}": gain_dbi {gain_dbi:g} is too low for a dish {size:.3g} wavelengths '
            f"across, which has about {20 * math.log10(size) + 7.7:.0f} dBi. Correct one, or leave it out."
        )
    return dish


def _omni(given: _Figures) -> Pattern:
    gain_dbi, width_deg = given.gain_dbi, given.elevation_beamwidth_deg
    if gain_dbi is None:
        if width_deg is None:
            raise given.missing("gain_dbi or elevation_beamwidth_deg")
        gain_dbi = 10 * math.log10(OMNI_DEG / width_deg)
    side_lobe_factor = 0.0 if (given.frequency_mhz or 0) > 3000 else 0.7  # recommends 2.3 and 2.4
    return Omnidirectional(gain_dbi, width_deg or OMNI_DEG / 10 ** (gain_dbi / 10), side_lobe_factor)


def _beam(
    given: _Figures, across_deg: float | None, up_deg: float | None, product_deg2: float
) -> tuple[float, float, float]:
    """Gain and the two beamwidths, from any two of them."""
    if given.gain_dbi is None:
        if across_deg and up_deg:
            return 10 * math.log10(product_deg2 / (across_deg * up_deg)), across_deg, up_deg
    else:
        area_deg2 = product_deg2 / 10 ** (given.gain_dbi / 10)
        if across_deg:
            return given.gain_dbi, across_deg, up_deg or min(area_deg2 / across_deg, 180)
        if up_deg:
            return given.gain_dbi, min(area_deg2 / up_deg, 360), up_deg
    figures = {"gain_dbi": given.gain_dbi, "beamwidth_deg": across_deg, "elevation_beamwidth_deg": up_deg}
    absent = [field for field, value in figures.items() if value is None]
    raise given.missing(" or ".join(absent) if len(absent) == 2 else f"two of {', '.join(absent)}")


def _sector(given: _Figures) -> Pattern:
    if (given.frequency_mhz or 0) > 6000:
        raise InputError(
            f'antenna "f1336-sector" ends at 6000 MHz, not {given.frequency_mhz:g} MHz. '
            "Give the antenna's MSI file or a table of gains."
        )
    return SectorPattern(*_beam(given, given.beamwidth_deg, given.elevation_beamwidth_deg, SECTOR_DEG2))


def _radar(given: _Figures) -> Pattern:
    parts = given.name.split("-")
    taper = next((TAPERS[part] for part in parts if part in TAPERS), TAPERS["cosine"])
    across_deg, up_deg = given.beamwidth_deg, given.elevation_beamwidth_deg
    if across_deg is None and (size := given.diameter_wavelengths):
        across_deg = min(taper.beamwidth_factor_deg / size, 360)
        if up_deg is None and given.gain_dbi is None:
            up_deg = min(across_deg, 180)  # a round aperture
    gain_dbi, across_deg, up_deg = _beam(given, across_deg, up_deg, SPHERE_DEG2)
    return Radar(gain_dbi, taper, across_deg, up_deg, "csc2" in parts, name=given.name)
