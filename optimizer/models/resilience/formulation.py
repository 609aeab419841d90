"""The resilience model as a mixed-integer linear programme that grows as it needs to.

Objectives belong to the normal scenario, and a disruption only has to be survived. So a disruption
is left out, which keeps every bound valid, until some design that the solver picks fails it.
"""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.core.control import Control, Stopped
from optimizer.core.results import Objective, Plan, Tables
from optimizer.modeling.builder import answered, solved
from optimizer.models.resilience.data import data_of, plan_tables
from optimizer.models.resilience.optima import Optima, bounded_optima, scenario_optima
from optimizer.models.resilience.programme import BUILDING, Programme, alone
from optimizer.models.resilience.rules import SIGNS
from optimizer.solver.formulation import SideLimits
from optimizer.solver.matrices import Values
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.questions import Answer, Oracle, Question
from optimizer.tables.network import Network

# With more lanes than this, the best NPVs take seconds to prove, so the first plans come before.
FEW_LANES = 2_000


class _Failed(Exception):
    """A design does not withstand a disruption."""

    def __init__(self, scenario: int) -> None:
        self.scenario = scenario


class RobustFormulation:
    """What the oracles of a run share: the scenario optima and the programme so far."""

    def __init__(self, network: Network, control: Control) -> None:
        self.network, self.data, self.control = network, data_of(network), control
        self._proving = threading.Lock()
        control.report("Finding the best design for each disruption", 0.0)
        first = scenario_optima if len(self.data.lanes) <= FEW_LANES else bounded_optima
        self._responses: dict[tuple[int, bytes, bool], np.ndarray | None] = {}
        self._included: set[int] = set()
        self._adopt(first(network, control))

    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits | None = None,
    ) -> Callable[[], Oracle]:
        return lambda: _RobustOracle(self, price)

    def _adopt(self, optima: Optima) -> None:
        limits = optima.limits(self.data.robustness)
        if not optima.proven:
            # A limit from an upper bound could rule out a robust plan, and so spoil the bounds.
            limits[:, 0] = np.inf
        self.optima = optima
        self.control.details.update(optima.recorded())
        self.programme = Programme(self.network, 0, {at: limits[at - 1] for at in self._included})

    def include(self, scenario: int) -> None:
        with BUILDING:
            if scenario not in self._included:
                self._included.add(scenario)
                self._adopt(self.optima)

    def prove_optima(self) -> None:
        with self._proving:
            if not self.optima.proven:
                optima = scenario_optima(self.network, self.control)
                with BUILDING:
                    self._adopt(optima)

    def tables(self, programme: Programme, values: Values, optima: Optima) -> Tables:
        """The solver's design and normal flows, with the best response to each disruption."""
        design = solved(values, programme.sites.opened) > 0.5
        flows = [programme.flows(values, 0)]
        for scenario in range(1, len(self.data.scenarios)):
            key = scenario, design.tobytes(), optima.proven
            if key not in self._responses:
                self._responses[key] = self._response(scenario, design, optima)
            if (response := self._responses[key]) is None:
                if not (scenario in programme.scenarios and optima.proven):
                    raise _Failed(scenario)
                # The design is on the very limit, where only the solver's tolerances differ.
                response = programme.flows(values, scenario)
            flows.append(response)
        return plan_tables(self.network, design, np.array(flows))

    def _response(self, scenario: int, design: np.ndarray, optima: Optima) -> np.ndarray | None:
        """The flows with the least regret, or None if the design cannot keep within robustness."""
        best, limits = optima.best[scenario - 1], optima.limits(self.data.robustness)[scenario - 1]
        per_regret = np.divide(1, np.abs(best), out=np.zeros(len(best)), where=best != 0)
        question = Question(per_regret / 100, limits, per_regret, SIGNS * best)
        programme = alone(self.network, scenario)
        # A plan found just before the time limit is still completed: this is one small LP.
        found = answered(programme.relaxed(design), question, Control())
        return None if found is None else programme.flows(found.values, scenario)


class _RobustOracle:
    def __init__(self, formulation: RobustFormulation, price: Callable[[Tables], Plan]) -> None:
        self.formulation, self.price = formulation, price
        self._inner: tuple[Programme, LinearOracle] | None = None

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        deadline = time.monotonic() + seconds
        while not self.formulation.control.should_stop():
            programme, oracle = self._current()
            # A start from an earlier programme has other columns.
            own_start = start[1] if start is not None and start[0] is programme else None
            try:
                answer = oracle.answer(question, max(deadline - time.monotonic(), 0), own_start)
                return replace(answer, start=(programme, answer.start))
            except _Failed as failure:
                if failure.scenario in programme.scenarios:
                    self.finish()
                else:
                    self.formulation.include(failure.scenario)
        return Answer(None, -np.inf, False)

    def finish(self) -> None:
        """Prove the optima. If time runs out, the plans are still robust by the upper bounds."""
        with suppress(Stopped):
            self.formulation.prove_optima()

    def refreshed(self, plan: Plan) -> Plan:
        """With its regrets against the proven optima, once there are any."""
        stale = self.formulation.optima.proven and "regret_is_bound" in plan.summary
        return replace(self.price(plan.tables), gap=plan.gap) if stale else plan

    def _current(self) -> tuple[Programme, LinearOracle]:
        formulation = self.formulation
        with BUILDING:
            programme, optima = formulation.programme, formulation.optima
        if self._inner is None or self._inner[0] is not programme:

            def read(values: Values) -> Plan:
                return self.price(formulation.tables(programme, values, optima))

            self._inner = programme, LinearOracle(programme.matrices, read, formulation.control)
        return self._inner
