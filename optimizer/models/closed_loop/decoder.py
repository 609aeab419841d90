"""From genes to flows: what every closed-loop decoder does, and the default one."""

from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.heuristics.decoding import Decoded, Decoder, Encoding
from optimizer.modeling.legs import lane_matrix
from optimizer.modeling.site_genes import first_to_cover, thrift, top_sizes
from optimizer.models.closed_loop.data import data_of, plan_tables
from optimizer.models.closed_loop.pricing import pricing_of
from optimizer.models.closed_loop.schema import LEGS, SITES
from optimizer.tables.network import Network

# The first gene is the share to collect, and reaches none and all this far from its ends.
_MARGIN = 0.02
# The legs that each share of a collected unit takes.
_BRANCHES = {
    "reuse": ("reuse", "sales"),
    "repair": ("repair", "repaired", "sales"),
    "scrap": ("scrap",),
}


class Leg(NamedTuple):
    shippers: np.ndarray
    receivers: np.ndarray
    # By shipper and receiver. Without a lane they are -1 and inf.
    lanes: np.ndarray
    cost: np.ndarray


class ClosedLoopDecoder(Decoder):
    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        self.data, self.pricing = data, _ = data_of(network), pricing_of(network)
        self.reserve(sum(len(data.having(a)) * len(data.having(b)) for a, b in LEGS.values()))
        self.legs = {name: self._leg(*map(data.having, roles)) for name, roles in LEGS.items()}
        # What each role takes in for one unit collected.
        self.intake = dict(zip(SITES, (1.0, data.shares["repair"], data.sold_share), strict=True))
        shares = self.intake | {"primary_customer": 1.0, "secondary_customer": data.sold_share}
        limits = [
            data.largest[data.role == r].sum() / share for r, share in shares.items() if share
        ]
        stranded = data.shares["scrap"] > 0 and not len(data.having("disposal"))
        # The most that could be worth collecting, were there a lane between every two sites.
        self.most = min(limits) if data.sold_share and not stranded else 0.0
        # Less room or flow than this is rounding noise, which must not open a site.
        self.trace = 1e-11 * self.most

    def _leg(self, shippers: np.ndarray, receivers: np.ndarray) -> Leg:
        lanes = lane_matrix(self.data.origin, self.data.destination, shippers, receivers).T
        return Leg(shippers, receivers, lanes, np.append(self.pricing.per_unit, np.inf)[lanes])

    def priced(self, flows: np.ndarray, violation: np.ndarray) -> Decoded:
        points = np.column_stack([self.pricing.cost(flows), self.pricing.shortage(flows)])
        return Decoded(points, violation, lambda at: partial(self._tables, flows[at].copy()))

    def _tables(self, flows: np.ndarray) -> Tables:
        return plan_tables(self.network, flows, self.pricing.design(flows))


