"""A study's variants, all checked before any is run, and kept within the memory of a few runs."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

from rfzones.analyses import prepare
from rfzones.analyses.base import Analysis
from rfzones.analyses.workload import Workload
from rfzones.engine.maps.looks import sharing_looks
from rfzones.engine.running.spool import IN_MEMORY_BYTES, Spool
from rfzones.inputs.study.dependencies import dependencies_of
from rfzones.inputs.variants.listing import Variant
from rfzones.outputs.result import ResultContent
from rfzones.progress import reporter

MOST_HELD_SITES = 100_000  # the variants past these are read again when their turn comes
MOST_HELD_CELLS = 12_000_000  # the maps past these wait in a temporary file


class Prepared:
    """Creating it checks every variant, so that a slip in the last does not waste the runs before it."""

    def __init__(
        self, variants: list[Variant], terrain: str | Path | None = None, cache: bool = True, workers: int | None = None
    ) -> None:
        self.variants, self._terrain, self._cache, self._workers = variants, terrain, cache, workers
        self.has_variants = variants[0].name is not None
        self.held: dict[int, Analysis] = {}
        self.warnings: list[list[str]] = []
        read: list[Path] = []
        works, sites = [], 0
        for number, variant in enumerate(variants):
            analysis = self._prepare(variant)
            read += dependencies_of(analysis.study)
            works.append(analysis.workload)
            self.warnings.append(analysis.warnings)
            sites += len(analysis.study.all_emitters) + len(analysis.study.all_receivers)
            if not number or sites <= MOST_HELD_SITES:
                self.held[number] = analysis
        self.dependencies = list(dict.fromkeys(read))
        self.workload = in_a_row(works)

    def _prepare(self, variant: Variant) -> Analysis:
        with variant.named_in_errors():
            return prepare(variant.document, self._terrain, self._cache, self._workers)

    def sharing(self) -> AbstractContextManager[None]:
        return sharing_looks() if len(self.variants) > 1 else nullcontext()

    def in_turn(self) -> Iterator[tuple[Variant, Analysis]]:
        for number, variant in enumerate(self.variants):
            if self.has_variants:
                reporter().say(f"Variant {number + 1} of {len(self.variants)}: {variant.name}")
            yield variant, self.held.pop(number) if number in self.held else self._prepare(variant)


def in_a_row(works: Sequence[Workload]) -> Workload:
    """At most the sum of their times, since they share losses; and the memory of the largest."""
    total, largest = sum(works, Workload()), max(works, key=lambda each: each.memory_bytes)
    return replace(total, memory_bytes=largest.memory_bytes, bytes_per_thread=largest.bytes_per_thread)


def set_aside(results: Sequence[ResultContent]) -> None:
    """Move the last result's rasters to disk, if the earlier ones already fill their share of memory."""
    zones = results[-1].zones
    if zones and sum(zone.grid.size for each in results[:-1] for zone in each.zones) > MOST_HELD_CELLS:
        rasters = [values for zone in zones for values in zone.rasters.values()]
        spool = Spool(max(sum(each.nbytes for each in rasters), IN_MEMORY_BYTES), len(rasters))
        for zone in zones:
            zone.state = zone.state.copy()
            zone.rasters = {name: spool.copy(values) for name, values in zone.rasters.items()}
        spool.release()
