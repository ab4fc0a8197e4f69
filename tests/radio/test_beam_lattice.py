"""The lattice of spot beams, against the geometry of a hexagon."""

import numpy as np
import pytest

from rfzones.radio.spot_beams import LoadedBeams, SpotBeams, Traffic


@pytest.mark.parametrize(("count", "outermost"), [(1, 0), (7, 1), (13, 3**0.5), (19, 2), (37, 3)])
def test_beams_fill_rings_with_their_neighbours_one_spacing_apart(count, outermost):
    beams = SpotBeams(count, 1, 0.5, 30)
    apart_deg = np.degrees(np.linalg.norm(beams.axes[:, None] - beams.axes, axis=2))
    assert beams.axes[0] == pytest.approx([0, 0, 1]) and np.linalg.norm(beams.axes, axis=1) == pytest.approx(1)
    assert [beams.outermost_deg, apart_deg[0].max()] == pytest.approx([0.5 * outermost] * 2, rel=1e-3)
    assert count == 1 or np.sort(apart_deg)[:, 1] == pytest.approx(0.5, rel=1e-3)
    assert count == 1 or beams.axes[:7, 0].max() == pytest.approx(np.sin(np.radians(0.5)))  # one lies ahead


@pytest.mark.parametrize(("count", "factor"), [(1, 1), (7, 2)])
def test_no_direction_has_more_harm_than_the_bound(count, factor):
    """One beam is worst on its axis, and several are allowed twice that."""
    loaded = LoadedBeams(SpotBeams(count, 2, 1.7, 30), Traffic(1, np.inf, True), [np.array([3.0, 1])])
    directions = np.column_stack([np.random.default_rng(0).uniform(-0.06, 0.06, (3000, 2)), np.ones(3000)])
    found = loaded.harm(directions / np.linalg.norm(directions, axis=1, keepdims=True)).max()
    assert loaded.most_harm() == pytest.approx(factor * found, rel=0.01) and loaded.most_harm() >= found
