"""The plan that grants the most requests, by SciPy's HiGHS.

Levels add exactly. M.2030's degradation is not linear, but the chord between "all blanking" and "all noise"
lies just outside its limit, so the integer programme is a relaxation and its bound is a true bound. Each of its
answers is then checked with the exact criteria; one that fails is cut off and the programme is solved again.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from rfzones.analyses.assignment.interruptible import TIME_LIMIT_STATUS, solve_exactly
from rfzones.analyses.assignment.ledger import RELEASE_EVERY_REQUESTS, Budgets, Ledger
from rfzones.arrays import Floats, Ints
from rfzones.progress import reporter

MAX_COEFFICIENTS = 1_000_000  # the least are left out, which relaxes the programme further
LEAST_SHARE = 1e-7
MAX_ROUNDS = 50
DEFAULT_WORK = 3_000_000  # nodes × coefficients: about a quarter of a minute
MOST_DEFAULT_NODES = 10_000
FIRST_NODE_COST = 20  # in nodes


@dataclass(frozen=True)
class Solution:
    ledger: Ledger
    most_possible: int
    node_limit: int | None = None  # either limit is given only if it stopped the search
    time_limit_s: float | None = None


@dataclass(frozen=True)
class _Round:
    chosen: Ints  # variables, lightest first
    most: float  # that any plan can grant
    nodes: float  # infinite if a limit stopped it
    timed_out: bool


def _limit_rows(budgets: Budgets) -> list[tuple[str | None, sparse.csr_array]]:
    """Matrices that turn a request's usage by column into its share of each limit: one for the limits on all
    emitters together, and one for those of each system that several requests belong to."""
    found = []
    for system in (None, *budgets.systems):
        entries, rows = [], 0
        for index, aggregate in enumerate(budgets.aggregates):
            protection, terms = budgets.protections[index], budgets.terms[index]
            room = protection.room(aggregate.split(system)[1] if system else budgets.loads[index])
            for limit in protection.criteria():
                if shared := [term for term in limit.terms if term.fold == ("system" if system else "sum")]:
                    entries += [
                        (1 / room[term], rows, budgets.first_column[index] + terms.index(term)) for term in shared
                    ]
                    rows += 1
        weights, row, column = np.array(entries).reshape(-1, 3).T
        shape = (rows, budgets.usage.shape[1])
        found.append((system, sparse.csr_array((weights, (row.astype(int), column.astype(int))), shape)))
    return found


def _undominated(shares: Floats) -> Ints:
    """The channels (columns) that no other beats or, being earlier, equals on every limit."""
    no_worse = (shares[:, :, None] <= shares[:, None, :]).all(axis=0)
    beats = no_worse & (~no_worse.T | np.triu(np.ones_like(no_worse), 1))
    return np.flatnonzero(~beats.any(axis=0))


class _Programme:
    """One binary variable for each request and each channel worth considering."""

    def __init__(self, budgets: Budgets, neighbours: list[Ints], preferences: list[Ints]) -> None:
        limits = _limit_rows(budgets)
        first_row = np.cumsum([0, *(matrix.shape[0] for _, matrix in limits)])
        self.neighbours = neighbours
        requests, channels, parts, least = [], [], [], LEAST_SHARE
        variables = coefficients = 0
        for request, preferred in enumerate(preferences):
            if not len(open_channels := preferred[budgets.options[request, preferred]]):
                continue
            own = [
                index for index, (system, _) in enumerate(limits) if system in (None, budgets.requests[request].system)
            ]
            rows = np.concatenate([np.arange(first_row[index], first_row[index + 1]) for index in own])
            shares = np.vstack([limits[index][1] @ budgets.usage[request][:, open_channels] for index in own])
            shares[shares < LEAST_SHARE] = 0
            kept = np.arange(len(open_channels)) if len(neighbours[request]) else _undominated(shares)
            row, variable = np.nonzero(shares[:, kept] >= least)
            parts.append(np.array([shares[row, kept[variable]], rows[row], variable + variables]))
            requests.append(np.full(len(kept), request))
            channels.append(open_channels[kept])
            variables, coefficients = variables + len(kept), coefficients + len(row)
            if coefficients > 2 * MAX_COEFFICIENTS:
                merged = np.hstack(parts)
                least = float(np.partition(merged[0], -MAX_COEFFICIENTS)[-MAX_COEFFICIENTS]) * (1 + 1e-9)
                parts = [merged[:, merged[0] >= least]]
                coefficients = parts[0].shape[1]
            if request % RELEASE_EVERY_REQUESTS == 0:
                budgets.spool.release()
        self.request, self.channel = np.concatenate(requests), np.concatenate(channels)
        share, row, variable = np.hstack(parts)
        self.shares = sparse.csr_array((share, (row.astype(int), variable.astype(int))), (first_row[-1], variables))
        one_each = sparse.csr_array((np.ones(variables), (self.request, np.arange(variables))))
        self.constraints = [LinearConstraint(each, ub=1 + 1e-9) for each in (self.shares, one_each, *self._reuse())]

    def _reuse(self) -> list[sparse.csr_array]:
        """A request and its n neighbours, on one channel: x + (their sum) / n ≤ 1."""
        variable_of = np.full((len(self.neighbours), self.channel.max() + 1), -1)
        variable_of[self.request, self.channel] = np.arange(len(self.request))
        parts = []
        for request in np.unique(self.request).tolist():
            own = variable_of[request]
            others = variable_of[self.neighbours[request][self.neighbours[request] > request]]
            _, channel = place = np.nonzero((others >= 0) & (own >= 0))
            counts = np.bincount(channel, minlength=len(own))
            parts.append(np.array([1 / counts[channel], own[channel], others[place]]))
            parts.append(np.array([np.ones(np.count_nonzero(counts)), own[counts > 0], own[counts > 0]]))
        weight, row, variable = np.hstack(parts)
        shape = (len(self.request),) * 2
        return [sparse.csr_array((weight, (row.astype(int), variable.astype(int))), shape)] if len(weight) else []

    def lightest(self) -> Ints:
        """Each request's least costly variable, lightest first: a good plan to hold if the solver is stopped early."""
        order = np.argsort(self.shares.sum(axis=0), kind="stable")
        return order[np.sort(np.unique(self.request[order], return_index=True)[1])]

    def forbid_together(self, variables: Ints) -> None:
        row = sparse.csr_array((np.ones(len(variables)), (np.zeros_like(variables), variables)), (1, len(self.request)))
        self.constraints.append(LinearConstraint(row, ub=len(variables) - 1))

    def affordable_nodes(self) -> int:
        """The larger it is, the more a node costs. One too large even for the first node gets none."""
        nodes = DEFAULT_WORK // sum(each.A.nnz for each in self.constraints)
        return min(nodes, MOST_DEFAULT_NODES) if nodes >= FIRST_NODE_COST else 0

    def solve(self, seconds: float, nodes: int | None) -> _Round:
        """With no nodes, a request may be granted in part, and the answer is rounded. The bound still holds."""
        ones, whole = np.ones(len(self.request)), nodes != 0
        programme = {"c": -ones, "constraints": self.constraints, "integrality": ones * whole, "bounds": Bounds(0, 1)}
        found = solve_exactly(seconds, nodes or None, **programme)
        chosen = np.empty(0, int) if found.x is None else np.flatnonzero(found.x > 0.5)
        chosen = chosen[np.argsort(self.shares.sum(axis=0)[chosen], kind="stable")]
        finished = found.status == 0
        bound = found.get("mip_dual_bound") if whole else found.fun if finished else None
        most = -bound if bound is not None and math.isfinite(bound) else math.inf
        used = FIRST_NODE_COST + (found.get("mip_node_count") or 0) if finished else math.inf
        return _Round(chosen, most, used, found.status == TIME_LIMIT_STATUS)


