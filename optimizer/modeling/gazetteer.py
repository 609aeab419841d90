"""Towns of 1,000 people or more, offline. The data is GeoNames' (CC BY 4.0)."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from optimizer.modeling.geography import unit_vectors
from optimizer.modeling.town_index import folded, name_key, town_index

# A town is the one meant if it is this many times larger than every other of its name.
CLEAR_LEAD = 10
# GeoNames also lists former and foreign names, such as Victoria for Hong Kong. Under one of
# those, a town counts as this share of its size.
_OTHER_NAME = 0.1
_SAME_TOWN_KM = 10
_ALMOST_AS_NEAR_KM = 5
_MOST_AREA_WORDS = 3


@dataclass(frozen=True)
class Town:
    name: str
    region: str
    country: str
    latitude: float
    longitude: float
    population: int

    def __str__(self) -> str:
        region = "" if self.region == self.name else self.region
        return ", ".join(filter(None, (self.name, region, self.country)))


@dataclass(frozen=True)
class Match:
    """The towns that a place could be, the likeliest first, and the size that each counts as."""

    towns: tuple[Town, ...]
    sizes: tuple[float, ...]

    @property
    def town(self) -> Town | None:
        """The one that is meant, unless there is none or that is in doubt."""
        if len(self.towns) > 1 and self.sizes[0] < CLEAR_LEAD * max(self.sizes[1], 1):
            return None
        return next(iter(self.towns), None)


@lru_cache(maxsize=4096)
def find_place(place: str, area: str = "") -> Match:
    """A town, with its region or country where needed: "Portland, Maine, US".

    It is looked for in `area` first, and then anywhere.
    """
    if area and (match := find_place(f"{place}, {area}")).towns:
        return match
    first, *areas = [part for part in re.split("[,،]", place) if part.strip()] or [""]
    words = first.split()
    # "Dallas TX" lacks its comma.
    for end in range(len(words), max(len(words) - _MOST_AREA_WORDS - 1, 0), -1):
        parts = [" ".join(words[:end]), *filter(None, [" ".join(words[end:])]), *areas]
        if (match := _match(*map(folded, parts))).towns:
            return match
    return Match((), ())


def _match(name: str, *areas: str) -> Match:
    found = _named(name)
    for area in areas:
        found = [position for position in found if _lies_in(position, area)]
    sizes = {
        town: town.population * (1 if folded(town.name) == name else _OTHER_NAME)
        for town in map(_town, found)
    }
    ranked = sorted(sizes, key=sizes.__getitem__, reverse=True)
    # GeoNames lists some towns twice, or a town and its centre.
    points = unit_vectors(np.reshape([(t.latitude, t.longitude) for t in ranked], (-1, 2)))
    repeats = np.tril(points @ points.T > np.cos(_SAME_TOWN_KM / 6371), -1).any(axis=1)
    towns = [town for town, repeat in zip(ranked, repeats, strict=True) if not repeat]
    return Match(tuple(towns), tuple(map(sizes.__getitem__, towns)))


def nearest_towns(places: np.ndarray) -> list[Town]:
    """Of towns that are almost as near, the largest: a city, and not one of its districts."""
    tree, points = _tree(), unit_vectors(places)
    near = tree.query_ball_point(points, tree.query(points)[0] + _ALMOST_AS_NEAR_KM / 6371)
    return [_town(min(positions)) for positions in near]


def _named(name: str) -> list[int]:
    """The positions of the towns of a folded name, largest first."""
    index, key = town_index(), np.uint64(name_key(name))
    start, end = index["keys"].searchsorted(key), index["keys"].searchsorted(key, "right")
    return np.unique(index["owners"][start:end]).tolist() if name else []


def _lies_in(position: int, area: str) -> bool:
    index = town_index()
    region = index["region"][position]
    if area in index["area_names"][region].split():
        return True
    # Many regions are named for their chief town, whose name is known in every script.
    return index["seat"][region] in _named(area)


def _town(position: int) -> Town:
    index = town_index()
    region = index["region"][position]
    latitude, longitude = index["place"][position].tolist()
    return Town(
        index["name"][position].decode(),
        str(index["region_name"][region]),
        str(index["country"][region]),
        latitude,
        longitude,
        int(index["population"][position]),
    )


@cache
def _tree() -> Any:
    from scipy.spatial import KDTree

    return KDTree(unit_vectors(town_index()["place"]), balanced_tree=False)
