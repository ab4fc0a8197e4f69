"""One module for each question a study can ask."""

from importlib import import_module
from pathlib import Path

from rfzones.analyses.base import Analysis
from rfzones.inputs.study.loading import StudySource, load_study


def prepare(study: StudySource, terrain: str | Path | None = None, cache: bool = True) -> Analysis:
    """Read a study and check all that can be checked before the long work."""
    loaded = load_study(study, terrain, cache)
    name = loaded.settings.analysis
    analysis: type[Analysis] = getattr(import_module(f"{__name__}.{name}"), name.capitalize())
    return analysis(loaded)
