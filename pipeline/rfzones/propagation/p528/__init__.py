"""ITU-R P.528-5: loss over a smooth earth where either end is airborne.

Equation numbers such as 7-11 are a section of Annex 2 and a place within it, as in NTIA's reference software.
"""

from rfzones.propagation.p528.atmosphere import Atmosphere, horizon_km
from rfzones.propagation.p528.model import (
    FREQUENCY_RANGE_MHZ,
    HEIGHT_RANGE_M,
    MAX_DISTANCE_KM,
    TIME_RANGE_PERCENT,
    loss_db,
)
from rfzones.propagation.p528.table import Table

__all__ = [
    "FREQUENCY_RANGE_MHZ",
    "HEIGHT_RANGE_M",
    "MAX_DISTANCE_KM",
    "TIME_RANGE_PERCENT",
    "Atmosphere",
    "Table",
    "horizon_km",
    "loss_db",
]
