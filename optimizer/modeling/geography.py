"""Distances between facilities on the WGS 84 ellipsoid. A place is (latitude, longitude)."""

from typing import Any

import numpy as np

METRES = {"km": 1000.0, "mi": 1609.344}
_RADIUS, _SQUARED_ECCENTRICITY = 6378137.0, 6.69437999014e-3


def geodesics(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Metres from each start to its end, or NaN where a coordinate is missing."""
    known = ~np.isnan(starts + ends).any(axis=1)
    metres = np.full(len(starts), np.nan)
    if known.any():
        from pyproj import Geod

        (north, east), (to_north, to_east) = starts[known].T.tolist(), ends[known].T.tolist()
        metres[known] = Geod(ellps="WGS84").inv(east, north, to_east, to_north)[2]
    return metres


def unit_vectors(places: np.ndarray) -> np.ndarray:
    """The places as points on a sphere of radius 1."""
    north, east = np.radians(places.T)
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def places_of(points: np.ndarray) -> np.ndarray:
    """The reverse of `unit_vectors`."""
    x, y, z = points.T
    return np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))


def count_pairs(starts: np.ndarray, ends: np.ndarray, metres: float, weights: np.ndarray) -> int:
    """How many pairs `near_pairs` gives, each counted `weights[start]` times, without them."""
    placed, reached = _placed(starts), _placed(ends)
    if metres == np.inf or not (placed.size and reached.size):
        return int(weights.sum()) * len(ends)
    unplaced = int(weights.sum()) * len(ends) - int(weights[placed].sum()) * len(reached)
    near = _tree(starts[placed]).count_neighbors(
        _tree(ends[reached]), metres + 1.0, weights=(weights[placed].astype(float), None)
    )
    return unplaced + round(near)


def near_pairs(starts: np.ndarray, ends: np.ndarray, metres: float) -> np.ndarray:
    """The (start, end) positions of all pairs that may lie within `metres`, in two rows.

    That is those whose chord is short enough, and those that lack a coordinate.
    """
    placed, reached = _placed(starts), _placed(ends)
    every_start, every_end = np.arange(len(starts)), np.arange(len(ends))
    if metres == np.inf or not (placed.size and reached.size):
        return _all_pairs(every_start, every_end)
    near = _tree(starts[placed]).sparse_distance_matrix(
        _tree(ends[reached]), metres + 1.0, output_type="ndarray"
    )
    return np.hstack(
        [
            [placed[near["i"]], reached[near["j"]]],
            _all_pairs(np.setdiff1d(every_start, placed), every_end),
            _all_pairs(placed, np.setdiff1d(every_end, reached)),
        ]
    )


def _placed(places: np.ndarray) -> np.ndarray:
    return np.flatnonzero(~np.isnan(places).any(axis=1))


def _all_pairs(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return np.array([np.repeat(starts, len(ends)), np.tile(ends, len(starts))])


def _tree(places: np.ndarray) -> Any:
    """The places as points in space, in metres from the Earth's centre."""
    from scipy.spatial import KDTree

    north, east = np.radians(places.T)
    normal = _RADIUS / np.sqrt(1 - _SQUARED_ECCENTRICITY * np.sin(north) ** 2)
    across, up = normal * np.cos(north), normal * (1 - _SQUARED_ECCENTRICITY) * np.sin(north)
    return KDTree(np.column_stack([across * np.cos(east), across * np.sin(east), up]))
