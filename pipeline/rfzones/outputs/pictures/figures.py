"""Matplotlib figures that ignore the user's own settings and never read text as mathematics."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from rfzones.outputs.folder.ownership import PICTURE_AUTHOR
from rfzones.outputs.palette import INK

# For the scripts that Matplotlib's own font lacks; those that are installed are used.
FALLBACK_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans Devanagari", "Noto Sans Thai", "Microsoft YaHei",
    "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Arial Unicode MS",
)  # fmt: skip


@cache
def _settings() -> dict[Any, Any]:
    installed = {font.name for font in fontManager.ttflist}
    drawing = ("axes", "figure", "font", "grid", "hatch", "image", "legend", "lines", "patch", "path", "text")
    defaults = matplotlib.rcParamsDefault
    return {key: defaults[key] for key in defaults if key.startswith((*drawing, "xtick", "ytick", "polar"))} | {
        "font.family": ["DejaVu Sans", *(name for name in FALLBACK_FONTS if name in installed)],
        "font.size": 9,
        "text.parse_math": False,
        "text.color": INK,
        "axes.labelcolor": INK,
        "axes.edgecolor": INK,
        "axes.titley": 1.0,
        "axes.formatter.useoffset": False,
        "grid.color": "#d9dde2",
        "legend.frameon": False,
        "agg.path.chunksize": 20_000,
    }


@contextmanager
def png_figure(
    path: Path, width_px: int, height_px: int, dpi: int, backdrop: Image.Image | None = None
) -> Iterator[Figure]:
    """Yield an empty figure, and write it, over the backdrop if there is one, when the block ends."""
    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=((width_px + 1e-6) / dpi, (height_px + 1e-6) / dpi), dpi=dpi, frameon=backdrop is None)
        canvas = FigureCanvasAgg(figure)
        yield figure
        canvas.draw()
    path.parent.mkdir(parents=True, exist_ok=True)
    drawing = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    picture = backdrop or Image.new("RGB", drawing.size, "white")
    picture.paste(drawing, mask=drawing)
    notes = PngInfo()
    notes.add_text("Software", PICTURE_AUTHOR)
    picture.save(path, "PNG", compress_level=2, dpi=(dpi, dpi), pnginfo=notes)
