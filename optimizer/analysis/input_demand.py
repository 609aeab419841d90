"""A network's demand, and the capacity that could meet it, from the tables that models share."""

import numpy as np

from optimizer.models import get_model
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network


def likely(values: np.ndarray) -> np.ndarray:
    """A column's values, and of a fuzzy number the most likely one."""
    return values if values.ndim == 1 else values[:, 1]


def coordinates(network: Network) -> np.ndarray:
    """By facility: latitude and longitude, both NaN unless both are given."""
    facilities = network.expanded("facilities")
    places = np.column_stack([facilities["latitude"], facilities["longitude"]])
    places[np.isnan(places).any(axis=1)] = np.nan
    return places


def demand_by_facility(network: Network) -> np.ndarray:
    """Over all products and periods. All 0 in a model whose demand is no facility's."""
    table, quantities = _demand(network)
    count = len(network.names("facilities"))
    if key := next((key for key in ("customer", "name") if key in table.labels), None):
        return np.bincount(table[key], quantities, count)
    return np.zeros(count)


def demand_by_period(network: Network) -> np.ndarray:
    """A model without periods has one."""
    table, quantities = _demand(network)
    if "period" not in table.labels:
        return np.array([quantities.sum()])
    return np.bincount(table["period"], quantities, len(table.labels["period"]))


def _demand(network: Network) -> tuple[Expanded, np.ndarray]:
    name, column = get_model(network.model).presentation.demand[0]
    table = network.expanded(name)
    return table, np.nan_to_num(likely(table[column]))


def capacity_by_role(network: Network) -> dict[str, np.ndarray]:
    """By period, the most of the products in demand that a role's facilities could handle together.

    Each facility is taken in its largest size, with the product that takes least of it.
    """
    facilities, declared = network.expanded("facilities"), network.schema.by_name
    role, wanted = facilities["role"], _products_in_demand(network)
    shared = np.array(facilities.columns.get("capacity", np.full(len(role), np.inf)))
    limited: list[str] = []
    if "sizes" in declared:
        sizes = network.expanded("sizes")
        largest = np.zeros(len(role))
        np.maximum.at(largest, sizes["facility"], likely(sizes["capacity"]))
        # Where sizes are not optional, a site without one cannot open.
        sized = np.isin(role, roles := sizes.table.keys[0].roles)
        if sizes.table.need == "optional":
            sized = np.isin(np.arange(len(role)), sizes["facility"])
        shared[sized] = np.minimum(shared, largest)[sized]
        limited += roles
    most = np.repeat(shared[:, None], len(demand_by_period(network)), axis=1)
    for name in ("capabilities", "offers"):
        if name in declared and "product" in declared[name].by_name:
            roles = declared[name].keys[0].roles
            own = np.isin(role, roles)
            most[own] = _within(network.expanded(name), wanted, most)[own]
            limited += roles
    if "contract_terms" in declared:
        most[network.expanded("contract_terms").dense("rule", "free") == "excluded"] = 0
    return {
        name: _in_units(most[role == name].sum(axis=0), network, name, wanted)
        for name in dict.fromkeys(limited)
        if name in role
    }


def _products_in_demand(network: Network) -> np.ndarray:
    table, quantities = _demand(network)
    return np.unique(table["product"][quantities > 0] if "product" in table.labels else [])


def _within(table: Expanded, wanted: np.ndarray, shared: np.ndarray) -> np.ndarray:
    """By facility and period: the sum of the table's capacities, as far as `shared` allows."""
    counted = np.isin(table["product"], wanted)
    facility = table[table.table.keys[0].name][counted]
    at = (facility, table["period"][counted]) if "period" in table.labels else facility
    shape = (-1,) if "period" in table.labels else (-1, 1)
    total, use = np.zeros(shared.shape), np.full(shared.shape, np.inf)
    np.add.at(total, at, likely(table["capacity"])[counted].reshape(shape))
    uses = table.columns.get("capacity_use", np.ones(len(table)))
    np.minimum.at(use, at, uses[counted].reshape(shape))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.fmin(total, shared / use)


def _in_units(capacity: np.ndarray, network: Network, role: str, wanted: np.ndarray) -> np.ndarray:
    """In some models a product takes a different share of capacity in each role."""
    products = network.schema.by_name.get("products")
    if not (products and f"{role}_use" in products.by_name and len(wanted)):
        return capacity
    least = network.expanded("products")[f"{role}_use"][wanted].min()
    return capacity / least if least else np.full(len(capacity), np.inf)
