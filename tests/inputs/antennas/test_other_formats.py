"""One invented panel, written by each format's own conventions. Expected gains come from its closed form."""

import math

import numpy as np
import pytest

import rfzones
from rfzones.errors import InputError

PEAK_DBI, BEAM_AZIMUTH, BEAM_ELEVATION = 15, 20, -5
AZIMUTHS, ELEVATIONS = [20, 0, 340, 20, 20, 50], [-5, -5, -5, 0, -15, 5]


def across_db(azimuth):
    return min(12 * (((azimuth - BEAM_AZIMUTH + 180) % 360 - 180) / 65) ** 2, 25)


def down_db(elevation):
    return min(12 * (((elevation - BEAM_ELEVATION + 180) % 360 - 180) / 10) ** 2, 25)


GAINS_DBI = [
    PEAK_DBI - across_db(azimuth) - down_db(elevation) for azimuth, elevation in zip(AZIMUTHS, ELEVATIONS, strict=True)
]


def nsma_cut(name, down, level=lambda down: -down, angles=range(-175, 181, 5)):
    rows = "".join(f"{angle},{level(down(angle)):.4f},\n" for angle in angles)
    return f"PATCUT:,{name}\nPOLARI:,V/V\nNUPOIN:,{len(angles)}\nFSTLST:,{angles[0]},{angles[-1]}\n{rows}"


def nsma(units="DBI/DBR", gain="MDGAIN:,15.0", cuts=None, **rows):
    cuts = cuts or [nsma_cut("H", across_db, **rows), nsma_cut("V", down_db, **rows)]
    header = f"REVNUM:,NSMA WG16.99.050\nGUNITS:,{units}\n{gain}\nNOFREQ:,1\nPATFRE:,1575\nNUMCUT:,{len(cuts)}\n"
    return f"{header}{''.join(cuts)}ENDFIL:,EOF\n"


def radio_mobile(count=720):
    levels = [*map(across_db, range(360)), *map(down_db, range(90, -270, -1))]
    return "".join(f"{-each:.3f}\n" for each in levels[:count])


def splat_az(rotation=0):
    return f"{rotation}\n" + "".join(f"{a}\t{10 ** (-across_db(a + rotation) / 20):.6f}\n" for a in range(361))


def splat_el(mounting="0.0 0.0"):
    return f"{mounting}\n" + "".join(f"{a}\t{10 ** (-down_db(-a) / 20):.6f}\n" for a in range(-10, 91))


@pytest.mark.parametrize(
    ("text", "name", "gain_dbi"),
    [
        (nsma(), "panel.adf", None),
        (nsma("DBD/DBR", "MDGAIN:,12.85,0.5 ! with its tolerance"), "panel.txt", None),
        (nsma("DBI/DBI", level=lambda down: 15 - down), "panel.nsm", None),
        (nsma("DBI/DBD", "", level=lambda down: 12.85 - down, angles=range(0, 360, 5)), "panel.adf", None),
        (nsma("DBI/LIN", level=lambda down: 10 ** (-down / 20)), "panel.adf", None),
        (nsma(gain="LWGAIN:,14\nMDGAIN:,14.5\nHGGAIN:,15\nELTILT:,5.0,0.5"), "panel.adf", None),
        (nsma(gain="").replace(",\n", ",45.0\n"), "phases.adf", 15),
        (nsma().replace(",", ";").replace(".", ","), "panel.csv", None),
        (radio_mobile(), "panel.ant", 15),
        (radio_mobile(541).replace(".", ","), "panel.ant", 15),
        (radio_mobile(540), "panel.txt", 15),
    ],
)
def test_each_format_gives_the_panels_own_gains(read, text, name, gain_dbi):
    assert read(text, name, gain_dbi).gain_dbi(AZIMUTHS, ELEVATIONS, 0) == pytest.approx(GAINS_DBI, abs=0.01)


def test_the_rear_half_of_a_vertical_cut_keeps_its_elevations(read):
    lobe_up_behind = radio_mobile().split("\n")
    lobe_up_behind[360 + 300] = "-10"  # 300° on from the zenith is 30° above the horizon behind
    with_lobe = (
        nsma().replace("150,-25.0000,\n155,-25.0000,\n160", "150,-10,\n155,-25,\n160").replace("150,-10", "150,-25", 1)
    )
    for pattern in (read("\n".join(lobe_up_behind), "a.ant", 15), read(with_lobe, "a.adf")):
        assert pattern.gain_dbi(180, [30, -30], 0).tolist() == [5, -10]


def test_nsma_takes_the_highest_of_its_cuts_and_says_so(read):
    wider = nsma_cut("AZ", lambda azimuth: across_db(azimuth) / 2, angles=range(-180, 181, 10))
    pattern = read(nsma(cuts=[nsma_cut("AZ", across_db), wider]), "dish.adf")
    assert pattern.gain_dbi([20, 60], 40, 0) == pytest.approx([15, 15 - across_db(60) / 2], abs=0.01)
    assert "highest of its frequencies" in pattern.source and "no vertical cut" in pattern.source


def test_nsma_with_downward_angles_keeps_its_down_tilt(read):
    cuts = [nsma_cut("H", across_db), nsma_cut("V", lambda angle: down_db(-angle))]
    assert read(nsma(gain="MDGAIN:,15\nELTILT:,5", cuts=cuts), "a.adf").gain_dbi(20, [-5, 5], 0).tolist() == [15, 15]


