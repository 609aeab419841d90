"""The true cost of flows, quick enough for a search. `evaluate` does not use it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from optimizer.models.closed_loop.data import Data, data_of
from optimizer.models.closed_loop.schema import SITES
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Pricing:
    """Its methods take flows with the lanes last: one plan's, or a row for each of many."""

    data: Data
    # By lane: transport, handling at its destination, and repairs there.
    per_unit: np.ndarray
    # By lane: 1 where it reaches a secondary customer.
    selling: np.ndarray
    # By facility.
    is_site: np.ndarray
    # By facility: cycle stock costs `cycle * sqrt(inflow)`; `safety` multiplies the other root.
    cycle: np.ndarray
    safety: np.ndarray
    # By facility and lane: 1 where the lane ends, and where it starts.
    arriving: sparse.csr_array
    leaving: sparse.csr_array

    def without_stock(self) -> "Pricing":
        return replace(self, cycle=0 * self.cycle, safety=0 * self.safety)

    def among(self, kept: np.ndarray) -> tuple["Pricing", np.ndarray]:
        """The network in which only the kept facilities take part, and the lanes left in it."""
        data = self.data
        lanes = np.flatnonzero(kept[data.origin] & kept[data.destination])
        by_lane = ("origin", "destination", "leg", "distance", "lead_time")
        cut = {name: getattr(data, name)[lanes] for name in by_lane}
        smaller = replace(
            self,
            data=replace(data, role=np.where(kept, data.role, ""), **cut),
            per_unit=self.per_unit[lanes],
            selling=self.selling[lanes],
            arriving=self.arriving[:, lanes],
            leaving=self.leaving[:, lanes],
        )
        return smaller, lanes

    @cached_property
    def committed(self) -> np.ndarray:
        """By facility: what a required site costs even if nothing flows."""
        return self.fixed_costs(np.zeros(len(self.cycle)))

    @cached_property
    def least_rate(self) -> float:
        """What each further unit delivered costs at the very least."""
        data = self.data
        sold = data.sold_share
        loads = data.shares | {"returns": 1.0, "repaired": data.shares["repair"], "sales": sold}
        rates = [self.per_unit[data.lanes(leg)] * load for leg, load in loads.items()]
        return sum(float(each.min()) for each in rates if len(each)) / (sold or 1.0)

    def inflow(self, flows: np.ndarray) -> np.ndarray:
        return (self.arriving @ flows.T).T

    def delivered(self, flows: np.ndarray) -> np.ndarray:
        return flows @ self.selling

    def shortage(self, flows: np.ndarray) -> np.ndarray:
        return self.data.demand.sum() - self.delivered(flows)

    def cost(self, flows: np.ndarray) -> np.ndarray:
        """The cost with each site in its cheapest size that is large enough; inf if none is."""
        inflow = self.inflow(flows)
        sites = self.fixed_costs(inflow) + self.cycle * np.sqrt(inflow) + self.safety_costs(flows)
        return flows @ self.per_unit + sites.sum(axis=-1)

    def fixed_costs(self, inflow: np.ndarray) -> np.ndarray:
        """By facility, for the cheapest size that takes its inflow."""
        costs, sizes = np.full(inflow.shape, np.inf), self.data.sizes
        np.minimum.at(costs.T, sizes.facility, sizes.holding(inflow, sizes.fixed_cost).T)
        return np.where((inflow > 0) & self.is_site | sizes.required, costs, 0.0)

    def safety_costs(self, flows: np.ndarray) -> np.ndarray:
        """By facility."""
        data, inflow = self.data, self.inflow(flows)
        per_unit = 1 / np.where(inflow > 0, inflow, np.inf)
        deviation = (self.leaving @ (flows * data.variability[data.destination]).T).T
        lead_time = self.inflow(flows * data.lead_time) * per_unit
        passed_on = flows * (deviation * per_unit)[..., data.destination]
        parts = np.sqrt((self.leaving @ (passed_on**2).T).T) * (data.role == "repair")
        return self.safety * (parts + deviation * np.sqrt(lead_time))

    def design(self, flows: np.ndarray) -> np.ndarray:
        """The sizes that `cost` opens for one plan's flows."""
        return self.sizes_for(self.inflow(flows))

    def sizes_for(self, inflow: np.ndarray) -> np.ndarray:
        """Each used site's cheapest size that fits, or its largest if none does."""
        sizes = self.data.sizes
        opens = (inflow > 0) | sizes.required
        return sizes.cheapest(inflow, sizes.fixed_cost) & opens[sizes.facility]


def pricing_of(network: Network) -> Pricing:
    return network.derived(_rates)


def _rates(network: Network) -> Pricing:
    data = data_of(network)
    brought_in = data.supplier_distance[:, None] * data.part_transport_rate
    handling = data.unit_cost + (data.usage * (data.repair_cost + brought_in)).sum(axis=1)
    goods = data.role == "distribution"
    holding, part_holding = (
        data.holding_factor * each for each in (data.holding_cost, data.part_holding_cost)
    )
    parts_cycle = np.sqrt(2 * data.repair_order_cost * part_holding * data.usage)
    parts_safety = part_holding * np.sqrt(data.supplier_lead_time[:, None] * data.usage)
    lanes = len(data.origin)

    def incidence(ends: np.ndarray) -> sparse.csr_array:
        return sparse.csr_array((np.ones(lanes), (ends, np.arange(lanes))), (len(goods), lanes))

    return Pricing(
        data,
        per_unit=data.transport_rate * data.distance + handling[data.destination],
        selling=(data.leg == "sales").astype(float),
        is_site=np.isin(data.role, SITES),
        cycle=parts_cycle.sum(axis=1) + goods * np.sqrt(2 * data.distribution_order_cost * holding),
        safety=data.safety_factor * (parts_safety.sum(axis=1) + goods * holding),
        arriving=incidence(data.destination),
        leaving=incidence(data.origin),
    )
