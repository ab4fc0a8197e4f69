import os
import signal
import threading
import time

import numpy as np
import psutil
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from rfzones.analyses.assignment import interruptible


def binary(weights, **limits):
    ones = np.ones(weights.shape[1])
    constraints = [LinearConstraint(sparse.csr_array(weights), **limits)]
    return {"c": -ones, "constraints": constraints, "integrality": ones, "bounds": Bounds(0, 1)}


def test_a_solve_in_its_own_process_gives_the_optimum(monkeypatch):
    monkeypatch.setattr(interruptible, "QUICK_TRY_COEFFICIENTS", 0)
    found = interruptible.solve_exactly(600, **binary(np.array([[40.0, 20, 20, 30]]), ub=45))
    assert found.status == 0 and found.x.round().tolist() == [0, 1, 1, 0]


def test_ctrl_c_ends_a_long_solve_and_its_process(request):
    """A market split problem, which branch and bound cannot settle in hours."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60)).astype(float)
    halves = weights.sum(axis=1) // 2
    before, solvers = set(psutil.Process().children()), []

    def press_ctrl_c():
        while not solvers:
            time.sleep(0.3)
            solvers.extend(set(psutil.Process().children()) - before)
        os.kill(os.getpid(), signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    threading.Thread(target=press_ctrl_c, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        interruptible.solve_exactly(120, **binary(weights, lb=halves, ub=halves))
    assert not psutil.wait_procs(solvers, timeout=60)[1]
