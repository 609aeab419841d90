"""Which measures a network optimises, limits and reports."""

import re
from dataclasses import replace

import numpy as np

from optimizer.modeling.spec import Goals
from optimizer.models.contracts.lanes import lanes_of, may_ship, too_many_lanes
from optimizer.models.contracts.measures import MEASURES, OBJECTIVES
from optimizer.models.contracts.optional_tables import TABLES
from optimizer.tables.network import Network

# The columns that give a measure something to count, beside distance and cost.
_DATA = {
    "agility": [("capabilities", "agility"), ("judgments", "ratio")],
    "values": [("capabilities", "values"), ("judgments", "ratio")],
    "emissions": [
        ("contract_terms", "emissions"),
        ("capabilities", "emissions"),
        ("lanes", "emissions"),
        ("lanes", "emissions_per_distance"),
        ("lane_rules", "emissions_per_distance"),
    ],
}


def goals_of(network: Network) -> Goals:
    return network.derived(choose_goals)


def objective_names(network: Network) -> list[str]:
    """The names in the `objectives` setting, whether or not they are measures."""
    words = re.split(r"[\s,;،]+", network.setting("objectives").casefold())
    return [word for word in words if word not in ("", "and")]


def choose_goals(network: Network) -> Goals:
    chosen = objective_names(network)
    limits = {row["measure"]: row["value"] for row in network.expanded("limits").records()}
    wanted = {*chosen, *limits}
    others = [
        each.name for each in MEASURES if each.name in wanted or _has_data(network, each.name)
    ]
    by_name = {each.name: each for each in MEASURES}
    by_name["distance"] = replace(by_name["distance"], unit=network.setting("distance_unit"))
    measures = tuple(by_name[name] for name in dict.fromkeys([*chosen, *others]))
    # Coordinates alone may be there only for the map.
    quiet = "distance" in others and "distance" not in wanted and _is_papers_chain(network)
    return Goals(measures[: len(chosen)], measures, limits, frozenset(["distance"] * quiet))


def delivery_lanes(network: Network) -> np.ndarray:
    """Whether each lane could bring a customer something that it wants."""
    lanes, demand = lanes_of(network), network.expanded("demand").dense("quantity")
    when = lanes.product, lanes.period
    return (demand[lanes.destination, *when] > 0) & may_ship(network)[lanes.origin, *when]


def _has_data(network: Network, measure: str) -> bool:
    if measure == "shortage":
        return bool(network.expanded("demand").given["shortage_cost"].any())
    if measure == "distance":
        if network.derived(too_many_lanes) or not lanes_of(network).measured.any():
            return False
        return bool(lanes_of(network).measured[delivery_lanes(network)].all())
    columns = _DATA.get(measure, ())
    return measure == "cost" or any((network.expanded(t)[c] > 0).any() for t, c in columns)


def _is_papers_chain(network: Network) -> bool:
    """Whether the network uses nothing beyond the model of Hassanpour and Jabale."""
    if objective_names(network) != [each.name for each in OBJECTIVES]:
        return False
    if network.setting("single_source") or any(network.row_numbers(each.name) for each in TABLES):
        return False
    # The columns beyond the paper's have a purpose, but for one that every network is shown.
    added = [
        (table.name, column)
        for table in network.schema.tables
        for column in table.values
        if column.purpose or column.name == "keep_cost"
    ]
    for table, column in added:
        expanded = network.expanded(table)
        if (expanded.given[column.name] & (expanded[column.name] != column.default)).any():
            return False
    # On the chain, every lane has a distributor at exactly one end.
    lanes, middle = lanes_of(network), network.expanded("facilities")["role"] == "distributor"
    return bool((middle[lanes.origin] != middle[lanes.destination]).all())
