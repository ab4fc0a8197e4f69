"""The study file as a JSON Schema, so that an editor can complete and check it."""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from pydantic import BaseModel

from rfzones import catalog
from rfzones.inputs.deployments.keys import DeploymentFields
from rfzones.inputs.fields import EmitterFields, Keys, RequestFields
from rfzones.inputs.sites.families import FAMILIES, receiver_fields
from rfzones.inputs.study.keys import ClutterSettings, RegionSource, StudyFile, TerrainSettings
from rfzones.inputs.study.satellite_keys import SystemSettings
from rfzones.inputs.tables import TableSource
from rfzones.inputs.tables.files import format_names

TEXT = {"type": "string"}


def _models(base: type[Keys]) -> Iterator[type[Keys]]:
    for model in base.__subclasses__():
        yield model
        yield from _models(model)


def _descriptions(model: type[Keys]) -> dict[str, str]:
    """The strings under a model's fields. Pydantic would read them on import, at a third of a second for every run."""
    found = _descriptions(EmitterFields) if model is SystemSettings else {}  # which borrows some of those fields
    for base in reversed(model.__mro__):
        if issubclass(base, Keys) and hasattr(module := inspect.getmodule(base), base.__name__):
            assert module is not None
            classes = (each for each in ast.parse(inspect.getsource(module)).body if isinstance(each, ast.ClassDef))
            for body in (each.body for each in classes if each.name == base.__name__):
                for pair in pairwise([*body, None]):
                    match pair:
                        case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                            found[name] = inspect.cleandoc(text)
                        case ast.AnnAssign(target=ast.Name(name)), _:
                            found.pop(name, None)
    return found


def _describe(described: dict[str, Any], model: type[Keys]) -> None:
    for name, text in _descriptions(model).items():
        if field := model.model_fields.get(name):
            described["properties"][field.alias or name]["description"] = text


def study_schema() -> dict[str, Any]:
    """A site may use other units and synonyms than its fields' own, so its keys are offered, not enforced."""
    schema = StudyFile.model_json_schema()
    definitions = schema["$defs"]

    def define(model: type[BaseModel]) -> dict[str, str]:
        described = model.model_json_schema()
        definitions.update(described.pop("$defs", {}))
        definitions[model.__name__] = described
        return {"$ref": f"#/$defs/{model.__name__}"}

    table = define(TableSource)
    for source in ("TableSource", "JoinSource"):
        definitions[source]["properties"]["format"]["anyOf"][0]["enum"] = format_names()
    for model, many, one in (
        (receiver_fields(), "receivers", "receiver"),
        (EmitterFields, "emitters", "candidate"),
        (RequestFields, "requests", None),
    ):
        site = define(model)
        described = definitions[model.__name__]
        del described["additionalProperties"]
        types = [each.id for each in catalog.entries().values() if (each.family in FAMILIES) == (many == "receivers")]
        described["properties"]["type"]["examples"] = types
        for field in described["properties"].values():
            field["anyOf"].append(TEXT)  # such as "30 dBm" or 37°32′35″N
        if many == "receivers":
            described["properties"]["type"]["anyOf"].append({"type": "array", "items": TEXT})
        described["properties"]["id"]["anyOf"].append({"type": "number"})
        schema["properties"][many] = {
            "anyOf": [TEXT, table, {"type": "array", "items": {"anyOf": [site, table, TEXT]}}]
        }
        if one:
            schema["properties"][one] = site
    deployment = define(DeploymentFields)
    del definitions["DeploymentFields"]["additionalProperties"]
    for field in definitions["DeploymentFields"]["properties"].values():
        field["anyOf"] += [TEXT, {"type": ["object", "array", "boolean", "number"]}]  # such as {uniform: [1, 2]}
    schema["properties"]["deployments"] = {"anyOf": [deployment, {"type": "array", "items": deployment}]}
    _describe(schema, StudyFile)
    for each in _models(Keys):
        if each.__name__ in definitions:
            _describe(definitions[each.__name__], each)
    for shorthand in (TerrainSettings, ClutterSettings, RegionSource):
        definitions[shorthand.__name__] = {"anyOf": [TEXT, definitions[shorthand.__name__]]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "rfzones study"}
