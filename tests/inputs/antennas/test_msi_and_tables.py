import numpy as np
import pytest

from rfzones.errors import InputError
from rfzones.inputs.antennas.formats import read_pattern

# Read off each file: peak in dBi, the beam's azimuth and elevation, and one (azimuth, elevation, dB down).
VENDOR_FILES = {
    "AMB4520R8v06_1845_M45_04T_y1.msi": (16.87 + 2.15, (32, -4), (0, -4, 7.08)),
    "B800A065-18-4E.pln": (13.6 + 2.15, (1, -4), (1, 0, 0.9)),
    "LTE-L_1960MHz_P1.txt": (3.43, None, (0, 0, 2.968)),
    "SV460-SF2SNM_0960_00T.msi": (15 + 2.15, (0, 1), (0, -15, 3.6)),
    "anonymous.msi": (7.69 + 2.15, (334, 0), (0, 0, 0.17)),
}


def msi(gain="GAIN 10 dBi", row="{} {}".format):
    """A beam 30° right of the boresight and 30° down, falling 1 dB in each 10°."""
    cut = [row(angle, abs((angle + 150) % 360 - 180) / 10) for angle in range(0, 360, 30)]
    cut[0], vertical_start = row(0, 2.5), cut[0]
    return "\n".join(["NAME test", gain, "HORIZONTAL 12", *cut, "VERTICAL 12", vertical_start, *cut[1:], ""])


def test_every_vendor_file_is_listed(reference_data):
    assert {path.name for path in (reference_data / "antennas").iterdir()} == set(VENDOR_FILES)


@pytest.mark.parametrize("name", VENDOR_FILES)
def test_vendor_files_give_their_own_values_and_never_less(reference_data, name):
    path = reference_data / "antennas" / name
    peak_dbi, beam, (azimuth, elevation, down_db) = VENDOR_FILES[name]
    pattern = read_pattern(path, None)[0]
    assert pattern.peak_gain_dbi == pytest.approx(peak_dbi)
    assert pattern.gain_dbi(azimuth, elevation, 0) == pytest.approx(peak_dbi - down_db)
    if beam:
        assert pattern.gain_dbi(*beam, 0) == pytest.approx(peak_dbi)

    rows = [line for line in path.read_text(encoding="ascii").splitlines() if line[:1].isdigit()]
    horizontal_db, vertical_db = np.loadtxt(rows)[:, 1].reshape(2, 360)
    beam_azimuth, beam_elevation = beam or (0, 0)
    turn, down = np.arange(360), np.arange(-90, 91)
    assert (pattern.gain_dbi(turn, beam_elevation, 0) >= peak_dbi - horizontal_db - 1e-9).all()
    assert (pattern.gain_dbi(beam_azimuth, -down, 0) >= peak_dbi - vertical_db[down] - 1e-9).all()
    assert (pattern.gain_dbi(180, -down, 0) >= peak_dbi - vertical_db[180 - down] - 1e-9).all()
    assert (pattern.gain_dbi(turn, 90, 0) >= peak_dbi - vertical_db[270] - 1e-9).all()


def test_vertical_angles_run_downward(read):
    assert read(msi()).gain_dbi([30, 30, 30, 60], [-30, 0, 30, -30], 0).tolist() == [10, 7, 4, 7]


@pytest.mark.parametrize(
    ("line", "peak_dbi"),
    [("GAIN 10", 12.15), ("GAIN\t10 dBd", 12.15), ("gain 10,5dBi", 10.5), ("GAIN (dBi) 10", 10)],
)
def test_gain_is_over_a_dipole_unless_it_says_dbi(read, line, peak_dbi):
    assert read(msi(line)).peak_gain_dbi == pytest.approx(peak_dbi)


def test_a_given_gain_moves_the_whole_pattern(read):
    assert read(msi("GAIN unknown"), gain_dbi=20).gain_dbi(30, [-30, 0], 0).tolist() == [20, 17]
    table = read("elevation_deg,gain_dbi\n0,5\n90,-5\n", "gains.csv", gain_dbi=0)
    assert table.gain_dbi(0, [0, 45], 0).tolist() == [0, -5]


