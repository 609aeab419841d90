"""Goods that wait from one period to the next."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.modeling.arrays import Cells, within
from optimizer.modeling.builder import Builder, Term


@dataclass(frozen=True)
class Stock:
    """A variable for the stock at the end of a period in each of `cells`, whose last axis is it."""

    variables: np.ndarray
    cells: Cells
    # The stock before the first period, in that period's cells. It is a constant in a balance.
    opening: np.ndarray

    def after(self, factors: Any = 1.0) -> Term:
        return Term(self.cells, self.variables, factors)

    def before(self, factor: float = 1.0) -> Term:
        """Each stock in the cell of the period that it opens."""
        carried = self.cells[-1] < self.opening.shape[-1] - 1
        *place, period = within(self.cells, carried)
        return Term((*place, period + 1), self.variables[carried], factor)

    @property
    def released(self) -> list[Term]:
        """Stock before less stock after, for a balance."""
        return [self.before(), self.after(-1.0)]


def add_stock(builder: Builder, most: np.ndarray, opening: Any = 0.0, name: str = "stock") -> Stock:
    """Stock of up to `most` (inf for any), by any axes and then period. `opening` has no period."""
    cells = np.nonzero(most > 0)
    first = np.zeros(most.shape)
    first[..., 0] = opening
    return Stock(builder.variables(name, most[cells]), cells, first)
