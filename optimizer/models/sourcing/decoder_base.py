"""What both sourcing decoders share: the latest that orders can come, and their pricing."""

from functools import partial

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, Decoder, Recipe
from optimizer.heuristics.routing import TINY, missed
from optimizer.models.sourcing.data import data_of, plan_tables
from optimizer.tables.network import Network


class SourcingDecoder(Decoder):
    """Orders are indexed by plan, product, supplier and period."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.data = data = data_of(network)
        products, self.periods = data.demand.shape
        self.shape = products, len(data.required), self.periods
        self.reserve(int(np.prod(self.shape)))
        self.capacity = self.by_slot(data.usable_capacity[:, None])
        # Ordering as late as capacity allows takes the least storage in every period at once.
        self.due = self.down(data.net_demand + TINY) if data.whole_units else data.net_demand
        most = self.capacity.sum(axis=1)
        for period in range(self.periods - 1, 0, -1):
            early = np.maximum(self.due[:, period] - most[:, period], 0)
            self.due[:, period] -= early
            self.due[:, period - 1] += early
        # The storage that this leaves for ordering earlier, by period.
        self.spare = np.maximum(data.storage_capacity - data.space @ self._on_hand(self.due), 0)

    def by_slot(self, values: np.ndarray) -> np.ndarray:
        """Values by (..., offer, period) laid out as orders are, with 0 where there is no offer."""
        slots = np.zeros((*values.shape[:-2], *self.shape))
        slots[..., self.data.product, self.data.supplier, :] = values
        return slots

    def down(self, amounts: np.ndarray) -> np.ndarray:
        return np.floor(amounts + TINY) if self.data.whole_units else amounts

    def stored(self, wanted: np.ndarray, held: np.ndarray, spare: np.ndarray) -> np.ndarray:
        """Amounts by plan and product, cut alike to fit `spare` in the periods they are `held`."""
        taken = (wanted * self.data.space)[..., None] * held
        total = taken.sum(axis=1)
        fits = np.divide(spare, total, out=np.ones(total.shape), where=total > spare)
        return self.down(wanted * np.where(taken > 0, fits[:, None], 1).min(axis=2))

    def _on_hand(self, received: np.ndarray) -> np.ndarray:
        data = self.data
        return data.opening_stock[:, None] + (received - data.demand).cumsum(axis=-1) + data.demand

    def priced(self, orders: np.ndarray) -> Decoded:
        data = self.data
        for supplier in np.flatnonzero(data.required).tolist():
            self._give_one_unit(orders, supplier)
        quantities, received = orders[:, data.product, data.supplier], orders.sum(axis=2)
        on_hand, placed = self._on_hand(received), (quantities > 0).sum(axis=2)
        first_orders = np.column_stack([np.zeros(len(data.price)), data.order_cost.cumsum(axis=1)])
        cost = (
            quantities.sum(axis=2) @ data.price
            + data.vehicles(quantities).sum(axis=2) @ data.vehicle_cost
            + first_orders[np.arange(len(data.price)), placed].sum(axis=1)
            + on_hand.sum(axis=2) @ data.holding_cost / 2
        )
        quality = (quantities * data.quality).sum(axis=(1, 2))
        space = data.space @ on_hand
        violation = (
            missed(data.net_demand.cumsum(axis=1), received.cumsum(axis=2))
            + missed(space, np.minimum(space, data.storage_capacity))
            + missed(data.required * 1.0, orders.sum(axis=(1, 3)))
        )

        def recipe(position: int) -> Recipe:
            return partial(plan_tables, self.network, quantities[position].copy())

        return Decoded(np.column_stack([cost, -quality]), violation, recipe)

    def _give_one_unit(self, orders: np.ndarray, supplier: int) -> None:
        """Move a unit to a required supplier that has none, where a new order costs least."""
        data, plans = self.data, np.flatnonzero(orders[:, :, supplier].sum(axis=(1, 2)) < 1)
        own = orders[plans]
        can_give = (own >= 1) & (own.sum(axis=(1, 3), keepdims=True) - 1 >= data.required[:, None])
        can_take = self.capacity[:, supplier] - own[:, :, supplier] >= 1
        price = self.by_slot(data.price[:, None])
        opening = self.by_slot((data.order_cost[:, 0] + data.vehicle_cost + data.price)[:, None])
        extra = np.where(can_give & can_take[:, :, None], opening[:, [supplier]] - price, np.inf)
        extra = extra.reshape(len(plans), price.size)
        possible = np.isfinite(extra.min(axis=1))
        product, giver, period = np.unravel_index(extra.argmin(axis=1)[possible], self.shape)
        orders[plans[possible], product, giver, period] -= 1
        orders[plans[possible], product, supplier, period] += 1
