"""What is said of the work ahead."""

import psutil

from rfzones.analyses.sentences.counts import counted
from rfzones.analyses.workload import Workload
from rfzones.progress import duration_text

LONG_RUN_S = 3600.0


def _size_text(size_bytes: float) -> str:
    return f"{round(size_bytes / 1e6, -1):.0f} MB" if size_bytes < 995e6 else f"{size_bytes / 1e9:,.1f} GB"


def estimate(work: Workload, threads: int) -> list[str]:
    solver = f", and up to {duration_text(work.solver_s)} more for the solver" if work.solver_s else ""
    disk = f", and {_size_text(work.temporary_bytes)} of temporary disk space" if work.temporary_bytes else ""
    return [
        f"Time: about {duration_text(work.elapsed_s(threads))} on {counted(threads, 'thread')}{solver}",
        f"Memory: about {_size_text(work.peak_bytes(threads))}{disk}",
    ]


def forewarnings(work: Workload, threads: int, on_cluster: bool = False) -> list[str]:
    """For a run that is long, or may not fit. They depend on the machine, so they are no part of a result."""
    found = []
    if work.elapsed_s(threads) + work.solver_s > LONG_RUN_S:
        found.append(
            f"This run may take over an hour. {estimate(work, threads)[0]}. To shorten it, use fewer sites, a smaller "
            "or coarser grid, or a cluster (--scheduler)."
        )
    if (needed := work.peak_bytes(0 if on_cluster else threads)) > (held := psutil.virtual_memory().total):
        found.append(
            f"This run may need {_size_text(needed)} of memory; the machine has {_size_text(held)}. Split the study."
        )
    return found
