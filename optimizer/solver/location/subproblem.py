"""The Benders subproblem: the best flows for given open sites, and the cuts that follow.

Commodities are separate network flows but for the side rules. Those that the flows break are
priced by Dantzig-Wolfe decomposition, with multipliers kept in a moving box (Marsten's boxstep).
"""

from dataclasses import dataclass

import numpy as np

from optimizer.core.control import Control
from optimizer.solver.location.cuts import Features
from optimizer.solver.location.mixtures import BROKEN, Mixtures
from optimizer.solver.location.routing import Router, Routing
from optimizer.solver.location.side_rules import SideRules
from optimizer.solver.questions import Question

_ROUNDS_IF_WHOLE, _ROUNDS_IF_PARTLY_OPEN = 60, 6
# Half the box's first width: for a toll as a share of a unit's score, and for a measure's weight.
_TOLL_STEP, _WEIGHT_STEP = 0.007, 0.05
# Minimums are priced for partly open sites too, once they cost a solution this many tolerances.
_MINIMUMS_MATTER = 4


@dataclass(frozen=True, eq=False)
class Outcome:
    """The least score with these sites lies from `least` to `score`, which `mixtures` reaches."""

    cuts: np.ndarray
    least: float
    score: float = np.inf
    mixtures: Mixtures | None = None


class _Box:
    """The best multipliers so far, their Lagrangian value in parts, and how far the next may go."""

    def __init__(self, rules: SideRules, centre: np.ndarray) -> None:
        periods = rules.problem.periods
        first = np.where(rules.period < periods, _TOLL_STEP / periods, _WEIGHT_STEP)
        self.rules, self.centre, self.step = rules, centre, np.maximum(first, 0.1 * centre)
        self.values = np.full(periods + 1, -np.inf)

    def move(self, multipliers: np.ndarray, values: np.ndarray, together: bool) -> np.ndarray:
        """Go to these multipliers in the periods in which they are better, and return those."""
        better = values > self.values
        if together:
            better[:] = values.sum() > self.values.sum()
        moved = better[self.rules.period]
        self.step[moved & (np.abs(multipliers - self.centre) > 0.99 * self.step)] *= 3
        self.centre = np.where(moved, multipliers, self.centre)
        self.values = np.where(better, values, self.values)
        return better

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return np.maximum(self.centre - self.step, 0.0), self.centre + self.step


class Subproblem:
    """Each solve starts from the multipliers of the last."""

    def __init__(
        self, features: Features, router: Router, question: Question, control: Control
    ) -> None:
        self.features, self.router, self.control = features, router, control
        self.question, self.rules = question, SideRules(features, question)
        self.multipliers, self.minimums_matter = np.zeros(len(self.rules.exist)), False
        self.multipliers[self.rules.pulls] = (question.pull > 0) / max((question.pull > 0).sum(), 1)

    def weights(self) -> np.ndarray:
        return self.rules.weights(self.multipliers)

    def solve(
        self, opened: np.ndarray, fixed: np.ndarray, enough: float, tolerance: float, whole: bool
    ) -> Outcome:
        """Stop within `tolerance` of the least score, or once that is proven to be `enough`.

        Unless the sites are `whole`, only a cut is wanted, and a few rounds will do.
        """
        rules, applies = self.rules, self.rules.exist.copy()
        applies[rules.of_sites] &= np.tile(opened.any(axis=2).T.ravel(), 2)
        applies[rules.minimums] &= whole or self.minimums_matter
        multipliers = np.where(applies, self.multipliers, 0.0)
        mixtures, box = Mixtures(rules, applies, opened, fixed), _Box(rules, multipliers)
        active, varied = multipliers > 0, bool((opened != opened[:, :1]).any())
        active[rules.pulls] = applies[rules.pulls]
        routing: Routing | None = None
        cuts: list[np.ndarray] = []
        for _ in range(_ROUNDS_IF_WHOLE if whole else _ROUNDS_IF_PARTLY_OPEN):
            weights, tolls = rules.weights(multipliers), rules.tolls(multipliers)
            routing = self.router.route(opened, weights, tolls, routing, whole)
            if routing.short.any():
                unweighted = self.router.route(opened, np.zeros(len(fixed)))
                return Outcome(self.features.feasibility_cuts(unweighted), np.inf)
            excess = mixtures.add(routing)
            values = self._lagrangian(routing, fixed, multipliers * excess)
            better = box.move(multipliers, values, bool(active[rules.of_measures].any()))
            if better.any():
                rows = self.features.optimality_cuts(routing, rules.rent(multipliers), varied)
                cuts = [rows] if better.all() else [*cuts, rows]
            least, active = box.values.sum(), active | (excess > BROKEN)
            if least >= enough or mixtures.score - least <= tolerance or not active.any():
                break
            multipliers, excess = mixtures.improve(active, *box.bounds())
            near = mixtures.score - least <= tolerance or (not whole and mixtures.score < enough)
            if near or self.control.should_stop():
                break
            excess[rules.pulls] = 0.0
            # A box that holds back a broken rule's multiplier widens even without progress.
            box.step[(excess > BROKEN) & active & ~better[rules.period]] *= 2
            active |= excess > BROKEN
        if mixtures.score < np.inf or (not whole and least < enough):
            self.multipliers = np.where(applies, box.centre, self.multipliers)
        if whole and mixtures.score < enough:
            rebates = -rules.size * (box.centre * mixtures.allowance)[rules.minimums].sum()
            self.minimums_matter = bool(rebates > _MINIMUMS_MATTER * tolerance)
        return Outcome(np.vstack(cuts), least, mixtures.score, mixtures)

    def _lagrangian(self, routing: Routing, fixed: np.ndarray, priced: np.ndarray) -> np.ndarray:
        """Each period's part of the value, and then the rest."""
        rules = self.rules
        scores = np.vstack([rules.problem.by_period(routing.totals), fixed]) @ self.question.weights
        return scores + rules.size * np.bincount(rules.period, priced)
