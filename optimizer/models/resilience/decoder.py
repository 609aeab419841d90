"""From genes to sites and flows: what every resilience decoder does, and the default one."""

from functools import partial
from itertools import pairwise

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.heuristics.decoding import Decoded, Decoder, Encoding, TablesMaker, WeighingDecoder
from optimizer.heuristics.routing import Paths, missed, route, totals
from optimizer.modeling.legs import lane_matrix
from optimizer.modeling.site_genes import first_to_cover, thrift, top_sizes
from optimizer.models.resilience.data import data_of, plan_tables
from optimizer.models.resilience.optima import scenario_optima
from optimizer.models.resilience.rules import SIGNS
from optimizer.models.resilience.schema import SITES
from optimizer.tables.network import Network

# A site with a priority above this opens even if the others have capacity enough.
_OPEN = 0.8
# A gene multiplies or divides an objective's weight in a disruption by up to this.
_SWAY = 30.0


class ResilienceDecoder(Decoder):
    """Leg 0 carries materials to plants; legs 1 to 3 carry products on to customers."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.data = data = data_of(network)
        self.tiers = [
            np.flatnonzero(data.role == role) for role in ("supplier", *SITES, "customer")
        ]
        self.scenarios, self.periods = len(data.scenarios), data.need.shape[1]
        lanes, products = data.lanes, len(data.items) - data.materials
        goods = [(lanes.item, data.materials), *[(lanes.item - data.materials, products)] * 3]
        legs = list(zip(pairwise(self.tiers), goods, strict=True))
        pairs = sum(len(start) * len(end) * count for (start, end), (_, count) in legs)
        self.reserve(self.scenarios * self.periods * pairs)
        # For each leg: the lane by period, item, receiver and shipper, or -1.
        self.lanes = [
            lane_matrix(lanes.origin, lanes.destination, *ends, (lanes.period, self.periods), items)
            for ends, items in legs
        ]
        # These begin with the period, and end with the facility.
        self.need = data.demand[self.tiers[4], data.materials :].T
        self.offered = data.offered[self.tiers[0], : data.materials].T
        # By product and material; by leg from 1 and product.
        self.recipe = data.recipe[data.materials :, : data.materials]
        self.uses = np.array(
            [data.use[tier, data.materials :].max(axis=0, initial=0) for tier in self.tiers[1:4]]
        )
        optima = scenario_optima(network, control)
        control.details.update(optima.recorded() if self.scenarios > 1 else {})
        # By disruption and minimised objective.
        self.best, self.worst = SIGNS * optima.best, optima.limits(data.robustness)

    def priced(
        self, case: np.ndarray, lane: np.ndarray, amount: np.ndarray, unmet: np.ndarray
    ) -> Decoded:
        """Plans from their flows, whose `case` counts scenarios plan after plan."""
        data, count = self.data, len(unmet)
        cases = count * self.scenarios
        design = self._design(case, lane, amount, count)
        values = np.column_stack(
            [totals((cases,), (case,), row[lane] * amount) for row in data.points]
        )
        values = values.reshape(count, self.scenarios, 3)
        values[..., 0] += (design @ data.investment)[:, None]
        excess = (values[:, 1:] - self.worst) / np.maximum(np.abs(self.best), 1)
        regret = np.log1p(np.where(excess > 1e-12, excess, 0)).sum(axis=(1, 2))

        def maker(position: int) -> TablesMaker:
            own = case // self.scenarios == position
            flows = case[own] % self.scenarios, lane[own], amount[own]
            return partial(self._tables, design[position].copy(), *flows)

        # Serving every customer comes before any regret.
        return Decoded(values[:, 0], np.where(unmet > 0, 100 * (1 + unmet), regret), maker)

    def _design(
        self, case: np.ndarray, lane: np.ndarray, amount: np.ndarray, count: int
    ) -> np.ndarray:
        """A site that ships, or is required, opens in the cheapest size that holds its load."""
        data, sizes = self.data, self.data.sizes
        origin, item, period = (axis[lane] for axis in data.lanes.source)
        shape = count * self.scenarios, self.periods, sizes.facilities
        load = totals(shape, (case, period, origin), amount * data.use[origin, item])
        peak = load.reshape(count, -1, sizes.facilities).max(axis=1)
        ships = totals((count, sizes.facilities), (case // self.scenarios, origin), amount) > 0
        return sizes.cheapest(peak, data.investment) & (ships | sizes.required)[:, sizes.facility]

    def _tables(
        self, design: np.ndarray, scenario: np.ndarray, lane: np.ndarray, amount: np.ndarray
    ) -> Tables:
        flows = totals((self.scenarios, len(self.data.lanes)), (scenario, lane), amount)
        return plan_tables(self.network, design, flows)


class GreedySites(ResilienceDecoder, WeighingDecoder):
    """Genes weigh the objectives, rank the sizes, and give three weights to each disruption.

    Sites open in order of priority until every scenario has enough capacity. Demand then takes its
    best path in each scenario and period, and each site shrinks to the size that it needs.
    """

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        data = self.data
        self._priorities = slice(3, 3 + len(data.sizes))
        self._thrift = thrift(data.sizes, data.investment, data.role)
        padded = np.column_stack([data.points, np.zeros(3)])
        self._leg_points = [padded[:, lanes] for lanes in self.lanes]
        # The most that one unit's whole path can add to each objective.
        self._largest = np.abs(padded).max(axis=1) * (3 + self.recipe.sum(axis=1).max(initial=0))
        self._peak_need = (self.need.sum(axis=2) @ self.uses.T).max(axis=0)
        self.calibrate(3, len(data.sizes) + self.best.size)

    def starts(self) -> np.ndarray:
        """The thriftiest sites for NPV, and all of them for the other objectives."""
        genes = super().starts()
        genes[:, self._priorities] = self.data.sizes.largest
        genes[0, self._priorities] = _OPEN * self._thrift
        return genes

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        genes, daring = super().sample(count, random), random.random((count, 1))
        drawn = random.random((count, len(self._thrift)))
        ranked = daring * drawn + (1 - daring) * _OPEN * self._thrift
        extra = random.random(drawn.shape) < random.random((count, 1)) ** 2 / 2
        genes[:, self._priorities] = np.where(extra, _OPEN + (1 - _OPEN) * drawn, ranked)
        return genes

    def decode(self, genes: np.ndarray) -> Decoded:
        """Until pricing, each period of each scenario of each plan is a row of its own."""
        count, out = len(genes), self.data.out
        plan, scenario, period = (
            a.ravel() for a in np.indices((count, self.scenarios, self.periods))
        )
        weights = self._scenario_weights(genes)
        legs = [
            np.where(lanes < 0, np.inf, np.tensordot(weights, points, 1)).reshape(
                len(plan), *lanes.shape[1:]
            )
            for lanes, points in zip(self.lanes, self._leg_points, strict=True)
        ]
        offered = np.where(out[scenario][:, None, self.tiers[0]], 0, self.offered[period])
        buying = np.where(offered[:, :, None] > 0, legs[0], np.inf).min(axis=3, initial=np.inf)
        lacking = self.recipe @ np.isinf(buying) > 0
        making = np.where(lacking, np.inf, self.recipe @ np.nan_to_num(buying, posinf=0))
        legs[1] += making[:, :, None]

        opened, capacity = self._sites(genes[:, self._priorities])
        rooms = []
        for leg, tier in zip(legs[1:], self.tiers[1:4], strict=True):
            unusable = out[scenario][:, tier] | ~self.data.sizes.can_open[tier]
            leg += np.where(unusable, np.inf, ~opened[plan][:, tier])[:, None, None]
            rooms.append(capacity[plan][:, tier])
        sold = route(legs[1:], rooms, self.need[period], self.uses)
        return self._supplied(sold, legs[0], offered, count)

    def _scenario_weights(self, genes: np.ndarray) -> np.ndarray:
        """By plan, scenario and objective, scaled so that no two paths differ by more than 1.

        In a disruption the only aim is to keep each objective within its limit.
        """
        sway = _SWAY ** (2 * genes[:, self._priorities.stop :] - 1).reshape(len(genes), -1, 3)
        size = np.maximum(np.abs(self.best), 1e-4 * self._largest * self.need.sum())
        weights = np.hstack([self.weights(genes)[:, None], sway / np.where(size > 0, size, 1)])
        return weights / np.maximum(2 * weights @ self._largest, 1e-300)[..., None]

    def _sites(self, priorities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By plan and facility: whether it opens, and its capacity. The rest are a last resort."""
        priority, capacity = top_sizes(self.data.sizes, priorities)
        opened = priority > _OPEN
        for tier, need in zip(self.tiers[1:4], self._peak_need, strict=True):
            for out in np.unique(self.data.out[:, tier], axis=0):
                opened[:, tier] |= first_to_cover(priority[:, tier], capacity[:, tier] * ~out, need)
        return opened, capacity

    def _supplied(
        self, sold: Paths, supply: np.ndarray, offered: np.ndarray, count: int
    ) -> Decoded:
        """Buy the materials for what is sold, each material as a row of its own."""
        rows, materials, plants, suppliers = supply.shape
        made = totals(
            (rows, len(self.recipe), plants),
            (sold.row, sold.product, sold.stops[:, 0]),
            sold.amount,
        )
        used = self.recipe.T @ made
        bought = route(
            [supply.reshape(rows * materials, 1, plants, suppliers)],
            [offered.reshape(rows * materials, suppliers)],
            used.reshape(rows * materials, 1, plants),
        )
        row, material = np.divmod(bought.row, max(materials, 1))
        arrived = totals(used.shape, (row, material, bought.stops[:, 1]), bought.amount)
        cells = sold.row, sold.product, sold.stops[:, 3]
        served = totals((rows, *self.need.shape[1:]), cells, sold.amount)
        unmet = missed(self.need, served.reshape(count, self.scenarios, *self.need.shape))
        unmet += missed(used.reshape(count, -1), arrived.reshape(count, -1))

        lanes = [
            self.lanes[0][row % self.periods, material, bought.stops[:, 1], bought.stops[:, 0]]
        ]
        lanes += [
            self.lanes[leg][
                sold.row % self.periods, sold.product, sold.stops[:, leg], sold.stops[:, leg - 1]
            ]
            for leg in (1, 2, 3)
        ]
        case = np.concatenate([row, *[sold.row] * 3]) // self.periods
        amount = np.concatenate([bought.amount, *[sold.amount] * 3])
        return self.priced(case, np.concatenate(lanes), amount, unmet)


ENCODING = Encoding(GreedySites)
