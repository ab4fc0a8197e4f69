"""Radio coordination studies: exclusion zones, buffers and frequency assignments."""

from importlib import import_module
from typing import TYPE_CHECKING

from rfzones.errors import InputError, RfzonesError
from rfzones.version import __version__

if TYPE_CHECKING:
    from rfzones.api import run
    from rfzones.api.methods import antenna_gain_dbi, path_loss_db, pulsed_degradation_db, rejection_db
    from rfzones.api.result import Result, open_result

__all__ = [
    "InputError",
    "Result",
    "RfzonesError",
    "__version__",
    "antenna_gain_dbi",
    "open_result",
    "path_loss_db",
    "pulsed_degradation_db",
    "rejection_db",
    "run",
]

_LATE = {  # these take a second to import
    "run": "rfzones.api",
    **dict.fromkeys(("Result", "open_result"), "rfzones.api.result"),
    **dict.fromkeys(
        ("antenna_gain_dbi", "path_loss_db", "pulsed_degradation_db", "rejection_db"), "rfzones.api.methods"
    ),
}


def __getattr__(name: str) -> object:
    if name not in _LATE:
        raise AttributeError(f"module 'rfzones' has no attribute {name!r}")
    return getattr(import_module(_LATE[name]), name)


def __dir__() -> list[str]:
    return __all__
