"""The report that compares variants."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rfzones.outputs import palette, wording
from rfzones.outputs.report.page import unchecked_figures
from rfzones.outputs.templating import TEMPLATES, render
from rfzones.outputs.text import given_text, heading, is_number, shortened
from rfzones.outputs.variants.figures import CHANGES, Entry, change_text, figure_text, metric_names

MOST_SITE_ROWS, MOST_SITE_COLUMNS = 40, 12
_BY_SITE = (  # a list in each summary, and the field of its entries to compare
    ("Buffer of each zone (km)", "zones", "buffer_km"),
    ("Margin at each receiver (dB)", "receivers", "margin_db"),
    ("Margin of each route (dB)", "routes", "margin_db"),
    ("Channel granted to each request (MHz)", "assignments", "frequency_mhz"),
)

Cell = tuple[str, str]  # its text and its class


def comparison_html(
    summary: Mapping[str, Any],
    summaries: Sequence[Mapping[str, Any]],
    pictures: Sequence[tuple[str, Path]],
    linked_file: str | None,
) -> str:
    """`linked_file` is what each variant's name leads to in its folder. With None it is a part of a page."""
    entries = summary["variants"]
    headings, rows = _main_table(entries)
    return render(
        "variants.html",
        summary=summary,
        analysis=wording.ANALYSES.get(summary["analysis"], "Study"),
        case=_case(summaries),
        headings=headings,
        rows=list(zip(entries, rows, strict=True)),
        by_site=[table for each in _BY_SITE if (table := _site_table(entries, summaries, *each))],
        pictures=[(title, data_url(path)) for title, path in pictures],
        unchecked=unchecked_figures(summary),
        linked_file=linked_file,
        palette=palette,
        style=(TEMPLATES / "report.css").read_text(encoding="utf-8"),
    )


def data_url(picture: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(picture.read_bytes()).decode()


def _case(summaries: Sequence[Mapping[str, Any]]) -> list[tuple[str, str]]:
    first, *others = (summary.get("case", ()) for summary in summaries)
    return [
        (row["name"], row["value"] + ("" if all(row in each for each in others) else " (in the first variant)"))
        for row in first
    ]


def _main_table(entries: Sequence[Entry]) -> tuple[list[Cell], list[list[Cell]]]:
    columns = {key: _value_column(entries, key) for key in entries[0]["values"]}
    columns["Verdict"] = [(wording.VERDICTS[each["verdict"]], each["verdict"]) for each in entries]
    for metric in metric_names(entries):
        columns[heading(metric)] = [(figure_text(each, metric), "number") for each in entries]
    for name in CHANGES if CHANGES[0] in entries[0] else ():
        columns[heading(name)] = [
            ("–", "number"),
            *((change_text(entries[0], each, name), "number") for each in entries[1:]),
        ]
    headings = [(title, "number" * (cells[0][1] == "number")) for title, cells in columns.items()]
    return headings, [list(row) for row in zip(*columns.values(), strict=True)]


def _value_column(entries: Sequence[Entry], key: str) -> list[Cell]:
    values = [each["values"][key] for each in entries]
    kind = "number" * all(is_number(each) or each is None for each in values)
    return [("–" if each is None else shortened(given_text(each), 80), kind) for each in values]


def _site_table(
    entries: Sequence[Entry], summaries: Sequence[Mapping[str, Any]], title: str, key: str, field: str
) -> dict[str, Any] | None:
    """The sites whose figure differs between the variants, those that fail first."""
    by_id = [{site["id"]: site for site in summary.get(key) or ()} for summary in summaries[:MOST_SITE_COLUMNS]]
    ids = list(dict.fromkeys(name for sites in by_id for name in sites))
    rows = {name: [_site_cell(sites.get(name), field) for sites in by_id] for name in ids}
    differing = [name for name in ids if len(set(rows[name])) > 1]
    if len(ids) < 2 or not differing:
        return None
    differing.sort(key=lambda name: not any("exceeds" in kind or "unknown" in kind for _, kind in rows[name]))
    listed = differing[:MOST_SITE_ROWS]
    is_whole = len(listed) == len(ids) and len(by_id) == len(entries)
    note = f"{len(differing):,} of {len(ids):,} differ between these variants. {key}.csv has every row."
    return {
        "title": title,
        "names": [each["name"] for each in entries[:MOST_SITE_COLUMNS]],
        "rows": [(name, rows[name]) for name in listed],
        "note": "" if is_whole else note,
    }


def _site_cell(site: Mapping[str, Any] | None, field: str) -> Cell:
    if site is None:
        return "–", "number"
    if site.get(field) is None:
        return ("refused", "number exceeds") if field == "frequency_mhz" else ("unknown", "number unknown")
    text = figure_text({"metrics": site, "truncated": site.get("truncated")}, field)
    verdict = site.get("verdict")
    return text, f"number {verdict}" if verdict in ("exceeds", "unknown") else "number"
