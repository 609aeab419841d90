"""From genes to orders: what every sourcing decoder does, and the default one."""

from functools import partial

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, Decoder, Encoding, WeighingDecoder
from optimizer.heuristics.routing import TINY, missed
from optimizer.models.sourcing.data import data_of, plan_tables
from optimizer.tables.network import Network

# Each offer has a gene for each period. Below _AVOID it gets only what no other order can take.
# Above _FAVOUR its order cost counts as paid. Above _FULL it also prefers to send full vehicles.
_AVOID, _FAVOUR, _FULL = 0.3, 0.6, 0.8


class SourcingDecoder(Decoder):
    """Orders are indexed by plan, product, supplier and period."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.data = data = data_of(network)
        products, self.periods = data.demand.shape
        self.shape = products, len(data.required), self.periods
        self.reserve(int(np.prod(self.shape)))
        self.capacity = self.by_slot(data.usable(data.capacity)[:, None])
        # Ordering as late as capacity allows takes the least storage in every period at once.
        self.due = data.usable(data.net_demand)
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

    def stored(self, wanted: np.ndarray, held: np.ndarray, spare: np.ndarray) -> np.ndarray:
        """Amounts by plan and product, cut alike to fit `spare` in the periods they are `held`."""
        taken = (wanted * self.data.space)[..., None] * held
        total = taken.sum(axis=1)
        fits = np.divide(spare, total, out=np.ones(total.shape), where=total > spare)
        return self.data.usable(wanted * np.where(taken > 0, fits[:, None], 1).min(axis=2))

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
        tables = partial(plan_tables, self.network)
        points = np.column_stack([cost, -quality])
        return Decoded(points, violation, lambda at: partial(tables, quantities[at].copy()))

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


class GreedyOrders(SourcingDecoder, WeighingDecoder):
    """Genes weigh the objectives and favour or avoid each order.

    Period by period, what is due joins the order, now or earlier, that is best for each unit.
    """

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        data = self.data
        self._load = self.by_slot(data.load[:, None]) + (self.capacity == 0)
        self._vehicle_cost = self.by_slot(data.vehicle_cost[:, None])
        self._order_cost = self.by_slot(data.order_cost.mean(axis=1, keepdims=True))
        held = data.holding_cost[data.product, None] * np.arange(self.periods, 0, -1) / 2
        self._unit_cost = self.by_slot(data.price[:, None] + held)
        self._quality = self.by_slot(data.quality)
        self.calibrate(2, data.quality.size)

    def decode(self, genes: np.ndarray) -> Decoded:
        count = len(genes)
        choices = self.by_slot(genes[:, 2:].reshape(count, *self.data.quality.shape))
        money, merit = self.weights(genes).T[..., None, None, None]
        per_unit = money * self._unit_cost - merit * self._quality
        fixed = money * (self._order_cost + self._vehicle_cost)
        last_resort = 2 * (np.abs(per_unit) + fixed).max(axis=(1, 2, 3), keepdims=True)
        per_unit += (choices < _AVOID) * last_resort
        order_cost = money * self._order_cost * (choices < _FAVOUR)

        orders, spare = np.zeros(choices.shape), np.tile(self.spare, (count, 1))
        plan, product = np.indices(orders.shape[:2])
        for period in range(self.periods):
            self.control.check()
            due = np.tile(self.due[:, period], (count, 1))
            usable = np.broadcast_to(np.arange(self.periods) <= period, orders.shape).copy()
            while (due > TINY).any():
                amounts = np.minimum(due[..., None, None], self.capacity - orders) * usable
                whole_loads = self._in_full_vehicles(orders + amounts) - orders
                amounts = np.where((choices > _FULL) & (whole_loads > TINY), whole_loads, amounts)
                more = self._vehicles(orders + amounts) - self._vehicles(orders)
                charges = order_cost * (orders == 0) + money * self._vehicle_cost * more
                scores = np.where(
                    amounts > TINY, per_unit + charges / np.maximum(amounts, TINY), np.inf
                )
                supplier, when = np.divmod(
                    scores.reshape(*due.shape, -1).argmin(axis=2), self.periods
                )
                slot = plan, product, supplier, when
                wanted = np.where(np.isfinite(scores[slot]), amounts[slot], 0)
                held = (when[..., None] <= np.arange(self.periods)) & (
                    np.arange(self.periods) < period
                )
                placed = self.stored(wanted, held, spare)
                spare = np.maximum(
                    spare - ((placed * self.data.space)[..., None] * held).sum(axis=1), 0
                )
                orders[slot] += np.where(placed > TINY, placed, 0)
                due = np.where(wanted > 0, due - placed, 0)
                usable[plan, product, :, when] &= (placed >= wanted)[..., None]
        return self.priced(orders)

    def _vehicles(self, orders: np.ndarray) -> np.ndarray:
        return np.maximum(np.ceil(orders / self._load - TINY), orders > 0)

    def _in_full_vehicles(self, orders: np.ndarray) -> np.ndarray:
        vehicles = np.floor(orders / self._load + TINY)
        return self.data.usable(
            np.minimum(vehicles * np.where(vehicles > 0, self._load, 0), orders)
        )


ENCODING = Encoding(GreedyOrders)