@pytest.mark.parametrize(("named", "other"), [("a.az", "a.el"), ("a.EL", "a.AZ")])
def test_splat_reads_both_files_with_their_rotation(read, tmp_path, named, other):
    texts = {"az": splat_az(rotation=110), "el": splat_el()}
    (tmp_path / other).write_text(texts[other[-2:].lower()])
    pattern = read(texts[named[-2:].lower()], named, 15)
    assert pattern.gain_dbi(AZIMUTHS, ELEVATIONS, 0) == pytest.approx(GAINS_DBI, abs=0.01)


def test_splats_mechanical_tilt_lowers_one_side_and_raises_the_other(read):
    pattern = read(splat_el("3 130"), "omni.el", 15)
    assert pattern.gain_dbi([130, 310, 40], [-8, -2, -5], 0) == pytest.approx([15] * 3, abs=0.01)
    turn, elevations = np.arange(360.0)[:, None], np.arange(-20.0, 20, 0.25)
    highest_dbi = pattern.gain_dbi(turn, elevations, 1).max(axis=0)
    assert pattern.swept_gain_dbi(elevations, 1) == pytest.approx(highest_dbi, abs=0.01)
    assert (pattern.arc_gain_dbi(np.array(200.0), 90, elevations, 1) >= pattern.gain_dbi(250, elevations, 1)).all()


def test_a_null_at_the_top_of_a_splat_file_does_not_cover_the_sky(read):
    pattern = read("0 0\n-10 0\n0 1\n10 0\n15 0.2\n90 0.01\n", "omni.el", 0)
    assert pattern.gain_dbi(0, [20, 90], 0) == pytest.approx([20 * math.log10(0.2)] * 2)


@pytest.fixture
def link(open_space, tmp_path):
    """The summary of a study whose receiver lies due north of the antenna, on its horizon."""

    def run(name, **fields):
        site = {"lon": 8, "height_agl_m": 10}
        emitter = site | {"id": "E", "lat": 46.999, "frequency_mhz": 1575.42, "bandwidth_mhz": 1, "power_dbw": -40}
        emitter |= {"antenna": name and str(tmp_path / name), "azimuth_deg": 0} | fields
        receiver = site | {"id": "R", "lat": 47, "type": "m1903/sbas-ground-reference"}
        return rfzones.run(open_space("sites", receivers=[receiver], emitters=[emitter])).summary

    return run


@pytest.mark.parametrize(
    ("files", "gain_dbi"),
    [({"p.adf": nsma()}, None), ({"p.ant": radio_mobile()}, 15), ({"p.az": splat_az(), "p.el": splat_el()}, 15)],
)
def test_a_study_gets_the_gain_and_lists_every_file(link, tmp_path, files, gain_dbi):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    summary, control = link(next(iter(files)), gain_dbi=gain_dbi), link(None, gain_dbi=15 - across_db(0) - down_db(0))
    assert summary["receivers"][0]["margin_db"] == pytest.approx(control["receivers"][0]["margin_db"], abs=0.01)
    assert [each["path"].rpartition("/")[2] for each in summary["inputs"]] == list(files)


def test_a_bearing_is_not_counted_twice(link, tmp_path):
    (tmp_path / "p.az").write_text(splat_az(rotation=110))
    with pytest.raises(InputError, match="turns the pattern by 110°, and the antenna's azimuth is 110° as well"):
        link("p.az", gain_dbi=15, azimuth_deg=110)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (nsma(gain=""), "a.adf", "gives no gain"),
        (nsma(""), "a.adf", "GUNITS is missing"),
        (nsma().replace("MDGAIN:,", "HGGAIN:,15 dBd\nMDGAIN:,"), "a.adf", "HGGAIN is .15 DBD., but GUNITS is"),
        (nsma(level=lambda down: 15 - down), "a.adf", r"line 36: the level is 1.08.*, but in DBR it runs from"),
        (nsma("DBI/DBI"), "a.adf", "the rows reach -?0 dBi, but the stated gain is 15 dBi"),
        (nsma().split("PATCUT:,V")[0], "a.adf", "has 1 of its 2 cuts"),
        (nsma()[:-200], "a.adf", r"the cut has \d+ of its 72 rows"),
        (nsma().replace("PATCUT:,V", "PATCUT:,45"), "a.adf", 'PATCUT is "45"'),
        (nsma() + nsma(), "a.adf", "a second GUNITS"),
        (radio_mobile(), "a.ant", "gives no gain. Add gain_dbi"),
        (radio_mobile(700), "a.ant", "has 700 values"),
        (radio_mobile().replace("-", ""), "a.ant", 'line 1 is "1.136"'),
        (splat_az(), "a.az", "gives no gain. Add gain_dbi"),
        (splat_az().partition("\n")[2], "a.az", "line 1 .* Start the file with the rotation"),
        (splat_az()[:2000], "a.az", "no rows from|Give an angle"),
        (splat_az().replace("\t", "\t-"), "a.az", "line 2: the field is -0.877"),
        (splat_el().partition("\n")[2], "a.el", "looks like the first row"),
        ("0 0\n-90 0.1\n0 1\n10 0.2\n", "a.el", "runs from -90° to 10°"),
        ("'Panel', 15.0, 2\n0, 0.0\n999\n0, 0\n", "a.pat", "is an EDX pattern, a format that is not read"),
        ("Maker\nModel\nHH 3\n-180 -60\n0 0\n180 -60\n", "a.dat", "NSMA file of the form before"),
        (f"{'     1.4            M':60}ANTEX VERSION / SYST\n", "a.atx", "an ANTEX file"),
        ("##File Type: Far field\n", "a.ffe", "a Feko far field"),
        ("PK\x03\x04", "a.pafx", "a ZIP archive"),
    ],
)
def test_damaged_files_and_other_formats_are_named(read, text, name, message):
    with pytest.raises(InputError, match=message):
        read(text, name)