class GreedyLoop(ClosedLoopDecoder):
    """Genes say how much to collect, then give a priority to each size and a toll to each site.

    Sites open in order of priority until they can carry that much. Returns then take the cheapest
    way through them, every share of a batch together, so that a plan is feasible wherever it stops.
    """

    steering = 1

    def __init__(self, network: Network, control: Control) -> None:
        super().__init__(network, control)
        data, per_unit = self.data, self.pricing.per_unit
        self.sites = np.flatnonzero(self.pricing.is_site)
        self.genes = 1 + len(data.sizes) + len(self.sites)
        self._priorities = slice(1, 1 + len(data.sizes))
        site, capacity = data.sizes.facility, data.sizes.capacity
        lanes_in = np.maximum(self.pricing.inflow(np.ones(len(per_unit))), 1)
        running = (self.pricing.inflow(per_unit) / lanes_in)[site] * capacity
        stock = self.pricing.cycle[site] * np.sqrt(capacity)
        self._thrift = thrift(data.sizes, data.sizes.fixed_cost + running + stock, data.role)
        self._toll = (
            4 * max((per_unit[data.leg == leg].std() for leg in set(data.leg)), default=0) + 1e-6
        )
        self._last_resort = 1e4 * (per_unit.max(initial=0) + self._toll)

    def starts(self) -> np.ndarray:
        genes = np.full((3, self.genes), 0.5)
        genes[:, 0] = 0, 1, 1
        genes[:, self._priorities] = self._thrift
        genes[2, self._priorities] = (self._thrift + 2 * self.data.sizes.largest) / 3
        return genes

    def sample(self, count: int, random: np.random.Generator) -> np.ndarray:
        """From the thriftiest sites to any."""
        genes, daring = super().sample(count, random), random.random((count, 1))
        genes[:, 1:] = daring * genes[:, 1:] + (1 - daring) * self.starts()[0, 1:]
        return genes

    def decode(self, genes: np.ndarray) -> Decoded:
        data, count = self.data, len(genes)
        target = self.most * np.clip((genes[:, 0] - _MARGIN) / (1 - 2 * _MARGIN), 0, 1)
        priority, capacity = top_sizes(data.sizes, genes[:, self._priorities])
        room, toll = np.tile(data.largest, (count, 1)), np.zeros(capacity.shape)
        room[:, self.sites] = capacity[:, self.sites]
        toll[:, self.sites] = self._toll * genes[:, self._priorities.stop :]
        for role, share in self.intake.items():
            tier = data.having(role)
            opened = first_to_cover(priority[:, tier], capacity[:, tier], share * target)
            toll[:, tier] += self._last_resort * ~opened

        flows = np.zeros((count, len(data.origin) + 1))
        while len(plans := np.flatnonzero(target > self.trace)):
            possible, steps = self._cheapest_way(
                np.where(room[plans] > self.trace, toll[plans], np.inf)
            )
            use, rows = np.zeros((len(plans), room.shape[1])), np.arange(len(plans))
            for share, _, facility in steps:
                use[rows, facility] += share
            fits = np.divide(room[plans], use, out=np.full(use.shape, np.inf), where=use > 0)
            amount = np.where(possible, np.minimum(target[plans], fits.min(axis=1)), 0)
            for share, lane, _ in steps:
                flows[plans, lane] += share * amount
            room[plans] -= use * amount[:, None]
            target[plans] = np.where(possible, target[plans] - amount, 0)
        return self.priced(flows[:, :-1], np.zeros(count))

    def _cheapest_way(
        self, toll: np.ndarray
    ) -> tuple[np.ndarray, list[tuple[float, np.ndarray, np.ndarray]]]:
        """Whether a unit can still be collected, and each (share, lane, facility) on its way."""
        shares, rows = self.data.shares, np.arange(len(toll))
        branches = {name: legs for name, legs in _BRANCHES.items() if shares[name] > 0}
        onward, choice = toll.copy(), {}
        for name in ("sales", "repaired", "reuse", "repair", "scrap"):
            if any(name in legs for legs in branches.values()):
                leg = self.legs[name]
                options = leg.cost + onward[:, None, leg.receivers]
                choice[name] = options.argmin(axis=2)
                onward[:, leg.shippers] += shares.get(name, 1.0) * options.min(axis=2)
        leg = self.legs["returns"]
        options = leg.cost + toll[:, leg.shippers, None] + onward[:, None, leg.receivers]
        source, centre = np.divmod(
            options.reshape(len(toll), -1).argmin(axis=1), len(leg.receivers)
        )
        steps = [
            (1.0, np.full(len(toll), -1), leg.shippers[source]),
            (1.0, leg.lanes[source, centre], leg.receivers[centre]),
        ]
        for branch, names in branches.items():
            at = centre
            for name in names:
                leg, to = self.legs[name], choice[name][rows, at]
                steps.append((shares[branch], leg.lanes[at, to], leg.receivers[to]))
                at = to
        return np.isfinite(options[rows, source, centre]), steps


ENCODING = Encoding(GreedyLoop)
