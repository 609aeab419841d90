"""The p-median problem on the globe: places for N sites with the least weighted distance.

Sites are added one at a time. After each, the best swaps among candidate places are made (Teitz and
Bart, evaluated as by Whitaker), and then sites move freely and customers change sites in turn
(Cooper's location-allocation, with Weiszfeld's steps). Few places are also solved exactly.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optimizer.modeling.geography import geodesics, places_of, unit_vectors

# Up to this many places, the best choice among them is proven by a MILP.
EXACT_PLACES = 60
# Swaps are judged on the customers gathered at this many places.
_CANDIDATES = 1000
_MOST_STEPS = 50
_SAME_PLACE = 1e-9
# A mean distance under this many km is rounding.
_NO_DISTANCE = 1e-9


@dataclass(frozen=True)
class Medians:
    """`sites` are the new ones, as rows of latitude and longitude."""

    sites: np.ndarray
    # By customer: the km to its nearest site, and that site's position, the kept sites first.
    distance: np.ndarray
    nearest: np.ndarray


def medians(
    places: np.ndarray, weights: np.ndarray, most: int, kept: np.ndarray | None = None
) -> Iterator[Medians]:
    """The best places found for 1 to `most` new sites, beside any `kept` ones.

    With any kept, the first has no new site. It ends early once every customer with any weight
    has a site of its own.
    """
    problem = _Problem(places, weights, np.zeros((0, 2)) if kept is None else kept)
    sites = np.zeros((0, 2))
    best = problem.served(sites) if len(problem.kept) else None
    if best:
        yield best
    for count in range(1, most + 1):
        if best and problem.total(best) < _NO_DISTANCE:
            return
        starts = [problem.swapped(sites)]
        if count <= len(problem.candidates) <= EXACT_PLACES:
            starts.append(problem.best_candidates(count))
        tried = map(problem.served, [*starts, *map(problem.relocated, starts)])
        best = min(tried, key=problem.total)
        sites = best.sites
        yield best


class _Problem:
    def __init__(self, places: np.ndarray, weights: np.ndarray, kept: np.ndarray) -> None:
        self.places, self.kept = places, kept
        self.weights = weights / weights.sum()
        self.points = unit_vectors(places)
        self.candidates, self.gathered = _gathered(places, self.weights)
        self.to_candidates = self._from_candidates(self.candidates)
        self.to_kept = self._from_candidates(kept).min(axis=1, initial=np.inf)

    def _from_candidates(self, sites: np.ndarray) -> np.ndarray:
        if len(self.candidates) <= EXACT_PLACES:
            return _km(self.candidates[:, None], sites)
        return 6371.0 * _angles(unit_vectors(self.candidates)[:, None], unit_vectors(sites))

    def served(self, sites: np.ndarray) -> Medians:
        every = np.vstack([self.kept, sites])
        # The globe is not quite a sphere, so the second nearest on a sphere may be the nearest.
        close = np.argsort(-self.points @ unit_vectors(every).T, axis=1)[:, :2]
        distances = _km(self.places[:, None], every[close])
        rows, best = np.arange(len(close)), distances.argmin(axis=1)
        return Medians(sites, distances[rows, best], close[rows, best])

    def total(self, found: Medians) -> float:
        return float(self.weights @ found.distance)

    def swapped(self, sites: np.ndarray) -> np.ndarray:
        """The sites with the best candidate added, after every swap that helps."""
        rows, to_sites = np.arange(len(self.candidates)), self._from_candidates(sites)
        now = np.minimum(self.to_kept, to_sites.min(axis=1, initial=np.inf))
        added = (self.gathered @ np.minimum(self.to_candidates, now[:, None])).argmin()
        sites = np.vstack([sites, self.candidates[added]])
        # The last column stands for the kept sites, which never leave.
        table = np.column_stack([to_sites, self.to_candidates[:, added], self.to_kept])
        for _ in range(_MOST_STEPS):
            order = np.argsort(table, axis=1)
            first, second = (table[rows, order[:, rank], None] for rank in (0, 1))
            with_both = np.minimum(self.to_candidates, first)
            owners = (order[:, 0] == np.arange(len(sites))[:, None]) * self.gathered
            loss = owners @ (np.minimum(self.to_candidates, second) - with_both)
            totals = self.gathered @ with_both + loss
            leaving, coming = np.unravel_index(totals.argmin(), totals.shape)
            if totals[leaving, coming] >= (1 - 1e-9) * (self.gathered @ first[:, 0]):
                break
            sites[leaving] = self.candidates[coming]
            table[:, leaving] = self.to_candidates[:, coming]
        return sites

    def best_candidates(self, count: int) -> np.ndarray:
        """ReVelle and Swain's MILP: a share of each place for each site, then the sites."""
        from scipy import sparse
        from scipy.optimize import Bounds, LinearConstraint, milp

        size = len(self.candidates)
        costs = self.gathered[:, None] * np.minimum(self.to_candidates, self.to_kept[:, None])
        each, ones = sparse.eye_array(size), np.ones((1, size))
        rows = sparse.block_array(
            [
                [sparse.kron(each, ones), None],
                [sparse.eye_array(size**2), -sparse.kron(ones.T, each)],
                [None, sparse.csr_array(ones)],
            ]
        )
        upper = np.r_[np.ones(size), np.zeros(size**2), count]
        lower = np.r_[np.ones(size), np.full(size**2, -np.inf), count]
        solved = milp(
            np.r_[1e4 * costs.ravel() / max(costs.max(), 1e-300), np.zeros(size)],
            constraints=LinearConstraint(rows, lower, upper),
            integrality=np.r_[np.zeros(size**2), np.ones(size)],
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        return self.candidates[solved.x[size**2 :] > 0.5]

    def relocated(self, sites: np.ndarray) -> np.ndarray:
        fixed, every = len(self.kept), unit_vectors(np.vstack([self.kept, sites]))
        for _ in range(_MOST_STEPS):
            nearest = (self.points @ every.T).argmax(axis=1)
            moves = _weiszfeld_moves(self.points, self.weights, every, nearest)[fixed:]
            length = np.linalg.norm(moves, axis=1, keepdims=True)
            every[fixed:] = np.cos(length) * every[fixed:] + np.sinc(length / np.pi) * moves
            if length.max() < 1e-7:
                break
        return places_of(every[fixed:])


def _weiszfeld_moves(
    points: np.ndarray, weights: np.ndarray, sites: np.ndarray, nearest: np.ndarray
) -> np.ndarray:
    """Each site's step along the globe. A customer at the site holds it back (Vardi and Zhang)."""
    own = sites[nearest]
    along = points - (points * own).sum(axis=1, keepdims=True) * own
    sine, angle = np.linalg.norm(along, axis=1), _angles(points, own)
    away = np.where(sine > _SAME_PLACE, weights, 0.0)

    def by_site(amounts: np.ndarray) -> np.ndarray:
        return np.bincount(nearest, amounts, len(sites))

    pull = np.column_stack([by_site(away * axis / sine.clip(_SAME_PLACE)) for axis in along.T])
    free = 1 - by_site(weights - away) / np.linalg.norm(pull, axis=1).clip(1e-300)
    return pull * (free.clip(0) / by_site(away / angle.clip(_SAME_PLACE)).clip(1e-300))[:, None]


def _km(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    starts, ends = np.broadcast_arrays(starts, ends)
    return geodesics(starts.reshape(-1, 2), ends.reshape(-1, 2)).reshape(starts.shape[:-1]) / 1000


def _angles(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return 2 * np.arcsin(np.minimum(np.linalg.norm(first - second, axis=-1) / 2, 1))


def _gathered(places: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some of the places, and the weight nearest to each. Heavy and remote ones come first."""
    distinct, which = np.unique(places, axis=0, return_inverse=True)
    weights = np.bincount(which.ravel(), weights)
    if len(distinct) <= _CANDIDATES:
        return distinct, weights
    points = unit_vectors(distinct)
    chosen: list[int] = []
    owner, gap = np.zeros(len(points), int), np.full(len(points), 4.0)
    while len(chosen) < _CANDIDATES and (weights * gap).max() > 0:
        chosen.append(int((weights * gap).argmax()))
        chord = np.sqrt((2 - 2 * points @ points[chosen[-1]]).clip(0))
        chord[chosen[-1]] = 0
        owner[chord < gap], gap = len(chosen) - 1, np.minimum(gap, chord)
    return distinct[chosen], np.bincount(owner, weights, len(chosen))
