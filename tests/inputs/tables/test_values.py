from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from rfzones.inputs.fields import RequestFields
from rfzones.inputs.sites.families import receiver_fields
from rfzones.inputs.tables.numbers import BadValue, NumberStyle
from rfzones.inputs.tables.units import unit_of_field
from rfzones.inputs.tables.values import parse_cells, parse_value
from rfzones.inputs.tables.vocabulary import vocabulary_of

NAMES = [
    "frequency_hz",
    "pulse_width_ms",
    "height_agl_ft",
    "lat",
    "eirp_dbw",
    "eirp_w",
    "pri_us",
    "bandwidth_mhz",
    "channels_mhz",
    "emission_mask",
    "type",
]


def test_each_field_name_means_itself_in_any_case_and_spacing():
    for model in (RequestFields, receiver_fields()):
        for name in model.model_fields.keys() - {"bands"}:  # which is never a column
            for spelling in (name, name.upper(), name.replace("_", " ").title()):
                meaning = vocabulary_of(model).lookup(spelling)
                assert (meaning.field, meaning.unit, meaning.twist) == (name, unit_of_field(name), None)


@settings(max_examples=400)
@given(
    st.sampled_from(NAMES),
    st.text("0123456789.,- ", max_size=7) | st.text("019.,-+eE ;[]°'NWkM²", max_size=9),
)
def test_the_quick_path_agrees_with_the_plain_one_and_nothing_crashes(name, cell):
    meaning = vocabulary_of(RequestFields).lookup(name)
    expected = None
    with suppress(BadValue):
        expected = parse_value(cell, meaning, NumberStyle())
    assert parse_cells([cell], meaning, NumberStyle())[0] == [expected]
