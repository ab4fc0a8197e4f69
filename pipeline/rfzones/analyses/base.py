"""What every analysis does: check its inputs before any long work, then run, then sum up."""

import os
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.analyses.deciding import DecidingFigures
from rfzones.analyses.sentences.bands import other_band_warnings
from rfzones.analyses.sentences.case import case_of
from rfzones.analyses.sentences.models import model_assumptions, model_warnings
from rfzones.analyses.spectra_in_use import Sender, link_chart, spectra_of
from rfzones.analyses.workload import Workload, start_up
from rfzones.arrays import Floats, Ints
from rfzones.criteria.protection import Judgement
from rfzones.engine.paths.coverage import Fan, require_paths
from rfzones.engine.paths.models import model_names, paths_by_model
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Emitter, Receiver
from rfzones.inputs.study.loading import Study
from rfzones.outputs.result import FORMAT_VERSION, Marker, ResultContent, Verdict
from rfzones.outputs.variants.figures import is_truncated
from rfzones.storage import cache_dir, file_sha256
from rfzones.version import __version__

RECORDED_PACKAGES = (
    "numpy",
    "scipy",
    "numba",
    "itur",
    "rasterio",
    "pyproj",
    "shapely",
    "dask",
    "basemap-data",
)
_version_of = cache(metadata.version)


def verdict_of(judgement: Judgement) -> Verdict:
    return "pass" if judgement.passes else "exceeds" if judgement.exceeds else "unknown"


def worst_verdict(verdicts: Iterable[str]) -> Verdict:
    found = set(verdicts)
    return "exceeds" if "exceeds" in found else "unknown" if "unknown" in found else "pass"


def number(value: Any, digits: int = 3) -> float | None:
    """A figure for the summary: rounded, but never from an exceedance to zero, and None if unknown."""
    if value is None or not np.isfinite(value):
        return None
    rounded = round(float(value), digits)
    return float(value) if rounded == 0 and value < 0 else rounded + 0.0


def markers_of(sites: Iterable[Emitter | Receiver], role: Any) -> list[Marker]:
    return [Marker(each.id, role, each.position.lat, each.position.lon) for each in sites]


class Analysis(ABC):
    """Creating one checks the study, terrain included, so that bad input stops it early."""

    def __init__(self, study: Study) -> None:
        self.study, self.env = study, study.env
        self.warnings = [*study.warnings, *model_warnings(study), *other_band_warnings(study)]
        self.assumptions = [
            *study.settings.assumptions,
            *model_assumptions(study),
            *study.builder.assumptions,
        ]
        self.size: list[str] = []  # what `check` prints of the work ahead
        self.terrain_files: list[Path] = []
        self.paths_by_model: Counter[str] = Counter()
        self.deciding = DecidingFigures(study)
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Check what is left to check, and fill in `size`."""

    @abstractmethod
    def own_work(self) -> Workload:
        """What `run` will cost, beyond what any run does."""

    @property
    def workload(self) -> Workload:
        study = self.study
        return start_up(len(study.all_receivers) + len(study.all_emitters), study.needs_terrain) + self.own_work()

    @abstractmethod
    def run(self, scheduler: Scheduler) -> ResultContent:
        """Do the work."""

    def require_terrain(self, fans: Sequence[Fan], *points: tuple[Floats, Floats]) -> None:
        """Fetch or refuse the terrain for these paths and points, and note what it drew on."""
        coverage = require_paths(self.env, self.study.models, fans, *points)
        self.warnings[:0] = coverage.warnings
        self.terrain_files = list(coverage.files)

    def count_paths(self, models: Ints) -> None:
        self.paths_by_model += paths_by_model(models)

    def result(
        self, verdict: Verdict, answer: str, found: dict[str, Any], metrics: dict[str, Any], **parts: Any
    ) -> ResultContent:
        """The result, with everything that an audit needs added to what the analysis `found`."""
        study, terrain = self.study, self.env.terrain
        criteria = {
            (each.name, each.limit, each.clause): None
            for protection in dict.fromkeys(receiver.protection for receiver in study.all_receivers)
            for each in self.criteria_of(protection)
        }
        metrics = metrics | ({"truncated": 1} if is_truncated(found) else {})
        summary = {
            "version": FORMAT_VERSION,
            "name": study.name,
            "analysis": study.settings.analysis,
            "verdict": verdict,
            "answer": " ".join([answer, *self.deciding.sentences]),
            "case": case_of(study),
            **({"receivers": [], "zones": []} | found),
            "deciding": self.deciding.entries,
            "spectra": spectra_of(self.senders(), study.all_receivers) + found.get("spectra", []),
            "warnings": list(dict.fromkeys(self.warnings)),
            "assumptions": list(dict.fromkeys(self.assumptions)),
            "figures": study.builder.figures(),
            "criteria": [dict(zip(("name", "limit", "clause"), each, strict=True)) for each in criteria],
            "models": {name: self.paths_by_model[name] for name in model_names() if self.paths_by_model[name]},
            "metrics": {name: value for name, value in metrics.items() if value is not None},
            "credits": list(terrain.credits),
            "study": self._portable(study.resolved),
            "inputs": [
                {"path": self._shown(path), "sha256": file_sha256(path)}
                for path in dict.fromkeys(each.resolve() for each in study.files + self.terrain_files)
            ],
            "versions": {"rfzones": __version__} | {name: _version_of(name) for name in RECORDED_PACKAGES},
        }
        if link := self.deciding.link or next(zip(self.senders(), study.all_receivers, strict=False), None):
            parts["charts"] = [*parts.get("charts", ()), *link_chart(*link)]
        parts["tables"] = parts.get("tables", {}) | self.deciding.tables()
        return ResultContent(summary, relief_m=terrain.relief_m, **parts)

    def senders(self) -> Sequence[Sender]:
        """Those whose masks the result lists."""
        return self.study.all_emitters

    def criteria_of(self, protection: Any) -> list[Any]:
        """The limits that this analysis holds a receiver to."""
        return list(protection.criteria())

    def _portable(self, value: Any) -> Any:
        """Settings with any absolute path cut down as `inputs` shows it."""
        if isinstance(value, dict):
            return {key: self._portable(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self._portable(each) for each in value]
        is_path = isinstance(value, str) and Path(value).is_absolute()
        return self._shown(Path(value)) if is_path else value

    def _shown(self, path: Path) -> str:
        """Relative to the study if it lies near it, so that a result says nothing of the machine it was made on."""
        try:
            parts = Path(os.path.relpath(path, self.study.document.path.resolve().parent)).parts
        except ValueError:  # on another drive
            return path.name
        near = (
            not path.is_relative_to(cache_dir().resolve())
            and parts.count("..") <= 2
            and len(parts) - parts.count("..") < len(path.parts) - 1
        )
        return "/".join(parts) if near else path.name
