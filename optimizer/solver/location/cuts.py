"""The rows of the master problem, in a form that holds for every question.

A row reads `row[:-1] . features >= row[-1]`. The features of a solution are which sites are open
in each period, which are ever open, the measures of its contracts, the measures of each group of
commodities, and the largest pull. Cuts are written over the measures, not over one weighted sum, so
that those of neighbouring weights combine.
"""

import numpy as np

from optimizer.solver.location.problem import Problem
from optimizer.solver.location.routing import Router, Routing
from optimizer.solver.questions import Question

_MOST_GROUPS = 12


def _groups(numbers: np.ndarray) -> np.ndarray:
    """A row for each number, or for each run of them if there are too many."""
    count = numbers.max() + 1
    group = numbers * min(count, _MOST_GROUPS) // count
    return (group == np.arange(group.max() + 1)[:, None]).astype(float)


class Features:
    """Where each feature stands in a row, and the unit and bounds of each measure."""

    def __init__(self, problem: Problem, router: Router) -> None:
        self.problem = problem
        sites, measures = problem.sites, len(problem.rates)
        period, product = np.divmod(np.arange(len(problem.demand)), problem.products)
        # By group and commodity. Each kind of group covers them all, and the first is scored.
        kinds = [_groups(each) for each in (product, period) if each.any()] or [_groups(period)]
        self.grouping, self.scored = np.vstack(kinds), len(kinds[0])
        groups = np.eye(len(self.grouping))
        self.whole_products = groups[: self.scored]
        self.whole_periods = groups[-len(kinds[-1]) :] if period.any() else groups.sum(0)[None]
        widths = [sites * problem.periods * problem.sizes, sites, measures]
        ends = np.cumsum([0, *widths, len(self.grouping) * measures]).tolist()
        self.opened, self.ever, self.fixed, self.flows = map(slice, ends, ends[1:])
        self.pull, self.width = ends[-1], ends[-1] + 2

        sized = problem.allowed[:, :, 1:] * np.arange(1, problem.sizes + 1)
        self.widest = problem.opened(sized.max(axis=2))
        best = [router.route(self.widest, weights) for weights in np.eye(measures)]
        self.feasible = not best[0].short.any()
        self.idle = problem.fixed(np.arange(sites), np.zeros(sized.shape[:2], dtype=int))
        self.units = self._units(np.array([routing.totals for routing in best]))
        low = np.column_stack([self._proven(routing) for routing in best])
        high = self._highest()
        self.low = self.grouping @ np.minimum(low, high) / self.units
        self.high = self.grouping @ high / self.units
        # The least and the most that each measure of a solution can be.
        charges = (problem.keep.sum(axis=2), problem.sign, problem.cancel)
        self.floor = low.sum(axis=0) + sum(np.minimum(c, 0).sum(axis=(0, 1)) for c in charges)
        self.ceiling = high.sum(axis=0) + sum(np.abs(c).sum(axis=(0, 1)) for c in charges)

    def _units(self, totals: np.ndarray) -> np.ndarray:
        """Each measure's size in good solutions, which a prohibitive rate must not inflate."""
        problem, sizes = self.problem, np.abs(totals).sum(axis=1)
        charges = np.abs(problem.keep).max(axis=2).sum(axis=1) + np.abs(problem.sign).mean(axis=1)
        own = sizes.diagonal() + np.median(charges, axis=0)
        dearest = np.abs(problem.rates).max(axis=1, initial=0) * problem.demand.sum()
        choices = np.array([own, sizes.max(axis=0), charges.max(axis=0), dearest, own * 0 + 1])
        return choices[(choices > 0).argmax(axis=0), np.arange(len(own))]

    def _proven(self, routing: Routing) -> np.ndarray:
        usable = np.repeat(self.widest.any(axis=2).T, self.problem.products, axis=0)
        return routing.worth - (routing.gains.max(axis=2) * usable).sum(axis=1)

    def _highest(self) -> np.ndarray:
        problem = self.problem
        largest = problem.capacity.max(axis=2)
        cells, highest = problem.commodity * problem.sites + problem.tail, []
        for rates in problem.rates:
            dearest = np.zeros(largest.size)
            np.maximum.at(dearest, cells, rates)
            highest.append((dearest.reshape(largest.shape) * largest).sum(axis=1))
        return np.column_stack(highest)

    def size_of(self, question: Question) -> float:
        """The size of a question's scores, by which they are divided to be near 1."""
        return float((question.weights + question.pull) @ self.units) or 1.0

    def rows(self, count: int) -> np.ndarray:
        return np.zeros((count, self.width))

    def of_columns(self, sites: np.ndarray, schedules: np.ndarray) -> np.ndarray:
        """What each schedule adds to the features, as against leaving its site closed."""
        problem, rows, each = self.problem, self.rows(len(sites)), np.arange(len(sites))
        opened = np.zeros((len(sites), *self.widest.shape))
        opened[each, sites] = problem.opened(schedules)
        rows[:, self.opened] = opened.reshape(len(sites), self.widest.size)
        rows[each, self.ever.start + sites] = 1.0
        rows[:, self.fixed] = (problem.fixed(sites, schedules) - self.idle[sites]) / self.units
        return rows

    def of_measures(self, weights: np.ndarray) -> np.ndarray:
        """The row whose product with the features is a weighted sum, less its last entry."""
        row = self.rows(1)[0]
        row[self.fixed] = weights * self.units
        row[self.flows] = np.outer(self.whole_products.sum(axis=0), weights * self.units).ravel()
        row[-1] = -weights @ self.idle.sum(axis=0)
        return row

    def of_commodities(
        self, sets: np.ndarray, by_site: np.ndarray, least: np.ndarray
    ) -> np.ndarray:
        """For each set of commodities, the sum of the rows `by_site . opened >= least`."""
        problem, rows = self.problem, self.rows(len(sets))
        by_period = sets.reshape(len(sets), problem.periods, -1).transpose(1, 0, 2)
        summed = by_period @ by_site.reshape(problem.periods, problem.products, -1)
        summed = summed.reshape(problem.periods, len(sets), problem.sites, problem.sizes)
        rows[:, self.opened] = summed.transpose(1, 2, 0, 3).reshape(len(sets), self.widest.size)
        rows[:, -1] = sets @ least
        return rows

    def links(self) -> np.ndarray:
        """Each measure's sum over products is no less than its sum over periods."""
        rows = self.rows(len(self.units))
        signs = self.whole_products.sum(axis=0) - self.whole_periods.sum(axis=0)
        rows[:, self.flows] = np.kron(signs, np.eye(len(rows)))
        return rows

    def optimality_cuts(self, routing: Routing, rent: np.ndarray, varied: bool) -> np.ndarray:
        """`rent`, by period, site and size, is the most that an open site's tolls add up to.

        Tolls tie a period's products together. Without them, cuts by product say the most, and
        those by period are worth having too if the open sites are `varied` over the periods.
        """
        size = (routing.weights * self.units).max()
        if not size > 0:
            return self.rows(0)
        groups, gains = self.whole_products, routing.gains
        if rent.any():
            groups, gains = self.whole_periods, gains.copy()
            gains[:: self.problem.products] += rent
        elif varied and self.scored < len(self.grouping):
            groups = np.eye(len(self.grouping))
        rows = self.of_commodities(groups @ self.grouping, gains, routing.worth)
        measures = groups[:, :, None] * (routing.weights * self.units)
        rows[:, self.flows] = measures.reshape(len(rows), -1)
        return rows / size

    def feasibility_cuts(self, routing: Routing) -> np.ndarray:
        """From a routing without weights, whose only cost is the demand left unmet."""
        sets = np.eye(len(routing.short))[routing.short]
        rows = self.of_commodities(sets, routing.gains, routing.worth * (1 - 1e-11))
        # A site that could make up the whole shortfall need count for no more than that.
        rows = np.minimum(rows, np.maximum(rows[:, -1:], 0))
        return rows / np.maximum(np.abs(rows[:, -1:]), 1e-300)
