import numpy as np
import pandas as pd

from rfzones import Result
from rfzones.outputs.report.report_tables import page_table, report_tables


def column(name, rows, number):
    table = page_table(name, "", pd.DataFrame(rows), "file.csv")
    return [row[number].text for row in table.blocks[0].rows], table.note


def test_the_tightest_rows_come_first():
    rows = {
        "id": ["silent", "wide", "tight", "unknown", "shallow", "deep"],
        "verdict": ["pass", "pass", "pass", "unknown", "exceeds", "exceeds"],
        "margin_db": [100, 5, 8, np.nan, -4, -4],
        "headroom_db": [np.nan, 30, 1, np.nan, -2, -70],
    }
    assert column("receivers", rows, 0)[0] == ["deep", "shallow", "unknown", "tight", "wide", "silent"]
    assert column("receivers", rows, 2)[0][-1] == "≥ 100"


def test_sentences_are_not_squeezed_between_figures():
    rows = {"id": ["A", "B"], "reason": ["word " * 30, None]} | {f"figure_{n}": [1, 2] for n in range(6)}
    figures, reasons = page_table("plan", "", pd.DataFrame(rows), "plan.csv").blocks
    assert (len(figures.headings), [row[0].text for row in reasons.rows]) == (7, ["A"])


def test_noise_is_left_out():
    budgets = {"receiver": ["A", "B"], "used_before_percent": 9e-40, "used_with_plan_percent": [9e-40, 50]}
    texts, note = column("budgets", budgets, 1)
    assert texts == ["< 0.01"] and "left out; file.csv has them all" in note
    assert column("channels", {"request": ["A", "B"], "allowed": [False, True]}, 0)[0] == ["B"]
    alone = {"analysis": "exclusion", "receivers": [{"id": "A", "verdict": "pass", "margin_db": 100}]}
    assert report_tables(Result(alone)) == ([], [])


def test_a_distribution_shows_the_worst_curves_from_the_median_to_the_rarest_level():
    percents = np.array([99, 90, 79, 63, 50, 10, 2, 1, 0.1, 0.025])
    curves = [
        pd.DataFrame({"receiver": f"R{n}", "time_percent": percents, "degradation_db": n / percents}) for n in range(21)
    ]
    table = page_table("degradation_distribution", "", pd.concat(curves), "file.csv", 12)
    (block,) = table.blocks
    assert [cell.text for cell in block.headings[2:]] == ["50 %", "10 %", "1 %", "0.1 %", "0.025 %"]
    assert [cell.text for cell in block.rows[0][2:]] == ["0.4", "2.00", "20.00", "200.00", "800.00"]
    assert [row[0].text for row in block.rows] == [f"R{n}" for n in range(20, 8, -1)]
    assert "the worst 12 of 21 curves" in table.note


def test_each_part_of_a_split_table_says_which_radar_and_band_a_row_is_of():
    rows = {"receiver": "R", "sensor": list("ABCDE"), "band": "L2"} | {f"figure_{n}": 1 for n in range(10)}
    _, second = page_table("static_worst_case", "", pd.DataFrame(rows), "file.csv").blocks
    assert [cell.text for cell in second.rows[0][:3]] == ["R", "A", "L2"]
