"""Presolve: a flow that must equal a multiple of one binary is replaced by that binary.

With single sourcing, every flow to a customer is its demand times "this origin serves it". The
substitution (a doubleton equation, in presolve's terms) leaves one column and no row for all of an
origin's products. Columns keep their positions: a replaced one is emptied and fixed at 0.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from optimizer.solver.matrices import Matrices


@dataclass(frozen=True)
class Substitution:
    """In the original model, `x[replaced] = factors * x[binaries]`."""

    replaced: np.ndarray
    binaries: np.ndarray
    factors: np.ndarray

    def restored(self, solution: np.ndarray) -> np.ndarray:
        whole = solution.copy()
        whole[self.replaced] = self.factors * solution[self.binaries]
        return whole


NONE = Substitution(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0))


def substitute(matrices: Matrices) -> tuple[Matrices, Substitution]:
    pairs = (matrices.row_lower == 0) & (matrices.row_upper == 0)
    pairs &= np.bincount(matrices.rows.indices, minlength=len(pairs)) == 2
    if not pairs.any():
        return matrices, NONE
    equations = sparse.csr_array(matrices.rows)[pairs]
    columns, entries = equations.indices.reshape(-1, 2), equations.data.reshape(-1, 2)
    binary = matrices.integer & (matrices.lower == 0) & (matrices.upper == 1)
    swapped = binary[columns[:, :1]] & ~(binary[columns[:, 1:]])
    flow, switch = np.where(swapped, columns[:, ::-1], columns).T
    factor = -np.where(swapped[:, 0], entries[:, 0] / entries[:, 1], entries[:, 1] / entries[:, 0])
    usable = binary[switch] & ~binary[flow] & ~matrices.design[flow] & (matrices.lower[flow] == 0)
    usable &= (factor > 0) & (~matrices.integer[flow] | (factor == np.round(factor)))
    usable &= (factor <= matrices.upper[flow]) & (np.bincount(flow)[flow] == 1)
    if not usable.any():
        return matrices, NONE
    found = Substitution(flow[usable], switch[usable], factor[usable])

    width = len(binary)
    left = np.ones(width)
    left[found.replaced] = 0.0
    moved = sparse.csr_array((found.factors, (found.replaced, found.binaries)), (width, width))
    change = sparse.diags_array(left) + moved
    rows = sparse.csr_array(matrices.rows @ change)
    kept = ~_repeated(rows, matrices)
    kept[np.flatnonzero(pairs)[usable]] = False
    reduced = replace(
        matrices,
        objectives=matrices.objectives @ change,
        rows=sparse.csc_array(rows[kept]),
        row_lower=matrices.row_lower[kept],
        row_upper=matrices.row_upper[kept],
        upper=np.where(left == 0, 0.0, matrices.upper),
    )
    return reduced, found


def _repeated(rows: sparse.csr_array, matrices: Matrices) -> np.ndarray:
    """Equations that are multiples of an earlier one, as a customer's demands become."""
    repeated, seen = np.zeros(rows.shape[0], dtype=bool), set()
    rows.sort_indices()
    for row in np.flatnonzero(
        (matrices.row_lower == matrices.row_upper) & (matrices.row_lower != 0)
    ):
        span = slice(rows.indptr[row], rows.indptr[row + 1])
        key = rows.indices[span].tobytes(), (rows.data[span] / matrices.row_lower[row]).tobytes()
        repeated[row] = key in seen
        seen.add(key)
    return repeated
