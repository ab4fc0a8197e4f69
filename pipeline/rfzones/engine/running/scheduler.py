"""Runs tasks on threads, or on an existing Dask cluster. Results do not depend on which."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from rfzones.progress import reporter

if TYPE_CHECKING:
    from rfzones.engine.running.cluster import Cluster

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Scheduler:
    workers: int = 1
    cluster: "Cluster | None" = None

    def each(
        self,
        label: str,
        work: Callable[[Task], Outcome],
        tasks: Sequence[Task],
        take: Callable[[int, Outcome], None],
    ) -> None:
        """Do the work on every task, and hand each outcome and its task's index to `take`.

        `take` runs in this process, one call at a time, in no set order. Few outcomes are held at once.
        """
        if not tasks:
            return
        with reporter().task(label, len(tasks)) as advance:
            lock = threading.Lock()

            def finish(index: int, outcome: Outcome) -> None:
                with lock:
                    take(index, outcome)
                    advance(1)

            def do(index: int) -> None:
                finish(index, work(tasks[index]))

            if self.cluster is not None:
                self.cluster.each(work, tasks, finish)
            elif len(tasks) == 1:
                do(0)
            else:
                _in_threads(self.workers, do, len(tasks))

    def map(self, label: str, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """The outcomes in the order of the tasks."""
        outcomes: dict[int, Outcome] = {}
        self.each(label, work, tasks, outcomes.__setitem__)
        return [outcomes[index] for index in range(len(tasks))]


def _in_threads(threads: int, do: Callable[[int], None], count: int) -> None:
    """After an error or an interrupt no task is begun, and those under way are waited for."""
    pool = ThreadPoolExecutor(threads)
    try:
        for future in as_completed([pool.submit(do, index) for index in range(count)]):
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def open_scheduler(workers: int | None = None, address: str | None = None) -> Iterator[Scheduler]:
    """Threads in this process, or the cluster whose scheduler is at `address`."""
    if address is None:
        yield Scheduler(workers or available_cores())
        return
    from rfzones.engine.running.cluster import open_cluster

    with open_cluster(address) as cluster:
        yield Scheduler(max(cluster.threads(), 1), cluster)
