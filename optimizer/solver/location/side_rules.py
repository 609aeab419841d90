"""The rules that tie commodities together, each as `usage <= allowance` divided by its usual size.

They are numbered: shared capacities and then minimum shipments, by period and site; the question's
limits and then its pulls, by measure. A pull's allowance also holds the largest pull, which is a
free variable, so the pulls' multipliers sum to 1.
"""

import numpy as np

from optimizer.solver.location.cuts import Features
from optimizer.solver.questions import Question


class SideRules:
    def __init__(self, features: Features, question: Question) -> None:
        self.question, self.units, self.size = question, features.units, features.size_of(question)
        problem = self.problem = features.problem
        cells, measures = problem.periods * problem.sites, len(self.units)
        ends = np.cumsum([0, cells, cells, measures, measures]).tolist()
        self.capacities, self.minimums, self.limits, self.pulls = map(slice, ends, ends[1:])
        self.of_sites, self.of_measures = slice(0, 2 * cells), slice(2 * cells, None)
        # Each rule's period. Those on measures get one more, after the last.
        periods = np.tile(np.repeat(np.arange(problem.periods), problem.sites), 2)
        self.period = np.append(periods, np.full(2 * measures, problem.periods))
        self.load = problem.demand.sum() / problem.periods or 1.0
        room = self.load * np.where(problem.use.any(axis=0), problem.use.max(axis=0), 1.0)
        self.use = problem.use / room
        self.shared = np.where(problem.crowded[:, :, None], problem.shared, 0.0) / room[:, None]
        self.scales = np.concatenate([1 / self.units, question.pull / self.size])
        minimums = np.tile(problem.minimum > 0, problem.periods)
        self.exist = np.concatenate(
            [problem.crowded.ravel(), minimums, question.limits < np.inf, question.pull > 0]
        )

    def allowance(self, opened: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        """`fixed` is what the contracts add to each measure."""
        question = self.question
        return np.concatenate(
            [
                np.einsum("its,tis->ti", opened, self.shared).ravel(),
                (opened.sum(axis=2).T * -self.problem.minimum / self.load).ravel(),
                np.append(question.limits - fixed, question.corner - fixed) * self.scales,
            ]
        )

    def usage(self, work: np.ndarray, totals: np.ndarray) -> np.ndarray:
        """From the work by commodity and site, and the measures by commodity."""
        by_period, total = self.problem.by_period, totals.sum(axis=0)
        used, shipped = by_period(work * self.use).ravel(), by_period(work).ravel()
        return np.concatenate([used, shipped / -self.load, np.append(total, total) * self.scales])

    def usage_by_commodity(
        self, rules: np.ndarray, work: np.ndarray, totals: np.ndarray
    ) -> np.ndarray:
        """By routing, commodity and each of some rules."""
        problem, first = self.problem, self.limits.start
        shape = 2, problem.periods, problem.sites
        is_minimum, period, site = np.unravel_index(rules[rules < first], shape)
        factors = np.where(is_minimum, -1 / self.load, self.use[:, site])
        factors *= np.arange(len(factors))[:, None] // problem.products == period
        others = rules[rules >= first] - first
        measured = totals[:, :, others % len(self.units)] * self.scales[others]
        return np.concatenate([work[:, :, site] * factors, measured], axis=2)

    def weights(self, multipliers: np.ndarray) -> np.ndarray:
        """The weighted sum that the question comes to at these multipliers."""
        priced = multipliers[self.of_measures] * self.scales * self.size
        return self.question.weights + priced.reshape(2, -1).sum(axis=0)

    def tolls(self, multipliers: np.ndarray) -> np.ndarray:
        """By commodity and site: a charge for using capacity, less a rebate towards the minimum."""
        by_site = multipliers[self.of_sites].reshape(2, -1, self.problem.sites)
        charge, rebate = np.repeat(by_site, self.problem.products, axis=1)
        return self.size * (charge * self.use - rebate / self.load)

    def rent(self, multipliers: np.ndarray) -> np.ndarray:
        """By period, site and size: the most that an open site's tolls can add up to."""
        charge, rebate = multipliers[self.of_sites].reshape(2, -1, self.problem.sites, 1)
        minimum = self.problem.minimum[:, None] / self.load
        return self.size * (charge * self.shared - rebate * minimum)
