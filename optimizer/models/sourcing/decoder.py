"""The default sourcing decoder: genes weigh the objectives and favour or avoid each order.

Period by period, what is due joins the order, now or earlier, that is best for each unit.
"""

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, Encoding, WeighingDecoder
from optimizer.heuristics.routing import TINY
from optimizer.models.sourcing.decoder_base import SourcingDecoder
from optimizer.tables.network import Network

# Each offer has a gene for each period. Below _AVOID it gets only what no other order can take.
# Above _FAVOUR its order cost counts as paid. Above _FULL it also prefers to send full vehicles.
_AVOID, _FAVOUR, _FULL = 0.3, 0.6, 0.8


class GreedyOrders(SourcingDecoder, WeighingDecoder):
    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        data = self.data
        space = data.space[data.product]
        load = np.divide(
            data.vehicle_capacity, space, out=np.full(len(space), np.inf), where=space > 0
        )
        self._load = self.by_slot(load[:, None]) + (self.capacity == 0)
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
        return self.down(np.minimum(vehicles * np.where(vehicles > 0, self._load, 0), orders))


ENCODING = Encoding(GreedyOrders)
