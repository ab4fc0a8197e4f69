"""Radio coordination studies: exclusion zones, buffers and frequency assignments."""

from importlib import import_module
from typing import TYPE_CHECKING

from rfzones.errors import InputError, RfzonesError
from rfzones.version import __version__

if TYPE_CHECKING:
    from rfzones.api import run
    from rfzones.api.result import Result

__all__ = ["InputError", "Result", "RfzonesError", "__version__", "run"]

_LATE = {"run": "rfzones.api", "Result": "rfzones.api.result"}  # these take a second to import


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'rfzones' has no attribute {name!r}")
    return getattr(import_module(_LATE[name]), name)


def __dir__() -> list[str]:
    return __all__
