"""report.html: one file that works offline and prints well."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from rfzones.criteria.protection import MAX_MARGIN_DB
from rfzones.outputs import palette, wording
from rfzones.outputs.report.report_tables import page_table, report_tables
from rfzones.outputs.report.station_pages import StationPage, paged_zones
from rfzones.outputs.report.web_map import leaflet_source
from rfzones.outputs.result import HarmMap, ResultContent
from rfzones.outputs.symbols import SYMBOLS, symbol_of
from rfzones.outputs.templating import TEMPLATES, render, write_rendered
from rfzones.outputs.text import buffer_text, exact, heading, opening_sentences, shown, strict, words_and_unit

SHOWN_CHARTS, SHOWN_LINKS = 12, 6
SHOWN_HARM_MAPS = 4
RECORD_ROWS = 500
STUDY_CHARACTERS = 20_000
LISTED_SITES = 20  # of a list in the resolved study
ALL_GRANTED = "All granted, but a receiver needs attention"
UNCHECKED = "Figures not read in a Recommendation"
UNCHECKED_MARKS = ("assumed", "second-hand")


@dataclass(frozen=True)
class Pictures:
    """The PNG files of a result: one for each chart, and one for each link that has a profile."""

    map: Path | None
    charts: list[Path]
    profiles: list[Path | None]
    stations: list[StationPage]
    harm_maps: Sequence[tuple[HarmMap, Path]] = ()


def write_report(
    result: ResultContent, pictures: Pictures, map_data: Mapping[str, Any] | None, credits: list[str], path: Path
) -> None:
    summary, opening = result.summary, _opening(result.summary)
    main, details = report_tables(result)
    record = [
        page_table(key, title, pd.DataFrame(rows, dtype=object), "summary.json", RECORD_ROWS)
        for key, title, rows in (
            ("criteria", "", summary.get("criteria", [])),
            *(("figures", f"Figures of {kind}", rows) for kind, rows in _figures_by_type(summary).items()),
            (
                "models",
                "Propagation models",
                [{"model": m, "paths": n} for m, n in summary.get("models", {}).items()],
            ),
            ("inputs", "Input files", summary.get("inputs", [])),
        )
    ]
    route_shades = {palette.shade_of(marker.verdict, marker.margin_db) for marker in result.markers if marker.line}
    leaflet_script, leaflet_style = leaflet_source() if map_data else ("", "")
    write_rendered(
        "report.html",
        path,
        **opening,
        near_answer=_near_answer,
        further_caveats=[
            (title, rest) for title, lines in opening["caveats"] if (rest := lines[_near_answer(title) :])
        ],
        main=main,
        details=details,
        criteria=record[0],
        record=[table for table in record[1:] if table.blocks],
        charts=[(each, _data_url(path)) for each, path in pictures.harm_maps]
        + list(zip(result.charts[:SHOWN_CHARTS], map(_data_url, pictures.charts), strict=False)),
        charts_left_out=len(result.charts[SHOWN_CHARTS:]),
        links=list(zip(result.links[:SHOWN_LINKS], map(_data_url, pictures.profiles), strict=False)),
        map_picture=_data_url(pictures.map),
        map_data=map_data,
        has_zones=bool(result.zones),
        shade_legend=wording.shade_legend(summary, palette.shading_raster(result.zones)),
        route_shades=[palette.SHADES[index] for index in sorted(route_shades, reverse=True)],
        slider_start=_slider_start(result),
        station_pages=[(page, _data_url(page.picture)) for page in pictures.stations],
        pages_left_out=len(paged_zones(result)) - len(pictures.stations),
        symbol=lambda role, verdict: SYMBOLS[symbol_of(role, verdict)],
        sites=sorted({(marker.role, marker.verdict or "") for marker in result.markers}),
        study=_study_text(summary.get("study")),
        credits=credits,
        palette=palette,
        wording=wording,
        leaflet_script=leaflet_script,
        leaflet_style=leaflet_style,
        source=lambda name: (TEMPLATES / name).read_text(encoding="utf-8"),
    )


def notebook_html(result: ResultContent) -> str:
    """The answer, its caveats and the main tables, with no script."""
    return render("notebook.html", **_opening(result.summary), main=report_tables(result)[0], result=result)


def _opening(summary: Mapping[str, Any]) -> dict[str, Any]:
    verdict = summary.get("verdict") or "unknown"
    exceeds = {
        "exclusion": "Exclusion zone",
        "separation": "Separation needed",
        "assignment": "Not all granted" if summary.get("plan", {}).get("refused", 1) else ALL_GRANTED,
    }
    labels = {
        "pass": "Passes",
        "unknown": "Unknown" if summary.get("plan", {}).get("refused", 1) else ALL_GRANTED,
        "exceeds": exceeds.get(summary.get("analysis", "")) or wording.exceedance(summary).capitalize(),
    }
    notes = [f"{zone['id']}: {zone['note']}" for zone in summary.get("zones", ()) if zone.get("note")]
    return {
        "summary": summary,
        "analysis": wording.ANALYSES.get(summary.get("analysis", ""), "Study"),
        "verdict": verdict,
        "answer_parts": opening_sentences(summary.get("answer", ""), 240),
        "verdict_label": labels[verdict],
        "explains_m2030": wording.needs_analysis(summary) and "M.2030" not in summary.get("answer", ""),
        "headlines": _headlines(summary),
        "caveats": [
            (title, items)
            for title, items in (
                ("Warnings", [*summary.get("warnings", ()), *notes]),
                ("Assumptions", summary.get("assumptions", ())),
                (UNCHECKED, unchecked_figures(summary)),
                ("What was checked", _checks(summary)),
                ("Paths not computed", summary.get("skipped", ())),
            )
            if items
        ],
    }


def _near_answer(title: str) -> int:
    """How many caveats of a kind stand before the map. The figures of a station's many bands would fill a page."""
    return 6 if title == UNCHECKED else 12


