"""Quick compression, for the report's cells and for pictures.

ISA-L would be quicker still, but does not give the same bytes every time.
"""

import struct
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
COLOUR_TYPES = {"RGB": 2, "P": 3}
NO_FILTER, LESS_ROW_ABOVE = 0, 2
METRES_PER_INCH = 0.0254
BAND_ROWS = 64


def deflated(parts: Iterable[NDArray[Any]]) -> bytes:
    """The bytes of some arrays, row by row, in zlib's format."""
    stream = zlib.compressobj(1)
    return b"".join([*(stream.compress(np.ascontiguousarray(part).data) for part in parts), stream.flush()])


def write_png(picture: Image.Image, dpi: int, author: str, path: Path) -> None:
    """For an RGB or a paletted picture. Pillow would try every filter on every row, which takes longer than to draw."""
    per_metre = round(dpi / METRES_PER_INCH)
    chunks = {
        b"IHDR": struct.pack(">II5B", *picture.size, 8, COLOUR_TYPES[picture.mode], 0, 0, 0),
        **({b"PLTE": bytes(picture.getpalette() or ())} if picture.mode == "P" else {}),
        b"tEXt": b"Software\0" + author.encode(),
        b"pHYs": struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT": deflated(_filtered(picture, top) for top in range(0, picture.height, BAND_ROWS)),
        b"IEND": b"",
    }
    with path.open("wb") as file:
        file.write(PNG_SIGNATURE)
        for name, data in chunks.items():
            file.writelines([struct.pack(">I", len(data)), name, data, struct.pack(">I", zlib.crc32(name + data))])


def _filtered(picture: Image.Image, top: int) -> NDArray[np.uint8]:
    """A band of rows, each led by its filter. Above the first row of a picture lies black."""
    band = picture.crop((0, top - 1, picture.width, min(top + BAND_ROWS, picture.height)))
    rows = np.asarray(band).reshape(band.height, -1)
    kind, values = (LESS_ROW_ABOVE, rows[1:] - rows[:-1]) if picture.mode == "RGB" else (NO_FILTER, rows[1:])
    return np.hstack([np.full((len(values), 1), kind, np.uint8), values])
