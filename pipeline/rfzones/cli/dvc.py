"""A study as a stage of a DVC pipeline."""

import os
import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, YAMLError

from rfzones.errors import InputError
from rfzones.inputs.study.loading import Study
from rfzones.storage import PACKAGE_DIR, atomic_file, cache_dir


def stage_of(study: Study, root: Path) -> tuple[str, dict[str, Any]]:
    """The stage's name and definition, with paths relative to `root`, where dvc.yaml lies."""
    spec, root = study.env.terrain.spec, root.resolve()

    def relative(file: Path | str) -> str:
        return Path(os.path.relpath(Path(file).resolve(), root)).as_posix()

    name, path = re.sub(r"[^\w-]", "-", study.document.path.stem), relative(study.document.path)
    ground = [Path(each) for each in (spec.source, spec.fill, spec.clutter, spec.radio_climate) if each]
    ground = [each for each in ground if each.is_absolute() and not each.is_relative_to(cache_dir().resolve())]
    in_checkout = PACKAGE_DIR.is_relative_to(root) and "site-packages" not in PACKAGE_DIR.parts
    code = [PACKAGE_DIR, root / "constraints.txt"] if in_checkout else []
    quoted = path if re.fullmatch(r"[\w./-]+", path) else f'"{path}"'
    return name, {
        "cmd": f"rfzones run {quoted} --out outputs/{name} --track outputs/tracked",
        "deps": list(dict.fromkeys(relative(each) for each in (*study.files, *ground, *code))),
        "params": [{path: None}],
        "outs": [f"outputs/{name}"],
        "metrics": [f"outputs/tracked/{name}.json"],
        "plots": [f"outputs/tracked/{name}.png"],
    }


def write_stage(study: Study, pipeline: Path) -> str:
    """Add the study's stage to a dvc.yaml, or replace the one of that name, and keep the rest as it is."""
    name, stage = stage_of(study, pipeline.parent)
    yaml = YAML()
    yaml.indent(sequence=4, offset=2)
    yaml.width, yaml.preserve_quotes = 4096, True
    try:
        content = (yaml.load(pipeline) if pipeline.exists() else None) or {}
        content["stages"] = content.get("stages") or {}
        content["stages"][name] = stage
    except (YAMLError, AttributeError, TypeError) as error:
        raise InputError(f"{pipeline} is not a DVC pipeline ({error}). Mend it, or move it away.") from None
    with atomic_file(pipeline) as partial:
        yaml.dump(content, partial)
    return name
