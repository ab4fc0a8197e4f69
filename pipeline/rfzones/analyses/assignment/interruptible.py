"""SciPy's `milp`, such that Ctrl-C stops it. HiGHS heeds no signal, so a long solve has a process of its own."""

import pickle
import subprocess
import sys
import time
from typing import Any

from scipy.optimize import OptimizeResult, milp

from rfzones.errors import RfzonesError

QUICK_TRY_S = 0.5  # about what it costs to start a process
QUICK_TRY_COEFFICIENTS = 20_000  # with more, HiGHS may overrun so short a limit by far
TIME_LIMIT_STATUS = 1
_SOLVE = """
import os, pickle, sys
from scipy.optimize import milp
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)  # HiGHS prints
with answers:
    pickle.dump(milp(**pickle.load(sys.stdin.buffer)), answers)
"""


def solve_exactly(seconds: float, nodes: int | None = None, **programme: Any) -> OptimizeResult:
    """What `milp` finds within the time and the nodes of its search, for these arguments of its own."""

    def within(limit_s: float) -> dict[str, Any]:
        return programme | {"options": {"time_limit": max(limit_s, 0.01), "node_limit": nodes, "mip_rel_gap": 0}}

    deadline = time.monotonic() + seconds
    if sum(each.A.nnz for each in programme["constraints"]) <= QUICK_TRY_COEFFICIENTS:
        found = milp(**within(min(seconds, QUICK_TRY_S)))
        if found.status != TIME_LIMIT_STATUS or seconds <= QUICK_TRY_S:
            return found
    question = pickle.dumps(within(deadline - time.monotonic()))
    solver = subprocess.run([sys.executable, "-P", "-c", _SOLVE], input=question, capture_output=True, check=False)
    if solver.returncode:
        reason = solver.stderr.decode(errors="replace").strip().rpartition("\n")[2] or "it was killed"
        raise RfzonesError(
            f"The solver stopped ({reason}). If the memory ran out, offer fewer requests or channels at once."
        )
    return pickle.loads(solver.stdout)
