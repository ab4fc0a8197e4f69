"""The public functions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rfzones.analyses.base import Analysis
from rfzones.analyses.sentences.workload import forewarnings
from rfzones.api.batch import Prepared, set_aside
from rfzones.api.result import Result
from rfzones.engine.running.scheduler import Scheduler, available_cores, open_scheduler
from rfzones.inputs.study.dependencies import dependencies_of
from rfzones.inputs.study.loading import StudySource
from rfzones.inputs.variants.listing import variants_of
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
    set: Mapping[str, Any] | None = None,
    variant: str | None = None,
) -> Result:
    """Run a study: the path of its file, or a mapping with the same keys, in which a table may be a DataFrame.

    Files are written only if `out` names a folder. `terrain` replaces the study's. The work is shared among
    `workers` threads (by default one a core), or sent to the Dask cluster whose address is `scheduler`.
    `cache=False` computes every path loss anew. `set` changes keys, as in `{"candidate.eirp_dbw": 10}`, and `variant`
    runs only the variant of that name. Bad input raises `InputError`.
    """
    if out is not None:
        check_destination(Path(out))
    prepared = Prepared(variants_of(study, set, variant), terrain, cache, workers)
    results: list[Result] = []
    with open_scheduler(workers, scheduler) as tasks, prepared.sharing():
        threads = min(tasks.workers, available_cores()) if scheduler is None else tasks.workers
        for line in forewarnings(prepared.workload, threads, on_cluster=scheduler is not None):
            reporter().say(line)
        for each, analysis in prepared.in_turn():
            with each.named_in_errors():
                results.append(_result_of(analysis, tasks))
            set_aside(results)
    result = results[0]
    if prepared.has_variants:
        from rfzones.analyses.comparison import compared

        names = [str(each.name) for each in prepared.variants]
        content = compared(prepared.variants, results)
        variants = dict(zip(names, results, strict=True))
        result = Result(**vars(content), dependencies=tuple(prepared.dependencies), variants=variants)
    if out is not None:
        result.write(out)
    return result


def _result_of(analysis: Analysis, tasks: Scheduler) -> Result:
    result = Result(**vars(analysis.run(tasks)), dependencies=tuple(dependencies_of(analysis.study)))
    if analysis.env.cache is not None:
        analysis.env.cache.trim()
    return result
