import threading
from concurrent.futures import ThreadPoolExecutor

from rfzones.properties import cached_property


def test_two_objects_compute_a_property_at_once_and_keep_it():
    both_inside = threading.Barrier(2, timeout=5)

    class Waiting:
        @cached_property
        def place(self):
            return both_inside.wait()

    pair = Waiting(), Waiting()
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda each: each.place, pair))
    assert sorted(places) == [0, 1]
    assert [each.place for each in pair] == places
