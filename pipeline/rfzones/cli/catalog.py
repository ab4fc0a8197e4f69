"""`rfzones catalog`: the types, their figures and the criteria that follow from them."""

from itertools import groupby

from rfzones import catalog


def print_catalog(type_id: str | None) -> None:
    """All the types, those of a family such as m2030, or one in full."""
    wanted = (type_id or "").strip().lower()
    family = [each for each in catalog.entries().values() if wanted.rstrip("/") in ("", each.family)]
    for entry in family:
        print(f"{entry.id:40}{entry.title}")
    if not family:
        _print_entry(catalog.lookup(wanted))


def _print_entry(entry: catalog.Entry) -> None:
    print(f"{entry.id}: {entry.title}")
    figures = sorted(entry.figures.items(), key=lambda item: (item[1].mark, item[1].source), reverse=True)
    for (mark, source), group in groupby(figures, lambda item: (item[1].mark, item[1].source)):
        print(f"\n[{mark}] {source}")
        for name, figure in group:
            print(f"  {name:32}{figure.value}")
    if entry.is_receiver:
        _print_criteria(entry)


def _print_criteria(entry: catalog.Entry) -> None:
    from rfzones.criteria.metaids import MetAidProtection
    from rfzones.inputs.sites.receivers import protection_of

    protection = protection_of(entry, entry.values)
    print("\nCriteria")
    if not isinstance(protection, MetAidProtection):
        for criterion in protection.criteria():
            print(f"  {criterion.name}: {criterion.limit} ({criterion.clause})")
        return
    print(f"  From RS.1884-0, Annex 1, eqs 1-4, in dBW per {protection.bandwidth_mhz * 1000:g} kHz:")
    for source in ("space", "terrestrial"):
        for scope, levels in protection.levels(source).items():
            for level in levels:
                print(
                    f"  {source:13}{scope:14}{level.name:11}{level.level_dbw:8.2f} "
                    f"for {level.time_percent:.3g} % of time"
                )
