"""The decoder for networks whose stores and budgets are too tight for greedy flows.

Its one gene trades cost for quality. A linear programme gives the flows at a few fixed values of
it, and a plan between two of those is their blend, which is feasible because the model is linear.
"""

from functools import partial

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Infeasible, Tables
from optimizer.heuristics.decoding import Decoded, Decoder
from optimizer.modeling.builder import answered
from optimizer.models.distribution.formulation import formulate
from optimizer.solver.matrices import Values, compile_model
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

_STEPS = 16


class LinearFlows(Decoder):
    genes = steering = 1

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self._formulation = formulate(network, control)
        self._matrices = compile_model(self._formulation.model, ["cost", "quality"])
        ends = (
            np.array([self._best(weights) for weights in np.eye(2)]) @ self._matrices.objectives.T
        )
        units = np.maximum(np.ptp(ends, axis=0), 1e-6 * np.maximum(np.abs(ends).max(axis=0), 1))
        shares = np.linspace(1e-4, 1 - 1e-4, _STEPS + 1)
        self._solutions = np.array([self._best(np.array([1 - at, at]) / units) for at in shares])
        self._points = self._solutions @ self._matrices.objectives.T

    def _best(self, weights: np.ndarray) -> np.ndarray:
        question = Question.weighted(weights, np.full(2, np.inf), relative=1e-6)
        if (found := answered(self._matrices, question, self.control)) is None:
            raise Infeasible
        return found.values.solution

    def starts(self) -> np.ndarray:
        return np.linspace(0, 1, _STEPS + 1)[np.r_[0, -1, 1:_STEPS], None]

    def decode(self, genes: np.ndarray) -> Decoded:
        # By plan: the share of each solution in it, which is 0 for all but two.
        blends = np.maximum(1 - np.abs(genes * _STEPS - np.arange(_STEPS + 1)), 0)
        points, feasible = blends @ self._points, np.zeros(len(genes))
        return Decoded(points, feasible, lambda at: partial(self._tables, blends[at].copy()))

    def _tables(self, blend: np.ndarray) -> Tables:
        return self._formulation.tables(Values(self._matrices, blend @ self._solutions))
