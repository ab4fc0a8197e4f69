"""Matplotlib figures that ignore the user's own settings and never read text as mathematics."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager, get_font
from matplotlib.text import Text
from PIL import Image

from rfzones.outputs.folder.ownership import PICTURE_AUTHOR
from rfzones.outputs.packing import write_png
from rfzones.outputs.palette import INK
from rfzones.outputs.wording import font_warning
from rfzones.progress import reporter

# For the scripts that Matplotlib's own font lacks; those that are installed are used.
FALLBACK_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans Devanagari", "Noto Sans Thai", "Noto Sans Bengali",
    "Noto Sans Tamil", "Noto Sans Telugu", "Noto Sans Sinhala", "Noto Sans Ethiopic", "Noto Sans Khmer",
    "Noto Sans Myanmar", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Leelawadee UI", "Arial Unicode MS",
)  # fmt: skip
_undrawn: ContextVar[list[str] | None] = ContextVar("undrawn", default=None)


@cache
def _settings() -> dict[Any, Any]:
    installed = {font.name for font in fontManager.ttflist}
    drawing = ("axes", "figure", "font", "grid", "hatch", "image", "legend", "lines", "patch", "path", "text")
    defaults = matplotlib.rcParamsDefault
    return {key: defaults[key] for key in defaults if key.startswith((*drawing, "xtick", "ytick", "polar"))} | {
        "font.family": ["DejaVu Sans", *(name for name in FALLBACK_FONTS if name in installed)],
        "font.size": 9,
        "text.parse_math": False,
        "text.hinting": "no_hinting",  # it shows little at these sizes, and takes a fifth of the time
        "text.color": INK,
        "axes.labelcolor": INK,
        "axes.edgecolor": INK,
        "axes.titley": 1.0,
        "axes.formatter.useoffset": False,
        "grid.color": "#d9dde2",
        "legend.frameon": False,
        "agg.path.chunksize": 20_000,
    }


def _has_glyph(character: str) -> bool:
    fonts = (get_font(fontManager.findfont(FontProperties(family=[name]))) for name in _settings()["font.family"])
    return not character.isprintable() or any(font.get_char_index(ord(character)) for font in fonts)


def _note_undrawn(figure: Figure) -> None:
    words = [word for text in figure.findobj(Text) if text.get_visible() for word in text.get_text().split()]
    undrawn = [word for word in dict.fromkeys(words) if not (word.isascii() or all(map(_has_glyph, word)))]
    if (noted := _undrawn.get()) is not None:
        noted += undrawn
    elif undrawn:
        reporter().say(font_warning(undrawn))


@contextmanager
def noting_undrawn() -> Iterator[list[str]]:
    """Yield a list that gathers the words for which the block's figures had no font."""
    token = _undrawn.set(words := list[str]())
    try:
        yield words
    finally:
        _undrawn.reset(token)


@contextmanager
def png_figure(
    path: Path, width_px: int, height_px: int, dpi: int, backdrop: Image.Image | None = None, compact: bool = False
) -> Iterator[Figure]:
    """Yield an empty figure, and write it, over the backdrop if there is one, when the block ends.

    A `compact` one has 256 colours, and a third of the bytes.
    """
    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=((width_px + 1e-6) / dpi, (height_px + 1e-6) / dpi), dpi=dpi, frameon=backdrop is None)
        canvas = FigureCanvasAgg(figure)
        yield figure
        canvas.draw()
        _note_undrawn(figure)
    path.parent.mkdir(parents=True, exist_ok=True)
    drawing = Image.fromarray(np.asarray(canvas.buffer_rgba()))
    picture = backdrop or Image.new("RGB", drawing.size, "white")
    picture.paste(drawing, mask=drawing)
    if compact:
        picture = picture.quantize(method=Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    write_png(picture, dpi, PICTURE_AUTHOR, path)
