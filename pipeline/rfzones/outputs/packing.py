"""Quick compression, for the report's cells and for pictures. ISA-L writes zlib's format four times as fast."""

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

try:
    from isal.isal_zlib import compress
except ImportError:  # it is built for x86-64 and ARM only
    from zlib import compress  # type: ignore[assignment]

PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
COLOUR_TYPES = {"RGB": 2, "P": 3}
NO_FILTER, LESS_ROW_ABOVE = 0, 2
METRES_PER_INCH = 0.0254


def deflated(values: NDArray[Any]) -> bytes:
    """The bytes of an array, row by row, in zlib's format."""
    return compress(np.ascontiguousarray(values).data, 1)


def write_png(picture: Image.Image, dpi: int, author: str, path: Path) -> None:
    """For an RGB or a paletted picture. Pillow would try every filter on every row, which takes longer than to draw."""
    rows = np.asarray(picture).reshape(picture.height, -1)
    filtered = np.empty((picture.height, 1 + rows.shape[1]), np.uint8)
    filtered[:, 0], filtered[:, 1:] = NO_FILTER, rows
    if picture.mode == "RGB":
        filtered[1:, 0] = LESS_ROW_ABOVE
        filtered[1:, 1:] -= rows[:-1]
    per_metre = round(dpi / METRES_PER_INCH)
    chunks = {
        b"IHDR": struct.pack(">II5B", *picture.size, 8, COLOUR_TYPES[picture.mode], 0, 0, 0),
        **({b"PLTE": bytes(picture.getpalette() or ())} if picture.mode == "P" else {}),
        b"tEXt": b"Software\0" + author.encode(),
        b"pHYs": struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT": deflated(filtered),
        b"IEND": b"",
    }
    with path.open("wb") as file:
        file.write(PNG_SIGNATURE)
        for name, data in chunks.items():
            file.writelines([struct.pack(">I", len(data)), name, data, struct.pack(">I", zlib.crc32(name + data))])
