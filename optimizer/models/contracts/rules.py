"""The rules of the contracts model, as blocks. The formulation, the diagnosis and the general
decoder are all built by `add_rules`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optimizer.modeling.arrays import within
from optimizer.modeling.blocks.capacity import add_capacity, add_minimum
from optimizer.modeling.blocks.contracts import Contracts, add_contracts, add_site_counts, add_sizes
from optimizer.modeling.blocks.flows import (
    Flows,
    add_balance,
    add_demand,
    add_flows,
    add_single_source,
)
from optimizer.modeling.blocks.stock import Stock, add_stock
from optimizer.modeling.builder import Builder, Term, in_one_row
from optimizer.modeling.causes import Remedy
from optimizer.models.contracts.bounds import Bounds, bounds_of
from optimizer.models.contracts.data import Data, usable_capacity, usable_minimum

# By the name of the rule that each lets give way.
Remedies = Mapping[str, Remedy]


@dataclass(frozen=True)
class Variables:
    # Pyomo's variables hold their model only weakly, so it is kept alive here.
    model: Any
    # The lane of each flow.
    lanes: np.ndarray
    flows: Flows
    # By partner and period, and by size and period.
    contracts: Contracts
    size: np.ndarray
    # What is made where that is not simply what is shipped; and all work, that included.
    made: Term
    work: Term
    stock: Stock
    short: Term


def add_rules(builder: Builder, data: Data, remedies: Remedies) -> Variables:
    """All rules but service and the limits, which are stated over these variables."""
    roomy = data
    if builder.gives(remedies.get("stock_capacity")):
        # An opening stock that does not fit may have nowhere to go.
        room = np.maximum(data.stock.capacity, data.stock.opening)
        roomy = replace(data, stock=data.stock._replace(capacity=room))
    bounds = bounds_of(roomy, capacities=not builder.gives(remedies.get("capacity")))
    lanes = np.flatnonzero(bounds.flow > 0)
    flows = _add_flows(builder, data, bounds, lanes)
    contracts = add_contracts(
        builder,
        data.rule[data.partners],
        data.under_contract[data.partners],
        remedies.get("required"),
        remedies.get("excluded"),
    )
    stock = _add_stock(builder, data, bounds, contracts.on, remedies)
    made, work = _add_balances(builder, data, bounds, flows, stock)
    deliveries = flows.only(data.is_customer[flows.target[0]])
    short = add_demand(
        builder, [deliveries.inflow()], data.demand, remedies.get("demand"), data.may_fall_short
    )
    size = _add_work_limits(builder, data, bounds, work, contracts.on, remedies)
    _add_lane_limits(builder, data, lanes, flows, remedies)
    _, members, least, most = data.site_counts
    counts = remedies.get("least_sites"), remedies.get("most_sites")
    add_site_counts(builder, contracts.on, members[:, data.partners], least, most, *counts)
    if data.single_source:
        firm = ~data.may_fall_short & (not builder.gives(remedies.get("demand")))
        add_single_source(builder, deliveries, data.demand, firm, remedies.get("single_source"))
    return Variables(builder.model, lanes, flows, contracts, size, made, work, stock, short)


def add_service(
    builder: Builder, data: Data, flows: Flows, distance: np.ndarray, remedy: Remedy | None = None
) -> None:
    """`distance` is by flow."""
    delivers = data.is_customer[flows.target[0]]
    terms = [
        term
        for row, reach in enumerate(data.service_within)
        for term in in_one_row([(flows.variables, delivers & (distance <= reach))], row)
    ]
    builder.rule("service", terms, ">=", data.service_share * data.demand.sum(), remedy)


def _add_flows(builder: Builder, data: Data, bounds: Bounds, lanes: np.ndarray) -> Flows:
    source, target = (
        within((end, data.product, data.period), lanes) for end in (data.origin, data.destination)
    )
    # The solver can see that a lane is bounded by a customer's demand, but not that it is by
    # what a partner can pass on. That bound ties the lane closely to its origin's contract.
    narrower = ~data.is_customer[target[0]] & (bounds.flow[lanes] < bounds.shipped[source])
    most = np.where(narrower, bounds.flow[lanes], np.inf)
    return add_flows(builder, source, target, most, data.whole_units)


def _add_stock(
    builder: Builder, data: Data, bounds: Bounds, on: np.ndarray, remedies: Remedies
) -> Stock:
    stores, shape = data.stock, data.demand.shape
    stock = add_stock(builder, bounds.stock, stores.opening)
    if not stores.held.any():
        return stock
    room = np.broadcast_to(stores.capacity[:, :, None], shape)
    add_capacity(builder, "stock_capacity", [stock.after()], room, remedies.get("stock_capacity"))
    least = np.full(shape, -np.inf)
    least[:, :, -1] = np.where(stores.closing > 0, stores.closing, -np.inf)
    builder.rule("closing", [stock.after()], ">=", least, remedies.get("closing"))
    most = np.where(data.is_distributor[:, None, None], bounds.stock, np.inf)[data.partners]
    load = [_by_partner(data, stock.after())]
    add_capacity(builder, "stock_contract", load, most, switch=on[:, None, :])
    return stock


def _add_balances(
    builder: Builder, data: Data, bounds: Bounds, flows: Flows, stock: Stock
) -> tuple[Term, Term]:
    """Returns what is made and all work. A producer's product needs a balance and a variable for
    its making only if it is stocked or in a recipe; otherwise what is shipped is what was made."""
    facility, product, material, quantity = data.recipes
    planned, balanced = data.planned, data.planned | data.is_distributor[:, None]
    cells = np.nonzero(planned[:, :, None] & (bounds.work > 0))
    made = Term(cells, builder.quantities("made", bounds.work[cells], data.whole_units))

    position = np.full(bounds.work.shape, -1)
    position[cells] = np.arange(len(made.variables))
    entry, period = np.nonzero(position[facility, product] >= 0)
    making = made.variables[position[facility[entry], product[entry], period]]
    used = Term((facility[entry], material[entry], period), making, -quantity[entry])
    received, shipped = (
        flows.inflow(balanced[flows.target[:2]]),
        flows.outflow(-1.0 * balanced[flows.source[:2]]),
    )
    add_balance(builder, [received, shipped, made, used, *stock.released], stock.opening)

    # A producer does not pass on what it has only just received.
    receives = np.zeros(bounds.work.shape, dtype=bool)
    receives[flows.target] = True
    limits = np.where(receives & planned[:, :, None] & (bounds.shipped > 0), stock.opening, np.inf)
    own = [flows.outflow(), made._replace(factors=-1.0), stock.before(-1.0)]
    builder.rule("own_goods", own, "<=", limits)

    direct = flows.only(~planned[flows.source[:2]])
    worked = tuple(map(np.concatenate, zip(direct.source, cells, strict=True)))
    return made, Term(worked, np.concatenate([direct.variables, made.variables]))


def _add_work_limits(
    builder: Builder, data: Data, bounds: Bounds, work: Term, on: np.ndarray, remedies: Remedies
) -> np.ndarray:
    """Under contract a partner works from its minimum to its capacities. Returns the sizes."""
    partners, by_product = data.partners, _by_partner(data, work)
    most, capacity = bounds.work[partners], usable_capacity(data)[partners]
    remedy = remedies.get("capacity")
    add_capacity(builder, "capacity", [by_product], capacity, remedy, switch=on[:, None], most=most)

    total = Term(by_product.cells[::2], work.variables)
    least = usable_minimum(data)[partners, None]
    add_minimum(builder, "min_shipment", [total], least, on, remedies.get("min_shipment"))

    load = [total._replace(factors=data.capacity_use[work.cells])]
    fullest = (most * data.capacity_use[partners]).sum(axis=1)
    shared = data.facility_capacity[partners, None]
    shared = np.where(shared < fullest, shared, np.inf)
    add_capacity(
        builder, "facility_capacity", load, shared, remedies.get("facility_capacity"), switch=on
    )
    sized, remedy = np.searchsorted(partners, data.sizes.facility), remedies.get("size_capacity")
    return add_sizes(builder, on, sized, data.sizes.capacity, load, fullest, remedy)


def _add_lane_limits(
    builder: Builder, data: Data, lanes: np.ndarray, flows: Flows, remedies: Remedies
) -> None:
    limit = data.lane_limit[lanes]
    load = Term((limit,), flows.variables, data.weight[flows.source[1]] * (limit >= 0))
    add_capacity(builder, "lane_limit", [load], data.lane_capacity, remedies.get("lane_limit"))


def _by_partner(data: Data, term: Term) -> Term:
    """The term with positions among the partners in place of those among all facilities."""
    facility, *others = term.cells
    return term._replace(cells=(np.searchsorted(data.partners, facility), *others))
