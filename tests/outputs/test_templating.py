from jinja2 import Environment

from rfzones.outputs import templating


def test_a_template_is_compiled_once_and_again_if_its_copy_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(templating, "COMPILED", tmp_path)
    compiled, compile_source = [], Environment.compile
    monkeypatch.setattr(Environment, "compile", lambda *given: compiled.append(given[2]) or compile_source(*given))

    def rendered_anew():
        templating._environment.cache_clear()
        return templating.render("raster.qml", low=0, high=1, items=[(0, "#000000", "<a>")], discrete=False)

    first = rendered_anew()
    assert rendered_anew() == first and compiled == ["raster.qml"]
    (copy,) = tmp_path.iterdir()
    copy.write_bytes(copy.read_bytes().replace(b"renderer", b"Renderer"))
    assert rendered_anew() == first and len(compiled) == 2
