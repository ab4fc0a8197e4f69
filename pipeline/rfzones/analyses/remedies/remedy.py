"""A change that passes, how large it is, and how much it asks of the applicant."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rfzones.analyses.remedies.search import Fields
from rfzones.engine.sites import Emitter
from rfzones.geo.geodesy import inverse

Kind = Literal["power", "duty-cycle", "filter", "blanking", "height", "channel", "move"]


@dataclass(frozen=True)
class Remedy:
    """`before` and `after` are the emitter as it asked and as changed, each on its channel."""

    kind: Kind
    fields: Fields
    before: Emitter
    after: Emitter
    margin_db: float

    @property
    def cut_db(self) -> float:
        return self.before.eirp_dbw - self.after.eirp_dbw

    @property
    def prfs_hz(self) -> list[float]:
        """The highest, before and after."""
        return [max(signal.prf_hz for signal in each.waveform) for each in (self.before, self.after)]

    @property
    def new_sectors_deg(self) -> tuple[tuple[float, float], ...]:
        return self.after.antenna.blanked_sectors_deg[len(self.before.antenna.blanked_sectors_deg) :]

    @property
    def filter_row(self) -> tuple[float, float]:
        """The offset in MHz from which the filter has its greatest attenuation, and that attenuation in dB."""
        offset_mhz, loss_db = max(self.fields["output_filter"], key=lambda row: (row[1], -abs(row[0])))
        return abs(offset_mhz), loss_db

    @property
    def move_km_deg(self) -> tuple[float, float]:
        first, second = self.before.position, self.after.position
        distance_m, azimuth_deg = np.ravel(inverse(first.lat, first.lon, second.lat, second.lon)).tolist()
        return distance_m / 1000, azimuth_deg

    @property
    def burden(self) -> float:
        """Orders the remedies, and decides nothing else [assumed]. One unit is 6 dB of power, half of the pulses,
        30° of a turn or a third of a mast; new equipment and a new site cost more from the start."""
        before, after = self.before, self.after
        match self.kind:
            case "power":
                return self.cut_db / 6
            case "duty-cycle":
                return math.log2(self.prfs_hz[0] / self.prfs_hz[1])
            case "filter":
                return 1 + self.filter_row[1] / 40
            case "blanking":
                return sum((last - first) % 360 for first, last in self.new_sectors_deg) / 30
            case "height":
                return 0.5 + 3 * abs(after.position.height_m - before.position.height_m) / max(
                    before.position.agl_m(), 1
                )
            case "channel":
                return 0.5 + 40 * abs(after.frequency_mhz / before.frequency_mhz - 1)
            case "move":
                return 2 + 2 * math.log10(1 + self.move_km_deg[0])
