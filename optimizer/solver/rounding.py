"""Rounding and diving: from a relaxed solution to a plan, by fixing decisions and re-solving."""

import numpy as np

from optimizer.solver.mip import Goal, round_flows, round_within_limits, whole_flows_for_design
from optimizer.solver.relaxation import Relaxation

_MOST_DIVE_STEPS = 80
_NEARLY_WHOLE = 0.15


class Rounding:
    """Each way of rounding offers its plan, and the best is kept in `best`."""

    def __init__(self, relaxation: Relaxation, goal: Goal, best: np.ndarray | None) -> None:
        self.relaxation, self.goal, self.best = relaxation, goal, best
        self.program = relaxation.program
        self.design = np.flatnonzero(self.program.design)

    def attempt(self, decisions: np.ndarray) -> bool:
        """Find the best flows for these decisions, and say whether that beat the best so far."""
        self.relaxation.restrict(self.design, decisions, decisions)
        return self.relaxation.solve() < self.program.cost(self.best) - 1e-6 and self.offer()

    def offer(self) -> bool:
        """Keep the relaxation's solution, whose decisions are whole, if it is the best."""
        relaxed = self.relaxation.solution
        if self.program.fractional(relaxed).any():
            solution = round_flows(self.program, self.goal, relaxed)
            # A small programme goes on to `branch`, which tries these too.
            for mend in (round_within_limits, whole_flows_for_design) if self.program.large else ():
                if solution is None:
                    solution = mend(self.program, self.goal, relaxed)
        else:
            solution = self.program.rounded(relaxed)
        if self.program.cost(solution) >= self.program.cost(self.best):
            return False
        self.best = solution
        return True

    def least_violating(self, relaxed: np.ndarray) -> np.ndarray:
        """Round each decision to the side that breaks its rows least at the present flows."""
        program, values = self.program, relaxed[self.design]
        entries = program.rows[:, self.design].tocoo()
        activity = (program.rows @ relaxed)[entries.row]
        sides = np.floor(values + 1e-6), np.ceil(values - 1e-6)
        violations = []
        for side in sides:
            moved = activity + entries.data * (side - values)[entries.col]
            excess = np.maximum(
                program.row_lower[entries.row] - moved, moved - program.row_upper[entries.row]
            )
            excess[entries.row >= program.model_rows] = 0.0
            violations.append(np.bincount(entries.col, np.maximum(excess, 0.0), len(values)))
        return np.where(violations[0] < violations[1], *sides)

    def dive(self) -> None:
        """From the relaxed optimum, fix the decisions nearest to whole and re-solve, in turn."""
        relaxation = self.relaxation
        for _ in range(_MOST_DIVE_STEPS):
            open_ = self.design[self.program.fractional(relaxation.solution)[self.design]]
            if not len(open_):
                self.offer()
                return
            values = relaxation.solution[open_]
            fractions = np.abs(values - np.round(values))
            order = np.argsort(fractions, kind="stable")
            count = max(np.count_nonzero(fractions < _NEARLY_WHOLE), len(open_) // 6, 1)
            cost = self._fix(open_[order[:count]], values[order[:count]])
            if cost >= self.program.cost(self.best):
                return

    def _fix(self, columns: np.ndarray, values: np.ndarray) -> float:
        """Round the columns to the nearest. If that is infeasible, try the first up, then down."""
        relaxation = self.relaxation
        lower, upper = relaxation.lower[columns], relaxation.upper[columns]
        first = np.arange(len(columns)) == 0
        cost, tried = np.inf, []
        for up, down in (
            (values % 1 >= 0.5, values % 1 < 0.5),
            (first, first & False),
            (first & False, first),
        ):
            if (key := (up.tobytes(), down.tobytes())) not in tried:
                tried.append(key)
                bounds = (
                    np.where(up, np.ceil(values), lower),
                    np.where(down, np.floor(values), upper),
                )
                relaxation.restrict(columns, *bounds)
                if (cost := relaxation.solve()) < np.inf:
                    break
        return cost
