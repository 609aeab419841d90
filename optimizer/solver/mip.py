"""HiGHS's own branch and bound: the complete, and slow, way to solve a programme."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import SolverError
from optimizer.solver.highs import TOO_FAR_APART, Status, load, new_highs, run
from optimizer.solver.program import Program
from optimizer.solver.whole_units import counted_from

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
# A binary of 1e-7 passes for 0, yet can let a large flow through: then tolerances tighten.
_STRICT = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
_EVER_MORE_CAREFUL: tuple[dict[str, Any], ...] = ({}, _STRICT, _STRICT | {"presolve": "off"})
# With so many whole units to one of the solver's, branching on quantities is slow, then unsound.
_MANY_UNITS, _MOST_UNITS = 2**6, 2**20
# With many more integer columns that are not binary, HiGHS spends seconds at its first node
# without looking at the clock.
_MOST_WIDE = 2000
_MOST_NODES_TO_ROUND = 500
# Of the most by which rounding could move an objective. Far less is usually enough.
_SHARES_OF_MARGIN = (0.02, 0.2, 1.0)


class Unbounded(SolverError):
    """HiGHS says that the cost can fall without limit."""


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
    """Improve on `known`, making usually whole columns integer only as they need it."""
    integer = program.design
    while (integer != program.integer).any():
        loosened = replace(program, integer=integer)
        loose = _solve(loosened, replace(goal, slack=goal.slack * 0.9), known)
        if loose.solution is None:
            return better(program, known, loose)
        fractional = program.fractional(loose.solution)
        if not fractional.any() and (exact := program.rounded(loose.solution)) is not None:
            return better(program, known, replace(loose, solution=exact))
        for mend in (round_flows, round_within_limits, whole_flows_for_design):
            known = better(
                program, known, Outcome(mend(program, goal, loose.solution), loose.bound)
            )
            if goal.met(program, known):
                return replace(known, settled=True)
            if known.solution is not None and goal.late:
                return known
        if known.solution is not None and _too_fine_to_branch(program, known):
            return replace(known, settled=loose.settled)
        more = _next_integers(program, integer | fractional)
        integer = more if (more != integer).any() else program.integer
    return better(program, known, _solve(program, goal, known))


def _too_fine_to_branch(program: Program, known: Outcome) -> bool:
    """Whether to leave in the gap what rounding lost, as a few units in millions."""
    units = program.units[program.integer].max()
    lost = (program.cost(known.solution) - known.bound) / max(abs(known.bound), 1.0)
    return bool(units > _MOST_UNITS or (units > _MANY_UNITS and lost < 1e-6))


def _next_integers(program: Program, needed: np.ndarray) -> np.ndarray:
    """All integer columns, unless HiGHS would choke on them: then the binaries and those needed."""
    wide = program.integer & (program.upper * program.units > 1)
    return needed | program.integer & ~wide if wide.sum() > _MOST_WIDE else program.integer


def round_flows(program: Program, goal: Goal, relaxed: np.ndarray) -> np.ndarray | None:
    """Round the few fractional flows up or down together, holding the other integer columns."""
    loose, solution = program.fractional(relaxed), program.whole(relaxed)
    free, counts = loose | ~program.integer, relaxed * program.units
    near = replace(
        program,
        lower=np.where(loose, np.floor(counts) / program.units, program.lower),
        upper=np.where(loose, np.ceil(counts) / program.units, program.upper),
    ).keeping(free, solution)
    found = _whole_flows(near, goal, solution[free])
    if found is not None:
        solution[free] = found
    return program.rounded(solution)


def round_within_limits(program: Program, goal: Goal, relaxed: np.ndarray) -> np.ndarray | None:
    """Where rounding would break a limit on an objective, first move the flows inside it."""
    limits = (np.arange(len(program.row_upper)) >= program.model_rows) & (program.row_upper != 0)
    if not limits.any():
        return None
    held = program.fixing(program.design, relaxed)
    margin = limits * (abs(program.rows) @ (program.fractional(relaxed) / program.units))
    for share in _SHARES_OF_MARGIN:
        inside = replace(
            held, row_upper=held.row_upper - share * margin, integer=np.zeros_like(held.integer)
        )
        moved = _attempt(inside, goal, Outcome(), {})
        if moved is None or moved.solution is None:
            break
        if (found := round_flows(program, goal, moved.solution)) is not None:
            return found
    return None


def whole_flows_for_design(program: Program, goal: Goal, relaxed: np.ndarray) -> np.ndarray | None:
    """Hold only the design, and let every flow move."""
    integer = _next_integers(program, program.design | program.fractional(relaxed))
    held = replace(program.fixing(program.design, relaxed), integer=integer)
    found = _whole_flows(held, goal, relaxed)
    if found is None or not program.fractional(found).any():
        return None if found is None else program.rounded(found)
    return round_flows(program, goal, found)


def _whole_flows(program: Program, goal: Goal, near: np.ndarray) -> np.ndarray | None:
    """A short search for whole flows `near` a relaxed solution."""
    if goal.control.should_stop():
        return None
    goal, options = replace(goal, slack=goal.slack / 10), {"mip_max_nodes": _MOST_NODES_TO_ROUND}
    found = _attempt(program, goal, Outcome(), _LEAN | options, near)
    return None if found is None or found.solution is None else program.rounded(found.solution)


def _solve(program: Program, goal: Goal, known: Outcome) -> Outcome:
    """Run HiGHS, ever more carefully, until its solution survives an exact check."""
    if not len(program.costs):
        feasible = program.rounded(program.costs) is not None
        return Outcome(program.costs, 0.0, True) if feasible else Outcome(None, np.inf, True)
    bound = -np.inf
    for options in _EVER_MORE_CAREFUL:
        if goal.control.should_stop():
            return Outcome(None, bound)
        outcome = _attempt(program, goal, known, options, known.solution)
        if outcome is None:
            continue
        if outcome.solution is None:
            return outcome
        exact, bound = program.rounded(outcome.solution), outcome.bound
        if exact is None:
            exact = _polished(program, goal, outcome.solution)
        drift = program.cost(exact) - program.cost(outcome.solution)
        if exact is not None and (options or drift <= goal.slack + 1e-9 * abs(bound) + 1e-6):
            return replace(outcome, solution=exact)
    if known.solution is None and not goal.control.should_stop():
        raise SolverError(TOO_FAR_APART)
    return Outcome(None, bound)


def _polished(program: Program, goal: Goal, solution: np.ndarray) -> np.ndarray | None:
    """The best continuous values for a solution's integers, to a tighter tolerance."""
    rest = program.fixing(program.integer, solution)
    found = _attempt(replace(rest, integer=np.zeros_like(rest.integer)), goal, Outcome(), _STRICT)
    return None if found is None or found.solution is None else rest.rounded(found.solution)


