"""The default distribution decoder: genes weigh the objectives and say how much to stock ahead.

Customers take their cheapest distributor within budget, and distributors their best offers.
"""

from functools import partial

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.heuristics.decoding import Decoded, Decoder, Encoding, TablesMaker, WeighingDecoder
from optimizer.heuristics.routing import TINY, Paths, missed, route, totals
from optimizer.modeling.legs import lane_matrix
from optimizer.models.distribution.data import data_of, plan_tables
from optimizer.models.distribution.linear_decoder import LinearFlows
from optimizer.tables.network import Network

_ROLES = ("producer", "distributor", "customer")


class GreedyGrades(WeighingDecoder):
    """Arrays begin with plan, period and product. A source is one grade of one producer.

    After the weights come a gene for each period and product at distributors, and one at customers.
    """

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.data = data = data_of(network)
        self._tiers = producers, hubs, customers = [np.flatnonzero(data.role == r) for r in _ROLES]
        products, periods = data.holding_cost.shape
        rank = np.arange(len(data.product)) - np.searchsorted(data.product, data.product)
        self._items = np.full((products, rank.max(initial=0) + 1), -1)
        self._items[data.product, rank] = np.arange(len(rank))
        self._grades = grades = self._items.shape[1]
        self.reserve(periods * products * len(hubs) * grades * (len(producers) + len(customers)))

        lanes = partial(lane_matrix, data.origin, data.destination)
        self._supply_lanes = np.repeat(lanes(producers, hubs), grades, axis=1)
        self._delivery_lanes = lanes(hubs, customers)
        price, self._capacity = (self._by_source(values) for values in (data.price, data.capacity))
        self._supply_cost = self._charges(self._supply_lanes) + price[:, :, None]
        self._delivery_cost = self._charges(self._delivery_lanes)
        self._worth = np.tile(np.append(data.worth, 0)[self._items], len(producers))
        self._demand, self._budget = data.demand[customers].T, data.budget[customers].T
        self.calibrate(2, 2 * periods * products)

    def _charges(self, lanes: np.ndarray) -> np.ndarray:
        period, product = np.indices(self.data.holding_cost.T.shape)[..., None]
        charges = np.full((*period.shape[:2], *lanes.shape), np.inf)
        charges[:, :, lanes >= 0] = self.data.charge(lanes[lanes >= 0], product, period)
        return charges

    def _by_source(self, values: np.ndarray) -> np.ndarray:
        padded = np.pad(values[self._tiers[0]], ((0, 0), (0, 1), (0, 0)))[:, self._items]
        return padded.transpose(3, 1, 0, 2).reshape(values.shape[2], len(self._items), -1)

    def decode(self, genes: np.ndarray) -> Decoded:
        count, data = len(genes), self.data
        _, hubs, customers = self._tiers
        money, merit = self.weights(genes).T[..., None, None, None, None]
        # Up to the neutral 0.5, nothing is stocked that need not be.
        eager = np.maximum(2 * genes[:, 2:] - 1, 0).reshape(count, 2, *self._demand.shape[:2], 1)
        supply = self._supply_cost - merit / money * self._worth[:, None]
        demand = np.broadcast_to(self._demand, (count, *self._demand.shape))
        delivered = _stocked_ahead(demand, eager[:, 0], data.room[customers])
        sent, paid = self._deliveries(delivered, supply)

        shipped = sent.sum(axis=3)
        wanted = _stocked_ahead(shipped, eager[:, 1], data.room[hubs], self._capacity.sum(axis=2))
        cells, paths = self._routed([supply], wanted)
        cells = (*cells, paths.stops[:, 1], paths.stops[:, 0])
        bought = totals(supply.shape, cells, paths.amount)

        stocked = (wanted - shipped).sum(axis=3) + (delivered - demand).sum(axis=3)
        stock = stocked.cumsum(axis=1)
        cost = totals((count,), cells[:1], self._supply_cost[cells[1:]] * paths.amount)
        cost += paid.sum(axis=(1, 2)) + (stock * data.holding_cost.T).sum(axis=(1, 2))
        quality = (bought.sum(axis=(1, 3)) * self._worth).sum(axis=(1, 2))
        violation = missed(delivered, sent.sum(axis=4)) + missed(wanted, bought.sum(axis=4))
        violation += missed(paid, np.minimum(paid, self._budget))

        def maker(position: int) -> TablesMaker:
            own = bought[position], sent[position]
            kept = [(each.shape, np.nonzero(each), each[each != 0]) for each in own]
            return partial(self._tables, kept)

        return Decoded(np.column_stack([cost, -quality]), violation, maker)

    def _routed(self, legs: list[np.ndarray], need: np.ndarray) -> tuple[tuple, Paths]:
        """Paths from the sources, and the plan, period and product of each."""
        rows = int(np.prod(need.shape[:3]))
        offered = np.tile(self._capacity, (len(need), 1, 1)).reshape(rows, self._capacity.shape[2])
        rooms = [offered, np.full((rows, len(self._tiers[1])), np.inf)]
        flat = [leg.reshape(rows, 1, *leg.shape[3:]) for leg in legs]
        paths = route(flat, rooms[: len(legs)], need.reshape(rows, 1, need.shape[3]))
        return np.unravel_index(paths.row, need.shape[:3]), paths

    def _deliveries(
        self, delivered: np.ndarray, supply: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The amounts by customer and distributor, and what each customer pays in each period.

        Over budget, just enough moves to the distributors that charge the customer least.
        """
        stocked = np.where(self._capacity[:, :, None] > 0, supply, np.inf).min(
            axis=4, initial=np.inf
        )
        ever = np.minimum.accumulate(stocked, axis=1)
        stocked = np.where(
            np.isfinite(stocked) | (self.data.room[self._tiers[1]] == 0), stocked, ever
        )
        overall = self._delivery_cost + stocked[:, :, :, None]
        charged = np.broadcast_to(self._delivery_cost, overall.shape)
        cells, paths = self._routed([supply, charged], delivered)
        direct = totals(overall.shape, (*cells, paths.stops[:, 2], paths.stops[:, 1]), paths.amount)
        from_stock = np.maximum(delivered - direct.sum(axis=4), 0)
        choices = [
            direct + _on_cheapest(from_stock, overall),
            _on_cheapest(delivered, np.where(np.isfinite(overall), charged, np.inf)),
        ]
        charge = np.nan_to_num(self._delivery_cost, posinf=0)
        most, least = ((choice * charge).sum(axis=(2, 4)) for choice in choices)
        moved = np.clip((most - self._budget) / np.maximum(most - least, TINY), 0, 1)
        sent = choices[0] + moved[:, :, None, :, None] * (choices[1] - choices[0])
        return sent, most + moved * (least - most)

    def _tables(self, kept: list[tuple]) -> Tables:
        """A distributor passes grades on in the proportions in which it has them."""
        bought, sent = (totals(*sparse) for sparse in kept)
        arriving = bought.reshape(*bought.shape[:3], len(self._tiers[0]), self._grades).sum(axis=3)
        on_hand, graded = np.zeros(arriving.shape[1:]), np.zeros((*sent.shape, self._grades))
        for when, amounts in enumerate(sent):
            on_hand += arriving[when]
            mix = on_hand / np.maximum(on_hand.sum(axis=2, keepdims=True), TINY)
            graded[when] = amounts[..., None] * mix[:, None]
            on_hand = np.maximum(on_hand - graded[when].sum(axis=1), 0)
        period, product, hub, source = cells = np.nonzero(bought > TINY)
        item = self._items[product, source % self._grades]
        purchases = self._supply_lanes[hub, source], item, period, bought[cells]
        period, product, customer, hub, grade = cells = np.nonzero(graded > TINY)
        lane = self._delivery_lanes[customer, hub]
        sales = lane, self._items[product, grade], period, graded[cells]
        return plan_tables(self.network, *map(np.concatenate, zip(purchases, sales, strict=True)))


def _on_cheapest(amounts: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Each amount put on its cheapest option, along a new last axis."""
    least = np.isfinite(cost) & (cost == cost.min(axis=-1, keepdims=True, initial=np.inf))
    return amounts[..., None] * (least & (least.cumsum(axis=-1) == 1))


def _stocked_ahead(
    need: np.ndarray, eager: np.ndarray, room: np.ndarray, most: np.ndarray | None = None
) -> np.ndarray:
    """Receipts by plan, period, product and site, with some brought forward within the room.

    First goes whatever a period needs beyond the `most` that is offered, then an `eager` share.
    """
    receipts = need.copy()
    for period in range(need.shape[1] - 1, 0, -1):
        now, left = receipts[:, period], np.tile(room, (len(need), 1, 1))
        storable = now * (room > 0)
        excess = 0.0 if most is None else np.maximum(now.sum(axis=2) - most[period], 0)[..., None]
        forced = np.minimum(excess / np.maximum(storable.sum(axis=2, keepdims=True), TINY), 1)
        for share in (forced, eager[:, period]):
            early = share * now * (room > 0)
            early *= np.minimum(left / np.maximum(early.sum(axis=1, keepdims=True), TINY), 1)
            left = np.maximum(left - early.sum(axis=1, keepdims=True), 0)
            now -= early
            receipts[:, period - 1] += early
    return receipts


def _decoder(network: Network, control: Control) -> Decoder:
    """Where stores and budgets are too tight for the greedy flows, linear ones are used."""
    greedy = GreedyGrades(network, control)
    if not any(greedy.decode(genes[None]).violation[0] for genes in greedy.starts()):
        return greedy
    return LinearFlows(network, control)


ENCODING = Encoding(_decoder)
