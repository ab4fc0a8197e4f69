"""The public functions."""

from pathlib import Path

from rfzones.analyses import prepare
from rfzones.analyses.sentences.workload import forewarnings
from rfzones.api.result import Result
from rfzones.engine.running.scheduler import available_cores, open_scheduler
from rfzones.inputs.study.dependencies import dependencies_of
from rfzones.inputs.study.loading import StudySource
from rfzones.outputs.folder.destination import check_destination
from rfzones.progress import reporter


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
        threads = min(tasks.workers, available_cores()) if scheduler is None else tasks.workers
        for line in forewarnings(analysis.workload, threads, on_cluster=scheduler is not None):
            reporter().say(line)
        result = Result(**vars(analysis.run(tasks)), dependencies=tuple(dependencies_of(analysis.study)))
    if analysis.env.cache is not None:
        analysis.env.cache.trim()
    if out is not None:
        result.write(out)
    return result
