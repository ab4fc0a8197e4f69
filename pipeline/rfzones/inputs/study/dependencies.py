"""Every file and folder on which a study's result depends."""

from pathlib import Path

from rfzones.engine.running.cache_files import is_cached
from rfzones.inputs.study.loading import Study


def dependencies_of(study: Study) -> list[Path]:
    """A folder of tiles stands for all that is in it, since a new tile counts too. Downloads are left out."""
    spec = study.env.terrain.spec
    named = [Path(each) for each in (spec.source, spec.fill, spec.clutter, spec.radio_climate) if each]
    ground = [each for each in named if each.is_absolute()]
    return list(dict.fromkeys(each for each in (*study.files, *ground) if not is_cached(each)))
