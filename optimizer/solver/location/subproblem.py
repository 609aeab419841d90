"""The Benders subproblem: the best flows for given open sites, and the cuts that follow.

Blocks are separate network flows but for the side rules: shared capacities, minimum shipments,
and a question's limits and pull. Where the separate flows break one, the rules are priced by
Dantzig-Wolfe decomposition, with the multipliers kept in a moving box (Marsten's boxstep method).
"""

from dataclasses import dataclass

import numpy as np

from optimizer.core.control import Control
from optimizer.solver.location.cuts import Features
from optimizer.solver.location.master import size_of
from optimizer.solver.location.programme import solve
from optimizer.solver.location.routing import Router, Routing
from optimizer.solver.questions import Question

_BROKEN = 2e-10
_MOST_BUNDLES = 64
MATTER, STEP, GROW, FIRSTSTEP = 4, 0.1, 3, 0.02
_ROUNDS_IN_FULL, _ROUNDS_IN_PART = 60, 4


@dataclass(frozen=True, eq=False)
class Outcome:
    """The least score with these sites lies from `least` to `score`, which the flows reach."""

    cuts: np.ndarray
    least: float
    score: float = np.inf
    # The lanes used, and their amounts.
    flows: tuple[np.ndarray, np.ndarray] | None = None


