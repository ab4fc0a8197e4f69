from itertools import combinations

import numpy as np

from rfzones.outputs.pictures.figures import png_figure
from rfzones.outputs.pictures.labels import Labeller


def test_crowded_names_cover_neither_each_other_nor_a_site(tmp_path):
    points = np.random.default_rng(1).normal(300, 45, (25, 2))
    with png_figure(tmp_path / "names.png", 600, 600, 160) as figure:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 600), ylim=(600, 0))
        labeller = Labeller(axes, 600, 600)
        labeller.keep_clear(points, 7)
        placed = [labeller.name(f"Site {number}", point, size=7) for number, point in enumerate(points)]
        boxes = [text.get_window_extent() for text in axes.texts]
        assert len(boxes) == sum(placed) > 15
        assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
        assert not any(box.count_contains(axes.transData.transform(points)) for box in boxes)
