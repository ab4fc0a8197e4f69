"""One module for each question a study can ask."""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name

from rfzones.analyses.base import Analysis
from rfzones.engine.running.scheduler import available_cores
from rfzones.inputs.study.kinds import ANALYSES
from rfzones.inputs.study.loading import Study, StudySource, load_study


def prepare(
    study: StudySource, terrain: str | Path | None = None, cache: bool = True, workers: int | None = None
) -> Analysis:
    """Read a study and check all that can be checked before the long work."""
    loaded = load_study(study, terrain, cache)
    loaded.threads = workers or available_cores()
    analysis: Callable[[Study], Analysis] = resolve_name(ANALYSES[loaded.settings.analysis].class_path)
    return analysis(loaded)
