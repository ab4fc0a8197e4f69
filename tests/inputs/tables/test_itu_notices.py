"""ERP is EIRP less 2.15 dB, and EMRP less 4.77 dB (Radio Regulations, Nos. 1.161 to 1.163)."""

import pytest


def notice(antenna, items="", kind="T12"):
    return (
        f"<NOTICE>\nt_notice_type = {kind}\nt_freq_assgn = 403.5\nt_long = -0743000\nt_lat = -003000\n{items}\n"
        f"<ANTENNA>\n{antenna}\n"
        "<RX_STATION>\nt_lat = +100000\nt_long = +0100000\n</RX_STATION>\n</ANTENNA>\n</NOTICE>\n"
    )


@pytest.mark.parametrize(
    ("antenna", "eirp_dbw"),
    [
        ("t_pwr_dbw=+10.125\nt_pwr_eiv=I", 10.125),
        ("t_pwr_dbw=10\nt_pwr_eiv=E", 12.15),
        ("t_pwr_dbw=10\nt_pwr_eiv=V", 14.77),
        ("t_erp_h_dbw=10\nt_erp_v_dbw=10", 15.1603),
        ("t_pwr_ant=10\nt_gain_max=6\nt_gain_type=D", 18.15),
    ],
)
def test_a_notice_is_an_emitter_at_its_transmitter(sites, antenna, eirp_dbw):
    [site] = sites(notice(antenna, "t_bdwdth_cde=12K5\nt_adm_ref_id=X1"), "n.txt")
    expected = {"id": "X1", "lat": -0.5, "lon": -74.5, "frequency_mhz": 403.5, "bandwidth_mhz": 0.0125}
    assert site == pytest.approx(expected | {"eirp_dbw": eirp_dbw})


def test_each_antenna_counts_and_a_suppressed_assignment_does_not(sites):
    two = notice("t_hgt_agl=10\n</ANTENNA>\n<ANTENNA>\nt_hgt_agl=20", "t_call_sign=AB")
    found = sites(two + notice("t_hgt_agl=30", "t_action=SUPPRESS"), "n.txt")
    assert [(site["id"], site["height_agl_m"]) for site in found] == [("AB-7", 10), ("AB-10", 20)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (notice("t_pwr_dbw=10"), "t_pwr_eiv"),
        (notice("t_pwr_ant=10"), "t_gain_max"),
        (notice("t_hgt_agl=1", kind="T13"), "no lat or lon"),
        (notice("t_hgt_agl=1").removesuffix("</NOTICE>\n"), "never closed"),
        (notice("t_hgt_agl=1") + "<TAIL>\nt_num_notices=2\n</TAIL>", "t_num_notices is 2"),
        (notice("stray words"), "line 8"),
    ],
)
def test_a_notice_that_leaves_a_value_open_is_refused(refusal, text, words):
    assert words in refusal(text, "n.txt", defaults={"eirp_dbw": 0})
