"""A resilience network as arrays, with every fuzzy number made crisp.

Items are the materials and then the products. Scenario 0 is normal. Lanes are the entries of
`supply_lanes` and then those of `lanes`. `evaluate` reads none of this.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.arrays import Cells, find, picked, summed
from optimizer.modeling.blocks.sites import Sizes, site_rows, sizes_of
from optimizer.modeling.plan_rows import plan_rows
from optimizer.models.resilience.schema import NORMAL, SITES
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Lanes:
    origin: np.ndarray
    destination: np.ndarray
    item: np.ndarray
    period: np.ndarray

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def source(self) -> Cells:
        return self.origin, self.item, self.period

    @property
    def target(self) -> Cells:
        return self.destination, self.item, self.period


@dataclass(frozen=True)
class Data:
    scenarios: list[str]
    items: list[str]
    materials: int
    # By scenario and facility.
    out: np.ndarray
    # By facility.
    role: np.ndarray
    # The investment is by entry of the sizes.
    sizes: Sizes
    investment: np.ndarray
    # By facility and item: the capacity that one unit takes.
    use: np.ndarray
    # By item made and item used.
    recipe: np.ndarray
    # By facility, item and period. `offered` is 0 where there is no offer.
    offered: np.ndarray
    demand: np.ndarray
    # By item and period: what the whole network needs.
    need: np.ndarray
    lanes: Lanes
    # By objective and lane: what one unit adds. Maximised objectives are negated.
    points: np.ndarray
    robustness: float

    @property
    def sites(self) -> np.ndarray:
        return np.isin(self.role, SITES)


def expected(corners: Any) -> np.ndarray:
    """The expected value of triangular fuzzy numbers, whose corners are on the last axis."""
    low, likely, high = np.moveaxis(np.asarray(corners, dtype=float), -1, 0)
    return (low + 2 * likely + high) / 4


def data_of(network: Network) -> Data:
    return network.derived(_arrays)


def _arrays(network: Network) -> Data:
    facilities, products, sizes, recipes = (
        network.expanded(table) for table in ("facilities", "products", "sizes", "recipes")
    )
    offers, demand, disruptions = map(network.expanded, ("offers", "demand", "disruptions"))
    role, materials = facilities["role"], len(network.names("materials"))
    items = [*network.names("materials"), *network.names("products")]
    scenarios = [NORMAL, *network.names("disruptions")]
    shape = (len(role), len(items), len(network.names("periods")))
    use = np.zeros(shape[:2])
    for tier in SITES:
        use[role == tier, materials:] = products[f"{tier}_use"]
    low, likely, high = demand["quantity"].T
    caution = network.setting("feasibility")
    crisp = caution * (likely + high) / 2 + (1 - caution) * (low + likely) / 2
    out_cells = (disruptions["scenario"] + 1, disruptions["facility"])
    recipe_cells = (recipes["product"] + materials, recipes["material"])
    offer_cells = (offers["supplier"], offers["material"], offers["period"])
    demand_cells = (demand["customer"], demand["product"] + materials, demand["period"])
    recipe = summed((len(items), len(items)), recipe_cells, recipes["quantity"])
    wanted = summed(shape, demand_cells, crisp)
    need = wanted.sum(axis=0) + recipe.T @ wanted.sum(axis=0)
    return Data(
        scenarios=scenarios,
        items=items,
        materials=materials,
        out=summed((len(scenarios), len(role)), out_cells, 1) > 0,
        role=role,
        sizes=sizes_of(network),
        investment=sizes["fixed_cost"] + sizes["capacity_cost"] * sizes["capacity"],
        use=use,
        recipe=recipe,
        offered=summed(shape, offer_cells, offers["capacity"]),
        demand=wanted,
        need=need,
        lanes=_lanes(network),
        points=np.hstack([_supply_points(network, need[:materials]), _lane_points(network)]),
        robustness=network.setting("robustness"),
    )


def _lanes(network: Network) -> Lanes:
    supply, lanes = network.expanded("supply_lanes"), network.expanded("lanes")
    item = np.append(supply["material"], lanes["product"] + len(network.names("materials")))
    origin, destination, period = (
        np.append(supply[key], lanes[key]) for key in ("origin", "destination", "period")
    )
    return Lanes(origin, destination, item, period)


def _looked_up(network: Network, table: str, column: str, *keys: np.ndarray) -> np.ndarray:
    entries = network.expanded(table)
    return picked(expected(entries[column]), find(entries, *keys))


def _today(network: Network, cash: np.ndarray, period: np.ndarray) -> np.ndarray:
    interest, inflation = (
        expected(network.setting(f"{x}_rate")) for x in ("interest", "inflation")
    )
    return cash * ((1 + inflation) / (1 + interest)) ** (period + 1.0)


def _supply_points(network: Network, need: np.ndarray) -> np.ndarray:
    lanes = network.expanded("supply_lanes")
    cell = lanes["material"], lanes["period"]
    paid = _looked_up(network, "offers", "price", lanes["origin"], *cell) + expected(
        lanes["unit_cost"]
    )
    needed = np.where(need > 0, need * (need > 0).sum(), np.inf)[cell]
    reliable = network.expanded("facilities")["reliability"][lanes["origin"]] / needed
    return np.array([_today(network, paid, lanes["period"]), np.zeros(len(lanes)), -reliable])


def _lane_points(network: Network) -> np.ndarray:
    lanes = network.expanded("lanes")
    cell = lanes["product"], lanes["period"]
    untaxed = 1 - network.expanded("periods")["tax_rate"][lanes["period"]]
    paid = _looked_up(network, "handling", "unit_cost", lanes["origin"], *cell)
    paid += expected(lanes["unit_cost"]) - expected(np.nan_to_num(lanes["price"]) * untaxed)
    allowed = _looked_up(network, "demand", "expected_days", lanes["destination"], *cell)
    late = np.fmax(expected(lanes["delivery_days"]) - allowed, 0)
    return np.array([_today(network, paid, lanes["period"]), late, np.zeros(len(lanes))])


def plan_tables(network: Network, design: np.ndarray, flows: np.ndarray) -> Tables:
    """A plan's tables, from its design and the quantities by scenario and lane."""
    data = data_of(network)
    scenario, lane = np.nonzero(flows > 1e-9)
    rows = plan_rows(
        network,
        scenario=np.array(data.scenarios, dtype=object)[scenario],
        origin=data.lanes.origin[lane],
        destination=data.lanes.destination[lane],
        item=np.array(data.items, dtype=object)[data.lanes.item[lane]],
        period=data.lanes.period[lane],
        quantity=flows[scenario, lane],
    )
    return {"sites": site_rows(network, design), "flows": rows}
