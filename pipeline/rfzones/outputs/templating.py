"""The Jinja templates of the report, the KML file and the QGIS styles. Every value is escaped."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from rfzones.outputs import text

TEMPLATES = Path(__file__).parent / "templates"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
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
