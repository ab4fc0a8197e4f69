import pytest

from rfzones.errors import InputError
from rfzones.radio.spectra import Filter
from rfzones.radio.waveforms import Signal, chirp_slices_mhz, dme_reply_mhz


@pytest.mark.parametrize(
    ("channel", "mhz"),
    [
        ("1X", 962),
        ("63X", 1024),
        ("64X", 1151),
        ("126x", 1213),
        ("1Y", 1088),
        ("63Y", 1150),
        ("64Y", 1025),
        ("086X", 1173),
    ],
)
def test_reply_frequencies_of_the_dme_channel_plan(channel, mhz):
    assert dme_reply_mhz(channel) == mhz


@pytest.mark.parametrize("channel", ["0X", "127X", "86", "86Z"])
def test_a_channel_outside_the_plan_is_refused(channel):
    with pytest.raises(InputError, match=channel):
        dme_reply_mhz(channel)


def test_a_close_pulse_cuts_the_last_recovery_short():
    """Three 2 µs pulses 5 µs apart leave two gaps of 3 µs, then the full 25 µs."""
    burst = Signal(1, pulse_width_s=2e-6, prf_hz=100, pulses_per_burst=3, pulse_spacing_s=5e-6)
    assert burst.recovery_s(25e-6) == pytest.approx(31e-6)
    assert burst.recovery_s(1e-6) == pytest.approx(3e-6)


def test_slices_cover_a_chirp_once_and_break_at_the_passband_edge():
    slices = chirp_slices_mhz(1236.5, 14, (Filter.rnss(1227.6, 20.5),))
    assert sum(span for _, span in slices) == pytest.approx(14)
    assert slices[0] == pytest.approx(((1229.5 + 1237.85) / 2, 8.35))
