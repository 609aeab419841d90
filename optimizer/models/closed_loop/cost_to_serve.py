"""A closed-loop plan's cost, followed round the loop to the customers who buy the goods."""

import numpy as np

from optimizer.core.results import Plan
from optimizer.modeling.arrays import picked, summed
from optimizer.modeling.blocks.sites import design_of
from optimizer.modeling.cost_to_serve import Served, served_from
from optimizer.modeling.tracing import Moves, traced
from optimizer.models.closed_loop.data import data_of
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


def cost_to_serve(
    network: Network, plan: Plan, tables: dict[str, Expanded], lanes: np.ndarray
) -> Served:
    """Each facility is one pool. `tables` are the plan's own, and `lanes` is by flow."""
    data, flows = data_of(network), tables["flows"]
    shape, arriving = data.role.shape, (flows["destination"],)
    received = summed(shape, arriving, flows["quantity"])
    position = {name: at for at, name in enumerate(network.names("facilities"))}
    stock = np.zeros(shape)
    for row in plan.tables["stock"]:
        stock[position[row["facility"]]] += row["cost"]
    parts = data.repair_cost + np.outer(data.supplier_distance, data.part_transport_rate)
    carried = data.transport_rate * picked(data.distance, lanes) * flows["quantity"]
    costs = {
        "sites": data.sizes.by_facility(
            design_of(network, tables["sites"]) * data.sizes.fixed_cost
        ),
        "handling": data.unit_cost * received,
        "transport": summed(shape, arriving, carried),
        "repairs": (data.usage * parts).sum(axis=1) * received,
        "stock": stock,
    }
    moves = Moves(flows["origin"], flows["destination"], flows["quantity"])
    rested = traced(np.array([*costs.values()]), [moves])
    scrap, idle = data.role == "disposal", (received == 0) & (data.role != "disposal")
    uncarried = {"scrap": rested[:, scrap].sum(), "idle sites": rested[:, idle].sum()}
    rested[:, scrap | idle] = 0.0
    kinds = dict(zip(costs, rested[:, :, None, None], strict=True))
    return served_from(kinds, received[:, None, None], data.role == "secondary_customer", uncarried)
