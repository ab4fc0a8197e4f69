"""A study as a stage of a DVC pipeline."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from rfzones.errors import InputError, listed
from rfzones.inputs.study.dependencies import dependencies_of
from rfzones.inputs.study.loading import Study
from rfzones.outputs.folder.destination import check_replaceable
from rfzones.outputs.folder.overview import check_tracked
from rfzones.storage import PACKAGE_DIR, atomic_file

TRACKED = "outputs/tracked"
_RUN = re.compile(r"""\brfzones run ("(?:[^"]|"(?! |$))*"|(?:'[^']*'|"'"|[^\s'"])+)""")


def _relative(path: Path, root: Path) -> str:
    """As it was named, links and all, so that DVC notices a link that is pointed elsewhere."""
    named = Path(os.path.relpath(path, root))
    if not ((root / named).exists() and (root / named).samefile(path)):  # a `..` went through a link
        named = Path(os.path.relpath(path.resolve(), root))
    return named.as_posix()


def _escaped(text: str) -> str:
    """DVC would take ${...} for one of its variables."""
    return text.replace("${", r"\${")


def _unescaped(text: object) -> str:
    return str(text).replace(r"\${", "${")


def _has_variable(text: str) -> bool:
    return "${" in text.replace(r"\${", "")


def _argument(path: str) -> str:
    """A path as one word that no shell acts on."""
    path = f"./{path}" if path.startswith("-") else path
    if re.fullmatch(r"[\w./-]+", path):
        return path
    if re.fullmatch(r"[\w./ ,()&+'-]+", path):  # double quotes serve on Windows too
        return f'"{path}"'
    if os.name == "nt" or "\\" in path or len(path.splitlines()) > 1 or not path.isprintable():
        raise InputError(f"The name {path!r} cannot be passed safely to a shell. Rename the file or its folder.")
    return shlex.quote(path)


def stage_of(study: Study, root: Path, also: Iterable[Path] = ()) -> tuple[str, dict[str, Any]]:
    """The stage's name and definition, with paths relative to `root`, where dvc.yaml lies.

    `also` are the files that the study's other variants read.
    """
    root = root.resolve()
    name, path = re.sub(r"[^\w-]", "-", study.document.path.stem), _relative(study.document.path, root)
    in_checkout = PACKAGE_DIR.is_relative_to(root) and "site-packages" not in PACKAGE_DIR.parts
    code = [PACKAGE_DIR, root / "constraints.txt"] if in_checkout else []
    return name, {
        "cmd": _escaped(f"rfzones run {_argument(path)} --out outputs/{name} --track {TRACKED}"),
        "deps": list(
            dict.fromkeys(_escaped(_relative(each, root)) for each in (*dependencies_of(study), *also, *code))
        ),
        "params": [{_escaped(path): None}],
        "outs": [f"outputs/{name}"],
        "metrics": [f"{TRACKED}/{name}.json"],
        "plots": [f"{TRACKED}/{name}.png"],
    }


def _study_argument(stage: object) -> str | None:
    """The study that a stage runs, as its command spells it."""
    command = stage.get("cmd") if isinstance(stage, Mapping) and stage.get("wdir", ".") == "." else None
    found = _RUN.search(_unescaped("\n".join(map(str, command)) if isinstance(command, list) else command))
    return found[1] if found else None


def _runs(stage: object, study: Path, root: Path) -> bool:
    with suppress(OSError, ValueError):
        if argument := _study_argument(stage):
            return (root / (argument[1:-1] if argument[0] == '"' else shlex.split(argument)[0])).samefile(study)
    return False


def _is_gone(entry: object, root: Path) -> bool:
    """Whether a dependency names a file that is not there, or does so in a way that DVC would misread."""
    path = str(next(iter(entry)) if isinstance(entry, Mapping) else entry)
    if _has_variable(path):
        return (root / path).exists()
    return "://" not in path and not (root / _unescaped(path)).exists()


def _update(held: dict[str, Any], stage: dict[str, Any], root: Path) -> None:
    """Bring a study's own stage up to date, and keep what its user added or changed."""

    def requoted(command: str) -> str:
        return _RUN.sub(lambda _: f"rfzones run {_escaped(str(_study_argument(stage)))}", command, count=1)

    if isinstance(held["cmd"], str):
        held["cmd"] = requoted(held["cmd"])
    for key, kind in (("deps", str), ("params", Mapping)):  # a plain word under `params` is a key, not a file
        entries = held[key] = held.get(key) or []
        for gone in [each for each in entries if isinstance(each, kind) and _is_gone(each, root)]:
            entries.remove(gone)
        entries.extend([each for each in stage[key] if each not in entries])


def write_stage(study: Study, pipeline: Path, also: Iterable[Path] = ()) -> str:
    """Add the study's stage to a dvc.yaml, or update it, and keep the rest as it is."""
    root = pipeline.parent
    name, stage = stage_of(study, root, also)
    yaml = YAML()
    yaml.indent(sequence=4, offset=2)
    yaml.width, yaml.preserve_quotes = 4096, True
    try:
        content = (yaml.load(pipeline) if pipeline.exists() else None) or {}
        stages = content["stages"] = content.get("stages") or {}
        namesakes = [each for each in stages if str(each).casefold() == name.casefold()]  # one folder on some disks
        if name in stages and _runs(stages[name], study.document.path, root):
            _update(stages[name], stage, root)
        elif namesakes:
            raise InputError(
                f'{pipeline} has a stage "{namesakes[0]}" that does not run {study.document.path}.\n'
                "A stage is named after its study's file. Rename the file, or remove that stage."
            )
        else:
            _check_outputs(root, name)
            stages[name] = stage
    except (YAMLError, AttributeError, TypeError, StopIteration) as error:
        raise InputError(f"{pipeline} is not a DVC pipeline ({error}). Mend it, or move it away.") from None
    with atomic_file(pipeline.resolve()) as partial:
        yaml.dump(content, partial)
    return name


def _check_outputs(root: Path, name: str) -> None:
    """DVC deletes a stage's outputs before it runs the command, so no run could protect them."""
    remedy = "DVC would delete what is there. Move it, or rename the study's file."
    if f"outputs/{name}".casefold() == TRACKED:
        raise InputError(f"{TRACKED} holds the metrics of every stage. {remedy}")
    try:
        check_replaceable(root / "outputs" / name)
        check_tracked(root / "outputs" / name, root / TRACKED)
    except InputError as error:
        raise InputError(f"{str(error).splitlines()[0]}\n{remedy}") from None


def unlisted_warning(dependencies: Iterable[Path]) -> str | None:
    """In a run that DVC started: a warning if it read files that are not among its stage's dependencies."""
    file, _, name = os.environ.get("DVC_STAGE", "").rpartition(":")
    pipeline = Path(Path(file).name or "dvc.yaml")
    try:
        names = [str(each) for each in YAML(typ="safe").load(pipeline)["stages"][name]["deps"]]
    except (OSError, YAMLError, KeyError, TypeError):
        return None
    if any(map(_has_variable, names)):  # only DVC knows what these stand for
        return None
    watched = {Path(_unescaped(each)).resolve() for each in names}
    unlisted = [
        _relative(path, Path.cwd())
        for path in dependencies
        if watched.isdisjoint((path.resolve(), *path.resolve().parents))
    ]
    if not unlisted:
        return None
    return (
        f'Warning: the DVC stage "{name}" does not depend on {listed(unlisted)}, which this study reads, so a change '
        "there would leave its result stale. Run `rfzones check --dvc` on the study again."
    )
