"""Causes that arise only together. Contracts can always change, so each period stands alone."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Cause
from optimizer.modeling.builder import Term, each
from optimizer.modeling.causes import Change, Remedy, links, listed, lowered, raised
from optimizer.modeling.elastic import Elastic
from optimizer.models.contracts.data import data_of, usable_capacity, usable_minimum
from optimizer.tables.network import Network

# Later periods without a plan are only named.
_PERIODS_EXPLAINED = 3


def conflicts(network: Network, control: Control) -> Iterator[Cause]:
    failing: list[str] = []
    for period, name in enumerate(network.names("periods")):
        control.check()
        elastic = _period_model(network, period)
        if len(failing) < _PERIODS_EXPLAINED:
            causes = list(elastic.explain(control, name))
            yield from causes
            failing += [name] * bool(causes)
        elif not elastic.feasible(control):
            failing.append(name)
    if later := failing[_PERIODS_EXPLAINED:]:
        yield Cause("more", f"There is no plan for {listed(later, 12)} either.")


def _period_model(network: Network, period: int) -> Elastic:
    data, elastic = data_of(network), Elastic(_remedies(network, period))
    demand, rule = data.demand[:, :, period], data.rule[:, period]
    capable = np.zeros(data.capacity.shape, dtype=bool)
    capabilities = network.expanded("capabilities")
    capable[tuple(capabilities[key] for key in capabilities.labels)] = True
    lanes = (data.period == period) & capable[data.origin, data.product, period]
    origin, destination, product = data.origin[lanes], data.destination[lanes], data.product[lanes]
    delivers = data.role[destination] == "customer"

    flow = elastic.variables("flow", np.full(len(origin), np.inf), data.whole_units)
    elastic.usually_whole.append(elastic.model.flow)
    on = elastic.variables("on", data.role != "customer", whole=True)
    shipped, by_partner = Term((origin, product), flow), Term((origin,), flow)
    received = Term((destination, product), flow, delivers)
    passed_on = Term((origin, product), flow, -1.0 * delivers)
    elastic.rule("demand", [received], "==", demand)
    elastic.rule("balance", [received._replace(factors=~delivers), passed_on], "==", 0 * demand)
    elastic.rule("capacity", [shipped], "<=", usable_capacity(data)[:, :, period])
    elastic.rule("contract", [by_partner, each(on, -demand.sum())], "<=", np.zeros(len(on)))
    least = usable_minimum(data)
    limits = np.where(least > 0, 0, -np.inf)
    elastic.rule("min_shipment", [by_partner, each(on, -least)], ">=", limits)
    elastic.rule("required", [each(on)], ">=", np.where(rule == "required", 1, -np.inf))
    elastic.rule("excluded", [each(on)], "<=", np.where(rule == "excluded", 0, np.inf))
    return elastic


def _remedies(network: Network, period: int) -> dict[str, Remedy]:
    data, names, products = data_of(network), network.names("facilities"), network.names("products")
    whole, all_demand = data.whole_units, float(data.demand[:, :, period].sum()) + 1

    def less_demand(customer: int, product: int, amount: float) -> Change:
        what, cell = (
            f"the demand of {names[customer]} for {products[product]}",
            (customer, product, period),
        )
        return lowered(what, data.demand[cell], amount, links(network, "demand", "quantity", *cell))

    def more_capacity(partner: int, product: int, amount: float) -> Change:
        what, cell = (
            f"the capacity of {names[partner]} for {products[product]}",
            (partner, product, period),
        )
        amount += usable_capacity(data)[cell] - data.capacity[cell]
        rows = links(network, "capabilities", "capacity", *cell)
        return raised(what, data.capacity[cell], amount, rows)

    def lower_minimum(partner: int, amount: float) -> Change:
        least = data.min_shipment[partner]
        amount -= usable_minimum(data)[partner] - least
        rows = links(network, "facilities", "min_shipment", partner)
        return lowered(f"the minimum shipment of {names[partner]}", least, amount, rows)

    def free(partner: int, _: float) -> Change:
        verb = "requiring" if data.rule[partner, period] == "required" else "excluding"
        rows = links(network, "contract_terms", "rule", partner, period)
        return Change(f"stop {verb} {names[partner]}", rows)

    return {
        "demand": Remedy("demand", less_demand, whole, weight=3),
        "capacity": Remedy("capacities", more_capacity, whole),
        "min_shipment": Remedy("minimum shipments", lower_minimum, whole),
        "required": Remedy("required contracts", free, True, weight=all_demand),
        "excluded": Remedy("excluded contracts", free, True, weight=all_demand),
    }
