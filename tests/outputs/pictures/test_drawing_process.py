import json
import sys
import threading
from functools import partial

import pytest

from rfzones.outputs.pictures import drawing_process, jobs
from rfzones.outputs.pictures.drawing_process import DrawingProcess, drawing_apart


@pytest.fixture
def process(monkeypatch):
    """A drawing process that does every job, as in a command whose own process has no Matplotlib."""
    started = DrawingProcess()
    monkeypatch.setattr(drawing_process, "_running", [started])
    monkeypatch.setattr(jobs, "_is_worth_helping", lambda _: False)
    yield started
    started.stop()


def files_of(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_either_process_writes_the_same_bytes_and_one_that_died_is_not_missed(make, process, tmp_path, monkeypatch):
    result = make.result([make.disc(name="𒀭𒂗")])
    with monkeypatch.context() as patch:
        patch.setattr("rfzones.outputs.pictures.map_picture.write_map", None)  # this process cannot draw it
        result.write(tmp_path / "apart")
    process._process.kill()
    result.write(tmp_path / "here")
    assert files_of(tmp_path / "apart") == files_of(tmp_path / "here")
    assert "font can draw 𒀭𒂗," in json.loads((tmp_path / "apart/summary.json").read_bytes())["warnings"][0]


def test_an_error_beside_the_drawing_stops_the_process(process):
    with pytest.raises(KeyboardInterrupt), jobs.drawing([lambda: list]):
        raise KeyboardInterrupt
    assert process._process.poll() is not None


def test_a_job_that_fails_apart_raises_its_own_error_here(process, tmp_path):
    process.stop()
    with pytest.raises(FileNotFoundError), jobs.drawing([lambda: (tmp_path / "absent").read_text]):
        pass


def test_both_processes_share_many_jobs_and_each_is_done_once(monkeypatch):
    class Slow:
        def do(self, job):
            helped.wait()
            return job()

    def job(number):
        done.append(number)
        if number == 5:
            helped.set()
        return [str(number)]

    helped, done = threading.Event(), []
    monkeypatch.setattr(drawing_process, "_running", [Slow()])
    with jobs.drawing([partial(partial, job, number) for number in range(12)]) as undrawn:
        pass
    assert undrawn == [str(number) for number in range(12)]
    assert done[:7] == list(range(11, 4, -1)) and sorted(done) == list(range(12))


def test_a_python_that_cannot_be_started_is_done_without(monkeypatch, tmp_path):
    monkeypatch.delitem(sys.modules, "matplotlib", raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with drawing_apart():
        assert drawing_process.drawing_process() is None


def test_the_process_loads_no_needless_library_and_takes_no_print_for_an_answer(process):
    assert process.do(partial(eval, "print('U', end='', flush=True) or ['word']")) == ["word"]
    assert process.do(partial(eval, "sorted({'pandas', 'numba', 'rasterio'} & set(__import__('sys').modules))")) == []
