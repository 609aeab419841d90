"""Upper bounds on what can reach each facility, from sums alone."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optimizer.modeling.arrays import summed
from optimizer.models.contracts.bounds import bounds_of, lane_room, most_work
from optimizer.models.contracts.data import Data


@dataclass(frozen=True)
class Supply:
    """Arrays are by facility, product and period unless they say otherwise."""

    data: Data
    # By facility and period: the most that a partner could do, once it is known to be short of
    # its minimum. Otherwise inf.
    below_minimum: np.ndarray

    def _into(self, by_lane: np.ndarray | float) -> np.ndarray:
        data = self.data
        return summed(data.demand.shape, (data.destination, data.product, data.period), by_lane)

    def _carried(self, shippable: np.ndarray) -> np.ndarray:
        data = self.data
        return np.minimum(shippable[data.origin, data.product, data.period], lane_room(data))

    def _stock_before(self, gained: np.ndarray) -> np.ndarray:
        stores, stock = self.data.stock, np.zeros(gained.shape)
        stock[:, :, 0] = stores.opening
        for period in range(1, gained.shape[2]):
            kept = stock[:, :, period - 1] + gained[:, :, period - 1]
            stock[:, :, period] = np.minimum(kept, stores.capacity)
        return stock

    @cached_property
    def has_lane(self) -> np.ndarray:
        return self._into(1.0) > 0

    @cached_property
    def has_direct_lane(self) -> np.ndarray:
        return self._into(self.data.is_producer[self.data.origin]) > 0

    @cached_property
    def has_outlet(self) -> np.ndarray:
        """Whether a lane leads on to a partner or to some demand."""
        data, when = self.data, (self.data.product, self.data.period)
        wanted = (data.demand[data.destination, *when] > 0) | ~data.is_customer[data.destination]
        return summed(data.demand.shape, (data.origin, *when), wanted) > 0

    @cached_property
    def lacking(self) -> np.ndarray:
        """By entry of the recipes: whether the producer never has the material."""
        data, (facility, _, material, quantity) = self.data, self.data.recipes
        obtainable = (self.has_lane | data.capable).any(axis=2) | (data.stock.opening > 0)
        return ~obtainable[facility, material] & (quantity > 0)

    @cached_property
    def work(self) -> np.ndarray:
        work = np.where(np.isfinite(self.below_minimum)[:, None, :], 0.0, most_work(self.data))
        work[self.data.recipes.facility[self.lacking], self.data.recipes.product[self.lacking]] = 0
        return work

    @cached_property
    def capacity(self) -> np.ndarray:
        """What a partner could ship if it were sent all that it needs."""
        producer = self.data.is_producer[:, None, None]
        return self.work + np.where(producer, self._stock_before(self.work), 0.0)

    @cached_property
    def shippable(self) -> np.ndarray:
        """What a partner could ship if everything were wanted."""
        inward = self._into(self._carried(self.capacity))
        inward += self._stock_before(inward)
        inward[self.data.is_producer] = np.inf
        return np.minimum(self.capacity, inward)

    @cached_property
    def by_lane(self) -> np.ndarray:
        """What each lane could carry."""
        return self._carried(self.shippable)

    @cached_property
    def arriving(self) -> np.ndarray:
        return self._into(self.by_lane)

    @cached_property
    def most(self) -> np.ndarray:
        """By facility and period: the most work that real demand leaves room for."""
        usable = replace(self.data, capacity=np.minimum(self.work, self.shippable))
        return bounds_of(usable).work.sum(axis=1)
