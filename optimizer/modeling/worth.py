"""What one more unit of each capacity would save, found by solving the flows again with it.

A dual price would not do. Where several rules bind at once it is only an upper bound, and single
sourcing has none.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from optimizer.core.control import Control, Stopped
from optimizer.core.results import Objective, Plan, SolverError
from optimizer.modeling.capacities import Capacities, Worth
from optimizer.modeling.elastic import Giving
from optimizer.modeling.views import Row
from optimizer.solver import highs
from optimizer.solver.matrices import Matrices, compile_model

# Shares by which flows may miss the plan's own figures, each tried if the one before leaves none.
# Any leeway changes a saving once it is as much as one unit of goods makes.
_LEEWAYS = (1e-15, 1e-12, 1e-9, 1e-6)
# A saving below this share of the cost is only rounding.
_NOISE = 1e-14
_LEAST_SAVING = _LEAST_EXCESS = 1e-6
_NO_FLOWS = "The solver found no flows for this plan's contracts."


@dataclass(frozen=True)
class Widening:
    """One kind of capacity, and the rules that state it."""

    capacities: Capacities
    # By the rule's name: for each of its cells, the flat position in `capacities`, or -1.
    rules: Mapping[str, np.ndarray]


class Widened(Giving):
    """A builder in which each capacity can be raised by one unit."""

    def __init__(self, widenings: Sequence[Widening]) -> None:
        super().__init__({name: 1.0 for each in widenings for name in each.rules})
        self.widenings = widenings

    def worth(
        self,
        plan: Plan,
        periods: Sequence[str],
        kept: Sequence[Objective],
        control: Control,
        choices: Any = None,
    ) -> Worth:
        """The model has an objective for the cost and for each of `kept`.

        Amounts of goods may be split. Only the Var `choices` stays whole.
        """
        if self._hopeless:
            raise SolverError(_NO_FLOWS)
        matrices = compile_model(self.model, ["cost", *(each.name for each in kept)])
        whole = np.zeros(len(matrices.integer), dtype=bool)
        if choices is not None and len(choices):
            whole[[at for at in matrices.layout(choices)[0] if at >= 0]] = True
        # A score that is 0 in every plan limits nothing.
        rows = [0, *(at for at in range(1, len(kept) + 1) if matrices.objectives[at].any())]
        kept = [kept[at - 1] for at in rows[1:]]
        matrices = replace(
            matrices,
            objectives=matrices.objectives[rows],
            offsets=matrices.offsets[rows],
            integer=whole,
        )
        own = np.array([each.sign * plan.objectives[each.name] for each in kept])
        search = partial(_Search, *self._slack_columns(matrices), control)
        count = sum(each.capacities.capacity.size for each in self.widenings)
        names = ["saving", *["saving_no_worse"] * bool(kept)]
        savings, least = {name: np.full(count, np.nan) for name in names}, None
        with suppress(Stopped):
            cheapest = search(matrices)
            least = cheapest.cost
            cheapest.fill(savings["saving"])
            if kept:
                _no_worse(search, matrices, own).fill(savings["saving_no_worse"])
        found = list(self._rows(periods, savings))
        found.sort(key=lambda row: [-(row[name] or 0) for name in reversed(savings)])
        return Worth(found, least, [each.name for each in kept], control.stopped is None)

    def _slack_columns(self, matrices: Matrices) -> tuple[np.ndarray, np.ndarray]:
        """Each slack's column, and the position of its capacity among all of them, or -1."""
        columns, owners, first = [np.zeros(0, int)], [np.zeros(0, int)], 0
        for each in self.widenings:
            limited = np.isfinite(each.capacities.capacity).ravel()
            for name in each.rules.keys() & self._slacks.keys():
                owner = each.rules[name][tuple(self._slacks[name][0].T)]
                columns.append(matrices.layout(self.model.component(f"{name}_slack"))[0])
                owners.append(np.where((owner >= 0) & limited[owner], first + owner, -1))
            first += limited.size
        return np.concatenate(columns), np.concatenate(owners)

    def _rows(self, periods: Sequence[str], savings: Mapping[str, np.ndarray]) -> Iterator[Row]:
        """The capacities that the plan fills, and any others that would save something."""
        first = 0
        for kind in (each.capacities for each in self.widenings):
            own = {
                name: amounts[first : first + kind.capacity.size].reshape(kind.capacity.shape)
                for name, amounts in savings.items()
            }
            first += kind.capacity.size
            saves = np.any([amounts > 0 for amounts in own.values()], axis=0)
            for at, period in np.argwhere(saves | kind.full & (kind.capacity > 0)).tolist():
                cells = {name: float(amounts[at, period]) for name, amounts in own.items()}
                yield {
                    "facility": kind.names[at][0],
                    "capacity_for": kind.names[at][1],
                    "period": periods[period],
                    "used": float(kind.used[at, period]),
                    "capacity": float(kind.capacity[at, period]),
                } | {name: None if np.isnan(cell) else cell for name, cell in cells.items()}


