"""The lanes from one tier of facilities to the next, as the matrix that decoders route on."""

import numpy as np


def lane_matrix(
    origin: np.ndarray,
    destination: np.ndarray,
    shippers: np.ndarray,
    receivers: np.ndarray,
    *axes: tuple[np.ndarray, int],
) -> np.ndarray:
    """The number of the lane by receiver and shipper, or -1. Both tiers are sorted.

    Any `axes` come first, each as every lane's position on it and its length.
    """
    own = np.flatnonzero(np.isin(origin, shippers) & np.isin(destination, receivers))
    lanes = np.full((*(length for _, length in axes), len(receivers), len(shippers)), -1)
    ends = receivers.searchsorted(destination[own]), shippers.searchsorted(origin[own])
    lanes[(*(position[own] for position, _ in axes), *ends)] = own
    return lanes
