"""The default resilience decoder: genes weigh the objectives and rank the sites and sizes.

Sites open in order of priority until every scenario has enough capacity. Demand then takes its
best path in each scenario and period, and each site shrinks to the size that it needs.
"""

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, Encoding, WeighingDecoder
from optimizer.heuristics.routing import Paths, missed, route, totals
from optimizer.modeling.site_genes import first_to_cover, thrift, top_sizes
from optimizer.models.resilience.decoder_base import ResilienceDecoder
from optimizer.tables.network import Network

# A site with a priority above this opens even if the others have capacity enough.
_OPEN = 0.8
# A gene multiplies or divides an objective's weight in a disruption by up to this.
_SWAY = 30.0


class GreedySites(ResilienceDecoder, WeighingDecoder):
    """After the weights come a priority for each size, and three weights for each disruption."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        data = self.data
        self._priorities = slice(3, 3 + len(data.sizes))
        self._thrift = thrift(data.sizes, data.investment, data.role)
        padded = np.column_stack([self.lane_points, np.zeros(3)])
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
            unusable = out[scenario][:, tier] | ~np.isin(tier, self.data.sizes.facility)
            leg += np.where(unusable, np.inf, ~opened[plan][:, tier])[:, None, None]
            rooms.append(capacity[plan][:, tier])
        sold = route(legs[1:], rooms, self.need[period], self.uses)
        return self._supplied(sold, legs[0], offered, count)

    def _scenario_weights(self, genes: np.ndarray) -> np.ndarray:
        """By plan, scenario and objective, scaled so that no two paths differ by more than 1.

        In a disruption the only aim is to keep each objective within its leeway.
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
