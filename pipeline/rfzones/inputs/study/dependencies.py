"""Every file and folder on which a study's result depends."""

from pathlib import Path

from rfzones.engine.running.cache_files import is_cached
from rfzones.inputs.study.loading import Study


def dependencies_of(study: Study) -> list[Path]:
    """A folder of tiles stands for all that is in it, since a new tile counts too. Downloads are left out."""
    ground = _ground_as_named(study)
    covered = {each.resolve() for each in ground}
    read = study.env.terrain.files()
    drawn_on = [file for file in read if covered.isdisjoint((file.resolve(), *file.resolve().parents))]
    return list(dict.fromkeys(each for each in (*study.files, *ground, *drawn_on) if not is_cached(each)))


def _ground_as_named(study: Study) -> list[Path]:
    """The terrain, clutter and zone files or folders: under the study's own names for them, if those are links."""
    spec, terrain, air = study.env.terrain.spec, study.settings.terrain, study.settings.propagation
    names = (terrain.source, terrain.fill, air.clutter.file if air.clutter else None, air.radio_climate)
    found = []
    for name, opened in zip(names, (spec.source, spec.fill, spec.clutter, spec.radio_climate), strict=True):
        if name and opened and Path(opened).is_absolute():
            named = study.document.path.parent / name
            found.append(named if named.resolve() == Path(opened) else Path(opened))
    return found
