"""A location problem as plain arrays, and a solution to it.

Goods go from sources, perhaps through other sites, to customers. A commodity is one product in one
period, numbered `period * products + product`. Every measure is to be minimised.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    # By lane, in order of commodity, head and tail. A head is a site, or `sites + customer`.
    commodity: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    # By measure and lane, for each unit carried.
    rates: np.ndarray
    # By commodity and customer.
    demand: np.ndarray
    # By site: whether it makes goods, is open at the start, and the least it ships while open.
    source: np.ndarray
    initial: np.ndarray
    minimum: np.ndarray
    # By commodity, site and size, with the smallest size first. All are finite.
    capacity: np.ndarray
    # What all products may use together, by site and size, and a unit's use, by commodity and site.
    shared: np.ndarray
    use: np.ndarray
    # By site, period and state: closed, and then each size.
    allowed: np.ndarray
    # By site, period, (size,) and measure.
    keep: np.ndarray
    sign: np.ndarray
    cancel: np.ndarray
    # Groups of sites, by group and site, and how many of each are open, by group and period.
    members: np.ndarray
    least_open: np.ndarray
    most_open: np.ndarray
    # By measure: what no solution may exceed.
    limits: np.ndarray
    whole_units: bool

    def __post_init__(self) -> None:
        # Arrays in any other layout would make numba compile its loops again.
        for name in ("rates", "demand", "source", "initial", "capacity", "allowed"):
            object.__setattr__(self, name, np.array(getattr(self, name), order="C"))

    @property
    def sites(self) -> int:
        return len(self.source)

    @property
    def periods(self) -> int:
        return self.allowed.shape[1]

    @property
    def products(self) -> int:
        return len(self.demand) // self.periods

    @property
    def sizes(self) -> int:
        return self.shared.shape[1]

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each commodity's lanes start, and the last one's end."""
        return np.searchsorted(self.commodity, np.arange(len(self.demand) + 1))

    @cached_property
    def most(self) -> np.ndarray:
        """The most that each lane can carry."""
        largest = self.capacity.max(axis=2)
        intake = np.hstack([largest, self.demand])
        return np.minimum(largest[self.commodity, self.tail], intake[self.commodity, self.head])

    @cached_property
    def has_parallel_lanes(self) -> bool:
        return not (np.diff(self.commodity) | np.diff(self.tail) | np.diff(self.head)).all()

    @cached_property
    def crowded(self) -> np.ndarray:
        """By period and site: whether its products could together pass its shared capacity."""
        used = self.by_period(self.capacity * self.use[:, :, None])
        return (used > self.shared * (1 + 1e-12)).any(axis=2)

    def by_period(self, by_commodity: np.ndarray) -> np.ndarray:
        """Sum over each period's products."""
        return by_commodity.reshape(self.periods, self.products, *by_commodity.shape[1:]).sum(
            axis=1
        )

    def opened(self, schedules: np.ndarray) -> np.ndarray:
        """Schedules, which give a state in each period, as a 0 or 1 for each size."""
        return (schedules[..., None] == np.arange(1, self.sizes + 1)).astype(float)

    def fixed(self, sites: np.ndarray, schedules: np.ndarray) -> np.ndarray:
        """By site and measure, what these sites' schedules add."""
        on = schedules > 0
        before = np.column_stack([self.initial[sites], on[:, :-1]])
        return (
            np.einsum("its,itsk->ik", self.opened(schedules), self.keep[sites])
            + np.einsum("it,itk->ik", on & ~before, self.sign[sites])
            + np.einsum("it,itk->ik", before & ~on, self.cancel[sites])
        )


@dataclass(frozen=True, eq=False)
class Solution:
    """Each site's state in each period, the lanes used, their amounts, and the measures."""

    schedules: np.ndarray
    lanes: np.ndarray
    amounts: np.ndarray
    point: np.ndarray
