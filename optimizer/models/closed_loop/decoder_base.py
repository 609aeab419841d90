"""What both closed-loop decoders share: each leg as a matrix, and the pricing of flows."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.heuristics.decoding import Decoded, Decoder, Recipe
from optimizer.models.closed_loop.data import data_of, plan_tables
from optimizer.models.closed_loop.pricing import pricing_of
from optimizer.models.closed_loop.schema import LEGS, SITES
from optimizer.tables.network import Network

# Less room or flow than this counts as none: any flow at all would open a site.
SLIVER = 1e-8


@dataclass(frozen=True)
class Leg:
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
        self.legs = {name: self._leg(name) for name in LEGS}
        sold = data.shares["reuse"] + data.shares["repair"]
        # What each role takes in for one unit collected.
        self.intake = {"collection": 1.0, "repair": data.shares["repair"], "distribution": sold}
        # By facility: what it can give or take, with each site in its largest size.
        self.largest = data.sizes.by_facility(data.sizes.largest * data.sizes.capacity)
        self.largest += data.returns + data.demand + np.where(data.role == "disposal", np.inf, 0)
        self.sites = np.flatnonzero(np.isin(data.role, SITES))
        shares = self.intake | {"primary_customer": 1.0, "secondary_customer": sold}
        limits = [
            self.largest[data.role == role].sum() / share for role, share in shares.items() if share
        ]
        stranded = data.shares["scrap"] > 0 and not len(data.having("disposal"))
        # The most that could be worth collecting, were there a lane between every two sites.
        self.most = min(limits) if sold and not stranded else 0.0

    def _leg(self, name: str) -> Leg:
        data, own = self.data, self.data.lanes(name)
        shippers, receivers = map(data.having, LEGS[name])
        lanes = np.full((len(shippers), len(receivers)), -1)
        ends = (
            shippers.searchsorted(data.origin[own]),
            receivers.searchsorted(data.destination[own]),
        )
        lanes[ends] = own
        return Leg(shippers, receivers, lanes, np.append(self.pricing.per_unit, np.inf)[lanes])

    def priced(self, flows: np.ndarray, violation: np.ndarray) -> Decoded:
        def recipe(position: int) -> Recipe:
            return partial(self._tables, flows[position].copy())

        points = np.column_stack([self.pricing.cost(flows), self.pricing.shortage(flows)])
        return Decoded(points, violation, recipe)

    def _tables(self, flows: np.ndarray) -> Tables:
        return plan_tables(self.network, flows, self.pricing.design(flows))
