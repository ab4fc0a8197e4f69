"""What exclusion and impact studies say of their maps."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rfzones.analyses.sentences.counts import counted, signed_db
from rfzones.analyses.sentences.verdicts import consequence
from rfzones.engine.maps.audit import Audit
from rfzones.engine.maps.beyond import Beyond
from rfzones.engine.maps.coarse_sum import BLOCK_CELLS
from rfzones.engine.maps.impact_sweep import NEGLIGIBLE_SHARE
from rfzones.errors import listed
from rfzones.geo.grid import Grid
from rfzones.inputs.study.grids import Layout
from rfzones.inputs.study.loading import Study
from rfzones.outputs.result import Zone
from rfzones.outputs.text import buffer_text

MOST_ZONES_TOLD = 5
NO_BUDGET = "The existing emitters alone exceed the limit, so the candidate has no budget anywhere."


def _area(area_km2: float) -> str:
    """A small one never reads as none."""
    return f"{area_km2:,.1f} km²" if area_km2 >= 0.1 else f"{area_km2:.2g} km²"


def cell_warnings(audit: Audit, whole: bool, lacks_paths: bool) -> list[str]:
    found = []
    if lacks_paths:
        found.append(
            "In some cells the antenna would be below the ground, or the path is beyond the model's range. "
            "They are shown as unknown."
        )
    if audit.false_passes:
        remedy = "Use smaller cells near the zone's edge" if whole else "Remove grid.judge: centre"
        found.append(
            f"The audit found {audit.false_passes:,} of {counted(audit.points, 'random place')} that exceed in a cell "
            f"shown as passing, by up to {audit.worst_db:.2f} dB. {remedy}, and check a chosen site with "
            "`explain --at`."
        )
    return found


def cell_assumptions(study: Study, whole: bool, searched: bool) -> list[str]:
    found = [
        "A cell passes only if its worst place does, down to the terrain's own spacing. The rasters of loss and "
        "received power are those of its centre."
        if whole
        else "A cell is judged at its centre alone, so ground between the centres may exceed."
    ]
    if study.needs_terrain and not study.env.exact:
        found.append(
            "Cells' centres share terrain profiles, except where that could matter. Set grid.exact: true to give "
            "each its own."
        )
    if searched and study.env.terrain.spec.source not in ("builtin", "flat"):
        found.append(
            "Outside the grid, ground past the edge of the study's terrain is judged on the built-in heights, with an "
            "allowance for the summits that they smooth away [assumed]."
        )
    return found


def truncation_warnings(truncated: Sequence[tuple[str, Grid, bool, Beyond | None]], layout: Layout) -> list[str]:
    """Each zone is given as its id, its grid, whether it touches the edge, and what was found beyond."""
    remedy = "Widen the grid, or set radius_km: auto."
    if layout.area is not None:
        remedy = "Map without the area to see it all." if layout.maps_whole_area else "Raise or remove radius_km."
    elif layout.fits_zone:
        remedy = "It goes on past the terrain, or has no end. Add terrain or terrain.fill, or give a radius_km."
    found: list[str] = []
    at_edge = []
    for zone_id, grid, touches_edge, beyond in truncated:
        if touches_edge or beyond is None or not len(beyond.cells) or len(found) == MOST_ZONES_TOLD:
            at_edge.append(zone_id)
            continue
        farthest = int(np.argmax(beyond.cells[:, 3]))
        x_m, y_m, _, distance_m = beyond.cells[farthest]
        lat, lon = grid.unproject(x_m, y_m)
        how = "may exceed, by the built-in heights with their allowance," if beyond.estimated[farthest] else "exceeds"
        found.append(
            f"The zone of {zone_id} is truncated: ground outside the grid {how} near {lat:.3f}, {lon:.3f}, "
            f"{distance_m / 1000:,.1f} km away, and there may be more. {remedy}"
        )
    if at_edge:
        found.append(
            f"The zone of {listed(at_edge)} is truncated: it reaches the edge of the grid or may lie beyond it, so its "
            f"buffer and area are lower bounds. {remedy}"
        )
    return found


def unknown_ring(zone: Zone) -> str:
    return (
        f"The buffer of {zone.id} is a lower bound: beyond it, out to {zone.details['unknown_to_km']:,.1f} km, the "
        "verdict is unknown for want of a limit."
    )


def exclusion_warnings(full: list[str], unassessed: list[str], hollow: list[str]) -> list[str]:
    found = []
    if full:
        found.append(f"The existing emitters alone exceed the limit at {listed(full)}, so all its map is excluded.")
    if unassessed:
        found.append(f"No cell of the area is within radius_km of {listed(unassessed)}: not assessed.")
    if hollow:
        found.append(
            f"Near {listed(hollow)} some cells pass only because the pulses saturate the receiver at a constant level. "
            "A weaker signal from there, as from a side lobe or a fade, would exceed. The raster max_eirp_dbw allows "
            "for this."
        )
    return found


def clipped(receiver_id: str, bound_m: float, mapped: bool) -> str:
    if mapped:
        return f"{receiver_id}: no path longer than {bound_m / 1000:,.0f} km can exceed, so none is mapped."
    return f"{receiver_id}: no path from the area can exceed, so it has no map."


def exclusion_answer(zones: list[Zone], full: list[str], unknown: bool, unproven: bool) -> str:
    sentences = []
    if full:
        sentences.append(f"The existing emitters alone exceed the limit at {listed(full)}: no new emitter fits there.")
    if drawn := [zone for zone in zones if zone.area_km2]:
        widest = max(drawn, key=lambda zone: zone.buffer_km or 0.0)
        buffer = buffer_text(widest.buffer_km or 0.0, any(zone.truncated for zone in zones))
        if len(zones) == 1:
            sentences.append(
                f"The candidate exceeds the limit over {'at least ' * widest.truncated}{_area(widest.area_km2)} "
                f"around {widest.id}, and the buffer is {buffer}."
            )
        else:
            sentences.append(
                f"The candidate exceeds the limit around {len(drawn):,} of {counted(len(zones), 'receiver')}. "
                f"The widest buffer is {buffer}, around {widest.id}."
            )
        sentences.append(f"It is set by {widest.criterion}{consequence(widest.criterion)}.")
    elif zones and not unknown:
        cut = ", but it may exceed elsewhere: see the warnings" if unproven else ""
        sentences.append(f"The candidate passes in every cell mapped{cut}.")
    if unknown:
        unknown_km = max(zone.details.get("unknown_to_km", 0.0) for zone in zones)
        extent = f", out to {unknown_km:,.1f} km," if unknown_km else ""
        sentences.append(f"In part of the map{extent} the verdict is unknown.")
    return " ".join(sentences) or "No path from the area to a receiver was mapped."


def impact_answer(truncated: bool, area_km2: float, unknown_km2: float, worst: dict[str, Any]) -> str:
    if area_km2:
        over = f"{'at least ' * truncated}{_area(area_km2)}"
        answer = f"The receiver's limit is exceeded over {over}{consequence(worst['criterion'])}."
    elif unknown_km2:
        answer = "No cell is shown to exceed the limit."
    else:
        answer = f"The receiver passes in every cell mapped{', but may fail elsewhere: see the warnings' * truncated}."
    if worst["margin_db"] is not None:
        answer += f" The least margin is {signed_db(worst['margin_db'])}, at {worst['lat']:.4f}, {worst['lon']:.4f}"
        answer += f", in {worst['band']}." if "band" in worst else "."
    return answer + (f" Over {_area(unknown_km2)} the verdict is unknown." if unknown_km2 else "")


def beyond_radius(left_out: int, radius_km: float) -> tuple[str, str]:
    """What was skipped, and its warning."""
    return (
        f"{counted(left_out, 'path')} longer than radius_km were bounded instead of computed.",
        f"Each emitter is followed only over its own square, to {radius_km:g} km. A cell that the emitters beyond "
        "could tip is shown as unknown, and margins leave them out. Set grid.reach: everywhere to compute every path.",
    )


def negligible(left_out: int, paths: int) -> str:
    return (
        f"{counted(left_out, 'path')} of {paths:,} were bounded instead of computed: in any cell they add at most "
        f"{NEGLIGIBLE_SHARE:.1%} of a limit together, and a cell that this could tip is shown as exceeding."
    )


def by_blocks(left_out: int, paths: int) -> str:
    return (
        f"{counted(left_out, 'path')} of {paths:,} were too faint to compute one by one. They count by the highest of "
        f"each {BLOCK_CELLS} × {BLOCK_CELLS} cells, and a cell passes only if it still does with the most that they "
        "deliver in its block or the next. The audit gives the error in the margins; grid.exact computes them all."
    )
