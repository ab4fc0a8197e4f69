import json


def test_a_name_that_no_font_can_draw_is_warned_of_once(make, tmp_path):
    """No font on the list has cuneiform; Matplotlib's own has Cyrillic and Greek."""
    result = make.result([make.disc(name="𒀭𒂗"), make.disc(37.6, name="Київ-Ω")])
    for _ in range(2):
        result.write(tmp_path / "out")
    (warning,) = json.loads((tmp_path / "out/summary.json").read_bytes())["warnings"]
    assert "font can draw 𒀭𒂗," in warning and "Київ" not in warning
    assert "No installed font" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
