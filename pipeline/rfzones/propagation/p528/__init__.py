"""ITU-R P.528-5: loss over a smooth earth where either end is airborne.

Sections and equations are numbered as in NTIA's reference software, which served as the specification.
"""

from rfzones.propagation.p528.atmosphere import Atmosphere, horizon_km
from rfzones.propagation.p528.model import (
    FREQUENCY_RANGE_MHZ,
    HEIGHT_RANGE_M,
    MAX_DISTANCE_KM,
    TIME_RANGE_PERCENT,
    loss_db,
)
from rfzones.propagation.p528.table import LossTable

__all__ = [
    "FREQUENCY_RANGE_MHZ",
    "HEIGHT_RANGE_M",
    "MAX_DISTANCE_KM",
    "TIME_RANGE_PERCENT",
    "Atmosphere",
    "LossTable",
    "horizon_km",
    "loss_db",
]
