"""The manual's commands and snippets run, its links lead somewhere, and it names every key."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from pydantic import BaseModel

from rfzones.cli.examples import copy_example
from rfzones.inputs import fields
from rfzones.inputs.sites.families import receiver_fields
from rfzones.inputs.study import keys as model
from rfzones.inputs.study.document import load_document
from rfzones.inputs.validation import validate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    """Language and text of each fenced block. `console` blocks install or serve, and are tried elsewhere."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


RUNNABLE = [page for page in PAGES if {"sh", "python"} & {language for language, _ in blocks(page)}]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_commands_and_snippets_run(page, tmp_path):
    if page.name == "results.md":
        copy_example("ridges", tmp_path).rename(tmp_path / "study.yaml")
    author = {
        f"GIT_{role}_{part}": value
        for role in ("AUTHOR", "COMMITTER")
        for part, value in (("NAME", "test"), ("EMAIL", "test@example.invalid"))
    }
    environment = (
        os.environ
        | author
        | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}", "DVC_NO_ANALYTICS": "1"}
    )
    printed = ""
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.(?:csv|yaml))\n", text):
            (tmp_path / named[1]).write_text(text[named.end() :], encoding="utf-8")
        elif runner := {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}.get(language):
            done = subprocess.run([*runner, text], cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, f"{text}\n{done.stdout}\n{done.stderr}"
            printed += done.stdout
    if page.name == "guide-dvc.md":
        old_km, new_km = map(float, re.search(r"buffer_km\s+([\d.]+)\s+([\d.]+)", printed).groups())
        assert old_km < new_km


def test_fragments_of_studies_use_real_keys(tmp_path):
    fragments = [text for page in PAGES for language, text in blocks(page) if language == "yaml"]
    for text in fragments:
        (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
        document = load_document(tmp_path / "study.yaml")
        if "antenna" in document.data:
            validate(fields.EmitterFields, document.data, document.place)
        else:
            validate(model.StudyFile, {"analysis": "sites"} | document.data, document.place)
    assert len(fragments) > 5


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        assert path.is_file(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], target


def test_every_key_is_documented():
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)
    models = [
        each
        for module in (fields, model)
        for each in vars(module).values()
        if isinstance(each, type) and issubclass(each, BaseModel)
    ]
    models.append(receiver_fields())
    assert [
        name for each in models for name in each.model_fields if not re.search(rf"[`.{{ ]{name}[`:,}}]", manual)
    ] == []
