"""The table of analyses. It names their classes and does not import them, so a run loads only its own."""

from typing import NamedTuple


class AnalysisKind(NamedTuple):
    """What makes the `Analysis` of a study, the keys of a study that it needs, and the others that it reads."""

    class_path: str
    needs: tuple[str, ...]
    reads: tuple[str, ...]


_GROUND = ("terrain", "propagation")
ANALYSES = {
    "sites": AnalysisKind("rfzones.analyses.sites:Sites", ("receivers", "emitters"), (*_GROUND, "assignment")),
    "exclusion": AnalysisKind(
        "rfzones.analyses.exclusion:Exclusion", ("receivers", "candidate", "grid"), (*_GROUND, "emitters", "regions")
    ),
    "impact": AnalysisKind("rfzones.analyses.impact:Impact", ("emitters", "receiver", "grid"), (*_GROUND, "regions")),
    "separation": AnalysisKind(
        "rfzones.analyses.separation:Separation", ("candidate", "receiver"), ("propagation", "separation")
    ),
    "assignment": AnalysisKind(
        "rfzones.analyses.assignment:Assignment",
        ("receivers", "requests", "channels_mhz"),
        (*_GROUND, "emitters", "assignment"),
    ),
    "statistical": AnalysisKind(
        "rfzones.analyses.statistical:Statistical", ("receivers",), (*_GROUND, "emitters", "deployments", "statistics")
    ),
    "satellite": AnalysisKind(
        "rfzones.analyses.satellite:analysis_of",
        ("satellites",),
        ("terrain", "simulation", "routes", "relay", "receivers"),
    ),
}
