"""A study read whole: its settings, terrain and sites, checked together."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rfzones.engine.paths.environment import Environment
from rfzones.engine.paths.model import PropagationModel
from rfzones.engine.paths.models import AUTO, ON_GROUND, models_for, need_terrain
from rfzones.engine.sites import AIRBORNE_ABOVE_M, Emitter, Receiver, Site
from rfzones.errors import InputError, listed, raise_problems
from rfzones.inputs.fields import EmitterFields, RequestFields
from rfzones.inputs.sites.emitters import build_emitter
from rfzones.inputs.sites.families import receiver_fields
from rfzones.inputs.sites.receivers import build_receiver
from rfzones.inputs.sites.site_types import Builder
from rfzones.inputs.study import ranges
from rfzones.inputs.study.document import Document, document_of
from rfzones.inputs.study.environment import TERRAIN_WORDS, environment_of
from rfzones.inputs.study.keys import COMMON_KEYS, StudyFile, TerrainSettings
from rfzones.inputs.study.kinds import ANALYSES
from rfzones.inputs.study.remote_sites import remote_warnings
from rfzones.inputs.tables import SiteRow, SiteTable, read_site, read_sites
from rfzones.inputs.validation import validate

if TYPE_CHECKING:
    from rfzones.inputs.deployments.reading import Deployed

StudySource = str | Path | Mapping[str, Any] | Document
SIGN_HINT = "Check the signs (south and west are negative), and that latitude and longitude are not swapped."
SMOOTHING_ABOVE_M = 500.0  # terrain coarser than this may lack a summit
ROWS_AT_ONCE = 20_000
MAX_RESOLVED_SITES = 500  # a longer table is recorded by its hash alone
_SITE_KEYS = ("receivers", "emitters", "requests", "receiver", "candidate")
_MOVING = ("receiver", "candidate")


@dataclass
class Study:
    """`receivers` and `emitters` stand where they are. `receiver` and `candidate` are moved about."""

    document: Document
    settings: StudyFile
    env: Environment
    builder: Builder
    files: list[Path]
    warnings: list[str]
    resolved: dict[str, Any]
    receivers: list[Receiver] = field(default_factory=list)
    emitters: list[Emitter] = field(default_factory=list)
    requests: list[Emitter] = field(default_factory=list)
    receiver: Receiver | None = None
    candidate: Emitter | None = None
    deployments: list[Deployed] = field(default_factory=list)
    models: list[PropagationModel] = field(default_factory=list)  # those its paths may use
    threads: int = 1  # for the work of checking it

    @property
    def name(self) -> str:
        return self.settings.name or self.document.path.stem

    @property
    def needs_terrain(self) -> bool:
        return need_terrain(self.models)

    @property
    def all_receivers(self) -> list[Receiver]:
        return self.receivers + ([self.receiver] if self.receiver else [])

    @property
    def all_emitters(self) -> list[Emitter]:
        drawn = [each for deployed in self.deployments for each in deployed.extremes]
        return self.emitters + self.requests + ([self.candidate] if self.candidate else []) + drawn


def load_study(source: StudySource, terrain: str | Path | None = None, use_cache: bool = True) -> Study:
    """Read and check a study file, or a mapping with the same keys. `terrain` replaces the study's."""
    document = document_of(source)
    settings = validate(StudyFile, document.data, document.place)
    needs, reads = ANALYSES[settings.analysis].needs, ANALYSES[settings.analysis].reads
    raise_problems(
        [
            f"{document.place('analysis')}: the {settings.analysis} analysis needs `{key}`. Add it."
            for key in needs
            if not getattr(settings, key)
        ]
    )
    keys = (*COMMON_KEYS, *needs, *reads)
    unused = sorted(key for key in settings.model_fields_set - set(keys) if document.data[key] != "flat")
    warnings = [f"The {settings.analysis} analysis does not use `{key}`." for key in unused]
    settings = _as_used(StudyFile.model_construct(**{key: getattr(settings, key) for key in keys}), terrain)

    env, files = environment_of(document, settings, use_cache)
    resolved = settings.model_dump(mode="json", include=set(keys), exclude_none=True, fallback=str)
    if "terrain" in resolved and "copernicus" not in (env.terrain.spec.source, env.terrain.spec.fill):
        del resolved["terrain"]["product"]
    if settings.analysis == "sites":  # which takes only the number of remedies from it
        resolved["assignment"] = {"remedies": settings.assignment.remedies}
    if "propagation" in resolved:
        resolved["propagation"]["profile_step_m"] = env.step_m
    own_file = [document.path] if document.lines else []
    study = Study(document, settings, env, Builder(_smooths_summits(env)), own_file + files, warnings, resolved)
    for note in document.notes:
        study.builder.assume(note)
    _add_sites(study, {key: _read(study, key) for key in _SITE_KEYS if getattr(settings, key) and key != "emitters"})
    study.warnings += remote_warnings(study.emitters + study.requests, study.receivers)
    return study


