import numpy as np

from rfzones.criteria.protection import Judgement


def test_an_exceeding_band_governs_before_an_unknown_one_and_that_before_any_pass():
    unknown = Judgement({}, np.ones(3, bool))
    limited = Judgement({"level": np.array([-1e-9, 0, 5])}, np.zeros(3, bool))
    station = Judgement({}, np.ones(3, bool), bands={"L2": limited, "L1": unknown})
    assert station.governing_band.tolist() == [0, 1, 1]