def _attempt(
    program: Program,
    goal: Goal,
    known: Outcome,
    options: dict[str, Any],
    near: np.ndarray | None = None,
) -> Outcome | None:
    """One run of HiGHS; None if it failed. Scaled integers are counted from the solution `near`."""
    if program.units[program.integer].max(initial=1) == 1:
        return _run(program, goal, known, options)
    origin = np.zeros(len(program.costs)) if near is None else program.whole(near)
    origin = np.clip(origin, program.lower, program.upper)
    counted, steps, zoom = counted_from(program, origin)
    paid = program.cost(origin)
    start = None if known.solution is None else (known.solution - origin) / steps
    known = Outcome(start, (known.bound - paid) * zoom)
    found = _run(counted, replace(goal, slack=goal.slack * zoom), known, options)
    if found is None:
        return None
    solution = None if found.solution is None else origin + steps * found.solution
    return Outcome(solution, paid + found.bound / zoom, found.settled)


def _run(program: Program, goal: Goal, known: Outcome, options: dict[str, Any]) -> Outcome | None:
    limits = {
        "mip_rel_gap": 0.0,
        "mip_abs_gap": max(goal.slack, 1e-7),
        "time_limit": max(goal.control.remaining, 1e-3),
    }
    lean = {} if known.solution is None and program.large else _LEAN
    highs = new_highs(**limits | lean | options)
    bounds, row_bounds = (program.lower, program.upper), (program.row_lower, program.row_upper)
    load(highs, program.costs, bounds, program.rows, row_bounds, program.integer)
    discrete, known_cost = bool(program.integer.any()), program.cost(known.solution)
    if discrete and known.solution is not None:
        highs.setSolution(
            len(program.costs), np.arange(len(program.costs), dtype=np.int32), known.solution
        )

    def on_node(event: Any) -> None:
        best = min(event.data_out.mip_primal_bound, known_cost)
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
    if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible) and "presolve" in options:
        raise Unbounded(TOO_FAR_APART)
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
