"""The lanes in force: those that rules make, overridden cell by cell by those that are typed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optimizer.core.errors import InputError, Problem
from optimizer.modeling.arrays import picked
from optimizer.modeling.geography import METRES, count_pairs, geodesics, near_pairs
from optimizer.tables.limits import MOST_EXPANDED_ROWS
from optimizer.tables.network import Network

KEYS = ("origin", "destination", "product", "period", "mode")


@dataclass(frozen=True)
class Lanes:
    """Arrays by lane, sorted by `KEYS`. A distance that nothing gives is NaN."""

    network: Network
    origin: np.ndarray
    destination: np.ndarray
    product: np.ndarray
    period: np.ndarray
    mode: np.ndarray
    # The entries of the expanded `lanes` and `lane_rules` behind each lane, or -1.
    typed: np.ndarray
    rule: np.ndarray
    # The geodesic times the detour, for a lane that a rule makes.
    rule_distance: np.ndarray
    _cells: dict[str, np.ndarray] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.origin)

    def cells(self, column: str) -> np.ndarray:
        """A cost or rate of each lane: the typed cell, else the rule's, else 0."""
        if column not in self._cells:
            rules = self.network.expanded("lane_rules")
            ruled = picked(rules[column], self.rule) if column in rules.columns else 0.0
            self._cells[column] = self._typed_or(column, ruled)
        return self._cells[column]

    def _typed_or(self, column: str, otherwise: Any) -> np.ndarray:
        lanes = self.network.expanded("lanes")
        if not lanes.given[column].any():
            return np.broadcast_to(otherwise, len(self))
        given = picked(lanes.given[column], self.typed, False)
        return np.where(given, picked(lanes[column], self.typed), otherwise)

    @cached_property
    def distance(self) -> np.ndarray:
        distance = self._typed_or("distance", self.rule_distance).copy()
        unknown = np.flatnonzero(np.isnan(distance) & self.placed)
        ends = self.origin[unknown], self.destination[unknown]
        # Lanes are sorted, so those of one pair of facilities follow each other.
        first = (np.diff(ends, prepend=-1) != 0).any(axis=0)
        between = _distances(self.network, ends[0][first], ends[1][first])
        distance[unknown] = between[np.cumsum(first) - 1]
        return distance

    @cached_property
    def placed(self) -> np.ndarray:
        """Whether both ends have coordinates."""
        placed = ~np.isnan(_places(self.network)).any(axis=1)
        return placed[self.origin] & placed[self.destination]

    @cached_property
    def measured(self) -> np.ndarray:
        """Whether the lane has a distance, which is quicker to tell than what it is."""
        return self.placed | ~np.isnan(self._typed_or("distance", np.nan))

    @cached_property
    def delay_days(self) -> np.ndarray:
        speed = picked(self.network.expanded("lane_rules")["distance_per_day"], self.rule, np.nan)
        if np.isnan(speed).all():
            return self._typed_or("delay_days", 0.0)
        return self._typed_or("delay_days", np.nan_to_num(self.distance / speed))

    @cached_property
    def unit_cost(self) -> np.ndarray:
        """What carrying a unit costs in all, delay aside."""
        return self.cells("unit_cost") + self._by_distance("cost_per_distance")

    @cached_property
    def delay_cost(self) -> np.ndarray:
        return self.delay_days * self.network.setting("delay_cost_per_day")

    @cached_property
    def emissions(self) -> np.ndarray:
        return self.cells("emissions") + self._by_distance("emissions_per_distance")

    def _by_distance(self, column: str) -> np.ndarray | float:
        rate = self.cells(column)
        if not rate.any():
            return 0.0
        weight = self.network.expanded("products")["weight"][self.product]
        return rate * np.nan_to_num(self.distance) * weight

    @cached_property
    def _flat(self) -> np.ndarray:
        return np.ravel_multi_index([getattr(self, key) for key in KEYS], _shape(self.network))

    def find(self, *keys: Any) -> np.ndarray:
        """The lane with each combination of `KEYS`, or -1."""
        return _positions(self._flat, np.ravel_multi_index(keys, _shape(self.network)))


def lanes_of(network: Network) -> Lanes:
    return network.derived(_lanes)


def may_ship(network: Network) -> np.ndarray:
    """By facility, product and period. A producer may ship from stock when it cannot make."""
    capabilities = network.expanded("capabilities")
    able = np.zeros(_shape(network)[1:4], dtype=bool)
    able[tuple(capabilities[key] for key in capabilities.labels)] = True
    producers = network.expanded("facilities")["role"] == "producer"
    able[producers] = able[producers].any(axis=2, keepdims=True)
    return able


def may_receive(network: Network) -> np.ndarray:
    """By facility and product. A producer takes only what its recipes use."""
    recipes, role = network.expanded("recipes"), network.expanded("facilities")["role"]
    takes = np.repeat((role != "producer")[:, None], len(network.names("products")), axis=1)
    takes[recipes["facility"], recipes["material"]] = True
    return takes


