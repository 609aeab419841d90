"""Patterns one move from a solution, ranked by what the cuts say that they would score."""

from collections.abc import Iterator

import numpy as np

from optimizer.solver.location.master import Master
from optimizer.solver.location.problem import Solution

_CUTS_A_GROUP = 24
_MOST_MOVES = 5_000


def promising_neighbours(
    master: Master, solution: Solution, weights: np.ndarray, least_gain: float
) -> Iterator[np.ndarray]:
    """Drop one schedule, add one, or both. A move is listed if it may lower the weighted sum by
    `least_gain`, or at all if it only drops.

    A cut made for other weights is read as if it were for these, which is near enough for ranking.
    """
    features, problem, first = master.features, master.problem, len(master.lower)
    held = np.flatnonzero(solution.schedules.any(axis=1))
    master.add_columns(held, solution.schedules[held])
    used = (master.schedules == solution.schedules[master.sites]).all(axis=1)
    # The last move of each kind is to do nothing.
    drops, adds = np.append(np.flatnonzero(used), -1), np.append(np.flatnonzero(~used), -1)

    def changes(by_column: np.ndarray) -> np.ndarray:
        padded = _with_zeros(by_column)
        return padded[:, None, adds] - padded[:, drops, None]

    commodities, rates = problem.commodity[solution.lanes], problem.rates[:, solution.lanes]
    totals = [
        np.bincount(commodities, rate * solution.amounts, len(problem.demand)) for rate in rates
    ]
    flows = (features.grouping @ np.transpose(totals) / features.units).ravel()
    matrix = master.matrix.array[2 * problem.sites :]
    by_flow, by_column = matrix[:, : first - 1], matrix[:, first:]
    slack = by_flow @ flows + by_column @ used - master.least.array[2 * problem.sites :]
    shares = by_flow.reshape(len(matrix), len(features.grouping), -1).sum(axis=2)

    fixed = master.columns[first:, features.fixed] @ (weights * features.units)
    size = weights @ features.units or 1.0
    estimate = changes(fixed[None])[0] / size
    cuts = (shares != 0).sum(axis=1) == 1
    for group in range(features.scored):
        rows = np.flatnonzero(cuts & (shares[:, group] > 0) & (matrix[:, first - 1] == 0))
        rows = rows[np.argsort(slack[rows] / shares[rows, group])[:_CUTS_A_GROUP]]
        needed = -(slack[rows, None, None] + changes(by_column[rows]))
        estimate += (needed / shares[rows, group, None, None]).max(axis=0, initial=-1.0)

    # A site with a schedule can only exchange it, and one that must open cannot lose it.
    dropped, added = (np.append(master.sites, -1)[moves] for moves in (drops, adds))
    closable = np.append(problem.allowed[:, :, 0].all(axis=1), True)
    legal = (dropped[:, None] == added) | closable[dropped, None] & ~np.isin(added, held)
    drop, add = np.nonzero(legal & (estimate < -1e-9 - (added >= 0) * least_gain / size))
    order = np.argsort(estimate[drop, add], kind="stable")[:_MOST_MOVES]
    rules = ~shares.any(axis=1)
    padded = _with_zeros(by_column[rules])
    after = slack[rules, None] + padded[:, adds[add[order]]] - padded[:, drops[drop[order]]]
    for move in order[(after > -1e-9).all(axis=0)]:
        pattern = solution.schedules.copy()
        if drops[drop[move]] >= 0:
            pattern[dropped[drop[move]]] = 0
        if adds[add[move]] >= 0:
            pattern[added[add[move]]] = master.schedules[adds[add[move]]]
        yield pattern


def _with_zeros(matrix: np.ndarray) -> np.ndarray:
    return np.concatenate([matrix, np.zeros((len(matrix), 1))], axis=1)
