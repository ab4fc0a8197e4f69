from typing import Literal

import pytest
from pydantic import Field

from rfzones.errors import InputError
from rfzones.inputs.fields import Keys
from rfzones.inputs.validation import validate


class Layer(Keys):
    radius_km: float = Field(1, gt=0)
    model: Literal["p452", "free-space"] = "p452"


class Study(Keys):
    name: str
    grid: Layer | None = None
    layers: list[Layer] | None = None
    named: dict[str, Layer] | None = None


def problems(data):
    with pytest.raises(InputError) as caught:
        validate(Study, data, lambda *keys: "/".join(map(str, keys)))
    return str(caught.value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"gird": {}}, 'gird: unknown key "gird". Did you mean "grid"?'),
        ({"layers": [{"radius": 1}]}, 'layers/0/radius: unknown key "radius". Did you mean "radius_km"?'),
        ({"named": {"a": {"modle": 1}}}, 'named/a/modle: unknown key "modle". Did you mean "model"?'),
        ({"grid": {"radius_km": 0}}, "grid/radius_km: radius_km is 0. It must be more than 0."),
        ({"grid": {"radius_km": True}}, "radius_km is true. It must be a number."),
        ({"named": {"a": {"radius_km": True}}}, "radius_km is true. It must be a number."),
        ({"grid": {"radius_km": "0,5"}}, "not a decimal comma"),
        ({"grid": {"radius_km": "5 km"}}, "the number alone"),
        ({"grid": {"model": "freespace"}}, 'model is "freespace". Did you mean "free-space"?'),
        ({"layers": [5]}, "item 1 of layers is 5. It must be keys and values"),
    ],
)
def test_a_problem_names_its_place_value_and_remedy(data, message):
    assert message in problems({"name": "x"} | data)


def test_all_problems_come_together():
    assert problems({"grid": 1}).startswith("2 problems:\nname: name is missing.")
