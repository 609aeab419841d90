"""The sourcing model as a mixed-integer linear programme."""

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.modeling.blocks.capacity import add_capacity
from optimizer.modeling.builder import Builder, Term, each, solved
from optimizer.models.sourcing.data import Data, data_of, plan_tables
from optimizer.models.sourcing.rules import add_rules
from optimizer.solver.decomposition import SplitFormulation
from optimizer.solver.formulation import Formulation
from optimizer.solver.matrices import Values
from optimizer.tables.network import Network

# Splitting orders by the period that they serve takes offers x periods x periods variables.
_MOST_SPLITS = 30_000
_FEW_VEHICLES = 10
# With more possible orders than this, the products are solved one at a time.
FEW_ORDERS = 40
# That takes a dense array of orders by periods.
_MOST_LINKS = 300_000


def formulate(network: Network, control: Control) -> Formulation:
    data, builder = data_of(network), Builder(network.name)
    fits = _fitting(data)
    most = _largest_orders(data, fits)
    order = builder.quantities("order", most, data.whole_units)
    stock = add_rules(builder, network, order)
    # The storage implies this, but a product that is solved alone does not see that rule.
    builder.rule("fitting", [stock.after()], "<=", np.maximum(fits - data.demand, 0))
    placed = builder.variables("placed", most > 0, whole=True)
    add_capacity(builder, "placing", [each(order)], most, switch=placed)
    vehicles = _add_vehicles(builder, data, order, placed, most)
    nth = _add_order_counts(builder, placed)
    if most.size * most.shape[1] <= _MOST_SPLITS:
        _add_splits(builder, data, order, placed, most)

    # What is on hand is the period's demand and its closing stock.
    holding = stock.variables, data.holding_cost[stock.cells[0]] / 2
    spent = [(order, data.price[:, None]), holding, *vehicles, (nth, data.order_cost)]
    builder.objective("cost", spent)
    builder.model.cost.expr += float(data.holding_cost @ data.demand.sum(axis=1) / 2)
    builder.objective("quality", [(order, data.quality)], "max")

    def tables(values: Values) -> Tables:
        quantities = solved(values, order) * (solved(values, placed) > 0.5)
        return plan_tables(network, np.where(quantities > 1e-9, quantities, 0))

    suits = FEW_ORDERS < most.size <= _MOST_LINKS / most.shape[1]
    if len(np.unique(data.product)) < 2 or not suits:
        return Formulation(builder.model, tables, usually_whole=builder.usually_whole)
    # Only the storage and the required suppliers link the products.
    products = np.broadcast_to(data.product[:, None], most.shape)
    members = [(builder.model.order, products), (builder.model.stock, stock.cells[0])]
    return SplitFormulation(
        builder.model, tables, usually_whole=builder.usually_whole, components=members
    )


def _fitting(data: Data) -> np.ndarray:
    """By product and period: the units that fit in storage beside the other products' demand."""
    taken = data.space[:, None] * data.demand
    # The margin keeps a unit that only rounding in the subtraction would lose.
    room = np.maximum(data.storage_capacity * (1 + 1e-12) - (taken.sum(axis=0) - taken), 0)
    space = np.broadcast_to(data.space[:, None], room.shape)
    return data.usable(np.divide(room, space, out=np.full(room.shape, np.inf), where=space > 0))


def _largest_orders(data: Data, fits: np.ndarray) -> np.ndarray:
    """No order passes the capacity, the demand still to come, or the room left for its product."""
    to_come = data.net_demand[:, ::-1].cumsum(axis=1)[:, ::-1]
    return data.usable(np.minimum(np.minimum(to_come, fits)[data.product], data.capacity[:, None]))


def _add_vehicles(
    builder: Builder, data: Data, order: np.ndarray, placed: np.ndarray, most: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Whole vehicles carry each order. Returns their variables and costs.

    Placing an order calls its first vehicle. The next few have a binary each, so that each adds a
    whole number of units and orders come out whole unasked. More than a few are counted instead.
    """
    needed, cost = data.vehicles(most), data.vehicle_cost
    several = (needed > 1) & (cost[:, None] > 0)
    spent = [(placed, cost[:, None] * (needed > 0))]
    few, many = several & (needed <= _FEW_VEHICLES), several & (needed > _FEW_VEHICLES)

    offer = np.nonzero(few)[0]
    counts = np.arange(1, needed[few].max(initial=1) + 1)
    units = np.minimum(data.usable(np.outer(data.load[offer], counts)), most[few][:, None])
    further = builder.variables("further", counts[:-1] < needed[few][:, None], True)
    called = np.column_stack([placed[few], further])
    room = Term((np.arange(len(offer))[:, None],), called, -np.diff(units, axis=1, prepend=0))
    builder.rule("few_vehicles", [each(order[few]), room], "<=", np.zeros(len(offer)))
    builder.rule(
        "one_by_one", [each(further), each(called[:, :-1], -1)], "<=", np.zeros(further.shape)
    )
    spent.append((further, cost[offer, None]))

    offer = np.nonzero(many)[0]
    count, size = builder.variables("count", needed[many] - 1, True), data.load[offer]
    room_left = [each(order[many]), each(placed[many], -size), each(count, -size)]
    builder.rule("many_vehicles", room_left, "<=", np.zeros(len(offer)))
    return [*spent, (count, cost[offer])]


def _add_order_counts(builder: Builder, placed: np.ndarray) -> np.ndarray:
    """`nth[offer, n]` is 1 when the offer gets more than n orders. Later orders are cheaper, so
    each needs the one before it."""
    nth = builder.variables("nth", np.ones(placed.shape), whole=True)
    offer = (np.arange(len(placed))[:, None],)
    builder.rule(
        "order_count", [Term(offer, placed), Term(offer, nth, -1)], "==", np.zeros(len(placed))
    )
    later = nth[:, 1:]
    builder.rule("in_turn", [each(later), each(nth[:, :-1], -1)], "<=", np.zeros(later.shape))
    return nth


def _add_splits(
    builder: Builder, data: Data, order: np.ndarray, placed: np.ndarray, most: np.ndarray
) -> None:
    """Split each order by the period that it serves: the facility-location form of lot sizing.

    This rules out no plan, but stops the relaxation from paying only a part of each order's cost.
    """
    net = data.net_demand
    ahead = np.triu(np.minimum(most[:, :, None], net[data.product, None, :]))
    cells = offer, ordered, served = np.nonzero(ahead)
    split = builder.variables("split", ahead[cells])
    parts = [each(order), Term((offer, ordered), split, -1)]
    builder.rule("split_order", parts, "==", np.zeros(order.shape))
    builder.rule("split_demand", [Term((data.product[offer], served), split)], "==", net)
    add_capacity(builder, "split_placing", [each(split)], ahead[cells], switch=placed[cells[:2]])