class Subproblem:
    """Side rules read `usage <= allowance`, each divided by its usual size.

    They are numbered: capacities and then minimums, by period and site; limits and then pulls,
    by measure. A pull's allowance also holds the largest pull, so their multipliers sum to 1.
    """

    def __init__(
        self, features: Features, router: Router, question: Question, control: Control
    ) -> None:
        self.control = control
        self.features, self.router, self.question = features, router, question
        problem = self.problem = features.problem
        self.size = size_of(question, features)
        cells, measures = problem.periods * problem.sites, len(features.units)
        ends = np.cumsum([0, cells, cells, measures, measures]).tolist()
        self.capacities, self.minimums, self.limits, self.pulls = map(slice, ends, ends[1:])
        self.load = problem.demand.sum() / problem.periods or 1.0
        self.use = problem.use / self.load
        self.use_unit = np.where(problem.use.any(axis=0), problem.use.max(axis=0), 1.0)
        self.use /= self.use_unit
        self.shared = np.where(problem.crowded[:, :, None], problem.shared, 0.0)
        self.shared /= self.load * self.use_unit[:, None]
        self.applies = np.concatenate(
            [
                problem.crowded.ravel(),
                np.tile(problem.minimum > 0, problem.periods),
                question.limits < np.inf,
                question.pull > 0,
            ]
        )
        periods = np.tile(np.repeat(np.arange(problem.periods), problem.sites), 2)
        self.period_of = np.append(periods, np.full(2 * measures, problem.periods))
        self.first_step = np.repeat([FIRSTSTEP / problem.periods, 0.05], [2 * cells, 2 * measures])
        self.multipliers, self.minimums_matter = np.zeros(ends[-1]), False
        self.multipliers[self.pulls] = (question.pull > 0) / max((question.pull > 0).sum(), 1)
        blocks = np.arange(len(problem.demand))
        self.bundle = blocks * min(len(blocks), _MOST_BUNDLES) // len(blocks)
        self.bundling = (self.bundle == np.arange(self.bundle[-1] + 1)[:, None]).astype(float)

    def solve(
        self, opened: np.ndarray, fixed: np.ndarray, enough: float, tolerance: float, whole: bool
    ) -> Outcome:
        """Stop within `tolerance` of the least score, or once that is proven to be `enough`.

        Unless the sites are `whole`, only a cut is wanted: minimums are let be, and effort is low.
        """
        applies = self.applies.copy()
        applies[: self.limits.start] &= np.tile(opened.any(axis=2).T.ravel(), 2)
        applies[self.minimums] &= whole or self.minimums_matter
        allowance = np.where(applies, self._allowance(opened, fixed), 0.0)
        centre = multipliers = np.where(applies, self.multipliers, 0.0)
        step, active = np.maximum(self.first_step, STEP * centre), centre > 0
        active[self.pulls] = applies[self.pulls]
        varied = bool((opened != opened[:, :1]).any())
        routings: list[Routing] = []
        cuts, values = [], np.full(self.problem.periods + 1, -np.inf)
        score, mix = np.inf, np.ones((1, len(self.bundling)))
        for _ in range(_ROUNDS_IN_FULL if whole else _ROUNDS_IN_PART):
            routing = self._route(opened, multipliers, routings[-1] if routings else None, whole)
            if routing.short.any():
                unweighted = self.router.route(opened, np.zeros(len(fixed)))
                return Outcome(self.features.feasibility_cuts(unweighted), np.inf)
            routings.append(routing)
            excess = np.where(applies, self._usage(routing.work, routing.totals) - allowance, 0.0)
            value = self._values(routing, fixed, multipliers * excess)
            # Without a price on any measure, each period's multipliers go their own way.
            better = value > values
            if active[self.limits.start :].any():
                better[:] = value.sum() > values.sum()
            moved = better[self.period_of]
            step = np.where(moved & (np.abs(multipliers - centre) > 0.99 * step), GROW * step, step)
            centre, values = np.where(moved, multipliers, centre), np.where(better, value, values)
            rows = self.features.optimality_cuts(routing, self._rent(multipliers), varied)
            cuts = [rows] if better.all() else [*cuts, rows] if better.any() else cuts
            least = values.sum()
            if len(routings) == 1:
                score = self._score(routings, mix, fixed, applies, allowance)[0]
            active |= excess > _BROKEN
            if least >= enough or score - least <= tolerance or self.control.should_stop():
                break
            multipliers, mixed = self._mix(routings, active, allowance, centre, step)
            reached, broken = self._score(routings, mixed, fixed, applies, allowance)
            if reached < score:
                score, mix = reached, mixed
            if score - least <= tolerance or (not whole and score < enough):
                break
            # A box that holds back a broken rule's multiplier widens even without progress.
            step = np.where(broken & active & ~moved, 2 * step, step)
            active |= broken
        if score < np.inf or (not whole and least < enough):
            self.multipliers = np.where(applies, centre, self.multipliers)
        if whole and score < enough:
            rebates = self.size * centre[self.minimums] @ -allowance[self.minimums]
            self.minimums_matter = bool(rebates > MATTER * tolerance)
        if not whole or score == np.inf:
            return Outcome(np.vstack(cuts), least, score)
        return Outcome(np.vstack(cuts), least, score, self._blend(routings, mix))

    def _values(self, routing: Routing, fixed: np.ndarray, priced: np.ndarray) -> np.ndarray:
        """The Lagrangian value: each period's part, and then the rest."""
        scores = np.vstack([self.problem.by_period(routing.totals), fixed]) @ self.question.weights
        return scores + self.size * np.bincount(self.period_of, priced)

    def weights(self, multipliers: np.ndarray | None = None) -> np.ndarray:
        """The weighted sum that the question comes to, by default at the last multipliers."""
        multipliers = self.multipliers if multipliers is None else multipliers
        weights = self.question.weights + multipliers[self.pulls] * self.question.pull
        return weights + multipliers[self.limits] * self.size / self.features.units

    def _allowance(self, opened: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        question = self.question
        return np.concatenate(
            [
                np.einsum("its,tis->ti", opened, self.shared).ravel(),
                (opened.sum(axis=2).T * -self.problem.minimum / self.load).ravel(),
                (question.limits - fixed) / self.features.units,
                question.pull * (question.corner - fixed) / self.size,
            ]
        )

    def _usage(self, work: np.ndarray, totals: np.ndarray) -> np.ndarray:
        by_period, total = self.problem.by_period, totals.sum(axis=0)
        return np.concatenate(
            [
                by_period(work * self.use).ravel(),
                by_period(work).ravel() / -self.load,
                total / self.features.units,
                total * self.question.pull / self.size,
            ]
        )

    def _route(
        self, opened: np.ndarray, multipliers: np.ndarray, earlier: Routing | None, whole: bool
    ) -> Routing:
        problem, weights = self.problem, self.weights(multipliers)
        by_site = multipliers[: self.limits.start].reshape(2, problem.periods, problem.sites)
        charge, rebate = np.repeat(by_site, problem.products, axis=1)
        tolls = self.size * (charge * self.use - rebate / self.load)
        return self.router.route(opened, weights, tolls, earlier, whole)

    def _rent(self, multipliers: np.ndarray) -> np.ndarray:
        charge, rebate = multipliers[: self.limits.start].reshape(2, -1, self.problem.sites, 1)
        return self.size * (
            charge * self.shared - rebate * self.problem.minimum[:, None] / self.load
        )

    def _mix(
        self,
        routings: list[Routing],
        active: np.ndarray,
        allowance: np.ndarray,
        centre: np.ndarray,
        step: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The multipliers to try next, and each routing's share in each bundle of blocks."""
        problem, rules, bundles = self.problem, np.flatnonzero(active), len(self.bundling)
        work = np.array([routing.work for routing in routings])
        totals = np.array([routing.totals for routing in routings])
        of_sites, of_measures = np.split(rules, [np.searchsorted(rules, self.limits.start)])
        kind, period, site = np.unravel_index(of_sites, (2, problem.periods, problem.sites))
        factors = np.where(kind, -1 / self.load, self.use[:, site])
        factors *= np.arange(len(factors))[:, None] // problem.products == period
        scales = np.concatenate([1 / self.features.units, self.question.pull / self.size])
        measure = of_measures - self.limits.start
        usage = [
            work[:, :, site] * factors,
            totals[:, :, measure % totals.shape[2]] * scales[measure],
        ]
        usage = (self.bundling @ np.concatenate(usage, axis=2)).reshape(-1, len(rules))
        scores = (totals @ self.question.weights / self.size @ self.bundling.T).ravel()

        # Each bundle's value is at most any of its routings' scores plus their priced usage.
        rows = np.hstack([usage, np.tile(-np.eye(bundles), (len(routings), 1))])
        least = -scores
        if (pulled := rules >= self.pulls.start).any():
            total = np.append(pulled, np.zeros(bundles))
            rows, least = np.vstack([rows, total, -total]), np.append(least, [1.0, -1.0])
        low, high = np.maximum(centre - step, 0.0)[rules], (centre + step)[rules]
        far = np.full(bundles, 1 + 2 * (np.abs(scores) + np.abs(usage) @ high).max())
        costs = np.append(allowance[rules], -np.ones(bundles))
        vertex = solve(costs, (np.append(low, -far), np.append(high, far)), rows, least)
        multipliers, shares = np.zeros(len(active)), np.zeros(len(rows))
        multipliers[rules], shares[vertex.rows] = (
            np.maximum(vertex.x[: len(rules)], 0),
            vertex.duals,
        )
        if pulled.any():
            multipliers[self.pulls] /= multipliers[self.pulls].sum()
        shares = shares[: len(scores)].reshape(-1, bundles)
        shares = np.where(shares > 1e-12, shares, 0.0)
        shares[0, ~shares.any(axis=0)] = 1.0
        return multipliers, shares / shares.sum(axis=0)

    def _score(
        self,
        routings: list[Routing],
        mix: np.ndarray,
        fixed: np.ndarray,
        applies: np.ndarray,
        allowance: np.ndarray,
    ) -> tuple[float, np.ndarray]:
        """A mixture's score, which is inf if it breaks a rule, and the rules that it breaks."""
        shares = mix[:, self.bundle]
        work = np.einsum("rb,rbi->bi", shares, [routing.work for routing in routings])
        totals = np.einsum("rb,rbk->bk", shares, [routing.totals for routing in routings])
        broken = applies & (self._usage(work, totals) - allowance > _BROKEN)
        broken[self.pulls] = False
        return np.inf if broken.any() else self.question.score(totals.sum(axis=0) + fixed), broken

    def _blend(self, routings: list[Routing], mix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        flows = np.zeros(len(self.problem.tail))
        for routing, shares in zip(routings, mix, strict=False):
            bundles = self.bundle[self.problem.block[routing.lanes]]
            flows[routing.lanes] += routing.amounts * shares[bundles]
        lanes = np.flatnonzero(flows)
        return lanes, flows[lanes]