def _checks(summary: Mapping[str, Any]) -> list[str]:
    """The audit of a map, and how far it was searched round."""
    lines = []
    if audit := summary.get("audit"):
        missed = f"{audit['false_passes']:,}, by up to {audit['worst_db']:.2f} dB" if audit["false_passes"] else "none"
        lines.append(
            f"Audit: {audit['points']:,} seeded random places were computed as single links. Those that exceed in a "
            f"cell shown as passing: {missed}."
        )
        if "margin_too_high_95_db" in audit:
            lines.append(
                f"The map's margin is at most {audit['margin_too_high_95_db']:.2f} dB too high at 95 % of them, and "
                f"{audit['margin_too_high_worst_db']:.2f} dB at the worst."
            )
    if searched_km := [each for zone in summary.get("zones", ()) if (each := zone.get("searched_to_km"))]:
        lines.append(f"Within {shown(min(searched_km))} km, nothing outside the zone was found to exceed.")
    return lines


def _headlines(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The two or three numbers that a reader looks for first."""
    zones, lines = summary.get("zones", ()), []
    truncated = any(zone.get("truncated") for zone in zones)
    # A zone with a note has no buffer that is wide enough, so the others' figures would mislead.
    if zones and not any(zone.get("note") for zone in zones):
        if buffers_km := [zone["buffer_km"] for zone in zones if zone.get("buffer_km")]:
            lines.append(("Widest buffer" if len(zones) > 1 else "Buffer", buffer_text(max(buffers_km), truncated)))
        if area_km2 := summary.get("merged_area_km2", zones[0].get("area_km2") if len(zones) == 1 else None):
            lines.append(("Area in exceedance", f"{'at least ' if truncated else ''}{shown(area_km2)} km²"))
    judged = [*summary.get("receivers", ()), *summary.get("routes", ()), summary.get("worst") or {}]
    margins_db = [margin for entry in judged if (margin := strict(entry.get("margin_db"))) is not None]
    if (
        min(margins_db, default=MAX_MARGIN_DB) < MAX_MARGIN_DB
        and summary.get("analysis") != "exclusion"
        and summary.get("verdict") != "unknown"
    ):
        lines.append(("Least margin", f"{shown(min(margins_db), 'margin_db')} dB"))
        headrooms_db = [each.get("headroom_db") for each in summary.get("receivers", ()) if each.get("criterion")]
        if headrooms_db and None not in headrooms_db:
            lines.append(("Least headroom", f"{shown(min(headrooms_db), 'headroom_db')} dB"))
    for name, label in (("exceedance_percent", "Chance of exceedance"), ("keep_out_km", "Keep-out radius")):
        if summary.get("analysis") == "statistical" and (value := summary["metrics"].get(name)):
            lines.append((label, f"{exact(value)} {words_and_unit(name)[1]}"))
    if assignments := summary.get("assignments"):
        granted = sum(entry.get("frequency_mhz") is not None for entry in assignments)
        lines.append(("Requests granted", f"{granted:,} of {len(assignments):,}"))
    return lines


def _slider_start(result: ResultContent) -> dict[str, str]:
    """The study's own figures, which the slider shows until it is moved."""
    truncated = any(zone.truncated for zone in result.zones)
    area_km2 = result.summary.get("merged_area_km2", sum(zone.area_km2 for zone in result.zones))
    buffers_km = [zone.buffer_km for zone in result.zones if zone.buffer_km is not None]
    return {
        "area": f"{'at least ' * truncated}{shown(area_km2)} km²",
        "buffer": buffer_text(max(buffers_km), truncated) if buffers_km else "unknown",
        "warning": "The zone is truncated: see the warnings." * truncated,
    }


def _figures_by_type(summary: Mapping[str, Any]) -> dict[str, list[dict[str, str]]]:
    groups: dict[str, list[dict[str, str]]] = {}
    for figure in summary.get("figures", ()):
        row = {"figure": heading(figure["name"]), "value": exact(figure["value"])}
        groups.setdefault(figure["type"], []).append(row | {key: figure[key] for key in ("mark", "source")})
    return groups


def unchecked_figures(summary: Mapping[str, Any]) -> list[str]:
    """A line for each type and mark."""
    groups: dict[tuple[str, str], list[str]] = {}
    for figure in summary.get("figures", ()):
        if figure["mark"] in UNCHECKED_MARKS:
            words, unit = words_and_unit(figure["name"])
            value = f"{words} {exact(figure['value'])} {unit}".strip().replace(" °", "°")
            groups.setdefault((figure["type"], figure["mark"]), []).append(value)
    return [f"{kind}, {mark}: {'; '.join(values)}." for (kind, mark), values in groups.items()]


def _study_text(study: Mapping[str, Any] | None) -> str:
    if not study:
        return ""
    abridged = {
        key: [*value[:LISTED_SITES], f"and {len(value) - LISTED_SITES:,} more in summary.json"]
        if isinstance(value, list) and len(value) > LISTED_SITES and isinstance(value[0], dict)
        else value
        for key, value in study.items()
    }
    text = yaml.safe_dump(strict(abridged), sort_keys=False, allow_unicode=True, default_flow_style=None, width=72)
    return text if len(text) <= STUDY_CHARACTERS else text[:STUDY_CHARACTERS] + "\n# The rest is in summary.json."


def _data_url(path: Path | None) -> str | None:
    return None if path is None else "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()
