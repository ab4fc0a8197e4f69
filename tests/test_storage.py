import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from rfzones.storage import remembered


def test_threads_that_want_the_same_table_compute_it_once():
    calls = []

    def compute():
        calls.append(time.sleep(0.05))
        return {"values": np.arange(3)}

    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda _: remembered("test", "threads", compute), range(4)))
    assert len(calls) == 1 and all(list(each["values"]) == [0, 1, 2] for each in tables)
