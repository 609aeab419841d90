"""The optional tables of sizes, stock, recipes and site counts, as arrays."""

from typing import NamedTuple

import numpy as np

from optimizer.tables.network import Network


class Sizes(NamedTuple):
    """By entry of `sizes`, sorted by facility."""

    facility: np.ndarray
    name: np.ndarray
    capacity: np.ndarray
    keep_cost: np.ndarray


class Stores(NamedTuple):
    """The `stock` table, by facility and product. All are 0 where `held` is false."""

    held: np.ndarray
    holding_cost: np.ndarray
    capacity: np.ndarray
    opening: np.ndarray
    closing: np.ndarray


class Recipes(NamedTuple):
    """By entry of `recipes`."""

    facility: np.ndarray
    product: np.ndarray
    material: np.ndarray
    quantity: np.ndarray


class SiteCounts(NamedTuple):
    """`members` is by group and facility, and the bounds are by group and period."""

    groups: list[str]
    members: np.ndarray
    least: np.ndarray
    most: np.ndarray


def sizes_of(network: Network) -> Sizes:
    sizes = network.expanded("sizes")
    names = np.array(sizes.labels["size"], dtype=object)[sizes["size"]]
    return Sizes(sizes["facility"], names, sizes["capacity"], sizes["keep_cost"])


def stores_of(network: Network) -> Stores:
    stock = network.expanded("stock")
    columns = [stock.dense(column) for column in Stores._fields[1:]]
    held = np.zeros(columns[0].shape, dtype=bool)
    held[stock["facility"], stock["product"]] = True
    return Stores(held, *columns)


def site_counts_of(network: Network) -> SiteCounts:
    counts, facilities = network.expanded("site_counts"), network.expanded("facilities")
    groups, role = counts.labels["group"], facilities["role"]
    members = np.zeros((len(groups), len(role)), dtype=bool)
    for position, group in enumerate(groups):
        members[position] = (role == group.casefold()) | (facilities["group"] == group)
    members &= role != "customer"
    return SiteCounts(groups, members, counts.dense("least"), counts.dense("most", np.inf))


def recipes_of(network: Network) -> Recipes:
    return Recipes(*(network.expanded("recipes")[column] for column in Recipes._fields))
