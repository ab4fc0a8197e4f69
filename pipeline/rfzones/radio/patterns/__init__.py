"""Antenna patterns: gain against direction, for an antenna pointed one way."""

from rfzones.radio.patterns.base import Pattern, off_axis_deg
from rfzones.radio.patterns.dishes import F699, F1245
from rfzones.radio.patterns.f1336 import Omnidirectional, SectorPattern
from rfzones.radio.patterns.m1851 import Radar
from rfzones.radio.patterns.named import PATTERN_NAMES, named_pattern, pattern_name
from rfzones.radio.patterns.tabulated import Cuts, ElevationGain, Isotropic, OffAxisGain

__all__ = [
    "F699",
    "F1245",
    "PATTERN_NAMES",
    "Cuts",
    "ElevationGain",
    "Isotropic",
    "OffAxisGain",
    "Omnidirectional",
    "Pattern",
    "Radar",
    "SectorPattern",
    "named_pattern",
    "off_axis_deg",
    "pattern_name",
]
