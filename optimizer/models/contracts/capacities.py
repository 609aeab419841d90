"""The four kinds of capacity that a contracts plan works within."""

from typing import NamedTuple

import numpy as np

from optimizer.modeling.arrays import grouped, picked, summed
from optimizer.modeling.capacities import Capacities
from optimizer.models.contracts.data import data_of, usable_capacity
from optimizer.models.contracts.facts import Facts
from optimizer.tables.network import Network


class Kinds(NamedTuple):
    """A partner has no capacity for work in a period without a contract."""

    # By partner: the less of its own capacity and its size's.
    shared: Capacities
    # By partner and product.
    work: Capacities
    stock: Capacities
    # By origin, destination and mode, as numbered by `limited_lanes`.
    lanes: Capacities


def capacities_of(network: Network, facts: Facts) -> Kinds:
    data, products = data_of(network), network.names("products")
    partners, periods = data.partners, data.rule.shape[1]
    names = [network.names("facilities")[at] for at in partners]
    on = facts.contracted
    room = np.minimum(
        picked(data.sizes.capacity, facts.size, np.inf), data.facility_capacity[:, None]
    )
    holds = data.stock.held[:, :, None] & (on | data.is_producer[:, None])[:, None]

    def by_product(words: str, used: np.ndarray, capacity: np.ndarray) -> Capacities:
        labels = [(name, words + product) for name in names for product in products]
        return Capacities(
            labels, *(each[partners].reshape(-1, periods) for each in (used, capacity))
        )

    return Kinds(
        Capacities(
            [(name, "All products") for name in names],
            (facts.work * data.capacity_use).sum(axis=1)[partners],
            np.where(on, room, np.inf)[partners],
        ),
        by_product(
            "", facts.work, np.where(data.capable & on[:, None], usable_capacity(data), np.inf)
        ),
        by_product(
            "Stock of ", facts.stock, np.where(holds, data.stock.capacity[:, :, None], np.inf)
        ),
        _lanes(network, facts),
    )


def limited_lanes(network: Network) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
    """The origin, destination and mode of each lane that has limits, and each limit's lane."""
    limits = network.expanded("lane_limits")
    return grouped(limits["origin"], limits["destination"], limits["mode"])


def _lanes(network: Network, facts: Facts) -> Capacities:
    data, flows, limits = data_of(network), facts.flows, network.expanded("lane_limits")
    (origins, destinations, modes), lane = limited_lanes(network)
    names = network.names("facilities")
    by = [f" by {mode}" for mode in network.names("modes")] or [""]
    labels = [
        (names[origin], f"Weight to {names[destination]}{by[mode]}")
        for origin, destination, mode in zip(origins, destinations, modes, strict=True)
    ]
    entry = picked(data.lane_limit, facts.lanes, -1).astype(int)
    weight = (flows["quantity"] * data.weight[flows["product"]])[entry >= 0]
    entry, shape = entry[entry >= 0], (len(labels), data.rule.shape[1])
    # A limit counts only where there is a lane, and a contract at each end that needs one.
    needs = (
        data.is_distributor[:, None] | (data.is_producer & ~data.stock.held.any(axis=1))[:, None]
    )
    may = facts.contracted | ~needs
    usable = np.isin(np.arange(len(limits)), data.lane_limit)
    usable &= may[limits["origin"], limits["period"]] & may[limits["destination"], limits["period"]]
    capacity = np.full(shape, np.inf)
    capacity[lane[usable], limits["period"][usable]] = limits["capacity"][usable]
    return Capacities(
        labels, summed(shape, (lane[entry], limits["period"][entry]), weight), capacity
    )
