"""A resilience plan's costs with nothing out, at present value, followed down to its customers."""

import numpy as np

from optimizer.core.results import Plan
from optimizer.modeling.arrays import summed
from optimizer.modeling.cost_to_serve import Served, served_from
from optimizer.modeling.tracing import Moves, traced
from optimizer.models.resilience.evaluation import discounted_flows
from optimizer.tables.network import Network


def cost_to_serve(network: Network, plan: Plan) -> Served:
    """The pools are by facility, item and period. A site's investment falls on all it ships."""
    (origin, destination, item, period, quantity), paid = discounted_flows(network, plan)
    names, role = network.names("facilities"), network.expanded("facilities")["role"]
    recipes = network.expanded("recipes").dense("quantity")
    products, materials = recipes.shape
    shape = len(names), materials + products, len(network.names("periods"))
    pool = np.arange(np.prod(shape)).reshape(shape)
    arriving = pool[destination, item, period]
    moves = [Moves(pool[origin, item, period], arriving, quantity)]
    made = summed(shape, (origin, item, period), quantity)[role == "plant", materials:]
    for product, material in np.argwhere(recipes):
        used, into = (pool[role == "plant", at].ravel() for at in (material, materials + product))
        moves.append(Moves(used, into, recipes[product, material] * made[:, product].ravel()))

    invested = {row["facility"]: row["investment"] for row in plan.tables["site_use"]}
    investment = np.array([invested.get(name, 0.0) for name in names])
    shipped = np.bincount(origin, quantity, len(names))
    paid = {"investment": investment[origin] * quantity / shipped[origin], **paid}
    costs = np.array([np.bincount(arriving, amounts, pool.size) for amounts in paid.values()])
    rested = traced(costs, moves).reshape(-1, *shape)
    received = summed(shape, (destination, item, period), quantity)
    uncarried = {
        "idle sites": investment[shipped == 0].sum(),
        "materials left over": rested[:, :, :materials].sum(),
    }
    kinds = dict(zip(paid, rested[:, :, materials:], strict=True))
    return served_from(kinds, received[:, materials:], role == "customer", uncarried)
