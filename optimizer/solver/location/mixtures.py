"""The Dantzig-Wolfe master: the best mixture of the routings found so far for one set of sites."""

import numpy as np

from optimizer.solver.location.programme import solve
from optimizer.solver.location.routing import Routing
from optimizer.solver.location.side_rules import SideRules

# How far a rule may be broken, as a share of its usual size.
BROKEN = 2e-10
_MOST_BUNDLES = 64


class Mixtures:
    """A mixture gives each routing a share in each bundle: a commodity, or a run of them."""

    def __init__(
        self, rules: SideRules, applies: np.ndarray, opened: np.ndarray, fixed: np.ndarray
    ) -> None:
        self.rules, self.applies, self.fixed = rules, applies, fixed
        self.allowance = np.where(applies, rules.allowance(opened, fixed), 0.0)
        commodities = len(rules.problem.demand)
        self.bundles = min(commodities, _MOST_BUNDLES)
        self.bundle = np.arange(commodities) * self.bundles // commodities
        self.routings: list[Routing] = []
        # The best that keeps every rule.
        self.score, self.best = np.inf, np.ones((1, self.bundles))

    def add(self, routing: Routing) -> np.ndarray:
        """Returns by how much the routing alone exceeds each rule."""
        self.routings.append(routing)
        excess = self._excess(routing.work, routing.totals)
        shares = np.zeros((len(self.routings), self.bundles))
        shares[-1] = 1.0
        self._offer(shares, excess, routing.totals)
        return excess

    def _excess(self, work: np.ndarray, totals: np.ndarray) -> np.ndarray:
        return np.where(self.applies, self.rules.usage(work, totals) - self.allowance, 0.0)

    def _offer(self, shares: np.ndarray, excess: np.ndarray, totals: np.ndarray) -> None:
        score = self.rules.question.score(totals.sum(axis=0) + self.fixed)
        if score < self.score and excess[: self.rules.pulls.start].max() <= BROKEN:
            self.score, self.best = score, shares

    def improve(
        self, active: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Mix for the `active` rules, with multipliers between `low` and `high`.

        Returns the multipliers, and by how much the mixture exceeds each rule.
        """
        rules, chosen = self.rules, np.flatnonzero(active)
        work = np.array([routing.work for routing in self.routings])
        totals = np.array([routing.totals for routing in self.routings])
        bundling = (self.bundle == np.arange(self.bundles)[:, None]).astype(float)
        usage = (bundling @ rules.usage_by_commodity(chosen, work, totals)).reshape(-1, len(chosen))
        scores = (totals @ rules.question.weights / rules.size @ bundling.T).ravel()

        # The dual: each bundle's value is at most any routing's score plus its priced usage.
        rows = np.hstack([usage, np.tile(-np.eye(self.bundles), (len(work), 1))])
        least = -scores
        if (pulled := chosen >= rules.pulls.start).any():
            total = np.append(pulled, np.zeros(self.bundles))
            rows, least = np.vstack([rows, total, -total]), np.append(least, [1.0, -1.0])
        far = np.full(self.bundles, 1 + 2 * (np.abs(scores) + np.abs(usage) @ high[chosen]).max())
        costs = np.append(self.allowance[chosen], -np.ones(self.bundles))
        vertex = solve(
            costs, (np.append(low[chosen], -far), np.append(high[chosen], far)), rows, least
        )

        multipliers, duals = np.zeros(len(active)), np.zeros(len(rows))
        multipliers[chosen] = np.maximum(vertex.x[: len(chosen)], 0.0)
        multipliers[rules.pulls] /= multipliers[rules.pulls].sum() or 1.0
        duals[vertex.rows] = np.where(vertex.duals > 1e-12, vertex.duals, 0.0)
        shares = duals[: len(scores)].reshape(-1, self.bundles)
        shares[0, ~shares.any(axis=0)] = 1.0
        shares /= shares.sum(axis=0)
        work, totals = (
            np.einsum("rb,rbi->bi", shares[:, self.bundle], each) for each in (work, totals)
        )
        excess = self._excess(work, totals)
        self._offer(shares, excess, totals)
        return multipliers, excess

    def flows(self) -> tuple[np.ndarray, np.ndarray]:
        """The lanes that the best mixture uses, and their amounts."""
        problem = self.rules.problem
        flows = np.zeros(len(problem.tail))
        for routing, shares in zip(self.routings, self.best, strict=False):
            flows[routing.lanes] += (
                routing.amounts * shares[self.bundle[problem.commodity[routing.lanes]]]
            )
        lanes = np.flatnonzero(flows)
        return lanes, flows[lanes]
