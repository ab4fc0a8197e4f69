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


def test_the_strings_under_fields_describe_them():
    """On the study's own keys, on inherited fields, and on those that one model borrows from another."""
    schema = study_schema()
    fields = {name: each["properties"] for name, each in schema["$defs"].items() if "properties" in each}
    assert schema["properties"]["satellites"]["description"].startswith("Satellite systems")
    assert fields["SystemSettings"]["type"]["description"].startswith("A radar of the catalogue")
    for model in ("RequestFields", "SystemSettings"):
        assert fields[model]["output_filter"]["description"] == fields["EmitterFields"]["output_filter"]["description"]
