"""A crash basis for the simplex method: the shortest path to each place, by Bellman-Ford.

In a network every equality row is a place that must be supplied, and the columns that add to it are
the lanes into it. With capacities ignored, the best plan takes the shortest path to each place.
A few passes over the matrix find all of those, where the simplex method would pivot once for each.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optimizer.solver.matrices import Matrices

# Paths longer than this are not followed to their end, which only makes the start worse.
_MOST_LEGS = 5


@dataclass(frozen=True)
class Routes:
    """`lanes[starts[i]:starts[i + 1]]` are the columns into `places[i]`."""

    places: np.ndarray
    needs: np.ndarray
    starts: np.ndarray
    lanes: np.ndarray
    factors: np.ndarray
    # The lanes' entries in the places' rows, a row for each lane.
    ends: sparse.csr_array

    def cheapest(self, reduced_costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best lane into each place, and reduced costs that count the way to each lane."""
        if not len(self.places):
            return self.places, reduced_costs
        best, extra = self._search(reduced_costs)
        reduced_costs = reduced_costs.copy()
        reduced_costs[self.lanes] = extra
        return self.lanes[best], reduced_costs

    def flows(self, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The best lane into each place, and what it carries when every need goes that way."""
        best = self._search(costs)[0]
        balances, amounts = self.ends[best].T, np.zeros(len(best))
        for _ in range(_MOST_LEGS):
            amounts += (self.needs - balances @ amounts) / self.factors[best]
        return self.lanes[best], amounts

    def _search(self, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each place's best position in `lanes`, and how much dearer the way by each lane is."""
        through = costs[self.lanes] / self.factors
        least = np.minimum.reduceat(through, self.starts)
        for _ in range(_MOST_LEGS):
            if np.abs(least).max() < 1e-9:
                break
            through -= self.ends @ least / self.factors
            least = np.minimum.reduceat(through, self.starts)
        through -= np.repeat(least, np.diff(self.starts, append=len(through)))
        best = np.flatnonzero(through == 0)
        return best[np.searchsorted(best, self.starts)], through * self.factors


def find_routes(matrices: Matrices) -> Routes:
    entries = sparse.coo_array(matrices.rows)
    count, design = matrices.rows.shape[0], matrices.design
    balance = matrices.row_lower == matrices.row_upper
    balance &= np.bincount(entries.row, design[entries.col], count) == 0
    into = balance[entries.row] & (entries.data > 0) & (matrices.lower[entries.col] == 0)
    into &= np.bincount(entries.col, into, len(design))[entries.col] == 1
    order = np.flatnonzero(into)[np.argsort(entries.row[into], kind="stable")]
    places, starts = np.unique(entries.row[order], return_index=True)
    lanes = entries.col[order]
    ends = sparse.csr_array(matrices.rows[:, lanes].T)[:, places]
    return Routes(places, matrices.row_lower[places], starts, lanes, entries.data[order], ends)
