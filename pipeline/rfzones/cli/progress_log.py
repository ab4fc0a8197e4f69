"""Progress where there is no terminal: a line now and then, and none from a short run."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rfzones.progress import Reporter, duration_text

FIRST_LINE_S = 10.0
LONGEST_SILENCE_S = 60.0


@dataclass(eq=False)
class _Stage:
    label: str
    total: float | None
    started_s: float
    done: float = 0

    def advance(self, amount: float) -> None:
        self.done += amount

    def text(self) -> str:
        if not self.total:
            return self.label
        text = f"{self.label}: {self.done:,.0f} of {self.total:,.0f} ({100 * self.done // self.total:.0f} %)"
        if not 0 < self.done < self.total:
            return text
        return f"{text}, about {duration_text((time.monotonic() - self.started_s) * (self.total / self.done - 1))} left"


class ProgressLog(Reporter):
    def __init__(self) -> None:
        self._stages: list[_Stage] = []

    def say(self, message: str) -> None:
        sys.stderr.write(f"{message}\n")
        sys.stderr.flush()

    @contextmanager
    def task(self, label: str, total: float | None) -> Iterator[Callable[[float], None]]:
        self._stages.append(stage := _Stage(label, total, time.monotonic()))
        try:
            yield stage.advance
        finally:
            self._stages.remove(stage)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Log from a thread of its own, so that one long task is no silence either."""
        stop, started_s = threading.Event(), time.monotonic()

        def log() -> None:
            while not stop.wait(min(max(time.monotonic() - started_s, FIRST_LINE_S), LONGEST_SILENCE_S)):
                state = "; ".join(stage.text() for stage in list(self._stages)) or "Working"
                self.say(f"After {duration_text(time.monotonic() - started_s)}: {state}.")

        (thread := threading.Thread(target=log, daemon=True)).start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
