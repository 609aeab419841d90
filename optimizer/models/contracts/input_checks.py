"""What a planner can get wrong across cells.

`RULES` find what stays wrong whatever is added. `NEEDS` find what a further row or cell would
mend, so a draft may have it, but a network that is to be solved may not.
"""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import islice

import numpy as np

from optimizer.core.errors import MOST_PROBLEMS, Problem, amount_text, quoted, suggestion
from optimizer.modeling.arrays import picked
from optimizer.models.contracts.goals import delivery_lanes, objective_names
from optimizer.models.contracts.lanes import lanes_of, may_receive, too_many_lanes
from optimizer.models.contracts.measures import MEASURES
from optimizer.models.contracts.optional_data import site_counts_of
from optimizer.models.contracts.optional_tables import PARTNERS, ROLES
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network
from optimizer.tables.schema import Rule


def _at(table: Expanded, column: str, wrong: np.ndarray, message: str) -> Iterator[Problem]:
    """A problem for each row behind the wrong entries. The message may name the entry's cells."""
    entries = np.flatnonzero(wrong) if wrong.dtype == bool else wrong
    numbers = table.sources.get(column, table.row_numbers)[entries]
    rows, first = np.unique(numbers, return_index=True)
    for row, entry in islice(zip(rows.tolist(), entries[first], strict=True), MOST_PROBLEMS + 2):
        words = {key: quoted(labels[table[key][entry]]) for key, labels in table.labels.items()}
        amounts = (each.name for each in table.table.values if each.numeric)
        words |= {name: amount_text(table[name][entry]) for name in amounts if name in message}
        yield Problem(table.table.name, row, column, message.format(**words))


def _objectives(network: Network) -> Iterator[Problem]:
    names, known = objective_names(network), [each.name for each in MEASURES]
    messages = [
        f"{quoted(name)} is not one of {', '.join(known)}.{suggestion(name, known)}"
        if name not in known
        else f"{quoted(name)} is named more than once."
        for name in dict.fromkeys(names)
        if name not in known or names.count(name) > 1
    ]
    if not messages and not 1 <= len(names) <= 3:
        messages = [f"Name one, two or three measures, not {len(names)}. Put others in limits."]
    row = network.setting_rows.get("objectives")
    return (Problem("settings", row, "objectives", message) for message in messages)


def _lanes_to_themselves(network: Network) -> Iterator[Problem]:
    lanes = network.expanded("lanes")
    looped = (lanes["origin"] == lanes["destination"]) & ~lanes["closed"]
    return _at(lanes, "destination", looped, "{origin} cannot have a lane to itself.")


def _blank_lanes(network: Network) -> Iterator[Problem]:
    """A lane that says nothing about a price, and that no rule could make."""
    lanes, rules = network.expanded("lanes"), network.expanded("lane_rules")
    if lanes.given["unit_cost"].all():
        return
    ruled = np.zeros((len(ROLES), len(ROLES)), dtype=bool)
    ruled[rules["origin_role"], rules["destination_role"]] = True
    role = np.array([ROLES.index(each) for each in network.expanded("facilities")["role"]])
    hints = [given for name, given in lanes.given.items() if name != "delay_days"]
    blank = ~np.any(hints, axis=0) & ~ruled[role[lanes["origin"]], role[lanes["destination"]]]
    yield from _at(lanes, "unit_cost", blank, "This must be filled in.")


def _circular_recipes(network: Network) -> Iterator[Problem]:
    recipes, names = network.expanded("recipes"), network.names("products")
    needs: TopologicalSorter[int] = TopologicalSorter()
    for product, material in zip(recipes["product"], recipes["material"], strict=True):
        needs.add(product, material)
    try:
        needs.prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        chain = ", which needs ".join(quoted(names[product]) for product in circle[1:8])
        message = f"A recipe cannot need itself: {quoted(names[circle[0]])} needs {chain}"
        last = (recipes["product"] == circle[-2]) & (recipes["material"] == circle[-1])
        row = int(recipes.row_numbers[last].max())
        yield Problem("recipes", row, "material", message + ("..." if len(circle) > 8 else "."))