class _Search:
    """One programme in HiGHS, which starts each solve from the basis of the one before."""

    def __init__(
        self, columns: np.ndarray, owners: np.ndarray, control: Control, matrices: Matrices
    ) -> None:
        self.matrices, self.columns, self.owners, self.control = matrices, columns, owners, control
        self.costs, self.has_choices = matrices.objectives[0], matrices.integer.any()
        self.solver = highs.new_highs(mip_rel_gap=0.0, mip_feasibility_tolerance=1e-8)
        bounds = (matrices.lower, matrices.upper), (matrices.row_lower, matrices.row_upper)
        highs.load(self.solver, self.costs, bounds[0], matrices.rows, bounds[1], matrices.integer)
        self.raising = sparse.csr_array(abs(matrices.rows[:, columns]).T)
        self.base = self._solved(np.zeros(len(columns), dtype=bool))
        self.cost = float(self.costs @ self.base + matrices.offsets[0])

    def fill(self, savings: np.ndarray) -> None:
        """Raising several capacities saves at least as much as raising one of them. So each round
        raises all that are untried, and tries singly only those that its flows then exceed."""
        untried = self.owners >= 0
        while self._saving(together := self._solved(untried)):
            needed = np.unique(self.owners[untried & self._exceeded(together)])
            for owner in needed:
                savings[owner] = self._saving(self._solved(self.owners == owner))
                untried &= self.owners != owner
                self.control.report("Raising each capacity in turn", 1 - untried.mean())
            if not len(needed):
                break
        savings[np.isnan(savings)] = 0.0

    def _exceeded(self, solution: np.ndarray) -> np.ndarray:
        without = solution.copy()
        without[self.columns] = 0.0
        return (
            self.raising @ (self.matrices.rows @ without - self.matrices.row_upper > _LEAST_EXCESS)
            > 0
        )

    def _saving(self, solution: np.ndarray) -> float:
        saving = float(self.costs @ (self.base - solution))
        return float(f"{saving:.8g}") if saving > _LEAST_SAVING + _NOISE * abs(self.cost) else 0.0

    def _solved(self, raised: np.ndarray) -> np.ndarray:
        self.control.check()
        solver, count = self.solver, len(self.columns)
        solver.changeColsBounds(count, self.columns.astype(np.int32), np.zeros(count), 1.0 * raised)
        # The simplex method's clock runs on from solve to solve, and that of branching does not.
        spent = 0.0 if self.has_choices else solver.getRunTime()
        solver.setOptionValue("time_limit", spent + self.control.remaining + 0.01)
        status = highs.run(solver)
        if status not in (highs.Status.kOptimal, highs.Status.kModelEmpty):
            self.control.check()
            raise SolverError(_NO_FLOWS)
        return np.array(solver.getSolution().col_value)


def _no_worse(
    search: Callable[[Matrices], _Search], matrices: Matrices, own: np.ndarray
) -> _Search:
    """The search among flows whose objectives after the first are at least as good as `own`."""
    for leeway in _LEEWAYS:
        with suppress(SolverError):
            return search(matrices.limited([*(own + leeway * np.abs(own))]))
    raise SolverError(_NO_FLOWS)
