import matplotlib
import numpy as np
import pytest
from PIL import Image

from rfzones.outputs import palette
from rfzones.outputs.pictures.charts import WIDTH_PX, write_chart
from rfzones.outputs.result import Chart, MarginMatrix, Series

pytestmark = pytest.mark.filterwarnings("error")
NOT_MATHS = r"$\oops{$ _50% 北京"


def places_of(chart, path, colour):
    """Rows and columns of the pixels that have this colour."""
    write_chart(chart, path)
    with Image.open(path) as picture:
        return np.nonzero((np.asarray(picture) == palette.rgb(colour)).all(axis=2))


def test_azimuth_runs_clockwise_from_north(tmp_path):
    chart = Chart("c", "", "", "", (Series("", np.array([90.0, 90.0]), np.array([5.0, 5.0]), "points"),), polar=True)
    rows, columns = places_of(chart, tmp_path / "c.png", palette.CURVES[0])
    assert columns[rows < 800].mean() > WIDTH_PX * 0.7


@pytest.mark.parametrize("style", ["line", "dashed", "points", "fill"])
def test_text_is_not_mathematics_whatever_the_users_settings(tmp_path, style):
    series = Series(NOT_MATHS, np.array([0, 1, 10, 100.0]), np.array([1, 5, np.inf, 1e6]), style)
    chart = Chart("c", NOT_MATHS, NOT_MATHS, NOT_MATHS, (series,), x_log=True, y_log=True)
    write_chart(chart, tmp_path / "plain.png")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black", "font.size": 30}):
        write_chart(chart, tmp_path / "styled.png")
    assert (tmp_path / "plain.png").read_bytes() == (tmp_path / "styled.png").read_bytes()


@pytest.mark.parametrize(
    "chart",
    [
        Chart("c", "", "", "", ()),
        Chart("c", "", "", "", (Series("", np.zeros(0), np.zeros(0), "fill"),), polar=True),
        Chart("c", "", "", "", (Series("", np.arange(3.0), np.zeros(3)),), y_log=True),
        MarginMatrix("m", "", "", "", (), (), np.zeros((0, 0)), ()),
    ],
)
def test_a_chart_with_nothing_to_show_is_still_drawn(tmp_path, chart):
    assert len(places_of(chart, tmp_path / "c.png", "#ffffff")[0]) > 100_000


def test_a_tall_matrix_keeps_a_lone_exceedance(tmp_path):
    margin_db = np.full((5000, 20), 30.0)
    margin_db[2501, 3] = -50
    matrix = MarginMatrix("m", "", "", "", ("c",) * 20, (NOT_MATHS,) * 5000, margin_db, ())
    rows, columns = places_of(matrix, tmp_path / "m.png", palette.SHADES[-1].colour)
    assert rows[columns < WIDTH_PX - 235].mean() == pytest.approx(75 + 600, abs=5)


def test_a_channel_not_applied_for_is_not_unknown(tmp_path):
    matrix = MarginMatrix("m", "", "", "", ("a", "b"), ("r",), np.array([[5, np.nan]]), (), np.array([[True, False]]))
    assert not len(places_of(matrix, tmp_path / "m.png", palette.SHADES[palette.UNKNOWN].colour)[0])
