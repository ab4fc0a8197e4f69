"""Names on a map, each in the nearest free place, so that none covers another or a symbol."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from rfzones.arrays import Bools, Floats
from rfzones.outputs.palette import INK
from rfzones.outputs.text import shortened

GAPS_PX = (11, 30, 55, 85)  # past the first, a line leads from the name to its site
BEARINGS_DEG = (45, 135, 315, 225, 90, 270, 0, 180)  # in a cartographer's order of preference
PADDING_PX = 3
HALO = [withStroke(linewidth=2.2, foreground="white", alpha=0.85)]


class Labeller:
    """For axes that count pixels. What is named first gets the best place."""

    def __init__(self, axes: Axes, width_px: int, height_px: int) -> None:
        self._axes, self._size_px = axes, (width_px, height_px)
        self.taken = np.empty((0, 4))  # left, top, right and bottom of each box

    def keep_clear(self, points: Floats, half_px: float) -> None:
        self.taken = np.vstack([self.taken, np.hstack([points - half_px, points + half_px]).reshape(-1, 4)])

    def is_clear(self, point: Floats, half_px: float) -> bool:
        return bool(self._free(np.hstack([point - half_px, point + half_px])[None]).all())

    def name(self, label: str, point: Floats, gaps_px: tuple[int, ...] = GAPS_PX, **look: Any) -> bool:
        """Write a name near a point, or with a gap of 0 on it. Returns whether there was room."""
        text = self._axes.text(0, 0, shortened(label, 28), ha="center", va="center", zorder=6, **look)
        half_px = np.array(text.get_window_extent().size) / 2 + PADDING_PX
        ways = np.array([(math.sin(each), -math.cos(each)) for each in np.radians(BEARINGS_DEG)]).round(6)
        for gap_px in gaps_px:
            near = point + gap_px * ways
            centres = near + np.sign(gap_px * ways) * half_px
            boxes = np.hstack([centres - half_px, centres + half_px])
            for best in np.flatnonzero(self._free(boxes))[:1]:
                text.set(position=tuple(centres[best]), path_effects=HALO)
                self.taken = np.vstack([self.taken, boxes[best]])
                if gap_px > GAPS_PX[0]:
                    self._axes.add_line(Line2D(*np.column_stack([point, near[best]]), color=INK, lw=0.5, zorder=3.5))
                return True
        text.remove()
        return False

    def _free(self, boxes: Floats) -> Bools:
        starts, ends = boxes[:, None, :2], boxes[:, None, 2:]
        overlaps = np.any(((starts < self.taken[:, 2:]) & (ends > self.taken[:, :2])).all(axis=2), axis=1)
        return np.asarray(~overlaps & ((boxes[:, :2] > 0) & (boxes[:, 2:] < self._size_px)).all(axis=1))
