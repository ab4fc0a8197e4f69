"""One module for each question a study can ask."""

from importlib import import_module
from pathlib import Path

from rfzones.analyses.base import Analysis
from rfzones.engine.scheduler import open_scheduler
from rfzones.inputs.study import StudySource, load_study
from rfzones.outputs.folder import check_destination, write_result
from rfzones.outputs.result import Result


def prepare(study: StudySource, terrain: str | Path | None = None, cache: bool = True) -> Analysis:
    """Read a study and check all that can be checked before the long work."""
    loaded = load_study(study, terrain, cache)
    name = loaded.settings.analysis
    analysis: type[Analysis] = getattr(import_module(f"{__name__}.{name}"), name.capitalize())
    return analysis(loaded)


def run(
    study: StudySource,
    out: str | Path | None = None,
    *,
    terrain: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: bool = True,
) -> Result:
    """Run a study: the path of its file, or a mapping with the same keys.

    Files are written only if `out` names a folder. `terrain` replaces the study's. The work is shared among
    `workers` threads (by default one a core), or sent to the Dask cluster whose address is `scheduler`.
    `cache=False` computes every path loss anew. Bad input raises `InputError`.
    """
    if out is not None:
        check_destination(Path(out))
    analysis = prepare(study, terrain, cache)
    with open_scheduler(workers, scheduler) as tasks:
        result = analysis.run(tasks)
    if analysis.env.cache is not None:
        analysis.env.cache.trim()
    if out is not None:
        write_result(result, Path(out))
    return result
