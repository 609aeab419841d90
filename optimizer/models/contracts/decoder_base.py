"""What both contracts decoders share: the network tier by tier, and the pricing of flows."""

from functools import partial

import numpy as np

from optimizer.core.control import Control
from optimizer.heuristics.decoding import Decoded, Decoder, Recipe
from optimizer.heuristics.routing import TINY, missed, totals
from optimizer.models.contracts.data import data_of, plan_tables, usable_capacity, usable_minimum
from optimizer.tables.network import Network


class ContractsDecoder(Decoder):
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
        self.lanes = []
        for leg in range(2):
            lanes = np.full((self.periods, self.products, counts[leg + 1], counts[leg]), -1)
            own = np.flatnonzero(np.isin(data.origin, tiers[leg]))
            receiver, shipper = place[data.destination[own]], place[data.origin[own]]
            lanes[data.period[own], data.product[own], receiver, shipper] = own
            self.lanes.append(lanes)
        cell = data.origin, data.product, data.period
        # What a unit on each lane adds to each minimised objective.
        self.lane_points = np.stack(
            [data.unit_cost + data.delay_cost, -data.agility[cell], -data.values[cell]]
        )
        self.shipper = place[data.origin] + counts[0] * (data.role[data.origin] == "distributor")

        rule = data.rule[self.partners].T
        self.required, self.excluded = rule == "required", rule == "excluded"
        self.need = data.demand[tiers[2]].T
        self.need = np.round(self.need) if data.whole_units else self.need
        self.room = np.where(self.excluded[:, None], 0, usable_capacity(data)[self.partners].T)
        self.least = usable_minimum(data)[self.partners].astype(float)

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
        points[:, 0] += contract_cost

        def recipe(position: int) -> Recipe:
            own = plan == position
            lanes, slots = np.unique(lane[own], return_inverse=True)
            on = np.zeros(data.sign_cost.shape, dtype=bool)
            on[self.partners] = contracted[position].T
            return partial(plan_tables, self.network, lanes, np.bincount(slots, amount[own]), on)

        return Decoded(points, unmet + missed(short * self.least, shipped), recipe)

    def _schedule(self, must: np.ndarray, may: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cheapest contracts that are on where they must be and only where they may be."""
        sign, cancel = (
            cost[self.partners].T for cost in (self.data.sign_cost, self.data.cancel_cost)
        )
        before = self.data.under_contract[self.partners]
        on, off = np.where(before, 0, np.inf), np.where(before, np.inf, 0)
        came_from_on = []
        for period in range(self.periods):
            signing, cancelling = off + sign[period], on + cancel[period]
            came_from_on.append((on <= signing, cancelling < off))
            on = np.where(may[:, period], np.minimum(on, signing), np.inf)
            off = np.where(must[:, period], np.inf, np.minimum(off, cancelling))
        contracted, state = np.zeros(must.shape, dtype=bool), on < off
        for period in reversed(range(self.periods)):
            contracted[:, period] = state
            state = np.where(state, *came_from_on[period])
        return contracted, np.minimum(on, off).sum(axis=1)
