"""The distribution model as a linear programme."""

from dataclasses import dataclass

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.modeling.arrays import Cells, summed, within
from optimizer.modeling.builder import Builder, Term
from optimizer.models.distribution.data import Data, data_of, plan_tables
from optimizer.solver.formulation import Formulation
from optimizer.solver.matrices import Values
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Flows:
    """The variables of the flows, with the lane, item and period of each."""

    variables: np.ndarray
    cells: Cells
    # Each family of stock variables, with what holding one unit of each costs.
    stocks: list[tuple[np.ndarray, np.ndarray]]


def formulate(network: Network, control: Control) -> Formulation:
    data, builder = data_of(network), Builder(network.name)
    flows = add_rules(builder, data)
    lane, item, period = flows.cells
    price = data.price[data.origin[lane], item, period] + data.charge(
        lane, data.product[item], period
    )
    builder.objective("cost", [(flows.variables, price), *flows.stocks])
    builder.objective("quality", [(flows.variables, data.worth[item] * data.delivers[lane])], "max")

    def tables(values: Values) -> Tables:
        quantities = values[builder.model.flow]
        used = np.flatnonzero(quantities > 1e-9)
        return plan_tables(network, lane[used], item[used], period[used], quantities[used])

    return Formulation(builder.model, tables)


def add_rules(builder: Builder, data: Data) -> Flows:
    cells = lane, item, period = _usable(data)
    origin, destination, product = data.origin[lane], data.destination[lane], data.product[item]
    delivers = data.delivers[lane]
    flow = builder.variables("flow", np.full(len(lane), np.inf))
    builder.rule("capacity", [Term((origin, item, period), flow, ~delivers)], "<=", data.capacity)

    # A distributor's stock is by grade. A customer's need not be, as its demand takes any.
    held, kept, carried = _stock(builder, "held", data.role == "distributor", data.price.shape)
    moved = [
        Term((destination, item, period), flow, ~delivers),
        Term((origin, item, period), flow, -1.0 * delivers),
    ]
    builder.rule("balance", moved + carried, "==", np.zeros(data.price.shape))
    stored, waiting, carried = _stock(builder, "stored", data.role == "customer", data.demand.shape)
    received = Term((destination, product, period), flow, delivers)
    builder.rule("demand", [received, *carried], "==", data.demand)
    in_stores = [Term((kept[0], kept[2]), held), Term((waiting[0], waiting[2]), stored)]
    builder.rule("storage", in_stores, "<=", np.broadcast_to(data.room[:, None], data.budget.shape))
    paid = Term((destination, period), flow, data.charge(lane, product, period) * delivers)
    builder.rule("budget", [paid], "<=", data.budget)
    stocks = [
        (held, data.holding_cost[data.product[kept[1]], kept[2]]),
        (stored, data.holding_cost[waiting[1:]]),
    ]
    return Flows(flow, cells, stocks)


def _usable(data: Data) -> Cells:
    """The flows that start from goods on offer by then, and end in demand then or later."""
    offered = data.capacity > 0
    bought = summed(offered.shape, (data.destination,), offered[data.origin]).cumsum(axis=2) > 0
    wanted = data.demand[:, :, ::-1].cumsum(axis=2)[:, :, ::-1][:, data.product] > 0
    sells = wanted[data.destination] | ~data.delivers[:, None, None]
    return np.nonzero((offered | bought)[data.origin] & sells)


def _stock(
    builder: Builder, name: str, holders: np.ndarray, shape: tuple[int, ...]
) -> tuple[np.ndarray, Cells, list[Term]]:
    """Closing stock for every period but the last, and its terms in a balance."""
    cells = np.nonzero(np.broadcast_to(holders[:, None, None], shape))
    cells = site, goods, period = within(cells, cells[2] < shape[2] - 1)
    stock = builder.variables(name, np.full(len(site), np.inf))
    return stock, cells, [Term(cells, stock, -1), Term((site, goods, period + 1), stock)]
