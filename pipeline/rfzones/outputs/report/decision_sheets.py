"""decisions/: a page for each applicant, which holds nothing of the others' applications."""

import json
from pathlib import Path

from rfzones.outputs import palette, wording
from rfzones.outputs.result import ResultContent
from rfzones.outputs.templating import write_rendered
from rfzones.outputs.text import exact, file_names, heading, shortened, shown

FOLDER = "decisions"
MOST_FIELDS, VALUE_LENGTH, SET_LENGTH = 18, 90, 240  # so that it fits one page


def write_decision_sheets(result: ResultContent, folder: Path) -> None:
    """Each entry of the summary gets the path of its sheet."""
    summary = result.summary
    entries = (summary.get("assignments") or summary.get("emitters", ())) if result.applications else ()
    propagation = [each["value"] for each in summary.get("case", ()) if each["name"] == "Propagation"]
    for entry, name in zip(entries, file_names(each["id"] for each in entries), strict=True):
        entry["decision_sheet"] = f"{FOLDER}/{name}.html"
        (folder / FOLDER).mkdir(exist_ok=True)
        asked = [
            (heading(field), shortened(exact(value), VALUE_LENGTH))
            for field, value in result.applications[entry["id"]].items()
            if field != "id"
        ]
        remedies = entry["remedies"] or entry.get("partial_remedies", [])
        words = wording.DECISIONS if "assignments" in summary else wording.VERDICTS
        write_rendered(
            "decision.html",
            folder / entry["decision_sheet"],
            summary=summary,
            entry=entry,
            decision=words[entry["verdict"]],
            asked=asked[:MOST_FIELDS],
            fields_left_out=len(asked[MOST_FIELDS:]),
            link=[(heading(key), shown(value, key)) for key, value in entry["limiting_link"].items()],
            remedies=[
                each | {"set": shortened(json.dumps(each["set"]).replace('"', ""), SET_LENGTH)} for each in remedies
            ],
            needs_analysis=entry["verdict"] == "exceeds"
            and "pulsed degradation" in (entry["limiting_link"]["criterion"] or ""),
            propagation=propagation,
            colour=palette.VERDICTS[entry["verdict"]],
        )
