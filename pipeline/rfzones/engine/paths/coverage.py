"""The check, before long work, that the terrain covers a study's paths."""

from collections.abc import Sequence

import numpy as np

from rfzones.arrays import Floats
from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.footprint import spokes
from rfzones.engine.paths.model import PropagationModel
from rfzones.engine.sites import Position
from rfzones.errors import InputError
from rfzones.geo.geodesy import forward, forward_by_chord, inverse
from rfzones.geo.terrain import Coverage

SPACING_M = 1000.0
MOST_POINTS = 1_000_000  # a larger study is checked more thinly; the sweep itself finds what that misses
BY_CHORD_WITHIN_M = 500_000.0  # where the points of such a study stray from its paths by under 2 m

Fan = tuple[Position, Floats, Floats]  # a site, and the latitudes and longitudes that its paths run to


def require_paths(
    env: Environment, models: Sequence[PropagationModel], fans: Sequence[Fan], *points: tuple[Floats, Floats]
) -> Coverage:
    """Have the terrain at these points, at the ends of these paths, and under those that follow it."""
    sites = np.array([(site.lat, site.lon) for site, _, _ in fans]).reshape(-1, 2).T
    places = [
        tuple(sites),
        *points,
        *{id(lat): (lat, lon) for _, lat, lon in fans}.values(),
    ]  # fans share ends
    for model in (each for each in models if each.needs_terrain):
        places += _under_paths(env, model, [fan for fan in fans if len(fan[1])])
    return env.terrain.require(*(np.concatenate(part) for part in zip(*places, strict=True)))


def _under_paths(env: Environment, model: PropagationModel, fans: Sequence[Fan]) -> list[tuple[Floats, Floats]]:
    rays = [(site, *inverse(site.lat, site.lon, lat, lon)) for site, lat, lon in fans]
    for site, distance_m, _ in rays:
        if distance_m.max() > 1000 * model.max_distance_km and not site.is_airborne():
            raise InputError(
                f"A path from lat {site.lat:g}, lon {site.lon:g} is {distance_m.max() / 1000:,.0f} km long, beyond "
                f"the {model.max_distance_km:,.0f} km of {model.short_title}. Check that no latitude and longitude are "
                "swapped, or leave the far sites out with `bounds` or `where`."
            )
    spec, spacing_m = env.terrain.spec, SPACING_M
    if spec.source in ("builtin", "flat"):
        return []
    if "copernicus" not in (spec.source, spec.fill):  # whose every tile must be fetched now
        lengths_m, areas_m2 = np.reshape([(each.sum(), 6 * each.max() ** 2) for _, each, _ in rays], (-1, 2)).T
        while np.minimum(lengths_m, areas_m2 / spacing_m).sum() / spacing_m > MOST_POINTS:
            spacing_m *= 1.1
    places = []
    for site, distance_m, azimuth_deg in rays:
        along_m, heading_deg, counts = spokes(distance_m, azimuth_deg, spacing_m)
        if spacing_m > SPACING_M and distance_m.max() <= BY_CHORD_WITHIN_M:
            places.append(forward_by_chord(site.lat, site.lon, heading_deg, counts, along_m))
        else:
            places.append(forward(site.lat, site.lon, np.repeat(heading_deg, counts), along_m)[:2])
    return places
