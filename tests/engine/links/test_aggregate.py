import numpy as np

from rfzones.criteria.loads import Term
from rfzones.engine.links.aggregate import without_each


def test_the_load_without_each_emitter_folds_the_others_as_each_term_asks():
    total, peak, by_system = Term("a"), Term("b", "peak"), Term("c", "system")
    loads = dict.fromkeys((total, peak, by_system), np.array([1.0, 2, 4, 8]))
    others, own_system = without_each(loads, np.array([0, 1, 1, 2]))
    assert others[total].tolist() == [14, 13, 11, 7] and others[peak].tolist() == [8, 8, 8, 4]
    assert others[by_system].tolist() == [8, 8, 8, 6] and own_system[by_system].tolist() == [0, 4, 2, 0]
