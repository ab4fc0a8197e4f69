"""A second process that draws the pictures.

Importing Matplotlib and drawing with it hold Python's lock, so no thread can do them beside other work. A process
started with the command imports it while the study is read, and draws while the other files are written.
"""

import gc
import json
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

Job = Callable[[], list[str]]
"""Writes one picture, and gives the words in it that no font could draw."""

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_DRAWN = b"drawn: "  # starts an answer, among whatever a library may print


class DrawingProcess:
    """It does one job at a time. It ends with this process, which holds the other end of its input."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    def do(self, job: Job) -> list[str] | None:
        """What the job gives. After any failure None: the caller then does it, and meets the error itself."""
        jobs, answers = self._process.stdin, self._process.stdout
        assert jobs and answers
        try:
            pickle.dump(job, jobs, pickle.HIGHEST_PROTOCOL)
            jobs.flush()
            return list(json.loads(next(line for line in answers if line.startswith(_DRAWN)).removeprefix(_DRAWN)))
        except Exception:
            self.stop()
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe and pipe.close()


_running: list[DrawingProcess] = []


def drawing_process() -> DrawingProcess | None:
    return _running[-1] if _running else None


@contextmanager
def drawing_apart() -> Iterator[None]:
    """Results written in this block are drawn by a second process, unless Matplotlib is loaded here already."""
    with suppress(OSError):
        if sys.executable and "matplotlib" not in sys.modules:
            _running.append(DrawingProcess())
    try:
        yield
    finally:
        while _running:
            _running.pop().stop()


def serve() -> None:
    """The second process: do each job that arrives, until the input ends or a job fails."""
    gc.disable()
    from rfzones.outputs.pictures import charts, map_picture  # noqa: F401

    gc.freeze()
    gc.enable()
    while True:
        job = pickle.load(sys.stdin.buffer)
        sys.stdout.buffer.write(b"\n%s%s\n" % (_DRAWN, json.dumps(job()).encode()))
        sys.stdout.buffer.flush()
        gc.collect()  # a figure's parts refer to each other
