"""Bound propagation: how large each column can be, given the rows that it is in."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from optimizer.solver.matrices import Matrices

# Each pass carries a bound one tier further through a network.
_MOST_PASSES = 8


class Inequalities(NamedTuple):
    """Each finite side of each row, written as `factors @ x <= limit`, entry by entry."""

    limit: np.ndarray
    row: np.ndarray
    column: np.ndarray
    factor: np.ndarray


def inequalities(matrices: Matrices) -> Inequalities:
    entries = sparse.coo_array(matrices.rows)
    limit = np.concatenate([matrices.row_upper, -matrices.row_lower])
    row = np.concatenate([entries.row, entries.row + matrices.rows.shape[0]])
    real = np.isfinite(limit[row])
    factor = np.concatenate([entries.data, -entries.data])[real]
    return Inequalities(limit, row[real], np.tile(entries.col, 2)[real], factor)


def implied_upper(matrices: Matrices) -> np.ndarray:
    """The most that each column can be in any solution; inf where no row says."""
    limit, row, column, factor = inequalities(matrices)
    upper, rising = matrices.upper.copy(), factor > 0
    rows, columns, factors = row[rising], column[rising], factor[rising]
    lower = matrices.lower[columns]
    room = limit - np.bincount(rows, factors * lower, len(limit))
    row, column, factor = row[~rising], column[~rising], factor[~rising]
    for _ in range(_MOST_PASSES):
        spare = (room - np.bincount(row, factor * upper[column], len(limit)))[rows]
        bounded, before = np.isfinite(spare), upper.copy()
        np.minimum.at(upper, columns[bounded], lower[bounded] + spare[bounded] / factors[bounded])
        upper = np.maximum(upper, matrices.lower)
        if not (2 * np.abs(upper) < np.abs(before)).any():
            break
    return upper
