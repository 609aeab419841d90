"""The distribution model as a linear programme. Each rule comes with the way in which it gives."""

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.modeling.arrays import Cells, summed
from optimizer.modeling.blocks.capacity import add_capacity
from optimizer.modeling.blocks.flows import add_balance, add_demand, add_flows
from optimizer.modeling.blocks.stock import add_stock
from optimizer.modeling.builder import Builder, Term, solved
from optimizer.modeling.causes import Remedy, entry_links, links, lowering, raising
from optimizer.models.distribution.data import Data, data_of, plan_tables
from optimizer.solver.formulation import Formulation
from optimizer.solver.matrices import Values
from optimizer.tables.network import Network


def formulate(network: Network, control: Control) -> Formulation:
    return build(Builder(network.name), network)


def build(builder: Builder, network: Network) -> Formulation:
    data, remedies = data_of(network), _remedies(network)
    lane, item, period = _usable(data)
    origin, destination, product = data.origin[lane], data.destination[lane], data.product[item]
    flows = add_flows(builder, (origin, item, period), (destination, item, period))
    flow, delivers = flows.variables, data.delivers[lane]
    add_capacity(builder, "capacity", [flows.outflow(~delivers)], data.capacity, remedies["offer"])

    # A distributor's stock is by grade. A customer's need not be, as its demand takes any.
    held = add_stock(builder, _storable(data, "distributor", data.price.shape), name="held")
    passing = [flows.inflow(~delivers), flows.outflow(-1.0 * delivers), *held.released]
    add_balance(builder, passing, held.opening)
    stored = add_stock(builder, _storable(data, "customer", data.demand.shape), name="stored")
    received = Term((destination, product, period), flow, delivers)
    add_demand(builder, [received, *stored.released], data.demand, remedies["demand"])
    in_stores = [Term(stock.cells[::2], stock.variables) for stock in (held, stored)]
    room = np.broadcast_to(data.room[:, None], data.budget.shape)
    add_capacity(builder, "storage", in_stores, room, remedies["storage"])
    charge = data.charge(lane, product, period)
    paid = Term((destination, period), flow, charge * delivers)
    builder.rule("budget", [paid], "<=", data.budget, remedies["budget"])

    spent = [
        (flow, data.price[flows.source] + charge),
        (held.variables, data.holding_cost[data.product][held.cells[1:]]),
        (stored.variables, data.holding_cost[stored.cells[1:]]),
    ]
    builder.objective("cost", spent)
    builder.objective("quality", [(flow, data.worth[item] * delivers)], "max")

    def tables(values: Values) -> Tables:
        quantities = solved(values, flow)
        used = np.flatnonzero(quantities > 1e-9)
        return plan_tables(network, lane[used], item[used], period[used], quantities[used])

    return Formulation(builder.model, tables)


def _usable(data: Data) -> Cells:
    """The flows that start from goods on offer by then, and end in demand then or later."""
    offered = data.capacity > 0
    bought = summed(offered.shape, (data.destination,), offered[data.origin]).cumsum(axis=2) > 0
    wanted = data.demand[:, :, ::-1].cumsum(axis=2)[:, :, ::-1][:, data.product] > 0
    sells = wanted[data.destination] | ~data.delivers[:, None, None]
    return np.nonzero((offered | bought)[data.origin] & sells)


def _storable(data: Data, role: str, shape: tuple[int, ...]) -> np.ndarray:
    """Any stock at the facilities of a role, but none after the last period."""
    most = np.zeros(shape)
    most[data.role == role, :, :-1] = np.inf
    return most


def _remedies(network: Network) -> dict[str, Remedy]:
    data, holder = data_of(network), network.expanded("stores")["facility"]
    names, products, periods = map(network.names, ("facilities", "products", "periods"))
    product, grade, items = data.product, data.grade, data.items
    return {
        "demand": lowering(
            "demand",
            data.demand,
            lambda site, p, t: f"the demand of {names[site]} for {products[p]} in {periods[t]}",
            lambda *cell: links(network, "demand", "quantity", *cell),
            weight=1000,
        ),
        "offer": raising(
            "producers' capacities",
            data.capacity,
            lambda site, i, t: f"the capacity of {names[site]} for {items[i]} in {periods[t]}",
            lambda site, i, t: links(network, "offers", "capacity", site, product[i], grade[i], t),
        ),
        "storage": raising(
            "stores",
            data.room,
            lambda site: f"the room in the stores of {names[site]}",
            lambda site: entry_links(network, "stores", "capacity", holder == site),
            axes=(0,),
        ),
        "budget": raising(
            "budgets",
            data.budget,
            lambda site, t: f"the budget of {names[site]} for {periods[t]}",
            lambda *cell: links(network, "budgets", "amount", *cell),
        ),
    }
