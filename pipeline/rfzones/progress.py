"""How the lower layers tell a person what they are doing, without knowing about terminals."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Reporter:
    """Receives progress and shows nothing. The command line installs one that draws bars."""

    def say(self, message: str) -> None:
        """Show one line."""

    @contextmanager
    def task(self, label: str, total: float | None) -> Iterator[Callable[[float], None]]:
        """Show a bar while the block runs; the block calls what is yielded with each amount done."""
        yield lambda amount: None

    def spent(self, stage: str, processor_s: float) -> None:
        """Note processor time that one thread spent on a stage of the work."""


_reporters = [Reporter()]


def reporter() -> Reporter:
    """The reporter in use."""
    return _reporters[-1]


@contextmanager
def reporting(to: Reporter) -> Iterator[None]:
    """Send progress to `to` while the block runs."""
    _reporters.append(to)
    try:
        yield
    finally:
        _reporters.remove(to)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Tell the reporter what the block, or the function that this decorates, costs."""
    start_s = time.thread_time()
    yield
    reporter().spent(name, time.thread_time() - start_s)


def duration_text(seconds: float) -> str:
    """Such as "40 s", "12 min" or "3.5 h"."""
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 100 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 48 * 3600 else f"{seconds / 86_400:,.0f} days"
