import io
import queue
import sys

from rfzones.cli import console, progress_log
from rfzones.progress import reporter


def test_with_no_terminal_a_long_run_logs_its_progress_and_a_short_one_nothing(monkeypatch, capsys):
    with console.showing_progress(), reporter().task("Sectors", 8) as advance:
        advance(8)
    assert capsys.readouterr().err == ""
    lines = queue.SimpleQueue()
    monkeypatch.setattr(progress_log, "FIRST_LINE_S", 0.01)
    monkeypatch.setattr(progress_log.ProgressLog, "say", lambda _, line: lines.put(line))
    with console.showing_progress(), reporter().task("Sectors", 8) as advance:
        advance(2)
        assert any("Sectors: 2 of 8 (25 %), about" in lines.get(timeout=60) for _ in range(5))


def test_a_table_is_utf8_in_any_locale(command, tmp_path, monkeypatch):
    cases = "name,model,frequency_mhz,distance_km\nŁódź 東京,free-space,1000,1\n"
    (tmp_path / "cases.csv").write_text(cases, encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed := io.BytesIO(), "cp1252", write_through=True))
    assert command("loss", "cases.csv").code == 0
    assert "Łódź 東京".encode() in printed.getvalue()
