"""The close view of one receiver's harm map."""

import math
from dataclasses import replace

import numpy as np

from rfzones.geo.grid import Grid
from rfzones.outputs.pictures.view import MAP_PX, MapView, view_of
from rfzones.outputs.result import HarmMap, ResultContent
from rfzones.outputs.text import shown

BORDER = 1.12


def harm_view(result: ResultContent, harm: HarmMap) -> tuple[ResultContent, MapView]:
    """A result and a view that show one receiver's harm map closely."""
    grid, keep_out_m = harm.grid, 1000 * (harm.keep_out_km or 0)
    west_m, south_m, east_m, north_m = grid.bounds_m
    x_m, y_m = (
        np.array([west_m, east_m, -keep_out_m, keep_out_m]),
        np.array([south_m, north_m, -keep_out_m, keep_out_m]),
    )
    pixel_m = BORDER * max(np.ptp(x_m), np.ptp(y_m)) / MAP_PX
    height_px = 2 * math.ceil(max(BORDER * np.ptp(y_m) / pixel_m, MAP_PX / 2) / 2)
    middle_x, middle_y = (round((each.min() + each.max()) / 2 / pixel_m) for each in (x_m, y_m))
    corner = middle_x - MAP_PX // 2, middle_y + height_px // 2
    view = Grid(grid.lat, grid.lon, "aeqd", float(pixel_m), *corner, MAP_PX, height_px)
    caption = {
        "name": harm.title,
        "answer": f"Each cell of {shown(round(grid.resolution_m))} m has its share of the interference in the "
        f"trials that exceed or come nearest to it. Together they hold {harm.harm_percent.sum():.0f} %.",
        "credits": result.summary.get("credits", ()),
    }
    own = ResultContent(caption, markers=result.markers, area=result.area, relief_m=result.relief_m)
    return (own := replace(own, harm_maps=[harm])), view_of(own, view)
