"""Branch and bound on HiGHS: the complete, and slow, way to answer a question."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import InputError
from optimizer.solver.highs import SolverError, Status, load, new_highs, run
from optimizer.solver.program import Program

_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
# In a small programme, or with a plan in hand, these searches cost far more than they save.
_LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}
UNBOUNDED = "An objective can improve without limit. Give its variables bounds."


@dataclass(frozen=True)
class Outcome:
    """The best solution found and the least cost proven, both in the programme's own scale."""

    solution: np.ndarray | None = None
    bound: float = -np.inf
    settled: bool = False


@dataclass(frozen=True)
class Goal:
    """When to stop: at a gap of `slack`, or at `deadline` once there is a solution."""

    slack: float
    deadline: float
    control: Control

    def met(self, program: Program, outcome: Outcome) -> bool:
        noise = 1e-7 + 1e-13 * abs(outcome.bound)
        found = outcome.solution is not None and np.isfinite(outcome.bound)
        return found and program.cost(outcome.solution) - outcome.bound <= self.slack + noise

    @property
    def late(self) -> bool:
        return time.monotonic() > self.deadline or self.control.should_stop()


def better(program: Program, outcome: Outcome, other: Outcome) -> Outcome:
    """The better solution and the better bound of two outcomes for one programme."""
    solution = min(outcome.solution, other.solution, key=program.cost)
    bound = min(max(outcome.bound, other.bound), program.cost(solution))
    return Outcome(solution, bound, outcome.settled or other.settled)


def branch(program: Program, goal: Goal, known: Outcome) -> Outcome:
    """Improve on `known`, first leaving the usually whole columns continuous."""
    if (program.integer & program.usually_whole).any():
        loosened = replace(program, integer=program.design)
        loose = _solve(loosened, replace(goal, slack=goal.slack * 0.9), known)
        if loose.solution is None:
            return better(program, known, loose)
        whole = not program.fractional(loose.solution).any()
        if whole and (exact := program.rounded(loose.solution)) is not None:
            return better(program, known, replace(loose, solution=exact))
        near = fixed(program, program.design, loose.solution)
        mended = _solve(near, replace(goal, slack=goal.slack * 0.1), Outcome())
        known = better(program, known, Outcome(mended.solution, loose.bound))
        if goal.met(program, known):
            return replace(known, settled=True)
        if known.solution is not None and goal.late:
            return known
    return better(program, known, _solve(program, goal, known))


def fixed(program: Program, columns: np.ndarray, solution: np.ndarray) -> Program:
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns] = upper[columns] = np.round(solution[columns])
    return replace(program, lower=lower, upper=upper)


def _solve(program: Program, goal: Goal, known: Outcome) -> Outcome:
    if not len(program.costs):
        feasible = program.rounded(program.costs) is not None
        return Outcome(program.costs, 0.0, True) if feasible else Outcome(None, np.inf, True)
    # A binary of 1e-7 passes for 0, yet can let a large flow through: then tolerances tighten.
    strict = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
    bound = -np.inf
    for options in ({}, strict, strict | {"presolve": "off"}):
        outcome = _attempt(program, goal, known, options)
        if outcome is None:
            continue
        if outcome.solution is None:
            return outcome
        exact = program.rounded(outcome.solution)
        bound = outcome.bound
        if exact is None:
            rest = replace(
                fixed(program, program.integer, outcome.solution), integer=program.integer & False
            )
            again = _attempt(rest, goal, Outcome(), strict)
            exact = (
                None if again is None or again.solution is None else rest.rounded(again.solution)
            )
        drift = program.cost(exact) - program.cost(outcome.solution)
        if exact is not None and (options or drift <= goal.slack + 1e-9 * abs(bound) + 1e-6):
            return replace(outcome, solution=exact)
    if known.solution is None and not goal.control.should_stop():
        raise SolverError("The solver could not find a numerically sound plan.")
    return Outcome(None, bound)


def _attempt(
    program: Program, goal: Goal, known: Outcome, options: dict[str, Any]
) -> Outcome | None:
    """One run of HiGHS; None if it failed."""
    highs = new_highs(
        mip_rel_gap=0.0,
        mip_abs_gap=max(goal.slack, 1e-7),
        time_limit=max(goal.control.remaining, 1e-3),
        **({} if known.solution is None and program.large else _LEAN),
        **options,
    )
    bounds, row_bounds = (program.lower, program.upper), (program.row_lower, program.row_upper)
    load(highs, program.costs, bounds, program.rows, row_bounds, program.integer)
    discrete = bool(program.integer.any())
    if discrete and known.solution is not None:
        highs.setSolution(
            len(program.costs), np.arange(len(program.costs), dtype=np.int32), known.solution
        )

    def on_node(event: Any) -> None:
        best = min(event.data_out.mip_primal_bound, program.cost(known.solution))
        proven = best - known.bound <= goal.slack
        if proven or goal.control.should_stop() or (best < np.inf and goal.late):
            event.interrupt()

    def on_iteration(event: Any) -> None:
        if goal.control.should_stop():
            event.interrupt()

    if discrete:
        highs.cbMipInterrupt.subscribe(on_node)
    else:
        highs.cbSimplexInterrupt.subscribe(on_iteration)
    status = run(highs)
    if status == Status.kInfeasible:
        return Outcome(None, np.inf, True) if known.solution is None else None
    if status == Status.kUnbounded or (
        status == Status.kUnboundedOrInfeasible and "presolve" in options
    ):
        raise InputError(UNBOUNDED)
    if status != Status.kOptimal and status not in _STOPPED:
        return None
    info, optimal = highs.getInfo(), status == Status.kOptimal
    found = optimal or (discrete and info.primal_solution_status == 2)
    solution = np.array(highs.getSolution().col_value) if found else None
    if not discrete:
        return Outcome(solution, program.cost(solution) if optimal else -np.inf, optimal)
    bound = max(info.mip_dual_bound, known.bound)
    if not optimal and bound == np.inf:
        bound = known.bound
    return Outcome(solution, bound, optimal or program.cost(solution) - bound <= goal.slack)
