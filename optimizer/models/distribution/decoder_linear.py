"""The decoder for networks whose stores and budgets are too tight for greedy flows.

Its one gene trades cost for quality. A linear programme gives the flows at a few fixed values of
it, and a plan between two of those is their blend, which is feasible because the model is linear.
"""

from collections import defaultdict
from functools import partial

import numpy as np

from optimizer.core.control import Control, Stopped
from optimizer.core.dominance import minimised
from optimizer.core.results import Infeasible, Plan, Tables
from optimizer.heuristics.decoding import Decoded, Decoder, Recipe
from optimizer.models import get_model
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

_STEPS = 16
_KEYS = ("origin", "destination", "product", "grade", "period")


class LinearFlows(Decoder):
    genes = steering = 1

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        model = get_model(network.model)
        price = partial(model.priced_plan, network)
        self._oracle = model.formulate(network, control).oracles(model.objectives, price, control)()
        self._start = None
        ends = minimised([self._best(weights) for weights in np.eye(2)], model.objectives)
        units = np.maximum(np.ptp(ends, axis=0), 1e-6 * np.maximum(np.abs(ends).max(axis=0), 1))
        shares = np.linspace(1e-4, 1 - 1e-4, _STEPS + 1)
        self._plans = [self._best(np.array([1 - share, share]) / units) for share in shares]
        self._points = minimised(self._plans, model.objectives)

    def _best(self, weights: np.ndarray) -> Plan:
        question = Question.weighted(weights, np.full(2, np.inf), relative=1e-6)
        answer = self._oracle.answer(question, np.inf, self._start)
        if answer.bound == np.inf:
            raise Infeasible
        if answer.plan is None:
            self.control.check()
            raise Stopped
        self._start = answer.start
        return answer.plan

    def starts(self) -> np.ndarray:
        return np.linspace(0, 1, _STEPS + 1)[np.r_[0, -1, 1:_STEPS], None]

    def decode(self, genes: np.ndarray) -> Decoded:
        step = np.minimum(genes[:, 0] * _STEPS, _STEPS - 1).astype(int)
        onward = genes * _STEPS - step[:, None]
        points = (1 - onward) * self._points[step] + onward * self._points[step + 1]

        def recipe(position: int) -> Recipe:
            return partial(self._blend, int(step[position]), float(onward[position, 0]))

        return Decoded(points, np.zeros(len(genes)), recipe)

    def _blend(self, step: int, onward: float) -> Tables:
        flows: dict[tuple, float] = defaultdict(float)
        for plan, share in zip(self._plans[step:], (1 - onward, onward), strict=False):
            for row in plan.tables["flows"]:
                flows[tuple(row[key] for key in _KEYS)] += share * row["quantity"]
        rows = (
            dict(zip(_KEYS, keys, strict=True), quantity=amount) for keys, amount in flows.items()
        )
        return {"flows": [row for row in rows if row["quantity"] > 0]}
