"""Pictures as jobs that either process can do. Making a job needs no Matplotlib, and a job holds no zone's cells."""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from rfzones.outputs.pictures.drawing_process import Job, drawing_process
from rfzones.outputs.pictures.thinning import shades_in_view
from rfzones.outputs.pictures.view import MapView
from rfzones.outputs.result import Chart, MarginMatrix, ResultContent

WORTH_AN_IMPORT = 8  # with so many pictures waiting, this process loads Matplotlib too


def chart_job(chart: Chart | MarginMatrix, path: Path) -> Job:
    return partial(_draw, "charts:write_chart", chart, path)


def map_job(result: ResultContent, scene: MapView, path: Path, captioned: bool = True) -> Job:
    none: Any = np.empty((0, 0), np.uint8)
    zones = [replace(zone, state=none, rasters=dict.fromkeys(zone.rasters, none)) for zone in result.zones]
    outline = ResultContent(result.summary, zones=zones, markers=result.markers, harm_maps=result.harm_maps)
    shades = shades_in_view(result.zones, scene.view)
    return partial(_draw, "map_picture:write_map", outline, scene, path, captioned, shades=shades)


def _draw(writer: str, *arguments: object, **options: object) -> list[str]:
    from rfzones.outputs.pictures.figures import noting_undrawn

    with noting_undrawn() as undrawn:
        resolve_name(f"{__package__}.{writer}")(*arguments, **options)
    return undrawn


def _is_worth_helping(waiting: int) -> bool:
    return waiting >= WORTH_AN_IMPORT or "matplotlib" in sys.modules


@contextmanager
def drawing(makers: Sequence[Callable[[], Job]]) -> Iterator[list[str]]:
    """Draw while the block runs, if there is a drawing process, and what is left when it ends.

    Each job is made when its turn comes. The list then holds the words that no font could draw.
    """
    undrawn: list[str] = []
    process, sender = drawing_process(), ThreadPoolExecutor(1)
    sent = [sender.submit(lambda make: process.do(make()) if process else None, make) for make in makers]
    try:
        yield undrawn
        here = {}
        if process and _is_worth_helping(sum(not future.done() for future in sent)):
            here = {number: makers[number]()() for number in range(len(sent))[::-1] if sent[number].cancel()}
        for number, future in enumerate(sent):
            words = here[number] if future.cancelled() else future.result()
            undrawn += makers[number]()() if words is None else words
    except BaseException:
        if process:
            process.stop()  # before the folder is cleared away
        raise
    finally:
        sender.shutdown(cancel_futures=True)
