"""The Jinja templates of the report, the KML file and the QGIS styles. Every value is escaped."""

from functools import cache
from pathlib import Path

import numpy as np
from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined, __version__
from jinja2.bccache import Bucket

from rfzones.outputs import text
from rfzones.storage import content_key, load_arrays, save_arrays, source_key

TEMPLATES = Path(__file__).parent / "templates"
COMPILED = Path(__file__).parent / "__pycache__"  # they are code, so not in the cache folder, which others may share


class _CompiledTemplates(BytecodeCache):
    """Jinja itself notices another template text or another Python."""

    def load_bytecode(self, bucket: Bucket) -> None:
        if stored := load_arrays(self._path(bucket)):
            bucket.bytecode_from_string(stored["code"].tobytes())

    def dump_bytecode(self, bucket: Bucket) -> None:
        save_arrays(self._path(bucket), {"code": np.frombuffer(bucket.bytecode_to_string(), np.uint8)})

    def _path(self, bucket: Bucket) -> Path:
        key = content_key(bucket.key, __version__, source_key("outputs/templating.py", "outputs/text.py"))
        return COMPILED / f"template-{key}.npz"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        bytecode_cache=_CompiledTemplates(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: text.printable(value) if type(value) is str else value,
    )
    environment.filters |= {"heading": text.heading, "shown": text.shown, "printable": text.printable}
    return environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def write_rendered(template: str, path: Path, **values: object) -> None:
    """Render to a file, a piece at a time."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_environment().get_template(template).generate(values))
