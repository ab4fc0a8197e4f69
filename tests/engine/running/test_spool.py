import mmap
from types import SimpleNamespace

import numpy as np
import pytest

from rfzones import RfzonesError
from rfzones.engine.running import spool


@pytest.mark.parametrize("in_file", [False, True])
def test_arrays_start_as_zeros_and_keep_their_own_content(monkeypatch, in_file):
    monkeypatch.setattr(spool, "IN_MEMORY_BYTES", 0 if in_file else 10**6)
    originals = [np.arange(1, size + 1).astype(kind) for size in (1, 65, 5001) for kind in ("uint8", "float64")]
    held = spool.Spool(sum(each.nbytes for each in originals) + 24, len(originals) + 1)
    copies, blank = [held.copy(each) for each in originals], held.array((2, 3), "float32")
    held.release()
    assert all(map(np.array_equal, copies, originals)) and blank.tolist() == [[0] * 3] * 2
    assert all(each.flags.aligned for each in copies) and isinstance(held._buffer, mmap.mmap) == in_file


def test_a_full_disk_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr(spool.shutil, "disk_usage", lambda folder: SimpleNamespace(free=10**8))
    with pytest.raises(RfzonesError, match=r"needs 0\.2 GB of temporary space"):
        spool.Spool(2 * 10**8, 1)
