"""What both resilience decoders share: the network tier by tier, and the pricing of flows."""

from functools import partial

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.heuristics.decoding import Decoded, Decoder, Recipe
from optimizer.heuristics.routing import totals
from optimizer.models.resilience.data import data_of, plan_tables
from optimizer.models.resilience.optima import recorded, scenario_optima
from optimizer.models.resilience.schema import OBJECTIVES, SITES
from optimizer.tables.network import Network


class ResilienceDecoder(Decoder):
    """Leg 0 carries materials to plants; legs 1 to 3 carry products on to customers."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.data = data = data_of(network)
        self.tiers = [
            np.flatnonzero(data.role == role) for role in ("supplier", *SITES, "customer")
        ]
        self.scenarios, self.periods = len(data.scenarios), len(data.discount)
        counts, products = [len(tier) for tier in self.tiers], len(data.items) - data.materials
        shapes = [
            (self.periods, products if leg else data.materials, counts[leg + 1], counts[leg])
            for leg in range(4)
        ]
        self.reserve(self.scenarios * sum(int(np.prod(shape)) for shape in shapes))
        # For each leg: the lane by period, item, receiver and shipper, or -1.
        self.lanes = [self._lanes(leg, shape) for leg, shape in enumerate(shapes)]
        # These begin with the period, and end with the facility.
        self.need = data.demand[self.tiers[4], data.materials :].T
        self.offered = data.offered[self.tiers[0], : data.materials].T
        # By product and material; by leg from 1 and product.
        self.recipe = data.recipe[data.materials :, : data.materials]
        self.uses = np.array(
            [data.use[tier, data.materials :].max(axis=0, initial=0) for tier in self.tiers[1:4]]
        )

        signs = np.array([objective.sign for objective in OBJECTIVES])
        self.lane_points = signs[:, None] * data.gains
        optima = np.zeros((0, 3))
        if self.scenarios > 1:
            control.report("Finding the best possible in each disruption", 0.0)
            optima = scenario_optima(network, control)
            control.details.update(recorded(network, optima))
        # By disruption and minimised objective.
        self.best, self.leeway = signs * optima, data.robustness * np.abs(optima)

    def _lanes(self, leg: int, shape: tuple[int, ...]) -> np.ndarray:
        lanes, (shippers, receivers) = self.data.lanes, self.tiers[leg : leg + 2]
        own = np.flatnonzero(np.isin(lanes.origin, shippers))
        item = lanes.item[own] - (self.data.materials if leg else 0)
        ends = (
            receivers.searchsorted(lanes.destination[own]),
            shippers.searchsorted(lanes.origin[own]),
        )
        numbered = np.full(shape, -1)
        numbered[(lanes.period[own], item, *ends)] = own
        return numbered

    def priced(
        self, case: np.ndarray, lane: np.ndarray, amount: np.ndarray, unmet: np.ndarray
    ) -> Decoded:
        """Plans from their flows, whose `case` counts scenarios plan after plan."""
        data, count = self.data, len(unmet)
        cases = count * self.scenarios
        design = self._design(case, lane, amount, count)
        values = np.column_stack(
            [totals((cases,), (case,), row[lane] * amount) for row in self.lane_points]
        )
        values = values.reshape(count, self.scenarios, 3)
        values[..., 0] += (design @ data.investment)[:, None]
        size = np.maximum(np.abs(self.best), 1)
        excess = (values[:, 1:] - self.best - self.leeway) / size
        regret = np.log1p(np.where(excess > 1e-9, excess, 0)).sum(axis=(1, 2))

        def recipe(position: int) -> Recipe:
            own = case // self.scenarios == position
            flows = case[own] % self.scenarios, lane[own], amount[own]
            return partial(self._tables, design[position].copy(), *flows)

        # Serving every customer comes before any regret.
        return Decoded(values[:, 0], np.where(unmet > 0, 100 * (1 + unmet), regret), recipe)

    def _design(
        self, case: np.ndarray, lane: np.ndarray, amount: np.ndarray, count: int
    ) -> np.ndarray:
        """A site that ships, or is required, opens in the cheapest size that holds its load."""
        data, sizes = self.data, self.data.sizes
        origin, item, period = (axis[lane] for axis in data.lanes.source)
        shape = count * self.scenarios, self.periods, sizes.facilities
        load = totals(shape, (case, period, origin), amount * data.use[origin, item])
        peak = load.reshape(count, -1, sizes.facilities).max(axis=1)[:, sizes.facility]
        ships = totals((count, sizes.facilities), (case // self.scenarios, origin), amount) > 0
        cost = np.where(peak <= sizes.capacity * (1 + 1e-9) + 1e-8, data.investment, np.inf)
        order = np.lexsort((cost, np.broadcast_to(sizes.facility, cost.shape)))
        design = np.zeros(cost.shape, dtype=bool)
        np.put_along_axis(
            design, order[:, np.unique(sizes.facility, return_index=True)[1]], True, 1
        )
        return design & (ships | sizes.required)[:, sizes.facility]

    def _tables(
        self, design: np.ndarray, scenario: np.ndarray, lane: np.ndarray, amount: np.ndarray
    ) -> Tables:
        flows = totals((self.scenarios, len(self.data.lanes)), (scenario, lane), amount)
        return plan_tables(self.network, design, flows)
