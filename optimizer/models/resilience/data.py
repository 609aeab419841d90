"""A resilience network as arrays, with every fuzzy number made crisp.

Items are the materials and then the products. Scenario 0 is normal. Lanes are the entries of
`supply_lanes` and then those of `lanes`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optimizer.core.results import Tables
from optimizer.modeling.arrays import Cells, find, picked, summed
from optimizer.modeling.blocks.sites import Sizes, site_rows, sizes_of
from optimizer.modeling.common import named_rows
from optimizer.models.resilience.schema import NORMAL, SITES
from optimizer.tables.network import Network


@dataclass(frozen=True)
class Lanes:
    origin: np.ndarray
    destination: np.ndarray
    item: np.ndarray
    period: np.ndarray
    # For one unit shipped.
    sales: np.ndarray
    tax: np.ndarray
    purchases: np.ndarray
    handling: np.ndarray
    transport: np.ndarray
    days_late: np.ndarray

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
    reliability: np.ndarray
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
    # By period: what its cash is worth today.
    discount: np.ndarray
    lanes: Lanes
    robustness: float

    @property
    def sites(self) -> np.ndarray:
        return np.isin(self.role, SITES)

    @cached_property
    def need(self) -> np.ndarray:
        """How much of each item the whole network needs in each period."""
        sold = self.demand.sum(axis=0)
        return sold + self.recipe.T @ sold

    @cached_property
    def gains(self) -> np.ndarray:
        """What one unit on each lane adds to NPV, to lateness and to reliability."""
        lanes = self.lanes
        cash = lanes.sales - lanes.tax - lanes.purchases - lanes.handling - lanes.transport
        needed = self.need[lanes.item, lanes.period] * (self.need[: self.materials] > 0).sum()
        reliable = self.reliability[lanes.origin] / np.where(needed > 0, needed, np.inf)
        return np.array([cash * self.discount[lanes.period], lanes.days_late, reliable])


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
    interest, inflation = (
        expected(network.setting(f"{x}_rate")) for x in ("interest", "inflation")
    )
    out_cells = (disruptions["scenario"] + 1, disruptions["facility"])
    recipe_cells = (recipes["product"] + materials, recipes["material"])
    offer_cells = (offers["supplier"], offers["material"], offers["period"])
    demand_cells = (demand["customer"], demand["product"] + materials, demand["period"])
    return Data(
        scenarios=scenarios,
        items=items,
        materials=materials,
        out=summed((len(scenarios), len(role)), out_cells, 1) > 0,
        role=role,
        reliability=np.nan_to_num(facilities["reliability"]),
        sizes=sizes_of(network),
        investment=sizes["fixed_cost"] + sizes["capacity_cost"] * sizes["capacity"],
        use=use,
        recipe=summed((len(items), len(items)), recipe_cells, recipes["quantity"]),
        offered=summed(shape, offer_cells, offers["capacity"]),
        demand=summed(shape, demand_cells, crisp),
        discount=((1 + inflation) / (1 + interest)) ** np.arange(1.0, shape[2] + 1),
        lanes=_lanes(network),
        robustness=network.setting("robustness"),
    )


def _lanes(network: Network) -> Lanes:
    supply, lanes = network.expanded("supply_lanes"), network.expanded("lanes")

    def looked_up(table: str, column: str, *keys: np.ndarray) -> np.ndarray:
        entries = network.expanded(table)
        return picked(expected(entries[column]), find(entries, *keys))

    def joined(supplied: Any, shipped: Any) -> np.ndarray:
        return np.append(
            np.broadcast_to(supplied, len(supply)), np.broadcast_to(shipped, len(lanes))
        )

    when = lanes["product"], lanes["period"]
    price = np.nan_to_num(lanes["price"])
    tax = price * network.expanded("periods")["tax_rate"][lanes["period"]]
    bought = looked_up("offers", "price", supply["origin"], supply["material"], supply["period"])
    allowed = looked_up("demand", "expected_days", lanes["destination"], *when)
    return Lanes(
        origin=joined(supply["origin"], lanes["origin"]),
        destination=joined(supply["destination"], lanes["destination"]),
        item=joined(supply["material"], lanes["product"] + len(network.names("materials"))),
        period=joined(supply["period"], lanes["period"]),
        sales=joined(0.0, expected(price)),
        tax=joined(0.0, expected(tax)),
        purchases=joined(bought, 0.0),
        handling=joined(0.0, looked_up("handling", "unit_cost", lanes["origin"], *when)),
        transport=joined(expected(supply["unit_cost"]), expected(lanes["unit_cost"])),
        days_late=joined(0.0, np.fmax(expected(lanes["delivery_days"]) - allowed, 0)),
    )


def plan_tables(network: Network, design: np.ndarray, flows: np.ndarray) -> Tables:
    """A plan's tables, from its design and the quantities by scenario and lane."""
    data = data_of(network)
    scenario, lane = np.nonzero(flows > 1e-9)
    columns = {
        "scenario": np.array(data.scenarios, dtype=object)[scenario],
        **{
            end: np.array(network.names("facilities"), dtype=object)[getattr(data.lanes, end)[lane]]
            for end in ("origin", "destination")
        },
        "item": np.array(data.items, dtype=object)[data.lanes.item[lane]],
        "period": np.array(network.names("periods"), dtype=object)[data.lanes.period[lane]],
        "quantity": flows[scenario, lane],
    }
    return {"sites": site_rows(network, design), "flows": named_rows(network, {}, **columns)}
