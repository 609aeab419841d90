"""The search for one plan: the TH compromise, on a payoff table that the search estimates."""

import numpy as np

from optimizer.core.metrics import scaled
from optimizer.core.options import Options
from optimizer.heuristics import algorithms
from optimizer.heuristics.archive import extremes, points_of
from optimizer.heuristics.search import Search

# A trace of every objective keeps a weight of 0 from favouring a dominated plan.
_TRACE = 1e-6


def shortfall(points: np.ndarray, payoff: np.ndarray, options: Options) -> np.ndarray:
    """1 less `eta * min(mu) + (1 - eta) * sum(theta * mu)`, so that less is better."""
    unsatisfied, theta = scaled(points, payoff), np.array(options.shares(points.shape[1]))
    weights = np.maximum((1 - options.eta) * theta, _TRACE)
    return options.eta * unsatisfied.max(axis=1) + unsatisfied @ weights


class CompromiseSearch(Search):
    # The best plan for each objective, once estimated.
    payoff: np.ndarray | None = None

    def shortfall(self, points: np.ndarray) -> np.ndarray:
        payoff = points[extremes(points)] if self.payoff is None else self.payoff
        return shortfall(points, payoff, self.options)

    def chosen(self, points: np.ndarray) -> list[int]:
        return [int(self.shortfall(points).argmin())]

    def protected(self, points: np.ndarray) -> list[int]:
        return [*extremes(points), *self.chosen(points)]

    def run(self, values: algorithms.Values) -> None:
        scout, generations = algorithms.nsga2(self.decoder, values)
        stage = "Estimating the best value of each objective"
        self.evolve(scout, (generations + 1) // 2, stage, (0, 1 / 3))
        if self.archive.entries:
            points = points_of(self.archive.entries)
            self.payoff = points[extremes(points)]
            self.facts["payoff"] = [
                {
                    each.name: each.sign * value + 0.0
                    for each, value in zip(self.instance.objectives, row, strict=True)
                }
                for row in self.payoff.tolist()
            ]
        algorithm = algorithms.ga(self.decoder, values, scout.pop.get("X"))
        self.evolve(algorithm, generations, "Finding the compromise", (1 / 3, 1), self.shortfall)
