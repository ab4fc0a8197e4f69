from pathlib import Path

import jsonschema
import pytest
import yaml

from rfzones.inputs.study.schema import study_schema


def test_the_schema_takes_every_example_and_refuses_a_wrong_key():
    validator = jsonschema.Draft202012Validator(study_schema())
    for path in (Path(__file__).parents[3] / "configs").glob("*.yaml"):
        study = yaml.safe_load(path.read_bytes())
        validator.validate(study)
    with pytest.raises(jsonschema.ValidationError):
        validator.validate(study | {"propagation": {"modle": "p452"}})
