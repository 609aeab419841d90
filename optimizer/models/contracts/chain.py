"""The paper's chain of producers, distributors and customers, as its two decoders see it."""

from functools import partial
from itertools import pairwise

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, Decoder, TablesMaker, excess
from optimizer.heuristics.routing import TINY, missed, totals
from optimizer.modeling.legs import lane_matrix
from optimizer.models.contracts.data import data_of, plan_tables, usable_capacity, usable_minimum
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.lanes import lanes_of
from optimizer.tables.network import Network


def beyond_the_chain(network: Network) -> list[str]:
    """The names of what the network uses that routing tier by tier cannot express."""
    data = data_of(network)
    passed_on = data.is_distributor[data.origin], data.is_distributor[data.destination]
    uses = {
        "direct lanes": (data.is_producer[data.origin] & data.is_customer[data.destination]).any(),
        "transfers": (passed_on[0] & passed_on[1]).any(),
        "modes": len(network.names("modes")) > 1,
        "lane limits": (data.lane_limit >= 0).any(),
        "a capacity shared between products": np.isfinite(data.facility_capacity).any(),
        "sizes": len(data.sizes.facility),
        "stock": data.stock.held.any(),
        "recipes": len(data.recipes.facility),
        "site counts": len(data.site_counts.groups),
        "single sourcing": data.single_source,
        "service": len(data.service_share),
        "shortage": data.may_fall_short.any(),
    }
    return [name for name, used in uses.items() if used]


class ChainDecoder(Decoder):
    """Partners are numbered producers first. Arrays begin with the period."""

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.data = data = data_of(network)
        tiers = [
            np.flatnonzero(data.role == role) for role in ("producer", "distributor", "customer")
        ]
        _, self.products, self.periods = data.demand.shape
        counts = [len(tier) for tier in tiers]
        self.reserve(self.periods * self.products * counts[1] * (counts[0] + counts[2]))
        self.partners = np.concatenate(tiers[:2])
        self.tiers = slice(0, counts[0]), slice(counts[0], None)

        place = np.zeros(len(data.role), dtype=int)
        for tier in tiers:
            place[tier] = np.arange(len(tier))
        # For each leg: the lane by period, product, receiver and shipper, or -1.
        when = (data.period, self.periods), (data.product, self.products)
        self.lanes = [
            lane_matrix(data.origin, data.destination, *leg, *when) for leg in pairwise(tiers)
        ]
        goals = goals_of(network)
        self.objectives = len(goals.objectives)
        # The objectives come first, and then the other measures that have a limit.
        limits = goals.all_limits
        self.measures = [m for m in goals.measures if m in goals.objectives or m.name in limits]
        self.limits = np.array(
            [
                each.sign * limits[each.name] if each.name in limits else np.inf
                for each in self.measures
            ]
        )
        # What a unit on each lane adds to each minimised measure.
        self.lane_points = np.stack(
            [each.sign * self._per_unit(each.name) for each in self.measures]
        )
        self.shipper = place[data.origin] + counts[0] * (data.role[data.origin] == "distributor")

        rule = data.rule[self.partners].T
        self.required, self.excluded = rule == "required", rule == "excluded"
        self.need = data.demand[tiers[2]].T
        self.need = np.round(self.need) if data.whole_units else self.need
        self.room = np.where(self.excluded[:, None], 0, usable_capacity(data)[self.partners].T)
        self.least = usable_minimum(data)[self.partners].astype(float)

    def _per_unit(self, measure: str) -> np.ndarray:
        """By lane. On the chain, a partner's work is what it ships."""
        data = self.data
        cell = data.origin, data.product, data.period
        if measure == "cost":
            return data.unit_cost + data.delay_cost + data.work_cost[cell]
        if measure == "emissions":
            return data.lane_emissions + data.work_emissions[cell]
        if measure == "distance":
            delivered = (
                np.nan_to_num(lanes_of(self.network).distance) * data.is_customer[data.destination]
            )
            return delivered / (data.demand.sum() or 1.0)
        scores = {"agility": data.agility, "values": data.values}
        return scores[measure][cell] if measure in scores else np.zeros(len(data.origin))

    def short(self, shipped: np.ndarray, required: np.ndarray) -> np.ndarray:
        """The partners that need a contract, but ship less than their minimum."""
        return ((shipped > 0) | required) & (shipped < self.least * (1 - TINY))

    def priced(
        self, plan: np.ndarray, lane: np.ndarray, amount: np.ndarray, unmet: np.ndarray
    ) -> Decoded:
        """Plans from their flows. `unmet` is each plan's violation of demand and balance."""
        count, data = len(unmet), self.data
        shape = count, self.periods, len(self.partners)
        shipped = totals(shape, (plan, data.period[lane], self.shipper[lane]), amount)
        short = self.short(shipped, self.required)
        may = (shipped >= self.least * (1 - TINY)) & ~self.excluded | short
        contracted, contract_cost = self._schedule((shipped > 0) | self.required, may)
        points = np.column_stack(
            [totals((count,), (plan,), row[lane] * amount) for row in self.lane_points]
        )
        emitted = (contracted * data.contract_emissions[self.partners].T).sum(axis=(1, 2))
        for column, measure in enumerate(self.measures):
            points[:, column] += {"cost": contract_cost, "emissions": emitted}.get(
                measure.name, 0.0
            )

        def maker(position: int) -> TablesMaker:
            own = plan == position
            lanes, slots = np.unique(lane[own], return_inverse=True)
            on = np.zeros(data.sign_cost.shape, dtype=bool)
            on[self.partners] = contracted[position].T
            return partial(plan_tables, self.network, lanes, np.bincount(slots, amount[own]), on)

        violation = unmet + missed(short * self.least, shipped) + excess(points, self.limits)
        return Decoded(points[:, : self.objectives], violation, maker)

    def _schedule(self, must: np.ndarray, may: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cheapest contracts that are on where they must be and only where they may be."""
        data = self.data
        sign, cancel, keep = (
            cost[self.partners].T for cost in (data.sign_cost, data.cancel_cost, data.keep_cost)
        )
        before = data.under_contract[self.partners]
        on, off = np.where(before, 0, np.inf), np.where(before, np.inf, 0)
        came_from_on = []
        for period in range(self.periods):
            signing, cancelling = off + sign[period], on + cancel[period]
            came_from_on.append((on <= signing, cancelling < off))
            on = np.where(may[:, period], np.minimum(on, signing) + keep[period], np.inf)
            off = np.where(must[:, period], np.inf, np.minimum(off, cancelling))
        contracted, state = np.zeros(must.shape, dtype=bool), on < off
        for period in reversed(range(self.periods)):
            contracted[:, period] = state
            state = np.where(state, *came_from_on[period])
        return contracted, np.minimum(on, off).sum(axis=1)
