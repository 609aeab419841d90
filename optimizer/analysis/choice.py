"""From a whole front to the few plans worth a look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optimizer.analysis.schedules import facilities_used
from optimizer.core.dominance import minimised
from optimizer.core.results import Objective, Plan
from optimizer.modeling.presentation import Measure
from optimizer.models import get_model

BALANCED = "Balanced"
# Values within this share of their size are equal to a person, and to the solver.
SAME = 1e-9
# The weight of the summed shortfalls beside the worst one, which breaks ties between plans.
_OTHER_SHORTFALLS = 0.02


@dataclass(frozen=True)
class Filters:
    """What a manager asks of a plan. `limits` keep an objective or measure at least that good."""

    limits: Mapping[str, float] = field(default_factory=dict)
    # An objective without a priority has the middle one.
    priorities: Mapping[str, float] = field(default_factory=dict)
    using: frozenset[str] = frozenset()
    avoiding: frozenset[str] = frozenset()

    MOST_PRIORITY = 100

    def weights(self, objectives: Sequence[Objective]) -> np.ndarray:
        middle = self.MOST_PRIORITY / 2
        given = np.array([self.priorities.get(each.name, middle) for each in objectives], float)
        return given / given.sum() if given.any() else np.full(len(given), 1 / len(given))


def scored(objectives: Sequence[Objective], plans: Sequence[Any]) -> list[Objective]:
    """The objectives worth showing. A score that is 0 in every plan has no data behind it."""
    kept = [
        each
        for each in objectives
        if each.sense == "min" or any(plan.objectives.get(each.name) for plan in plans)
    ]
    return kept or [*objectives[:1]]


def further_measures(
    model: str,
    objectives: Sequence[Objective],
    measures: Sequence[Objective],
    plans: Sequence[Plan],
) -> list[Measure]:
    """The plans' figures besides their objectives: other measures, then the model's own figures."""
    reported = {name for plan in plans for name in plan.objectives}
    others = [each for each in measures if each.name in reported and each not in objectives]
    own = get_model(model).presentation.measures
    return [each.as_shown() for each in (*map(Measure.of, others), *own)]


def worth_showing(measures: Sequence[Measure], plans: Sequence[Plan]) -> list[Measure]:
    """Like `scored`, and also without a measure that no plan has a value for."""
    blanks = {"min": (None,), "max": (None, 0)}
    return [m for m in measures if any(m.value(plan) not in blanks[m.sense] for plan in plans)]


class Choice:
    """A front's plans, known by their positions."""

    def __init__(
        self,
        plans: Sequence[Plan],
        objectives: Sequence[Objective],
        measures: Sequence[Measure] = (),
    ) -> None:
        self.plans, self.objectives, self.measures = plans, objectives, measures
        self._points = minimised(plans, objectives)
        self._noise = SAME * np.abs(self._points).max(axis=0)
        ranges = np.ptp(self._points, axis=0)
        behind = self._points - self._points.min(axis=0)
        # 0 at an objective's best value on the front, and 1 at its worst.
        self.shortfalls = behind / np.where(ranges > self._noise, ranges, np.inf)

    def named(self) -> dict[str, int]:
        """The best plan in each objective, with ties broken by the others, and the balanced one."""
        totals, shown = self.shortfalls.sum(axis=1), scored(self.objectives, self.plans)
        names = {
            each.best or f"Best {each.label.lower()}": int(np.lexsort((totals, own.round(9)))[0])
            for each, own in zip(self.objectives, self.shortfalls.T, strict=True)
            if each in shown
        }
        balanced = {BALANCED: int(self._regrets(Filters()).argmin())}
        return names | balanced if len(shown) > 1 else names

    def matching(self, filters: Filters) -> list[int]:
        kept = np.ones(len(self.plans), bool)
        for each, values, noise in zip(self.objectives, self._points.T, self._noise, strict=True):
            if each.name in filters.limits:
                kept &= values <= each.sign * filters.limits[each.name] + noise
        for measure in self.measures:
            if measure.name in filters.limits:
                values = np.array([measure.value(plan) for plan in self.plans], float)
                limit = filters.limits[measure.name]
                kept &= ~(measure.sign * (values - limit) > SAME * abs(limit))
        if filters.using or filters.avoiding:
            used = map(facilities_used, self.plans)
            kept &= [filters.using <= each and not filters.avoiding & each for each in used]
        return np.flatnonzero(kept).tolist()

    def recommended(self, filters: Filters, among: Sequence[int]) -> int | None:
        """The plan whose worst shortfall, weighted by the priorities, is least.

        Unlike a weighted sum, this moves smoothly with the priorities and can reach every plan.
        """
        return among[int(self._regrets(filters)[list(among)].argmin())] if among else None

    def nearest(self, filters: Filters, count: int) -> list[int]:
        """The plans that a search within `filters` should begin from, the most promising first.

        They are the best that match, then those that miss the limits on objectives by least.
        """
        ranges = np.ptp(self._points, axis=0)
        limits = [
            each.sign * filters.limits.get(each.name, each.sign * np.inf)
            for each in self.objectives
        ]
        missed = np.maximum(self._points - limits, 0) @ (1 / np.where(ranges > 0, ranges, 1))
        weighted = self.shortfalls @ filters.weights(self.objectives)
        matching = sorted(self.matching(filters), key=weighted.__getitem__)
        allowed = set(self.matching(replace(filters, limits={}))) - set(matching)
        near = sorted(allowed, key=lambda at: (missed[at], weighted[at]))
        # Those just outside the limits are worth two places: the answer often lies beside them.
        return [*matching[: max(count - 2, count - len(near))], *near][:count]

    def _regrets(self, filters: Filters) -> np.ndarray:
        weighted = self.shortfalls * np.maximum(filters.weights(self.objectives), 1e-9)
        return weighted.max(axis=1) + _OTHER_SHORTFALLS * weighted.sum(axis=1)

    def beating(self, rival: Plan) -> list[int]:
        """The plans that are no worse than `rival` in any objective, and better in some."""
        point = minimised([rival], self.objectives)[0]
        no_worse = (self._points <= point + self._noise).all(axis=1)
        return np.flatnonzero(no_worse & (self._points < point - self._noise).any(axis=1)).tolist()


def same_figures(first: Plan, second: Plan, objectives: Sequence[Objective]) -> bool:
    return not any(change.amount for change in changes_between(first, second, objectives))


@dataclass(frozen=True)
class Change:
    """How one objective moves from one plan to another."""

    objective: Objective
    before: float
    after: float

    @property
    def amount(self) -> float:
        amount = self.after - self.before
        return amount if abs(amount) > SAME * max(abs(self.before), abs(self.after)) else 0.0

    @property
    def share(self) -> float | None:
        """None where a share would mislead: from nothing, or across zero."""
        if not self.amount:
            return 0.0
        crosses = self.before == 0 or self.before * self.after < 0
        return None if crosses else self.amount / abs(self.before)

    @property
    def gain(self) -> bool:
        return self.objective.sign * self.amount < 0


def changes_between(first: Plan, second: Plan, objectives: Sequence[Objective]) -> list[Change]:
    """Plans of different runs may report different measures, so only shared ones are compared."""
    return [
        Change(each, first.objectives[each.name], second.objectives[each.name])
        for each in objectives
        if each.name in first.objectives and each.name in second.objectives
    ]