@pytest.mark.parametrize(
    "row",
    [
        "{}\t{:.3f}".format,
        "{},{}".format,
        "{}, {}".format,
        "{} -{}".format,
        lambda angle, level: f"{angle:.1f};{level:.3f}".replace(".", ","),
        lambda angle, level: f"{(angle + 180) % 360 - 180} {level}",
    ],
)
def test_other_ways_to_write_a_row_read_the_same(read, row):
    assert read(msi(row=row), encoding="utf-16") == read(msi())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (msi(""), "gives no gain"),
        (msi("GAIN high"), 'line 2: GAIN is "high"'),
        (msi("GAIN 1500 dBi"), "line 2: the gain in dBi is 1500"),
        (msi().split("VERTICAL")[0], "no VERTICAL cut"),
        (msi().rsplit("\n", 3)[0], "line 16: the cut has 10 of its 12 rows"),
        (msi().replace("VERTICAL 12", "VERTICAL").rsplit("\n", 3)[0], "no rows from 270° to 360°"),
        (msi().replace("60 3.0", "60 n/a"), 'line 6 is "60 n/a"'),
        (msi().replace("60 3.0", "60 -3.0"), "attenuation below the peak"),
        (msi().replace("60 3.0", "30 3.0"), "line 6: 30° has another value at antenna.msi, line 5"),
        (msi() + msi(), "a second HORIZONTAL cut"),
        ("", "no HORIZONTAL cut"),
    ],
)
def test_a_damaged_msi_file_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def beam_msi(value, gain="GAIN 30 dBi", azimuth=0, tilt=0, vertical=None):
    """A beam 65° by 10° wide, 25 dB down at most. `value` makes a row of its attenuation."""

    def rows(centre, width, value):
        return [f"{a} {value(min(12 * (((a - centre + 180) % 360 - 180) / width) ** 2, 25)):.3f}" for a in range(360)]

    return "\n".join(
        [gain, "HORIZONTAL 360", *rows(azimuth, 65, value), "VERTICAL 360", *rows(tilt, 10, vertical or value)]
    )


@pytest.mark.parametrize(
    "text",
    [
        beam_msi(lambda down: 30 - down),
        beam_msi(lambda down: 30 - down, gain=""),
        beam_msi(lambda down: 30 - down, azimuth=120, tilt=6),
        beam_msi(lambda down: 27.85 - down),  # in dBd
        beam_msi(lambda down: max(15 - down, 0), "GAIN 15 dBi", tilt=4),
        beam_msi(lambda down: 25 - down, "GAIN 17 dBi"),  # above the floor
        beam_msi(lambda down: 10 ** (-down / 20)),
        beam_msi(lambda down: 30 - down, vertical=lambda down: down),
    ],
)
def test_msi_rows_of_gain_are_not_read_as_attenuations(read, text):
    with pytest.raises(InputError, match=r"antenna\.msi, line 2: the cuts run from .* look like gains"):
        read(text, gain_dbi=30)


@pytest.mark.parametrize(("azimuth", "tilt"), [(0, 0), (120, 0), (0, 30), (180, 0)])
def test_msi_attenuations_are_read_wherever_the_beam_points(read, azimuth, tilt):
    assert read(beam_msi(lambda down: down, azimuth=azimuth, tilt=tilt)).gain_dbi(azimuth, -tilt, 0) == 30


@pytest.mark.parametrize(
    ("text", "azimuths", "elevations", "expected"),
    [
        ("Elevation (deg);Gain (dBi)\n90;-5,5\n0;4,5\n", [0, 99], [45, -30], [-0.5, 4.5]),
        ("azimuth_deg,gain_dbi\n0,10\n90,0\n180,-10\n", [90, 270, 315], 20, [0, 0, 5]),
        ("azimuth_deg,gain_dbi\n-90,-4\n0,10\n90,0\n", [90, 270, 180], 0, [0, -4, -2]),
        ("off_axis_deg,gain_dbi\n0,30\n10,0\n", [5, 0, 180], [0, -5, 0], [15, 15, 0]),
        ("azimuth_deg,elevation_deg,gain_dbi\n0,,10\n90,,0\n,0,10\n,30,4\n", [90, 0], 30, [-6, 4]),
        ("azimuth_deg,elevation_deg,gain_dbi\n0,0,7\n90,0,0\n0,30,10\n", [0, 0, 90], [0, 30, 0], [7, 10, 0]),
    ],
)
def test_tables_of_gain(read, text, azimuths, elevations, expected):
    assert read(text, "gains.csv").gain_dbi(azimuths, elevations, 0) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("angle_deg,gain_dbi\n0,1\n", "either off_axis_deg or"),
        ("elevation_deg,gain_db\n0,1\n", "no column gain_dbi"),
        ("elevation_deg,gain_dbi\n0,1\n270,2\n", "row 3: elevation_deg is 270"),
        ("elevation_deg,gain_dbi\n0,1\n,2\n", "row 3: elevation_deg is"),
        ("elevation_deg,gain_dbi\n0,1\n0,2\n", "row 3: 0° has another value"),
        ("azimuth_deg,elevation_deg,gain_dbi\n10,10,1\n", "two cuts, not a grid"),
    ],
)
def test_a_bad_table_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "gains.csv")
