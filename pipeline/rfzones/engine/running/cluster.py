"""An existing Dask cluster. Whatever goes wrong with it ends soon, in one message."""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from distributed import Client, KilledWorker, as_completed

from rfzones.engine.running.jobs import Unfit, packed
from rfzones.errors import RfzonesError, listed
from rfzones.progress import reporter
from rfzones.storage import source_key

Answer = TypeVar("Answer")
CONNECT_TIMEOUT_S = 10.0
ANSWER_TIMEOUT_S = 30.0
WAIT_FOR_WORKER_S = 60.0
WAIT_FOR_NEW_WORKER_S = 15.0  # a nanny restarts its worker in a few
POLL_S = 0.5
TASKS_AHEAD_PER_THREAD = 3
MOST_REPEATED_BYTES = 1_000_000
_RERUN = "and rerun: finished paths are kept."


def _remote_functions() -> tuple[Callable[[], str | None], Callable[..., tuple[str, bool, Any]]]:
    """Being local, these are sent whole, and so reach a process that has another rfzones or none."""

    def code_key() -> str | None:
        try:
            from rfzones.storage import source_key
        except ImportError:
            return None
        return source_key(".")

    def guarded(wanted_key: str, job: str, work: bytes, task: bytes) -> tuple[str, bool, Any]:
        """The worker's address, whether it has the client's code, and if so the outcome."""
        from distributed import get_worker

        if code_key() != wanted_key:
            return get_worker().address, False, None
        from rfzones.engine.running.jobs import do_task

        return get_worker().address, True, do_task(job, work, task)

    return code_key, guarded


def _other_code(workers: list[str]) -> RfzonesError:
    return RfzonesError(
        f"These workers do not have this version of rfzones: {listed(workers)}. Install the same one and restart them."
    )


class Cluster:
    """Dask waits without end for a worker to come back, so each wait here is watched."""

    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address

    def _lost(self) -> RfzonesError:
        return RfzonesError(f"The Dask scheduler at {self._address} was lost. Start it again {_RERUN}")

    def threads(self) -> int:
        """How many the workers have between them now."""
        with suppress(Exception):  # a closed client fails in many ways
            if self._client.status == "running":
                return int(sum(self._client.nthreads(callback_timeout=ANSWER_TIMEOUT_S).values()))
        raise self._lost()

    def _has_workers_within(self, seconds: float) -> bool:
        if self.threads():
            return True
        reporter().say(f"Waiting up to {seconds:g} s for a worker to join {self._address}.")
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            time.sleep(POLL_S)
            if self.threads():
                return True
        return False

    def _watched(self, call: Callable[[], Answer]) -> Answer:
        """What `call` returns, unless the scheduler or the last worker goes first."""
        answer: Future[Answer] = Future()

        def ask() -> None:
            try:
                answer.set_result(call())
            except BaseException as error:
                answer.set_exception(error)

        threading.Thread(target=ask, daemon=True).start()
        while not wait([answer], POLL_S).done:
            if not self._has_workers_within(WAIT_FOR_NEW_WORKER_S):
                raise RfzonesError(f"The Dask scheduler at {self._address} lost its last worker. Start some {_RERUN}")
        if isinstance(error := answer.exception(), KilledWorker):
            raise RfzonesError("The cluster's workers keep dying on one task. Give them more memory.")
        if isinstance(error, CancelledError):
            raise self._lost()
        if error:
            self.threads()  # says so if the scheduler's loss was the cause
        return answer.result()

    def require_ready(self) -> None:
        """Stop before any work unless the scheduler has the package, and there are workers, all with this code."""
        code_key, _ = _remote_functions()
        try:
            scheduler_key = self._client.run_on_scheduler(code_key)
        except Exception:  # another Python cannot even read the question
            self.threads()
            scheduler_key = None
        if scheduler_key is None:
            raise RfzonesError(
                f"The Dask scheduler at {self._address} does not have rfzones. Install it there, with the same "
                "Python as here, and restart the scheduler."
            )
        if not self._has_workers_within(WAIT_FOR_WORKER_S):
            raise RfzonesError(f"The Dask scheduler at {self._address} has no workers. Start some with `dask worker`.")
        keys = self._watched(lambda: self._client.run(code_key, on_error="ignore"))
        if others := sorted(worker for worker, key in keys.items() if key != source_key(".")):
            raise _other_code(others)

    def each(self, work: Callable[[Any], Any], tasks: Sequence[Any], finish: Callable[[int, Any], None]) -> None:
        """Do the work on every task, and hand each task's index and outcome to `finish`."""
        client, job, (_, guarded) = self._client, uuid.uuid4().hex, _remote_functions()
        work_bytes, waiting, indices = packed(work), enumerate(tasks), dict[Any, int]()
        # Dask places a task where its inputs are, so work that is small goes with each task, to any idle worker.
        shared: Any = work_bytes
        if len(work_bytes) > MOST_REPEATED_BYTES:  # as a task, which unlike scattered data is made again if it is lost
            shared = self._watched(lambda: client.submit(bytes, work_bytes, pure=False))
        running = as_completed(loop=client.loop)

        def next_answer() -> tuple[int, tuple[str, bool, Any]]:
            for index, task in islice(waiting, max(ahead - len(indices), 0)):
                future = client.submit(guarded, source_key("."), job, shared, packed(task), pure=False)
                indices[future.key] = index
                running.add(future)
            future = next(running)
            answer = future.result()
            future.release()
            return indices.pop(future.key), answer

        counted_at = -POLL_S
        for _ in tasks:
            if time.monotonic() - counted_at > POLL_S:  # workers come and go
                ahead, counted_at = TASKS_AHEAD_PER_THREAD * max(self.threads(), 1), time.monotonic()
            index, (worker, has_code, outcome) = self._watched(next_answer)
            if not has_code:
                raise _other_code([worker])
            if isinstance(outcome, Unfit):
                raise RfzonesError(f"The worker {worker} {outcome.reason}")
            finish(index, outcome)


def _connected(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except Exception as error:  # a bad address or certificate surfaces as nearly any error
        if address.startswith(("tls://", "wss://")):
            raise RfzonesError(
                f"No secure connection could be made to {address}. Check that a scheduler serves TLS there, and name "
                "the certificates in Dask's settings: distributed.comm.tls.ca-file, client.cert and client.key."
            ) from None
        raise RfzonesError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or leave --scheduler out."
        ) from None


@contextmanager
def open_cluster(address: str) -> Iterator[Cluster]:
    """The cluster whose scheduler is at `address`, ready for work."""
    log = logging.getLogger("distributed.client")  # which prints a traceback for each failure that is explained here
    was_disabled, log.disabled = log.disabled, True
    try:
        client = _connected(address)
        try:
            (cluster := Cluster(client, address)).require_ready()
            yield cluster
        finally:
            with suppress(Exception):
                client.close(timeout=CONNECT_TIMEOUT_S)
    finally:
        log.disabled = was_disabled
