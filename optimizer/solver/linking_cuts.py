"""Variable upper bounds: cuts that tie a single flow to the binary that allows it.

A row `sum(flows) <= capacity * on` lets a relaxation pay for a sliver of `on`. If one of the flows
can be at most `most`, then `flow <= most * on` also holds, and is far tighter. There are too many
of these to write down, so they are added only where a relaxed solution breaks them.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optimizer.solver.implied_bounds import inequalities
from optimizer.solver.matrices import Matrices


@dataclass(frozen=True)
class Links:
    flow: np.ndarray
    switch: np.ndarray
    most: np.ndarray

    def broken(self, solution: np.ndarray) -> np.ndarray:
        return np.flatnonzero(solution[self.flow] > self.most * (solution[self.switch] + 1e-3))

    def rows(self, chosen: np.ndarray, width: int) -> sparse.csc_array:
        """The chosen cuts as rows that must be at most 0."""
        count = len(chosen)
        factors = np.append(np.ones(count), -self.most[chosen])
        cells = np.tile(np.arange(count), 2), np.append(self.flow[chosen], self.switch[chosen])
        return sparse.csc_array((factors, cells), shape=(count, width))


def find_links(matrices: Matrices, upper: np.ndarray, share: float = 0.99) -> Links:
    """The links of flows whose `upper` bound takes less than `share` of their row's capacity."""
    limit, row, column, factor = inequalities(matrices)
    count, rising = len(limit), factor > 0
    binary = matrices.design & (matrices.lower >= 0) & (matrices.upper <= 1)
    is_switch = ~rising & binary[column]
    is_flow = rising & (matrices.lower[column] == 0)
    gated = (limit == 0) & (np.bincount(row, is_switch, count) == 1)
    gated &= np.bincount(row, ~is_switch & ~is_flow, count) == 0
    switch, capacity = np.zeros(count, dtype=int), np.zeros(count)
    switch[row[is_switch]], capacity[row[is_switch]] = column[is_switch], -factor[is_switch]
    useful = gated[row] & is_flow & (upper[column] > 0)
    useful &= factor * upper[column] < share * capacity[row]
    # A flow may share several rows with its switch, such as one for each product.
    pairs = np.unique(column[useful].astype(np.int64) * len(upper) + switch[row[useful]])
    flow, switch = np.divmod(pairs, len(upper))
    return Links(flow, switch, upper[flow])