def _as_used(settings: StudyFile, terrain: str | Path | None) -> StudyFile:
    if terrain is not None:
        if str(terrain) not in TERRAIN_WORDS and not Path(terrain).exists():
            raise InputError(
                f'--terrain "{terrain}" does not exist. Give a file, a folder, or {", ".join(TERRAIN_WORDS)}.'
            )
        source = str(terrain if str(terrain) in TERRAIN_WORDS else Path(terrain).resolve())
        kept = settings.terrain.model_dump(include={"fill", "product", "mirror", "allow_remote"})
        settings.terrain = TerrainSettings(source=source, **kept)
    if settings.analysis == "separation":  # a smooth earth, and with no place on it no coast either
        settings.terrain = TerrainSettings(source="flat")
        if settings.separation.lat is None:
            settings.propagation = settings.propagation.model_copy(update={"radio_climate": "inland", "clutter": None})
    return settings


def _read(study: Study, key: str) -> Sequence[SiteRow[Any]]:
    where = (
        study.document.data[key],
        receiver_fields() if key.startswith("receiver") else RequestFields if key == "requests" else EmitterFields,
        study.document.path.parent,
        partial(study.document.place, key),
    )
    if key in _MOVING:
        row = read_site(*where)
        study.resolved[key] = row.fields.model_dump(mode="json", exclude_none=True)
        return [row]
    tuned_mhz = [band.protection.tuned_mhz for each in study.all_receivers for band in each.bands]
    return recorded(study, key, read_sites(*where, tuned_mhz if key == "emitters" else None))


def recorded(study: Study, key: str, table: SiteTable[Any]) -> Sequence[SiteRow[Any]]:
    """A table's rows, once its files, notes and sites are in the study's record."""
    study.files += table.files
    study.warnings += table.warnings
    for note in table.notes:
        study.builder.assume(note)
    if len(table.rows) <= MAX_RESOLVED_SITES:
        study.resolved[key] = [row.fields.model_dump(mode="json", exclude_none=True) for row in table.rows]
    return table.rows


def ground_under(study: Study, rows: Sequence[SiteRow[Any]]) -> list[float]:
    """The terrain's height at each site, in metres."""
    lat, lon = zip(*((row.fields.lat, row.fields.lon) for row in rows), strict=True)
    ground_m: list[float] = study.env.terrain.ground_m(lat, lon).tolist()
    if lacking := [rows[index] for index, height_m in enumerate(ground_m) if math.isnan(height_m)]:
        try:
            study.env.terrain.require([row.fields.lat for row in lacking], [row.fields.lon for row in lacking])
        except InputError as error:
            first = lacking[0]
            raise InputError(
                f"{first.place}: there is no terrain at lat {first.fields.lat:g}, lon {first.fields.lon:g}. "
                f"{SIGN_HINT}\n{error}"
            ) from None
    return ground_m


