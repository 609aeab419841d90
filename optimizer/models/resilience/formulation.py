"""The resilience model as a mixed-integer linear programme that grows as it needs to.

Objectives belong to the normal scenario, and a disruption only has to be survived. So a disruption
is left out, which keeps every bound valid, until some design that the solver picks fails it.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Objective, Plan, Tables
from optimizer.modeling.builder import Builder
from optimizer.models.resilience import rules
from optimizer.models.resilience.data import Data, data_of, plan_tables
from optimizer.models.resilience.optima import recorded, scenario_optima
from optimizer.models.resilience.scenarios import BUILDING, NAMES, scenario_of
from optimizer.solver.formulation import SideLimits
from optimizer.solver.matrices import Values, compile_model
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.questions import Answer, Oracle, Question
from optimizer.tables.network import Network


def formulate(network: Network, control: Control) -> "RobustFormulation":
    optima = scenario_optima(network, control)
    control.details.update(recorded(network, optima))
    return RobustFormulation(network, optima)


class _Failed(Exception):
    """A design does not withstand a disruption that the programme had left out."""

    def __init__(self, scenario: int) -> None:
        self.scenario = scenario


class _Programme:
    """The normal scenario, and the flows and regrets of some disruptions."""

    def __init__(self, data: Data, optima: np.ndarray, disruptions: Sequence[int]) -> None:
        builder = Builder()
        design = rules.add_design(builder, data)
        self.flows = {
            scenario: rules.add_flows(builder, data, scenario, f"_{scenario}")
            for scenario in (0, *disruptions)
        }
        for scenario, flows in self.flows.items():
            rules.add_capacities(builder, data, design, flows)
            if scenario:
                rules.add_regrets(
                    builder, data, design, flows, optima[scenario - 1], data.robustness
                )
        for scenario in range(len(data.scenarios)):
            rules.add_cover(builder, data, design, scenario)
        rules.add_objectives(builder, data, design, self.flows[0])
        self.model, self.matrices = builder.model, compile_model(builder.model, NAMES)


class RobustFormulation:
    def __init__(self, network: Network, optima: np.ndarray) -> None:
        self.network, self.data, self.optima = network, data_of(network), optima
        self.programme = _Programme(self.data, optima, ())
        self._responses: dict[tuple[int, bytes], np.ndarray | None] = {}

    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits | None = None,
    ) -> Callable[[], Oracle]:
        return lambda: _RobustOracle(self, price, control)

    def include(self, scenario: int) -> None:
        with BUILDING:
            if scenario not in self.programme.flows:
                disruptions = [*filter(None, self.programme.flows), scenario]
                self.programme = _Programme(self.data, self.optima, disruptions)

    def tables(self, programme: _Programme, values: Values) -> Tables:
        """The solver's design and normal flows, with the best response to each disruption."""
        design = values[programme.model.open] > 0.5
        quantities = np.zeros((len(self.data.scenarios), len(self.data.lanes)))
        for scenario in range(len(quantities)):
            response = self._response(scenario, design) if scenario else None
            if response is not None:
                quantities[scenario] = response
            elif scenario in programme.flows:
                flows = programme.flows[scenario]
                variable = programme.model.component(f"flow{flows.suffix}")
                quantities[scenario, flows.lanes] = values[variable]
            else:
                raise _Failed(scenario)
        return plan_tables(self.network, design, quantities)

    def _response(self, scenario: int, design: np.ndarray) -> np.ndarray | None:
        key = scenario, design.tobytes()
        if key not in self._responses:
            alone = scenario_of(self.network, scenario)
            self._responses[key] = alone.response(design, self.optima[scenario - 1])
        return self._responses[key]


class _RobustOracle:
    def __init__(
        self, formulation: RobustFormulation, price: Callable[[Tables], Plan], control: Control
    ) -> None:
        self.formulation, self.price, self.control = formulation, price, control
        self._inner: tuple[_Programme, LinearOracle] | None = None

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        deadline = time.monotonic() + seconds
        while True:
            programme, oracle = self._current()
            # A start from an earlier programme has other columns.
            own_start = start[1] if start is not None and start[0] is programme else None
            try:
                answer = oracle.answer(question, max(deadline - time.monotonic(), 0), own_start)
            except _Failed as failure:
                if self.control.should_stop():
                    return Answer(None, -np.inf, False)
                self.formulation.include(failure.scenario)
            else:
                return replace(answer, start=(programme, answer.start))

    def _current(self) -> tuple[_Programme, LinearOracle]:
        programme = self.formulation.programme
        if self._inner is None or self._inner[0] is not programme:

            def read(values: Values) -> Plan:
                return self.price(self.formulation.tables(programme, values))

            self._inner = programme, LinearOracle(programme.matrices, read, self.control)
        return self._inner
