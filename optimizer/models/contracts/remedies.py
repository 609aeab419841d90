"""How each rule of the contracts model may give way, in a planner's words."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import RowLink
from optimizer.modeling.causes import Change, Links, Remedy, entry_links, links, lowered, raised
from optimizer.models.contracts.data import Data, usable_capacity, usable_minimum
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.rules import Remedies
from optimizer.tables.network import Network


def remedies_of(network: Network, data: Data, first_period: int) -> Remedies:
    """`data` is the whole network, or its period `first_period` alone."""
    to, whole = _Changes(network, data, first_period), data.whole_units
    # A yes-or-no change counts for as much as giving up all demand.
    drastic = float(data.demand.sum()) + 1
    decision = partial(Remedy, whole=True, weight=drastic)
    remedies = {
        "demand": Remedy("demand", to.demand, whole, weight=3),
        "capacity": Remedy("capacities", to.capacity, whole),
        "facility_capacity": Remedy("facilities' capacities", to.facility_capacity, axes=(0,)),
        "size_capacity": Remedy("sizes", to.size_capacity, axes=(0,)),
        "lane_limit": Remedy("lane limits", to.lane_limit),
        "stock_capacity": Remedy("room for stock", to.stock_capacity, axes=(0, 1)),
        "closing": Remedy("closing stock", to.closing, axes=(0, 1)),
        "min_shipment": Remedy("minimum shipments", to.min_shipment, whole, axes=(0,)),
        "service": Remedy("service shares", to.service),
        "least_sites": decision("site counts", to.least_sites),
        "most_sites": decision("site counts", to.most_sites),
        "single_source": decision("single sourcing", _several_sources, axes=()),
        "required": decision("required contracts", to.free),
        "excluded": decision("excluded contracts", to.free),
    }
    return {name: replace(each, rank=rank) for rank, (name, each) in enumerate(remedies.items())}


def limit_remedies(network: Network) -> Remedies:
    goals, table, remedies = goals_of(network), network.expanded("limits"), {}
    for measure in (each for each in goals.measures if each.name in goals.limits):
        what, limit = f"limit on {measure.name}", goals.limits[measure.name]
        rows = links(network, "limits", "value", table.labels["measure"].index(measure.name))
        change = partial(raised if measure.sense == "min" else lowered, f"the {what}", limit)
        remedies[f"{measure.name}_limit"] = Remedy(
            what, partial(change, rows=rows), axes=(), weight=1 / (limit or 1.0)
        )
    return remedies


def _several_sources(_: float) -> Change:
    return Change("turn single_source off", (RowLink("settings", None, "single_source"),))


@dataclass(frozen=True)
class _Changes:
    """Each method words the slack of the rule with its name, given the cell and the amount.

    `at` is a position among the partners, as in the rules.
    """

    network: Network
    data: Data
    first_period: int

    def _who(self, facility: int) -> str:
        return self.network.names("facilities")[facility]

    def _what(self, facility: int, product: int) -> str:
        return f"{self._who(facility)} for {self.network.names('products')[product]}"

    def _when(self, period: int) -> str:
        several = self.data.rule.shape[1] > 1
        return f" in {self.network.names('periods')[period]}" if several else ""

    def _rows(self, table: str, column: str, *cell: int) -> Links:
        """The rows behind a cell whose last key is a period of `data`."""
        return links(self.network, table, column, *cell[:-1], cell[-1] + self.first_period)

    def demand(self, customer: int, product: int, period: int, amount: float) -> Change:
        cell = customer, product, period
        what = f"the demand of {self._what(customer, product)}{self._when(period)}"
        return lowered(
            what, self.data.demand[cell], amount, self._rows("demand", "quantity", *cell)
        )

    def capacity(self, at: int, product: int, period: int, amount: float) -> Change:
        cell = partner, _, _ = self.data.partners[at], product, period
        what = f"the capacity of {self._what(partner, product)}{self._when(period)}"
        typed = self.data.capacity[cell]
        amount += usable_capacity(self.data)[cell] - typed
        return raised(what, typed, amount, self._rows("capabilities", "capacity", *cell))

    def facility_capacity(self, at: int, amount: float) -> Change:
        partner = self.data.partners[at]
        rows = links(self.network, "facilities", "capacity", partner)
        what = f"the capacity of {self._who(partner)}"
        return raised(what, self.data.facility_capacity[partner], amount, rows)

    def size_capacity(self, at: int, amount: float) -> Change:
        partner, sizes = self.data.partners[at], self.data.sizes
        largest = np.where(sizes.facility == partner, sizes.capacity, -1).argmax()
        what = f"the capacity of {self._who(partner)} in the size {sizes.name[largest]}"
        rows = entry_links(self.network, "sizes", "capacity", np.array([largest]))
        return raised(what, sizes.capacity[largest], amount, rows)

    def lane_limit(self, entry: int, amount: float) -> Change:
        limits = self.network.expanded("lane_limits")
        origin, destination, mode, _ = (
            names[limits[key][entry]] for key, names in limits.labels.items()
        )
        what = f"the limit from {origin} to {destination}{f' by {mode}' if mode else ''}"
        rows = entry_links(self.network, "lane_limits", "capacity", np.array([entry]))
        when = self._when(limits["period"][entry])
        return raised(what + when, limits["capacity"][entry], amount, rows)

    def stock_capacity(self, partner: int, product: int, amount: float) -> Change:
        rows = links(self.network, "stock", "capacity", partner, product)
        what = f"the stock capacity of {self._what(partner, product)}"
        return raised(what, self.data.stock.capacity[partner, product], amount, rows)

    def closing(self, partner: int, product: int, amount: float) -> Change:
        rows = links(self.network, "stock", "closing", partner, product)
        what = f"the closing stock of {self._what(partner, product)}"
        return lowered(what, self.data.stock.closing[partner, product], amount, rows)

    def min_shipment(self, at: int, amount: float) -> Change:
        partner = self.data.partners[at]
        least = self.data.min_shipment[partner]
        amount -= usable_minimum(self.data)[partner] - least
        rows = links(self.network, "facilities", "min_shipment", partner)
        return lowered(f"the minimum shipment of {self._who(partner)}", least, amount, rows)

    def service(self, entry: int, amount: float) -> Change:
        share, reach = self.data.service_share[entry], self.data.service_within[entry]
        new = max(math.floor((share - amount / self.data.demand.sum()) * 1e4 + 1e-5) / 1e4, 0.0)
        within = f"{amount_text(reach)} {self.network.setting('distance_unit')}"
        rows = entry_links(self.network, "service", "share", np.array([entry]))
        return Change(f"lower the share within {within} from {share:g} to {new:g}", rows)

    def least_sites(self, group: int, period: int, amount: float) -> Change:
        counts, rows = self.data.site_counts, self._rows("site_counts", "least", group, period)
        what = f"the least of the group {counts.groups[group]}{self._when(period)}"
        return lowered(what, counts.least[group, period], amount, rows)

    def most_sites(self, group: int, period: int, amount: float) -> Change:
        counts, rows = self.data.site_counts, self._rows("site_counts", "most", group, period)
        what = f"the most of the group {counts.groups[group]}{self._when(period)}"
        return raised(what, counts.most[group, period], amount, rows)

    def free(self, at: int, period: int, _: float) -> Change:
        partner = self.data.partners[at]
        verb = "requiring" if self.data.rule[partner, period] == "required" else "excluding"
        rows = self._rows("contract_terms", "rule", partner, period)
        return Change(f"stop {verb} {self._who(partner)}{self._when(period)}", rows)