def _site_counts(network: Network) -> Iterator[Problem]:
    counts = network.expanded("site_counts")
    message = "At least {least} is more than at most {most}, for {group} in {period}."
    yield from _at(counts, "least", counts["least"] > counts["most"], message)
    for column in ("least", "most"):
        split = counts[column] != np.floor(counts[column])
        yield from _at(counts, column, split, "A number of sites must be whole.")


def _overfull_stock(network: Network) -> Iterator[Problem]:
    stock = network.expanded("stock")
    message = "A closing stock of {closing} does not fit the capacity of {capacity}, for {product}."
    return _at(stock, "closing", stock["closing"] > stock["capacity"], message)


def _empty_groups(network: Network) -> Iterator[Problem]:
    counts, table = site_counts_of(network), network.expanded("site_counts")
    known = [*PARTNERS, *dict.fromkeys(filter(None, network.expanded("facilities")["group"]))]
    for position, group in enumerate(counts.groups):
        if group.casefold() not in PARTNERS and not counts.members[position].any():
            hint = "" if group in known else suggestion(group, known)
            message = f"No producer or distributor is in the group {quoted(group)}.{hint}"
            for row in np.unique(table.row_numbers[table["group"] == position]).tolist():
                yield Problem("site_counts", row, "group", message)


def _unused_deliveries(network: Network) -> Iterator[Problem]:
    """A row of lanes into a producer must bring something that its recipes use."""
    lanes = network.expanded("lanes")
    taken = may_receive(network)[lanes["destination"], lanes["product"]] | lanes["closed"]
    if taken.all():
        return
    rows = zip(network.row_numbers("lanes"), network.rows("lanes"), strict=True)
    named = np.isin(lanes.row_numbers, [number for number, row in rows if "product" in row])
    wrong = ~taken & (named | ~may_receive(network)[lanes["destination"]].any(axis=1))
    message = "{destination} is a producer, and has no recipes that use what this lane brings."
    yield from _at(lanes, "destination", wrong, message)


def _lanes_in_force(network: Network) -> Iterator[Problem]:
    if problems := network.derived(too_many_lanes):
        yield from problems
        return
    lanes, typed = lanes_of(network), network.expanded("lanes")
    priced = picked(typed.given["unit_cost"] | typed.given["cost_per_distance"], lanes.typed, False)
    message = (
        "No rule makes this lane for {product}, so it needs a unit_cost or a cost_per_distance."
    )
    yield from _at(typed, "unit_cost", lanes.typed[~priced & (lanes.rule < 0)], message)
    if not lanes.measured.all():
        yield from _missing_coordinates(network)
        yield from _missing_distances(network)


def _missing_coordinates(network: Network) -> Iterator[Problem]:
    lanes, facilities = lanes_of(network), network.expanded("facilities")
    ends = np.array([lanes.origin, lanes.destination])[:, ~lanes.measured & (lanes.rule >= 0)]
    lacking = np.isin(np.arange(len(facilities)), ends)
    message = "{name} needs coordinates, because a lane rule makes lanes for it."
    for column in ("latitude", "longitude"):
        blank = lacking & np.isnan(facilities[column])
        yield from _at(facilities, column, blank, message)
        lacking &= ~blank


def _missing_distances(network: Network) -> Iterator[Problem]:
    lanes, typed = lanes_of(network), network.expanded("lanes")
    unknown = ~lanes.measured & (lanes.rule < 0)
    needs = {
        f"its {rate}": lanes.cells(rate) > 0
        for rate in ("cost_per_distance", "emissions_per_distance")
    }
    limited = [row["measure"] for row in network.rows("limits")]
    if network.row_numbers("service"):
        needs["the service table"] = delivery_lanes(network)
    elif "distance" in (*objective_names(network), *limited):
        needs["the measure distance"] = delivery_lanes(network)
    for why, needed in needs.items():
        message = (
            f"This lane needs a distance for {why}. "
            "Type one, or give {origin} and {destination} coordinates."
        )
        yield from _at(typed, "distance", lanes.typed[unknown & needed], message)
        unknown &= ~needed


RULES: tuple[Rule, ...] = (
    _objectives,
    _lanes_to_themselves,
    _blank_lanes,
    _circular_recipes,
    _site_counts,
    _overfull_stock,
)
NEEDS: tuple[Rule, ...] = (_empty_groups, _unused_deliveries, _lanes_in_force)