def _add_sites(study: Study, rows: dict[str, Sequence[SiteRow[Any]]]) -> None:
    problems: list[str] = []
    places: dict[int, str] = {}

    def build(key: str, make: Callable[[Builder, SiteRow[Any], float], Site]) -> list[Site]:
        remaining, sites = iter(rows.get(key, [])), []
        while batch := list(islice(remaining, ROWS_AT_ONCE)):
            ground_m = [math.nan] if key in _MOVING else ground_under(study, batch)
            for row, height_m in zip(batch, ground_m, strict=True):
                try:
                    sites.append(make(study.builder, row, height_m))
                    places[id(sites[-1])] = row.place
                except InputError as error:
                    problems.append(f"{row.place}: {error}")
        return sites

    channels_mhz = study.settings.channels_mhz or []
    study.receivers = build("receivers", build_receiver)
    study.receiver = next(iter(build("receiver", build_receiver)), None)
    raise_problems(problems if "receiver" in rows else [])
    co_channel_mhz = study.receiver.protection.tuned_mhz if study.receiver else None
    if study.settings.emitters:  # only now, since a register may be cut to the receivers' frequencies
        rows["emitters"] = _read(study, "emitters")
    study.emitters = build("emitters", partial(build_emitter, tuned_mhz=None))
    study.requests = build("requests", partial(build_emitter, tuned_mhz=next(iter(channels_mhz), None)))
    study.candidate = next(iter(build("candidate", partial(build_emitter, tuned_mhz=co_channel_mhz))), None)
    raise_problems(problems)
    if study.settings.deployments:
        from rfzones.inputs.deployments.reading import DeploymentReader

        reader = DeploymentReader(study.document, study.env, study.builder, study.receivers, study.emitters)
        study.deployments = reader.read()
        places |= {id(each): deployed.ground.label for deployed in study.deployments for each in deployed.extremes}
    study.files += study.builder.files
    study.models = models_for(
        study.env, *([each.position for each in sites] for sites in (study.all_emitters, study.all_receivers))
    )
    study.warnings += _summit_warnings(study)
    found = [*_site_problems(study), *_request_problems(study)]
    problems = [f"{places[id(site)]}: {problem}" for site, problem in found if problem]
    if problem := ranges.time_problem(study.env.time_percent, study.models):
        problems.append(f"{study.document.place('propagation', 'time_percent')}: {problem}")
    for channel_mhz in channels_mhz:
        if problem := ranges.frequency_problem(channel_mhz, study.models, "a channel"):
            problems.append(f"{study.document.place('channels_mhz')}: {problem}")
    raise_problems(problems)


def _smooths_summits(env: Environment) -> bool:
    """Whether both models can be tried for an antenna that is far above the modelled ground."""
    coarse = env.terrain.resolution_m > SMOOTHING_ABOVE_M or env.terrain.spec.fill in ("builtin", "flat")
    return coarse and env.model == AUTO and env.time_percent <= ON_GROUND.time_range_percent[1]


def _summit_warnings(study: Study) -> list[str]:
    sites: list[Emitter | Receiver] = [*study.all_receivers, *study.all_emitters]
    ids = [each.id for each in sites if each.position.may_stand and each.position.is_airborne(_lowest_m(study, each))]
    if not ids or not study.needs_terrain:
        return []
    titles = " and ".join(each.title for each in study.models)
    return [
        f"{listed(ids)}: over {AIRBORNE_ABOVE_M:,.0f} m above the modelled ground, which may be an aircraft, a mast or "
        f"a summit that the terrain smooths away. The lesser loss of {titles} is taken. "
        "Set airborne: true or false to say which it is."
    ]


def _lowest_m(study: Study, site: Emitter | Receiver) -> float:
    return min(site.position.grounds_m(study.env.ground_range_m))


def _site_problems(study: Study) -> list[tuple[Emitter | Receiver, str | None]]:
    env, models = study.env, study.models
    sites: list[Emitter | Receiver] = [*study.all_receivers, *study.all_emitters]
    found = [(site, ranges.height_problem(site.position, env, models)) for site in sites]
    found += [(each, ranges.emission_problem(each.frequency_mhz, models)) for each in study.all_emitters]
    for receiver in study.all_receivers:
        rarest = min(receiver.protection.time_percents(math.inf))
        if math.isfinite(rarest):
            found.append((receiver, ranges.time_problem(rarest, models, "a criterion's time percentage")))
    return [each for each in found if each[1]]


def _request_problems(study: Study) -> list[tuple[Emitter | Receiver, str | None]]:
    offered = set(study.settings.channels_mhz or ())
    existing_ids = {each.id for each in study.emitters}
    found: list[tuple[Emitter | Receiver, str | None]] = []
    for entrant in study.requests + ([study.candidate] if study.candidate else []):
        if entrant.baseline:
            found.append((entrant, "a new emitter cannot be part of the baseline. Remove baseline."))
    for request in study.requests:
        if unknown := [mhz for mhz in request.channels_mhz if mhz not in offered]:
            found.append(
                (
                    request,
                    f"channel {unknown[0]:g} MHz is not among the study's channels_mhz. Add or correct it.",
                )
            )
        if request.id in existing_ids:
            found.append((request, f'id "{request.id}" is also an emitter\'s. Rename one.'))
    return found