def _tried(programme: _Programme, chosen: Ints, like: Ledger, preferences: list[Ints], cut: bool = False) -> Ledger:
    """As many of the chosen grants as pass exactly, then any others that fit. `cut` forbids each set that fails."""
    ledger, taken = Ledger(like.budgets, like.neighbours), []
    for variable in chosen.tolist():
        if ledger.offer(int(programme.request[variable]), programme.channel[variable : variable + 1]):
            taken.append(variable)
        elif cut:
            programme.forbid_together(np.array([*taken, variable]))
    ledger.serve_in_order(preferences)
    return ledger


def grant_most(
    first_come: Ledger, preferences: list[Ints], node_limit: int | None, time_limit_s: float | None
) -> Solution:
    """The best plan found. It is `first_come` unless another grants more. Only a time limit makes it vary."""
    budgets, best = first_come.budgets, first_come
    most = int(budgets.options.any(axis=1).sum())
    if best.granted == most:
        return Solution(best, most)
    programme = _Programme(budgets, first_come.neighbours, preferences)
    best = max(best, _tried(programme, programme.lightest(), first_come, preferences), key=lambda each: each.granted)
    if best.granted == most:
        return Solution(best, most)
    if node_limit is None and time_limit_s is None:
        node_limit = programme.affordable_nodes()
    deadline, nodes_left = time.monotonic() + (time_limit_s or math.inf), math.inf if node_limit is None else node_limit
    timed_out = False
    for _ in range(MAX_ROUNDS):
        with reporter().task(f"Seeking a plan that grants more than {best.granted:,}", None):
            found = programme.solve(deadline - time.monotonic(), None if node_limit is None else int(nodes_left))
        most = math.floor(min(most, found.most + 1e-6))
        tried = _tried(programme, found.chosen, first_come, preferences, cut=True)
        best = max(best, tried, key=lambda each: each.granted)
        timed_out = found.timed_out or time.monotonic() > deadline
        if best.granted >= most or timed_out:
            break
        if found.nodes >= nodes_left:
            return Solution(best, most, node_limit=node_limit)
        nodes_left -= found.nodes
    return Solution(best, max(most, best.granted), time_limit_s=time_limit_s if timed_out else None)
