"""Rows that the open sites must meet whatever the flows: their counts, and enough capacity."""

from collections.abc import Iterator

import numpy as np

from optimizer.solver.location.cuts import Features
from optimizer.solver.location.problem import Problem


def standing_rows(features: Features) -> np.ndarray:
    problem = features.problem
    found = {
        (period, (by_site / (abs(least) or 1)).tobytes(), np.sign(least)): None
        for period, by_site, least in (*_counts(problem), *_covers(problem))
    }
    rows = features.rows(len(found))
    for row, (period, by_site, least) in zip(rows, found, strict=True):
        opened = row[features.opened].reshape(features.widest.shape)
        opened[:, period], row[-1] = np.frombuffer(by_site).reshape(problem.sites, -1), least
    return np.vstack([features.links(), rows])


def _counts(problem: Problem) -> Iterator[tuple[int, np.ndarray, float]]:
    for group, period in np.ndindex(problem.least_open.shape):
        members = problem.members[group, :, None].astype(float)
        if problem.least_open[group, period] > 0:
            yield period, members, float(problem.least_open[group, period])
        if problem.most_open[group, period] < members.sum():
            yield period, -members, -float(problem.most_open[group, period])


def _covers(problem: Problem) -> Iterator[tuple[int, np.ndarray, float]]:
    """The sources must be able to make all demand, and the sites that deliver to deliver it."""
    last_leg = problem.head >= problem.sites
    cells = (problem.commodity * problem.sites + problem.tail)[last_leg]
    reach = np.bincount(cells, problem.most[last_leg], problem.use.size).reshape(problem.use.shape)
    needs = problem.demand.sum(axis=1)
    lightest = np.where(problem.capacity.any(axis=2), problem.use, np.inf)
    lightest = lightest.reshape(problem.periods, problem.products, -1).min(axis=1)
    for able in (
        problem.capacity * problem.source[:, None],
        np.minimum(problem.capacity, reach[:, :, None]),
    ):
        for period in range(problem.periods):
            commodities = slice(period * problem.products, (period + 1) * problem.products)
            usable = able[commodities] * problem.allowed[:, period, 1:]
            for capacity, need in zip(usable, needs[commodities], strict=True):
                yield from _cover(period, capacity, need)
            if problem.crowded[period].any():
                with np.errstate(divide="ignore", invalid="ignore"):
                    together = problem.shared / lightest[period, :, None]
                yield from _cover(
                    period, np.fmin(usable.sum(axis=0), together), needs[commodities].sum()
                )


def _cover(
    period: int, capacity: np.ndarray, need: float
) -> Iterator[tuple[int, np.ndarray, float]]:
    """The row `capacity . opened >= need`, and the least number of sites that it implies."""
    if need <= 0:
        return
    need *= 1 - 1e-12
    capacity = np.minimum(capacity, need)
    yield period, capacity, need
    fewest = np.searchsorted(np.sort(capacity.max(axis=1))[::-1].cumsum(), need) + 1
    if fewest > 1:
        yield period, (capacity > 0).astype(float), float(fewest)
