"""What every analysis does: check its inputs before any long work, then run, then sum up."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from rfzones.arrays import Floats, Ints
from rfzones.criteria.metaids import MetAidProtection
from rfzones.criteria.protection import Judgement
from rfzones.engine.paths.coverage import Fan, require_paths
from rfzones.engine.paths.environment import MODELS
from rfzones.engine.paths.smooth_earth import RAREST_P528_PERCENT
from rfzones.engine.running.scheduler import Scheduler
from rfzones.engine.sites import Emitter, Receiver
from rfzones.inputs.study.loading import Study
from rfzones.outputs.result import FORMAT_VERSION, Marker, ResultContent, Verdict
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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tally(**counts: int) -> str:
    """Such as "2 receivers, 1 existing emitter"."""
    return ", ".join(counted(count, noun.replace("_", " ")) for noun, count in counts.items())


def markers_of(sites: Iterable[Emitter | Receiver], role: Any) -> list[Marker]:
    return [Marker(each.id, role, each.position.lat, each.position.lon) for each in sites]


class Analysis(ABC):
    """Creating one checks the study, terrain included, so that bad input stops it early."""

    def __init__(self, study: Study) -> None:
        self.study, self.env = study, study.env
        self.warnings = [*study.warnings, *self._model_warnings()]
        self.assumptions = [
            *study.settings.assumptions,
            *self._model_assumptions(),
            *study.builder.assumptions,
        ]
        self.size: list[str] = []  # what `check` prints of the work ahead
        self.terrain_files: list[Path] = []
        self.paths_by_model = np.zeros(len(MODELS), int)
        self.prepare()

    @abstractmethod
    def prepare(self) -> None:
        """Check what is left to check, and fill in `size`."""

    @abstractmethod
    def run(self, scheduler: Scheduler) -> ResultContent:
        """Do the work."""

    def require_terrain(self, fans: Sequence[Fan], *points: tuple[Floats, Floats]) -> None:
        """Fetch or refuse the terrain for these paths and points, and note what it drew on."""
        coverage = require_paths(self.env, self.study.models, fans, *points)
        self.warnings[:0] = coverage.notes
        self.terrain_files = list(coverage.files)

    def count_paths(self, models: Ints) -> None:
        self.paths_by_model += np.bincount(models, minlength=len(MODELS))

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
        summary = {
            "version": FORMAT_VERSION,
            "name": study.name,
            "analysis": study.settings.analysis,
            "verdict": verdict,
            "answer": answer,
            **({"receivers": [], "zones": []} | found),
            "warnings": list(dict.fromkeys(self.warnings)),
            "assumptions": list(dict.fromkeys(self.assumptions)),
            "figures": study.builder.figures(),
            "criteria": [dict(zip(("name", "limit", "clause"), each, strict=True)) for each in criteria],
            "models": {name: int(count) for name, count in zip(MODELS, self.paths_by_model, strict=True) if count},
            "metrics": {name: value for name, value in metrics.items() if value is not None},
            "credits": list(terrain.credits),
            "study": self._portable(study.resolved),
            "inputs": [
                {"path": self._shown(path), "sha256": file_sha256(path)}
                for path in dict.fromkeys(each.resolve() for each in study.files + self.terrain_files)
            ],
            "versions": {"rfzones": __version__} | {name: metadata.version(name) for name in RECORDED_PACKAGES},
        }
        return ResultContent(summary, relief_m=terrain.relief_m, **parts)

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

    def _model_warnings(self) -> list[str]:
        study, env, found = self.study, self.env, []
        if "p452" in study.models and (env.delta_n is None or env.n0 is None):
            names = " and ".join(name for name, value in (("ΔN", env.delta_n), ("N0", env.n0)) if value is None)
            found.append(
                f"{names} came from an estimate based on P.453, not from P.452's own maps. Set propagation.delta_n "
                "and n0, or name ITU's files under propagation.refractivity_maps."
            )
        percents = [min(each.protection.time_percents(env.time_percent)) for each in study.all_receivers]
        if "p528" in study.models and min(percents) < RAREST_P528_PERCENT:
            found.append(
                "P.528 stops at 1 % of time. Below that the loss is an estimate: within the radio horizon the lesser "
                "of its 1 % loss and free space less 6 dB, and beyond it the 1 % loss."
            )
        if "radio-horizon" in study.models:
            found.append("The radio-horizon model counts nothing from beyond the horizon: no ducting and no scatter.")
        return found

    def _model_assumptions(self) -> list[str]:
        study, env = self.study, self.env
        names = {
            "p452": "P.452-18",
            "p528": "P.528-5",
            "free-space": "free space",
            "radio-horizon": "free space to the radio horizon",
        }
        found = []
        if study.models:
            found.append(
                "Propagation: "
                f"{' and '.join(names[each] for each in study.models)}. Terrain: {env.terrain.description}."
            )
        if {"p452", "p528"} & set(study.models):
            by_level = {isinstance(each.protection, MetAidProtection) for each in study.all_receivers}
            if False in by_level:
                found.append(
                    f"Losses are those not exceeded for {env.time_percent:g} % of time, on every path at once."
                )
            if True in by_level:
                found.append(
                    "Each RS.1884 level is tested at its own percentage of time, with annual percentages standing "
                    "in for those of a flight. Tables and rasters quote losses and powers for 20 %."
                )
            found.append(f"Polarisation is {'vertical' if env.vertical else 'horizontal'}.")
        if "p452" in study.models:
            clutter = "with clutter" if env.terrain.spec.clutter else "with no clutter added"
            found.append(
                f"Profiles have a point every {env.step_m:g} m, {clutter}; the air is at {env.pressure_hpa:g} hPa "
                f"and {env.temperature_c:g} °C."
            )
        if "p528" in study.models:
            found.append("P.528 knows no terrain: heights are taken above a smooth earth at sea level.")
        return found
