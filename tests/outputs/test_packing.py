import numpy as np
import pytest
from PIL import Image

from rfzones.outputs import packing


@pytest.mark.parametrize("height", [1, packing.BAND_ROWS, 2 * packing.BAND_ROWS + 3])
@pytest.mark.parametrize("paletted", [False, True])
def test_pillow_reads_back_every_pixel_of_a_png(tmp_path, height, paletted):
    picture = Image.fromarray(np.random.default_rng(height).integers(0, 256, (height, 37, 3), np.uint8))
    picture = picture.quantize(method=Image.Quantize.FASTOCTREE) if paletted else picture
    packing.write_png(picture, 150, "someone", tmp_path / "picture.png")
    with Image.open(tmp_path / "picture.png") as read:
        read.verify()  # the checksums
    with Image.open(tmp_path / "picture.png") as read:
        assert np.array_equal(read.convert("RGB"), picture.convert("RGB"))
        assert read.info == {"Software": "someone", "dpi": pytest.approx((150, 150), abs=0.0254 / 2)}
