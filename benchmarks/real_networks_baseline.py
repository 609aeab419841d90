"""The baseline for real networks: the same Pyomo model, handed to HiGHS as a textbook would."""

import time
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import optimizer
from optimizer.core.control import Control
from optimizer.core.dominance import efficient
from optimizer.models.contracts import SPEC
from optimizer.models.contracts.formulation import formulate
from optimizer.solver.matrices import named_objective


@dataclass
class Plain:
    """One fresh HiGHS solve for each question, until `seconds` have passed since building began."""

    network: optimizer.Network
    seconds: float
    # The plans found, with maximised objectives negated, and each solve's relative gap.
    points: list[np.ndarray] = field(default_factory=list)
    gaps: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.started = time.perf_counter()
        self.model = model = formulate(self.network, Control()).model
        objectives = SPEC.goals(self.network).objectives
        self.aims = [each.sign * named_objective(model, each.name).expr for each in objectives]
        for objective in list(model.component_data_objects(pyo.Objective)):
            objective.deactivate()
        model.aim, model.held = pyo.Objective(expr=self.aims[0]), pyo.ConstraintList()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def best(self, aim: int, limits: dict[int, float], gap: float) -> np.ndarray | None:
        if self.elapsed >= self.seconds:
            return None
        self.model.aim.expr = self.aims[aim]
        self.model.held.clear()
        for held, limit in limits.items():
            self.model.held.add(self.aims[held] <= limit)
        result = SolverFactory("highs").solve(
            self.model,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
            rel_gap=gap,
            time_limit=max(self.seconds - self.elapsed, 0.0),
        )
        if (value := result.incumbent_objective) is None:
            return None
        result.solution_loader.load_vars()
        self.points.append(np.array([pyo.value(each) for each in self.aims]))
        self.gaps.append((value - result.objective_bound) / (abs(value) or 1.0))
        return self.points[-1]

    def grid(self, cells: int, gap: float) -> None:
        """The payoff table, and then the least cost within a grid of limits on the others."""
        others = range(1, len(self.aims))
        for aim in range(len(self.aims)):
            self.best(aim, {}, gap)
        if others and len(self.points) == len(self.aims):
            levels, table = round(cells ** (1 / len(others))), np.array(self.points)
            shares = (np.arange(levels) + 0.5) / levels
            for cell in product(
                *(table[:, k].min() + shares * np.ptp(table[:, k]) for k in others)
            ):
                self.best(0, dict(zip(others, cell, strict=True)), gap)

    def every_point(self) -> None:
        """Epsilon-constraint, for two objectives with whole values."""
        limits: dict[int, float] = {}
        while (point := self.best(0, limits, 0.0)) is not None:
            limits = {1: round(point[1]) - 0.5}

    def front(self) -> np.ndarray:
        points = np.array(self.points).reshape(-1, len(self.aims)).round(4)
        return points[efficient(points)]
