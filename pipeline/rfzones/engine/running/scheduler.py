"""Runs tasks on Dask: threads by default, or an existing cluster. Results do not depend on which."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from rfzones.errors import RfzonesError
from rfzones.progress import reporter
from rfzones.storage import source_key

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
CONNECT_TIMEOUT_S = 10
WAIT_FOR_WORKER_S = 60
TASKS_AHEAD_PER_THREAD = 3


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Scheduler:
    workers: int = 1
    client: Any = None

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

            if self.client is not None:
                self._on_cluster(work, tasks, finish)
            elif len(tasks) == 1:  # not worth importing Dask for
                do(0)
            else:
                from dask.threaded import get

                graph = {("task", index): (partial(do, index),) for index in range(len(tasks))}
                with ThreadPoolExecutor(self.workers) as pool:  # leaving it waits for tasks under way
                    get(graph, list(graph), pool=pool)

    def map(self, label: str, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """The outcomes in the order of the tasks."""
        outcomes: dict[int, Outcome] = {}
        self.each(label, work, tasks, outcomes.__setitem__)
        return [outcomes[index] for index in range(len(tasks))]

    def _on_cluster(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task], finish: Callable[[int, Outcome], None]
    ) -> None:
        from distributed import KilledWorker, as_completed

        # A task in the graph, unlike scattered data, is made again if the worker that held it dies.
        shared = self.client.submit(_Held(work).get, pure=False)
        submissions = (
            self.client.submit(_apply, shared, _Held(task), index, pure=False) for index, task in enumerate(tasks)
        )
        running = as_completed(islice(submissions, TASKS_AHEAD_PER_THREAD * self.workers), loop=self.client.loop)
        try:
            for future in running:
                finish(*future.result())
                future.release()
                running.update(list(islice(submissions, 1)))
        except KilledWorker:
            raise RfzonesError("The cluster's workers keep dying on one task. Give them more memory.") from None
        except CancelledError:
            raise RfzonesError(
                "The Dask scheduler was lost. Start it again and rerun: finished paths are kept."
            ) from None


class _Held:
    """Keeps Dask from taking a value apart in search of its own collections."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def get(self) -> Any:
        return self.value


def _apply(work: Callable[[Any], Any], task: _Held, index: int) -> tuple[int, Any]:
    return index, work(task.value)


@contextmanager
def open_scheduler(workers: int | None = None, address: str | None = None) -> Iterator[Scheduler]:
    """Threads in this process, or the cluster whose scheduler is at `address`."""
    if address is None:
        yield Scheduler(workers or available_cores())
        return
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RfzonesError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or leave --scheduler out."
        ) from None
    with client:
        if not client.nthreads():
            reporter().say(f"Waiting up to {WAIT_FOR_WORKER_S} s for a worker to join {address}.")
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKER_S)
        except TimeoutError:
            raise RfzonesError(
                f"The Dask scheduler at {address} has no workers. Start some with `dask worker`."
            ) from None
        _require_same_code(client)
        yield Scheduler(max(sum(client.nthreads().values()), 1), client)


def _require_same_code(client: Any) -> None:
    def code_key() -> str | None:  # local, so that it reaches a worker that lacks the package
        try:
            from rfzones.storage import source_key
        except ImportError:
            return None
        return source_key(".")

    keys = client.run(code_key, on_error="ignore")
    if others := sorted(worker for worker, key in keys.items() if key != source_key(".")):
        raise RfzonesError(
            f"The workers {', '.join(others)} do not have this version of "
            "rfzones. Install the same one and restart them."
        )
