"""A Pyomo model compiled, once, to sparse matrices."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from optimizer.core.errors import InputError
from optimizer.core.results import Infeasible
from optimizer.solver.pyomo_import import pyomo_core


@dataclass(frozen=True, eq=False)
class Matrices:
    """Minimise `objectives @ x + offsets` with `row_lower <= rows @ x <= row_upper`."""

    objectives: np.ndarray
    offsets: np.ndarray
    rows: sparse.csc_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    usually_whole: np.ndarray
    # The column of each Pyomo variable, by id.
    columns: dict[int, int]
    _layouts: dict[int, tuple[Any, np.ndarray, np.ndarray]] = field(default_factory=dict)

    @property
    def design(self) -> np.ndarray:
        """Which columns are the integer decisions that need searching."""
        return self.integer & ~self.usually_whole

    def layout(self, variable: Any) -> tuple[np.ndarray, np.ndarray]:
        """A Var's columns in index order, and the values of members that have none (-1)."""
        if id(variable) not in self._layouts:
            members = list(variable.values())
            columns = np.array([self.columns.get(id(member), -1) for member in members], dtype=int)
            resting = np.zeros(len(members))
            resting[columns < 0] = [_resting(members[at]) for at in np.flatnonzero(columns < 0)]
            self._layouts[id(variable)] = (variable, columns, resting)
        return self._layouts[id(variable)][1:]

    def limited(self, limits: Sequence[float]) -> "Matrices":
        """With the last objectives turned into rows, each at most its entry of `limits`."""
        if not limits:
            return self
        kept = len(self.offsets) - len(limits)
        return replace(
            self,
            objectives=self.objectives[:kept],
            offsets=self.offsets[:kept],
            rows=sparse.vstack([self.rows, sparse.csc_array(self.objectives[kept:])], format="csc"),
            row_lower=np.append(self.row_lower, np.full(len(limits), -np.inf)),
            row_upper=np.append(self.row_upper, limits - self.offsets[kept:]),
        )


@dataclass(frozen=True)
class Values:
    """A solution. `values[model.flow]` is an array in that Var's index order."""

    matrices: Matrices
    solution: np.ndarray

    def __getitem__(self, variable: Any) -> np.ndarray:
        columns, resting = self.matrices.layout(variable)
        return np.where(columns < 0, resting, np.append(self.solution, 0.0)[columns])


def _resting(member: Any) -> float:
    """The value of a variable that is fixed, or that nothing uses."""
    if member.fixed:
        return member.value
    lower, upper = member.bounds
    return min(max(0, -math.inf if lower is None else lower), math.inf if upper is None else upper)


def named_objective(model: Any, name: str) -> Any:
    """`model.<name>`, or `model.objective[name]` for a name that Pyomo reserves."""
    found = model.component(name)
    return model.objective[name] if found is None else found


def compile_model(
    model: Any, objectives: Sequence[Any], usually_whole: Sequence[Any] = ()
) -> Matrices:
    """`objectives` are Objectives or their names. Maximised ones come out negated."""
    wanted = [
        named_objective(model, each) if isinstance(each, str) else each for each in objectives
    ]
    form = _standard_form(model, wanted)
    order = [[id(each) for each in form.objectives].index(id(each)) for each in wanted]
    kinds = np.array([int(row.bound_type) for row in form.rows])
    limits = np.asarray(form.rhs, dtype=float)
    bounds = np.array([column.bounds for column in form.columns], dtype=float).reshape(-1, 2)
    lower, upper = np.fmax(bounds[:, 0], -np.inf), np.fmin(bounds[:, 1], np.inf)
    integer = _integer_columns(form.columns)
    rows = sparse.csc_array(form.A, dtype=float)
    rows.eliminate_zeros()
    matrices = Matrices(
        objectives=form.c.toarray().astype(float)[order],
        offsets=np.asarray(form.c_offset, dtype=float)[order],
        rows=rows,
        row_lower=np.where(kinds <= 0, limits, -np.inf),
        row_upper=np.where(kinds >= 0, limits, np.inf),
        lower=np.where(integer, np.ceil(lower - 1e-9), lower),
        upper=np.where(integer, np.floor(upper + 1e-9), upper),
        integer=integer,
        usually_whole=np.zeros(len(integer), dtype=bool),
        columns={id(column): position for position, column in enumerate(form.columns)},
    )
    for variable in usually_whole:
        columns = matrices.layout(variable)[0]
        matrices.usually_whole[columns[columns >= 0]] = True
    return matrices


def _standard_form(model: Any, wanted: list[Any]) -> Any:
    """The compiler reads the active objectives, so those are switched and then put back."""
    pyo = pyomo_core()
    from pyomo.common.errors import InfeasibleConstraintException
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

    states = [(each, each.active) for each in model.component_data_objects(pyo.Objective)]
    try:
        for objective, _ in states:
            objective.deactivate()
        for objective in wanted:
            objective.activate()
        mixed = StandardFormFormat.MIXED_STANDARD_FORM
        return LinearStandardFormCompiler().write(model, format=mixed)
    except InfeasibleConstraintException:
        raise Infeasible from None
    finally:
        for objective, active in states:
            objective.activate() if active else objective.deactivate()


def _integer_columns(columns: Sequence[Any]) -> np.ndarray:
    domains = [column.domain for column in columns]
    whole = {}
    for domain in {id(domain): domain for domain in domains}.values():
        step = domain.get_interval()[2]
        if step not in (0, 1):
            raise InputError(f"The domain {domain.name} is neither continuous nor integer.")
        whole[id(domain)] = step == 1
    return np.array([whole[id(domain)] for domain in domains], dtype=bool)