def too_many_lanes(network: Network) -> list[Problem]:
    """Counts what the rules would make, without making it."""
    rules, places = network.expanded("lane_rules"), _places(network)
    counts, known = np.zeros(len(rules), dtype=int), {}
    for entry, ends in enumerate(_rule_ends(network)):
        periods = ends.periods[ends.origins].sum(axis=1)
        if (key := (ends.key, periods.tobytes())) not in known:
            pairs = count_pairs(places[ends.origins], places[ends.targets], ends.metres, periods)
            known[key] = pairs - periods[np.isin(ends.origins, ends.targets)].sum()
        counts[entry] = known[key]
    if counts.sum() <= MOST_EXPANDED_ROWS:
        return []
    message = (
        f"The rules would make about {counts.sum():,} lanes, counting each product, period and "
        f"mode; the limit is {MOST_EXPANDED_ROWS:,}. Set a smaller max_distance."
    )
    row = int(np.bincount(rules.row_numbers, counts).argmax())
    return [Problem("lane_rules", row, "max_distance", message)]


def _lanes(network: Network) -> Lanes:
    if problems := network.derived(too_many_lanes):
        raise InputError(problems)
    lanes, shape = network.expanded("lanes"), _shape(network)
    keys = [lanes[key] for key in KEYS]
    typed, rule = np.arange(len(lanes)), np.full(len(lanes), -1)
    distance = np.full(len(lanes), np.nan)
    if made := list(_made_by_rules(network)):
        ruled, entries, distances = (np.concatenate(column) for column in zip(*made, strict=True))
        given = np.ravel_multi_index(keys, shape)
        flat = np.union1d(given, ruled)
        keys, typed = list(np.unravel_index(flat, shape)), _positions(given, flat)
        rule, distance = np.full(len(flat), -1), np.full(len(flat), np.nan)
        at = np.searchsorted(flat, ruled)
        rule[at], distance[at] = entries, distances
    origin, destination, product, period, _ = keys
    kept = ~picked(lanes["closed"], typed, False) & may_receive(network)[destination, product]
    # A row that only amends a rule may also cover products that its origin cannot ship.
    priced = picked(lanes.given["unit_cost"] | lanes.given["cost_per_distance"], typed, False)
    kept &= priced | may_ship(network)[origin, product, period]
    columns = [*keys, typed, rule, distance]
    return Lanes(network, *(columns if kept.all() else [column[kept] for column in columns]))


class _Ends(NamedTuple):
    """The facilities that one entry of the rules joins, and how far apart they may be."""

    origins: np.ndarray
    targets: np.ndarray
    metres: float
    # Whether each facility may ship the entry's product in each period.
    periods: np.ndarray

    @property
    def key(self) -> tuple[bytes, bytes, float]:
        return self.origins.tobytes(), self.targets.tobytes(), self.metres


def _rule_ends(network: Network) -> Iterator[_Ends]:
    rules, role = network.expanded("lane_rules"), network.expanded("facilities")["role"]
    if not len(rules):
        return
    ships, takes = may_ship(network), may_receive(network)
    unit = METRES[network.setting("distance_unit")]
    for rule, product in zip(rules.records(), rules["product"], strict=True):
        origins = np.flatnonzero((role == rule["origin_role"]) & ships[:, product].any(axis=1))
        targets = np.flatnonzero((role == rule["destination_role"]) & takes[:, product])
        metres = rule["max_distance"] / rule["detour"] * unit
        yield _Ends(origins, targets, metres, ships[:, product])


def _made_by_rules(network: Network) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each entry of the rules: its lanes' flat keys, the entry, and their distances."""
    rules, places, known = network.expanded("lane_rules"), _places(network), {}
    for entry, ends in enumerate(_rule_ends(network)):
        if ends.key not in known:
            start, end = near_pairs(places[ends.origins], places[ends.targets], ends.metres)
            pairs = ends.origins[start], ends.targets[end]
            known[ends.key] = *pairs, _distances(network, *pairs)
        origin, destination, straight = known[ends.key]
        distance = straight * rules["detour"][entry]
        made = (origin != destination) & ~(distance > rules["max_distance"][entry])
        pair, period = np.nonzero(made[:, None] & ends.periods[origin])
        product, mode = rules["product"][entry], rules["mode"][entry]
        keys = origin[pair], destination[pair], product, period, mode
        yield np.ravel_multi_index(keys, _shape(network)), np.full(len(pair), entry), distance[pair]


def _shape(network: Network) -> tuple[int, ...]:
    return tuple(map(len, network.expanded("lanes").labels.values()))


def _places(network: Network) -> np.ndarray:
    facilities = network.expanded("facilities")
    return np.column_stack([facilities["latitude"], facilities["longitude"]])


def _distances(network: Network, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    places = _places(network)
    metres = geodesics(places[origins], places[destinations])
    return metres / METRES[network.setting("distance_unit")]


def _positions(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Where each wanted number stands among the sorted known ones, or -1."""
    if not len(known):
        return np.full(wanted.shape, -1)
    at = np.searchsorted(known, wanted)
    return np.where(known.take(at, mode="clip") == wanted, at, -1)
