"""Cuts that tie a single flow to the yes-or-no decision that allows it.

A row `sum(flows) <= capacity * on` lets a relaxation pay for a sliver of `on`. If one of the flows
can be at most `most`, then `flow <= most * on` also holds, and is far tighter. There are too many
of these to write down, so they are added only where a relaxed solution breaks them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optimizer.solver.matrices import Matrices


@dataclass(frozen=True)
class Links:
    flow: np.ndarray
    switch: np.ndarray
    most: np.ndarray

    def broken(self, solution: np.ndarray) -> np.ndarray:
        return np.flatnonzero(solution[self.flow] > self.most * (solution[self.switch] + 1e-3))


def _sides(matrices: Matrices) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each side of each row as `factors @ x <= limit`: the limits, then the matrix entries."""
    entries = sparse.coo_array(matrices.rows)
    limit = np.concatenate([matrices.row_upper, -matrices.row_lower])
    row = np.concatenate([entries.row, entries.row + matrices.rows.shape[0]])
    real = np.isfinite(limit[row])
    factor = np.concatenate([entries.data, -entries.data])[real]
    return limit, row[real], np.tile(entries.col, 2)[real], factor


def implied_upper(matrices: Matrices) -> np.ndarray:
    limit, row, column, factor = _sides(matrices)
    upper, rising = matrices.upper.copy(), factor > 0
    for _ in range(2):
        least = factor * np.where(rising, matrices.lower[column], upper[column])
        spare = (limit - np.bincount(row, least, len(limit)))[row[rising]]
        bounded = np.isfinite(spare)
        columns = column[rising][bounded]
        reach = matrices.lower[columns] + spare[bounded] / factor[rising][bounded]
        np.minimum.at(upper, columns, reach)
    return upper


def find_links(matrices: Matrices, upper: np.ndarray) -> Links:
    limit, row, column, factor = _sides(matrices)
    count, rising = len(limit), factor > 0
    binary = matrices.integer & (matrices.lower >= 0) & (matrices.upper <= 1)
    is_switch = ~rising & binary[column]
    is_flow = rising & (matrices.lower[column] == 0)
    gated = (limit == 0) & (np.bincount(row, is_switch, count) == 1)
    gated &= np.bincount(row, ~is_switch & ~is_flow, count) == 0
    switch, capacity = np.zeros(count, dtype=int), np.zeros(count)
    switch[row[is_switch]], capacity[row[is_switch]] = column[is_switch], -factor[is_switch]
    useful = gated[row] & is_flow & (upper[column] > 0)
    useful &= factor * upper[column] < 0.99 * capacity[row]
    return Links(column[useful], switch[row[useful]], upper[column[useful]])
