import pytest

from rfzones.outputs.wording import exceedance

CRITERIA = [{"name": "pulses", "clause": "M.2030-0, eq. 7"}, {"name": "carrier", "clause": "M.1903-1"}]


@pytest.mark.parametrize(
    ("governing", "words"),
    [
        (["pulses", None], "needs detailed analysis"),
        (["pulses", "carrier"], "exceeds the limit"),
        ([], "exceeds the limit"),
    ],
)
def test_only_an_m2030_exceedance_is_softened(governing, words):
    assert exceedance({"criteria": CRITERIA, "zones": [{"criterion": name} for name in governing]}) == words
