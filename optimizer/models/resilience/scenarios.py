"""One scenario at a time: the best design for it alone, and a given design's best response."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product

import numpy as np

from optimizer.core.control import Control, Stopped
from optimizer.core.results import Infeasible
from optimizer.modeling.builder import Builder, answered
from optimizer.models.resilience import rules
from optimizer.models.resilience.data import Data, data_of
from optimizer.models.resilience.schema import OBJECTIVES
from optimizer.solver.matrices import Matrices, Values, compile_model
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

NAMES = [objective.name for objective in OBJECTIVES]
_NO_LIMITS = np.full(len(NAMES), np.inf)
_THREADS = 2
# Pyomo models are built one at a time, whichever thread needs them.
BUILDING = threading.RLock()


class Scenario:
    """A network designed for one scenario alone, compiled once."""

    def __init__(self, data: Data, scenario: int) -> None:
        builder = Builder()
        design = rules.add_design(builder, data)
        flows = rules.add_flows(builder, data, scenario)
        rules.add_capacities(builder, data, design, flows)
        rules.add_cover(builder, data, design, scenario)
        rules.add_objectives(builder, data, design, flows)
        self.data, self.model, self.lanes = data, builder.model, flows.lanes
        self.matrices = compile_model(self.model, NAMES)

    def flows(self, values: Values) -> np.ndarray:
        """The quantities by lane."""
        quantities = np.zeros(len(self.data.lanes))
        quantities[self.lanes] = values[self.model.flow]
        return quantities

    def best(self, objective: int, control: Control) -> tuple[float, Values]:
        """One objective's optimum. Only NPV has a reason not to open every site at its largest."""
        matrices = self._built_as(self.data.sizes.largest) if objective else self.matrices
        question = Question.weighted(np.eye(len(NAMES))[objective], _NO_LIMITS)
        found = answered(matrices, question, control)
        if found is None:
            raise Infeasible
        if not found.settled:
            raise Stopped
        least = matrices.objectives[objective] @ found.values.solution + matrices.offsets[objective]
        return float(rules.SIGNS[objective] * least) if abs(least) > 1e-9 else 0.0, found.values

    def response(self, design: np.ndarray, best: np.ndarray) -> np.ndarray | None:
        """The flows with the least regret, or None if the design cannot keep within robustness."""
        per_regret = np.divide(1, np.abs(best), out=np.zeros(len(best)), where=best != 0)
        limits = rules.worst_allowed(best, self.data.robustness)
        question = Question(per_regret / 100, limits, per_regret, rules.SIGNS * best)
        # A plan found just before the time limit is still completed: this is one small LP.
        found = answered(self._built_as(design), question, Control())
        return None if found is None else self.flows(found.values)

    def _built_as(self, design: np.ndarray) -> Matrices:
        matrices, sites = self.matrices, self.data.sizes.by_facility(design)
        lower, upper = matrices.lower.copy(), matrices.upper.copy()
        for variable, values in ((self.model.open, design), (self.model.site, sites)):
            columns = matrices.layout(variable)[0]
            lower[columns[columns >= 0]] = upper[columns[columns >= 0]] = values[columns >= 0]
        return replace(matrices, lower=lower, upper=upper, integer=np.zeros_like(matrices.integer))


def scenario_of(network: Network, scenario: int) -> Scenario:
    with BUILDING:
        built = network.derived(_none_yet)
        if scenario not in built:
            built[scenario] = Scenario(data_of(network), scenario)
        return built[scenario]


def _none_yet(network: Network) -> dict[int, Scenario]:
    return {}


def best_alone(network: Network, control: Control) -> np.ndarray:
    """Each objective's optimum in each disruption. Raises Infeasible if one cannot be served."""
    data = data_of(network)
    solved: list[tuple[int, float, np.ndarray]] = []

    def richest(scenario: int) -> float:
        # Losing facilities never helps, so an optimum that does not use them is still the optimum.
        out = data.out[scenario]
        for earlier, npv, used in list(solved):
            if not (data.out[earlier] & ~out | used & out).any():
                return npv
        alone = scenario_of(network, scenario)
        npv, values = alone.best(0, control)
        used = np.isin(np.arange(len(out)), data.lanes.origin[alone.flows(values) > 0])
        solved.append((scenario, npv, used))
        return npv

    disruptions = range(1, len(data.scenarios))
    optima = np.zeros((len(disruptions), len(NAMES)))
    control.report("Finding the best design for each disruption", 0.0)
    for scenario, objective in product(disruptions, range(1, len(NAMES))):
        control.check()
        optima[scenario - 1, objective] = scenario_of(network, scenario).best(objective, control)[0]
    # Among many disruptions, the normal optimum is likely to settle some.
    spare = [0] * (len(disruptions) > _THREADS)
    with ThreadPoolExecutor(_THREADS) as pool:
        optima[:, 0] = list(pool.map(richest, [*spare, *disruptions]))[len(spare) :]
    return optima
