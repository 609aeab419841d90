"""Pyomo variables and constraints, a whole family at a time, from arrays."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from optimizer.core.control import Control, Stopped
from optimizer.core.results import Infeasible, Plan, SolverError
from optimizer.modeling.arrays import Cells
from optimizer.modeling.causes import Remedy
from optimizer.solver.formulation import total
from optimizer.solver.matrices import Matrices, Values
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.pyomo_import import pyomo_core
from optimizer.solver.questions import Question

Sense = Literal["<=", "==", ">="]
# A linear expression, as the (variables, factors) pairs that it sums.
Parts = Sequence[tuple[np.ndarray, Any]]


class Term(NamedTuple):
    """Add `factors * variables` to the rows at `cells`. The arrays are broadcast together."""

    cells: Cells
    variables: np.ndarray
    factors: Any = 1.0


def each(variables: np.ndarray, factors: Any = 1.0) -> Term:
    """The term that puts every variable of an array in the row with the same position."""
    return Term(tuple(np.indices(variables.shape)), variables, factors)


def in_one_row(parts: Parts, row: int = 0) -> list[Term]:
    return [Term((np.array(row),), *part) for part in parts]


def family_of(variables: np.ndarray) -> Any:
    """The Pyomo Var behind an array that `Builder.variables` made."""
    return variables.flat[0].parent_component()


def solved(values: Values, variables: np.ndarray) -> np.ndarray:
    """A solution's values for a whole array that `Builder.variables` made, in its shape."""
    if not variables.size:
        return np.zeros(variables.shape)
    return values[family_of(variables)].reshape(variables.shape)


class Builder:
    def __init__(self, name: str = "network") -> None:
        self.model: Any = pyomo_core().ConcreteModel(name)
        # Integer Vars that the solver may leave continuous until one comes out fractional.
        self.usually_whole: list[Any] = []

    def variables(self, name: str, upper: Any, whole: bool = False) -> np.ndarray:
        """Variables from 0 to `upper` (inf for no bound), as an array of the same shape."""
        upper = np.asarray(upper, dtype=float)
        domain = pyomo_core().NonNegativeIntegers if whole else pyomo_core().NonNegativeReals
        family = pyomo_core().Var(pyomo_core().RangeSet(0, upper.size - 1), domain=domain)
        self.model.add_component(name, family)
        members = np.fromiter(family.values(), dtype=object, count=upper.size)
        bounded = np.isfinite(upper.ravel())
        for member, most in zip(members[bounded], upper.ravel()[bounded].tolist(), strict=True):
            member.setub(most)
        return members.reshape(upper.shape)

    def quantities(self, name: str, upper: Any, whole: bool) -> np.ndarray:
        """Variables for amounts of goods, which mostly come out whole without being forced to."""
        variables = self.variables(name, upper, whole)
        if whole and variables.size:
            self.usually_whole.append(family_of(variables))
        return variables

    def gives(self, remedy: Remedy | None) -> bool:
        """Whether a rule with this remedy may be broken, so that nothing else may rest on it."""
        return False

    def rule(
        self,
        name: str,
        terms: Sequence[Term],
        sense: Sense,
        limits: Any,
        remedy: Remedy | None = None,
    ) -> None:
        """One constraint for each finite cell of `limits`. Raises Infeasible for a hopeless one.

        Only `Elastic` uses the remedy.
        """
        limits = np.atleast_1d(np.asarray(limits, dtype=float))
        if not np.isfinite(limits).any():
            return
        rows, variables, factors = flattened(terms, limits.shape)
        limits = limits.ravel()
        empty = np.isfinite(limits)
        empty[rows] = False
        if (sense != ">=" and (limits[empty] < 0).any()) or (
            sense != "<=" and (limits[empty] > 0).any()
        ):
            raise Infeasible
        family = pyomo_core().ConstraintList()
        self.model.add_component(name, family)
        order = np.argsort(rows, kind="stable")
        used, starts = np.unique(rows[order], return_index=True)
        members, weights = variables[order].tolist(), factors[order].tolist()
        edges = [*starts.tolist(), len(order)]
        for limit, start, end in zip(limits[used].tolist(), edges, edges[1:], strict=False):
            if abs(limit) < np.inf:
                body = total(members[start:end], weights[start:end])
                low, high = (None if sense == free else limit for free in ("<=", ">="))
                family.add(body == limit if sense == "==" else (low, body, high))

    def objective(self, name: str, parts: Parts, sense: str = "min") -> None:
        _, variables, factors = flattened(in_one_row(parts), (1,))
        expression, pyo = total(variables.tolist(), factors.tolist()), pyomo_core()
        direction = pyo.minimize if sense == "min" else pyo.maximize
        if not hasattr(self.model, name):
            self.model.add_component(name, pyo.Objective(expr=expression, sense=direction))
            return
        # Pyomo reserves some names, such as "values". The solver also looks under this index.
        if self.model.component("objective") is None:
            self.model.objective = pyo.Objective(pyo.Any)
        self.model.objective[name] = expression
        self.model.objective[name].sense = direction


def flattened(
    terms: Sequence[Term], shape: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The flat row, the variable and the factor of each non-zero entry of the terms."""
    entries = [(np.zeros(0, int), np.zeros(0, object), np.zeros(0))]
    for term in terms:
        variables, factors, *cells = np.broadcast_arrays(term.variables, term.factors, *term.cells)
        used = factors != 0
        if used.any():
            rows = np.ravel_multi_index([axis[used] for axis in cells], shape)
            entries.append((rows, variables[used], factors[used].astype(float)))
    rows, variables, factors = (np.concatenate(column) for column in zip(*entries, strict=True))
    return rows, variables, factors


class Found(NamedTuple):
    values: Values
    # Whether it is proven to be the best, within the question's tolerance.
    settled: bool


def answered(
    matrices: Matrices, question: Question, control: Control, seconds: float = np.inf
) -> Found | None:
    """The best solution found in `seconds`, or None if none exists. Raises Stopped without one."""
    found: dict[int, tuple[Plan, Values]] = {}

    def read(values: Values) -> Plan:
        plan = Plan({}, None, {})
        found[id(plan)] = plan, values
        return plan

    answer = LinearOracle(matrices, read, control).answer(question, seconds)
    if answer.plan is not None:
        return Found(found[id(answer.plan)][1], answer.settled)
    if answer.bound == np.inf:
        return None
    raise Stopped if control.should_stop() else SolverError("The solver gave no answer.")
