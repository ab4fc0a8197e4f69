"""`rfzones example`: the example studies, copied out to edit."""

import re
from pathlib import Path

import yaml

from rfzones.errors import InputError, suggestion
from rfzones.storage import PACKAGE_DIR, atomic_file

_DATA_FILE = re.compile(r"\.\./data/([\w.-]*\w)")


def _examples_dir() -> Path:
    """Inside an installed package, or at the top of a checkout."""
    bundled = PACKAGE_DIR / "bundled"
    return bundled if (bundled / "configs").is_dir() else PACKAGE_DIR.parents[1]


def example_titles() -> dict[str, str]:
    paths = sorted((_examples_dir() / "configs").glob("*.yaml"))
    return {path.stem: yaml.safe_load(path.read_bytes())["name"] for path in paths}


def copy_example(name: str, folder: Path) -> Path:
    """Write `folder/name.yaml`, and its files under `folder/data`. Nothing that differs is overwritten."""
    if name not in example_titles():
        raise InputError(f'There is no example "{name}". {suggestion(name, example_titles())}')
    text = (_examples_dir() / "configs" / f"{name}.yaml").read_text(encoding="utf-8")
    files = {
        folder / "data" / each: (_examples_dir() / "data" / each).read_bytes() for each in _DATA_FILE.findall(text)
    }
    study = folder / f"{name}.yaml"
    files[study] = _DATA_FILE.sub(r"data/\1", text).encode()
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder.")
    if changed := [str(path) for path, content in files.items() if path.exists() and path.read_bytes() != content]:
        raise InputError(f"{', '.join(changed)} would be overwritten. Name another folder.")
    for path, content in files.items():
        with atomic_file(path) as partial:
            partial.write_bytes(content)
    return study
