"""Against plane geometry: Shapely's, and points laid densely over each square."""

import numpy as np
import pytest
import shapely

from rfzones.engine.paths.squares import Squares

# Squares of 800 m, turned by 25°. One holds the site, and one lies across north.
CENTRES_M = np.array([[100, 30, 2500, -900, -4000, 700], [-150, 3000, 400, -2100, 50, 600]], float)
ACROSS_M = np.tile(800 * np.array([[np.cos(np.radians(25))], [np.sin(np.radians(25))]]), 6)
UP_M = np.array([-ACROSS_M[1], ACROSS_M[0]])
SQUARES = Squares(CENTRES_M, ACROSS_M, UP_M)
OUTLINES = shapely.polygons(
    np.transpose(
        [CENTRES_M + (a * ACROSS_M + b * UP_M) / 2 for a, b in ((1, 1), (1, -1), (-1, -1), (-1, 1))], (2, 0, 1)
    )
)
SITE = shapely.Point(0, 0)


def polar(point_m):
    return np.hypot(*point_m), np.degrees(np.arctan2(*point_m)) % 360


def test_a_place_is_given_along_the_sides():
    assert np.allclose(SQUARES.at(0.25, -0.5), polar(CENTRES_M + ACROSS_M / 4 - UP_M / 2))


def test_the_nearest_and_the_farthest_place():
    assert SQUARES.nearest()[0] == pytest.approx(shapely.distance(SITE, OUTLINES), abs=1e-6)
    assert SQUARES.farthest_m == pytest.approx(shapely.hausdorff_distance(SITE, OUTLINES))


def test_an_arc_just_holds_its_square():
    first_deg, span_deg = SQUARES.arcs_deg()
    side = np.linspace(-0.5, 0.5, 9)
    seen_deg = np.array([polar(CENTRES_M + a * ACROSS_M + b * UP_M)[1] for a in side for b in side])
    past_first_deg = ((seen_deg - first_deg + 1e-6) % 360)[:, 1:]
    assert past_first_deg.min(axis=0) == pytest.approx(0, abs=1e-5)
    assert span_deg == pytest.approx([360, *past_first_deg.max(axis=0)], abs=1e-5)


def test_every_stretch_of_a_ray_in_a_square_is_found_in_order():
    bearing = np.radians(np.arange(90) * 4)
    rays = shapely.linestrings([[(0, 0), (1e4 * np.sin(each), 1e4 * np.cos(each))] for each in bearing])
    cuts = shapely.intersection(rays[:, None], OUTLINES)
    expected = sorted(
        (ray, SITE.distance(cut), SITE.hausdorff_distance(cut), square)
        for (ray, square), cut in np.ndenumerate(cuts)
        if cut.length
    )
    found = SQUARES.crossed(90)
    assert np.column_stack([found.ray, found.from_m, found.to_m, found.square]) == pytest.approx(
        np.array(expected), abs=0.1
    )


def test_a_square_may_take_only_every_few_rays():
    strides, every = np.array([1, 2, 3, 1, 1, 5]), SQUARES.crossed(360)
    some = SQUARES.crossed(360, strides)
    assert set(zip(some.ray, some.square, strict=True)) == {
        (ray, square) for ray, square in zip(every.ray, every.square, strict=True) if ray % strides[square] == 0
    }
