"""Every non-dominated point of uncapacitated location with two objectives and whole units.

Branch on the sites, and then label the assignments of each set of sites that is left, after
Gandibleux and co-authors (2012). A set is dropped once, for every gap in the front so far, some
weighted sum shows that it cannot reach into that gap.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optimizer.core.control import Control
from optimizer.solver.location.problem import Problem, Solution

_WEIGHTINGS = 9
_MOST_ENTRIES, _MOST_NODES, _MOST_LABELS = 1_000_000, 300_000, 20_000_000
_ROUNDING = 1e-12


class _TooLarge(Exception):
    pass


@dataclass(frozen=True, eq=False)
class _Choice:
    """The open sites, and the one that serves each unit of demand."""

    sites: np.ndarray
    servers: np.ndarray


def is_uncapacitated(problem: Problem) -> bool:
    """Whether each unit of demand can go to any open site with a lane, whatever the others do."""
    if not (problem.whole_units and problem.source.all() and problem.periods == problem.sizes == 1):
        return False
    wanted = problem.demand[problem.commodity, problem.head - problem.sites]
    reach = np.bincount(problem.commodity * problem.sites + problem.tail, wanted, problem.use.size)
    free = (reach <= problem.capacity.ravel()).all() and not problem.crowded.any()
    simple = len(problem.rates) == 2 and not (problem.minimum.any() or problem.has_parallel_lanes)
    return bool(free and simple and problem.demand.sum() * problem.sites <= _MOST_ENTRIES)


def complete_front(problem: Problem, control: Control) -> list[Solution] | None:
    """The front, or the best points so far if the run is stopped. None if it is too large."""
    search = _Search(problem)
    try:
        for sites, bounds in sorted(search.site_sets(control), key=lambda each: each[1].sum()):
            if search.may_improve(bounds) and not control.should_stop():
                search.label(sites)
    except _TooLarge:
        return None
    return [search.solution(*each) for each in zip(search.choices, search.points, strict=True)]


def _efficient(points: np.ndarray) -> np.ndarray:
    """The positions of the distinct non-dominated points, by rising first objective."""
    order = np.lexsort(points.T[::-1])
    second = points[order, 1]
    return order[second < np.append(np.inf, np.minimum.accumulate(second)[:-1])]


class _Search:
    def __init__(self, problem: Problem) -> None:
        self.problem, sites = problem, np.arange(problem.sites)
        lanes = np.full((problem.sites, *problem.demand.shape), -1)
        lanes[problem.tail, problem.commodity, problem.head - problem.sites] = range(
            len(problem.tail)
        )
        units = problem.demand.astype(int).ravel()
        # By site and unit of demand.
        self.lanes = np.repeat(lanes.reshape(problem.sites, -1), units, axis=1)
        self.rates = problem.rates.T[self.lanes]
        idle = problem.fixed(sites, np.zeros((problem.sites, 1), dtype=int))
        self.base = idle.sum(axis=0)
        self.opening = problem.fixed(sites, np.ones((problem.sites, 1), dtype=int)) - idle
        spans = np.ptp(problem.rates, axis=1)
        share = np.linspace(0, 1, _WEIGHTINGS)
        self.weights = np.column_stack([share, 1 - share]) / np.where(spans > 0, spans, 1.0)
        # By site, weighting and unit.
        scores = np.where(self.lanes[:, :, None] < 0, np.inf, self.rates @ self.weights.T)
        self.scores = np.ascontiguousarray(scores.transpose(0, 2, 1))
        self.points = np.zeros((0, 2))
        self.choices: list[_Choice] = []
        self.corners = np.full((1, _WEIGHTINGS), np.inf)

    def may_improve(self, bounds: np.ndarray) -> bool:
        """Whether points with these least weighted sums could lie below a corner of the front."""
        return bool((self.corners > bounds + _ROUNDING * np.abs(bounds)).all(axis=1).any())

    def _add(self, points: np.ndarray, choices: list[_Choice]) -> None:
        points, choices = np.vstack([self.points, points]), self.choices + choices
        kept = _efficient(points)
        self.points, self.choices = points[kept], [choices[at] for at in kept]
        first, second = np.append(self.points[:, 0], 1e200), np.append(1e200, self.points[:, 1])
        self.corners = np.column_stack([first, second]) @ self.weights.T

    def site_sets(self, control: Control) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The sets of sites that may hold a point of the front, with their least weighted sums."""
        problem, charges = self.problem, self.opening @ self.weights.T
        may_close, may_open = problem.allowed[:, 0].T
        free = np.flatnonzero(may_close & may_open)
        free = free[np.argsort(charges[free].sum(axis=1))]
        stack, nodes = [(np.flatnonzero(~may_close), 0)], 0
        while stack and not (self.choices and control.should_stop()):
            if (nodes := nodes + 1) > _MOST_NODES:
                raise _TooLarge
            sites, first = stack.pop()
            counts, rest = problem.members[:, sites].sum(axis=1), free[first:]
            nearest = self.scores[sites].min(axis=0, initial=np.inf)
            fixed = self.weights @ self.base + charges[sites].sum(axis=0)
            own = fixed + nearest.sum(axis=1)
            if (counts > problem.most_open[:, 0]).any():
                continue
            if (counts >= problem.least_open[:, 0]).all() and self.may_improve(own):
                self._add_supported(sites)
                yield sites, own
            if not len(rest):
                continue
            # Each child adds one site, and may go on to add any after that one.
            later = np.minimum.accumulate(self.scores[rest[::-1]])[::-1]
            bounds = fixed + charges[rest] + np.minimum(later, nearest).sum(axis=2)
            bounds += np.minimum(charges[rest], 0).sum(axis=0)
            if np.isfinite(own).all():
                # A site saves no more beside other new ones than it does alone.
                change = charges[rest] - np.maximum(nearest - self.scores[rest], 0).sum(axis=2)
                onward = np.minimum(change, 0)[::-1].cumsum(axis=0)[::-1]
                bounds = np.maximum(bounds, own + np.maximum(change, 0) + onward)
            for at in reversed(range(len(rest))):
                if self.may_improve(bounds[at]):
                    stack.append((np.append(sites, rest[at]), first + at + 1))

    def _add_supported(self, sites: np.ndarray) -> None:
        servers = sites[self.scores[sites].argmin(axis=0)]
        points = self.rates[servers, np.arange(servers.shape[1])].sum(axis=1) + self._fixed(sites)
        self._add(points, [_Choice(sites, each) for each in servers])

    def _fixed(self, sites: np.ndarray) -> np.ndarray:
        return self.base + self.opening[sites].sum(axis=0)

    def label(self, sites: np.ndarray) -> None:
        """Add the front of one set of sites, by extending partial sums one unit at a time."""
        rates = np.where(self.lanes[sites, :, None] < 0, np.inf, self.rates[sites])
        ideal = rates.min(axis=0)
        extra = rates - ideal
        servers = sites[extra.sum(axis=2).argmin(axis=0)]
        # A label is the least that any completion of it can come to.
        labels, steps = (self._fixed(sites) + ideal.sum(axis=0))[None], []
        for unit in np.flatnonzero(extra.sum(axis=2).min(axis=0) > 0):
            options = _efficient(extra[:, unit])
            labels = (labels[:, None] + extra[options, unit]).reshape(-1, 2)
            kept = _efficient(labels)
            before = np.searchsorted(self.points[:, 0], labels[kept, 0], side="right")
            kept = kept[labels[kept, 1] < np.append(np.inf, self.points[:, 1])[before]]
            if len(kept) * len(servers) > _MOST_LABELS:
                raise _TooLarge
            if not len(kept):
                return
            labels = labels[kept]
            steps.append((unit, sites[options], kept))
        chosen, label = np.tile(servers, (len(labels), 1)), np.arange(len(labels))
        for unit, options, kept in reversed(steps):
            label, option = np.divmod(kept[label], len(options))
            chosen[:, unit] = options[option]
        self._add(labels, [_Choice(sites, each.copy()) for each in chosen])

    def solution(self, choice: _Choice, point: np.ndarray) -> Solution:
        schedules = np.zeros((self.problem.sites, 1), dtype=int)
        schedules[choice.sites] = 1
        used = self.lanes[choice.servers, np.arange(len(choice.servers))]
        lanes, amounts = np.unique(used, return_counts=True)
        return Solution(schedules, lanes, amounts.astype(float), point)
