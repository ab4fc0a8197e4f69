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
    from rfzones.inputs.sites.families import FAMILIES

    print(f"{entry.id}: {entry.title}")
    figures = sorted(entry.figures.items(), key=lambda item: (item[1].mark, item[1].source), reverse=True)
    for (mark, source), group in groupby(figures, lambda item: (item[1].mark, item[1].source)):
        print(f"\n[{mark}] {source}")
        for name, figure in group:
            print(f"  {name:32}{figure.value}")
    if "types" in entry.figures:
        for band in entry.values["types"]:
            print()
            _print_entry(catalog.lookup(band))
    elif family := FAMILIES.get(entry.family):
        print("\nCriteria")
        for line in family.protection(entry.values).listing():
            print(f"  {line}")
