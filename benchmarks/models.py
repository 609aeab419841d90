"""Each smaller model's exact front, beside a plain epsilon-constraint grid on Pyomo and HiGHS.

python -m benchmarks.models                      # 100 plans each, in a minute at most
python -m benchmarks.models --quick              # under three minutes
python -m benchmarks.models --cases resilience:large sourcing:3x4x6 --seed 1

The baseline gets the product's own Pyomo model and the same time, on one thread. For resilience it
proves the scenario optima first, and has every disruption's flows in one model. HiGHS cannot take
closed_loop's square roots, so that model has none.
"""

import argparse
import statistics
import time
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import optimizer
from optimizer.core.control import Control, Progress
from optimizer.core.dominance import efficient
from optimizer.models import get_model
from optimizer.models.resilience.optima import Optima
from optimizer.models.resilience.programme import Programme
from optimizer.models.resilience.rules import SIGNS

CASES = [
    "resilience:large",
    "closed_loop:10",
    "sourcing:case",
    "sourcing:3x4x6",
    "distribution:case",
]
COLUMNS = ["Case", "Method", "First plan (s)", "First plan (CPU s)", "Time (s)", "CPU (s)", "Plans"]
COLUMNS += ["Median gap", "Worst gap"]


class Clock:
    def __init__(self, limit: float) -> None:
        self.limit, self._began = limit, np.array([time.perf_counter(), time.process_time()])
        self._first: np.ndarray | None = None

    @property
    def spent(self) -> np.ndarray:
        return np.array([time.perf_counter(), time.process_time()]) - self._began

    @property
    def left(self) -> float:
        return max(self.limit - self.spent[0], 0.0)

    def has_plan(self) -> None:
        self._first = self.spent if self._first is None else self._first

    def figures(self, gaps: list[float]) -> list[str]:
        first = ["-", "-"] if self._first is None else [f"{each:.1f}" for each in self._first]
        proven = [f"{statistics.median(gaps):.2%}", f"{max(gaps):.2%}"] if gaps else ["-", "-"]
        return [*first, *(f"{each:.1f}" for each in self.spent), str(len(gaps)), *proven]


def ours(network: optimizer.Network, clock: Clock, points: int) -> list[float]:
    def watch(progress: Progress) -> None:
        if progress.plans:
            clock.has_plan()

    result = optimizer.solve(network, points=points, time_limit=clock.left, on_progress=watch)
    return [np.inf if plan.gap is None else plan.gap for plan in result.plans]


def minimised(model: Any) -> list[Any]:
    """The model's objectives as expressions to minimise. They are switched off."""
    objectives = list(model.component_data_objects(pyo.Objective))
    for each in objectives:
        each.deactivate()
    model.aim, model.cell = pyo.Objective(expr=0), pyo.ConstraintList()
    return [int(each.sense) * each.expr for each in objectives]


def least(model: Any, aim: Any, seconds: float, gap: float = 0.001) -> float | None:
    """Leave the best solution in the model, and return its distance from the bound."""
    model.aim.expr = aim
    careful = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    found = Highs().solve(model, time_limit=max(seconds, 0.01), rel_gap=gap, threads=1, **careful)
    if found.incumbent_objective is None:
        return None
    found.solution_loader.load_vars()
    bound = -np.inf if found.objective_bound is None else found.objective_bound
    return max(found.incumbent_objective - bound, 0.0)


def plain_model(network: optimizer.Network, clock: Clock) -> Any:
    if network.model != "resilience":
        formulation: Any = get_model(network.model).formulate(network, Control())
        return formulation.model
    disruptions, best = list(network.names("disruptions")), []
    for scenario in range(1, len(disruptions) + 1):
        model = Programme(network, scenario).model
        for aim in minimised(model):
            if least(model, aim, clock.left, gap=0) is None or not clock.left:
                return None
            best.append(pyo.value(aim))
    optima = Optima(disruptions, SIGNS * np.reshape(best, (-1, len(SIGNS))), proven=True)
    limits = optima.limits(network.setting("robustness"))
    return Programme(network, 0, dict(enumerate(limits, 1))).model


def baseline(network: optimizer.Network, clock: Clock, points: int) -> list[float]:
    """A plan's gap is HiGHS's, as a share of the range of the objective that was minimised."""
    if (model := plain_model(network, clock)) is None:
        return []
    aims, found = minimised(model), []

    def solve(aim: int, seconds: float) -> None:
        if clock.left and (gap := least(model, aims[aim], seconds)) is not None:
            clock.has_plan()
            found.append(([pyo.value(each) for each in aims], aim, gap))

    for aim in range(len(aims)):
        solve(aim, clock.left / 4)
    if not found:
        return []
    payoff, levels = (
        np.array([point for point, *_ in found]),
        round(points ** (1 / (len(aims) - 1))),
    )
    cells = list(product(*(np.linspace(each.min(), each.max(), levels) for each in payoff.T[1:])))
    for done, cell in enumerate(cells):
        model.cell.clear()
        for aim, limit in zip(aims[1:], cell, strict=True):
            model.cell.add(aim <= limit)
        solve(0, max(clock.left / (len(cells) - done), 1.0))
    values = np.array([point for point, *_ in found])
    ranges = np.maximum(np.ptp(values, axis=0), 1e-9)
    return [found[at][2] / ranges[found[at][1]] for at in efficient(values)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cases", nargs="+", default=CASES, metavar="MODEL:SIZE")
    parser.add_argument("--points", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--quick", action="store_true", help="15 seconds a method at most")
    arguments = parser.parse_args()
    for row in (COLUMNS, ["---"] * len(COLUMNS)):
        print(f"| {' | '.join(row)} |")
    for case, (name, method) in product(
        arguments.cases, {"exact": ours, "plain": baseline}.items()
    ):
        model, size = case.split(":")
        if method is ours or model not in ("closed_loop", "contracts"):
            network = optimizer.generate(model, size, arguments.seed)
            clock = Clock(15 if arguments.quick else arguments.time_limit)
            figures = clock.figures(method(network, clock, arguments.points))
            print(f"| {' | '.join([case, name, *figures])} |", flush=True)


if __name__ == "__main__":
    main()
