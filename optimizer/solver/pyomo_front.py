"""The exact methods on a caller's own Pyomo model."""

import threading
from collections.abc import Callable
from typing import Any

from optimizer.core.control import Control, Progress, Stopped
from optimizer.core.errors import InputError
from optimizer.core.options import parse_options
from optimizer.core.outcome import finished, unexplained
from optimizer.core.results import Infeasible, Objective, Plan, Result
from optimizer.solver.matrices import Matrices, Values, compile_model
from optimizer.solver.methods import METHODS, run_method
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.pyomo_import import pyomo_core
from optimizer.solver.search import Search


def pyomo_front(
    model: Any,
    method: str,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    **given: Any,
) -> Result:
    declared = list(model.component_data_objects(pyomo_core().Objective))
    if not declared:
        raise InputError("The model has no Objective.")
    if method not in METHODS:
        raise InputError(f"A Pyomo model can be solved by {', '.join(METHODS)}.")
    objectives = tuple(
        Objective(each.name, "min" if each.is_minimizing() else "max") for each in declared
    )
    options = parse_options({"method": method, **given}, objectives)
    control = Control(options.time_limit, cancel, on_progress)
    plans, causes = [], []
    try:
        matrices = _compile(model, declared)
        read = _reader(model, matrices, objectives)
        search = Search(objectives, lambda: LinearOracle(matrices, read, control), options, control)
        plans = run_method(search)
    except Stopped:
        pass
    except Infeasible:
        causes = [unexplained(objectives, options)]
    return finished(model.name, objectives, options, control, plans, causes)


def _compile(model: Any, objectives: list[Any]) -> Matrices:
    try:
        return compile_model(model, objectives)
    except ValueError as error:
        raise InputError(f"The model must be linear. {error}") from error


def _reader(
    model: Any, matrices: Matrices, objectives: tuple[Objective, ...]
) -> Callable[[Values], Plan]:
    variables = [
        (variable, [member.name for member in variable.values()])
        for variable in model.component_objects(pyomo_core().Var)
    ]

    def read(values: Values) -> Plan:
        point = (matrices.objectives * values.solution).sum(axis=1) + matrices.offsets
        figures = {
            each.name: each.sign * value + 0.0
            for each, value in zip(objectives, point.tolist(), strict=True)
        }
        rows = [
            {"name": name, "value": value}
            for variable, names in variables
            for name, value in zip(names, values[variable].tolist(), strict=True)
            if value
        ]
        return Plan(figures, None, {"variables": rows})

    return read
