"""Which sites open and in what size, from a priority for each entry of `sizes`."""

import numpy as np

from optimizer.modeling.blocks.sites import Sizes


def top_sizes(sizes: Sizes, priorities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By plan and facility: its highest priority, and that size's capacity. -1 and 0 with none.

    A required site is paid for anyway, so it comes before all others.
    """
    best = np.full((len(priorities), sizes.facilities), -1.0)
    np.maximum.at(best.T, sizes.facility, priorities.T)
    capacity = np.zeros(best.shape)
    on_top = priorities == best[:, sizes.facility]
    np.maximum.at(capacity.T, sizes.facility, (on_top * sizes.capacity).T)
    return best + 2 * (sizes.required & (best >= 0)), capacity


def first_to_cover(priority: np.ndarray, capacity: np.ndarray, need: np.ndarray) -> np.ndarray:
    """By plan and site: the sites that it takes, highest priority first, to hold each need."""
    order = np.argsort(-priority, axis=1, kind="stable")
    in_turn = np.take_along_axis(capacity, order, axis=1)
    needed = in_turn.cumsum(axis=1) - in_turn < np.reshape(need, (-1, 1)) * (1 - 1e-9)
    return np.take_along_axis(needed, np.argsort(order, axis=1), axis=1)


def thrift(sizes: Sizes, cost: np.ndarray, role: np.ndarray) -> np.ndarray:
    """A priority from 0 to 1, highest where capacity is cheapest among the sites of a role."""
    order = np.argsort(cost / np.maximum(sizes.capacity, 1e-9), kind="stable")
    priority = np.zeros(len(sizes))
    for each in np.unique(role[sizes.facility]):
        own = order[role[sizes.facility[order]] == each]
        priority[own] = np.linspace(1, 0, len(own))
    return priority
