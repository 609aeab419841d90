"""Typed lanes for new sites, at rates fitted to the network's own lanes, where no rule makes them.

For each product, period and mode, a figure is a straight line in the distance, by least squares.
Each producer has a line of its own with the same slope, since its lanes may include its price.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from optimizer.analysis.greenfield.proposals import Site, distance_unit
from optimizer.analysis.greenfield.rows import condensed, rounded
from optimizer.analysis.input_demand import coordinates
from optimizer.core.errors import InputError, Problem
from optimizer.modeling.geography import METRES, geodesics
from optimizer.models.contracts.lanes import lanes_of
from optimizer.tables.network import Network
from optimizer.tables.rows import Row

MOST_ROWS = 500_000
# Past this many pairs of a site and a customer, a customer has lanes from its nearest sites only.
_MOST_PAIRS, _FEWEST_SITES = 50_000, 3
# A lane this many times dearer than the median is priced to forbid it, and says nothing of rates.
_FORBIDDING = 1000
_INBOUND, _OUTBOUND = ("producer", "distributor"), ("distributor", "customer")
_DIRECT = ("producer", "customer")


class _Rates(NamedTuple):
    """The facilities to join, and for each figure a base and a slope for each, or one for all."""

    ends: list[int]
    lines: dict[str, tuple[list[float], list[float]]]


def fitted_lanes(
    network: Network, sites: Sequence[Site], products: np.ndarray, role: str
) -> tuple[list[Row], list[str]]:
    """The rows, and notes on how the sites are joined to the network."""
    samples, notes = _Samples(network), []
    rows: list[Row] = []
    apart = _distances(network, np.array([(site.latitude, site.longitude) for site in sites]))
    for leg in (_DIRECT,) if role == "producer" else (_INBOUND, _OUTBOUND):
        words = "from producers" if leg == _INBOUND else "to customers"
        unruled = np.setdiff1d(products, _ruled(network, leg))
        found = dict(samples.rates(leg, unruled))
        rates = list(condensed(network.expanded("lanes"), ("product", "period", "mode"), found))
        nearest = len(sites)
        if leg != _INBOUND and (customers := len(set().union(*(r.ends for _, r in rates)))):
            nearest = min(nearest, max(_MOST_PAIRS // customers, _FEWEST_SITES))
        if (count := len(rows) + nearest * sum(len(each.ends) for _, each in rates)) > MOST_ROWS:
            message = (
                f"The new sites would need {count:,} rows of lanes; the limit is {MOST_ROWS:,}. "
                "Add fewer sites, or make lanes with lane_rules."
            )
            raise InputError([Problem("lanes", None, None, message)])
        for keys, each in rates:
            rows += (row | keys for row in _rows(network, sites, leg, each, apart, nearest))
        if len(unruled) < len(products):
            notes.append(f"Lane rules make their lanes {words}.")
        if rates:
            notes.append(f"Their lanes {words} are estimates, fitted to the existing lanes.")
        elif len(unruled) == len(products):
            notes.append(f"They have no lanes {words} yet. Add lanes or a lane rule.")
        if nearest < len(sites):
            notes.append(f"Each customer has lanes from the {nearest} nearest of them.")
    return rows, notes


def _ruled(network: Network, leg: tuple[str, str]) -> np.ndarray:
    rules, keys = network.expanded("lane_rules"), ("origin_role", "destination_role")
    fits = [
        rules[key] == rules.labels[key].index(role) for key, role in zip(keys, leg, strict=True)
    ]
    return rules["product"][fits[0] & fits[1]]


def _distances(network: Network, sites: np.ndarray) -> np.ndarray:
    """By facility and site."""
    places = coordinates(network)
    metres = geodesics(np.repeat(places, len(sites), axis=0), np.tile(sites, (len(places), 1)))
    return metres.reshape(len(places), len(sites)) / METRES[distance_unit(network)]


def _rows(
    network: Network,
    sites: Sequence[Site],
    leg: tuple[str, str],
    rates: _Rates,
    apart: np.ndarray,
    nearest: int,
) -> Iterator[Row]:
    names, distance = network.names("facilities"), np.nan_to_num(apart[rates.ends])
    figures = {
        name: (np.c_[base] + np.c_[slope] * distance).tolist()
        for name, (base, slope) in rates.lines.items()
    }
    old, new = ("origin", "destination") if leg == _INBOUND else ("destination", "origin")
    for at, chosen in enumerate(np.sort(distance.argsort(axis=1)[:, :nearest]).tolist()):
        for site in chosen:
            cells = {name: rounded(values[at][site]) for name, values in figures.items()}
            yield {old: names[rates.ends[at]], new: sites[site].name} | cells


class _Samples:
    """The lanes in force, from which rates are estimated."""

    def __init__(self, network: Network) -> None:
        self.lanes = lanes = lanes_of(network)
        self.role, places = network.expanded("facilities")["role"], coordinates(network)
        pairs, which = np.unique(
            lanes.origin * len(places) + lanes.destination, return_inverse=True
        )
        metres = geodesics(*(places[end] for end in np.divmod(pairs, len(places))))
        self.straight = metres[which] / METRES[distance_unit(network)]
        optional = {"delay_days": lanes.delay_days, "emissions": lanes.emissions}
        self.figures = {"unit_cost": lanes.unit_cost} | {
            n: v for n, v in optional.items() if v.any()
        }
        if (np.abs(lanes.distance - self.straight) > 1e-6 * self.straight).any() or (
            lanes.measured & ~lanes.placed
        ).any():
            self.figures["distance"] = lanes.distance
        demand = network.expanded("demand")
        self.orders = np.zeros((len(places), len(network.names("products"))), bool)
        np.logical_or.at(
            self.orders, (demand["customer"], demand["product"]), demand["quantity"] > 0
        )

    def rates(self, leg: tuple[str, str], products: np.ndarray) -> Iterator[tuple[tuple, _Rates]]:
        lanes, own = self.lanes, self._of(leg)
        onward = self._of(_OUTBOUND) if leg == _INBOUND else own[:0]
        for product in products.tolist():
            mine = own[lanes.product[own] == product]
            others = onward[lanes.product[onward] == product]
            # A customer that no lane reaches gets one in the commonest mode.
            unreached = self.orders[:, product].copy()
            unreached[lanes.destination[mine]] = False
            commonest = np.bincount(lanes.mode[mine], minlength=1).argmax()
            keys = np.column_stack([lanes.period[mine], lanes.mode[mine]])
            for period, mode in np.unique(keys, axis=0).tolist():
                group = mine[(keys == (period, mode)).all(axis=1)]
                if leg == _INBOUND:
                    rates = self._inbound(group, others[lanes.mode[others] == mode])
                else:
                    reached = np.isin(np.arange(len(unreached)), lanes.destination[group])
                    ends = self.orders[:, product] & (reached | unreached & (mode == commonest))
                    rates = self._outbound(group, np.flatnonzero(ends))
                if rates.ends:
                    yield (product, period, mode), rates

    def _of(self, leg: tuple[str, str]) -> np.ndarray:
        """The leg's lanes. Without distributors, those straight to customers stand in."""
        for start, end in (leg, _DIRECT):
            fits = (self.role == start)[self.lanes.origin]
            if (fits := fits & (self.role == end)[self.lanes.destination]).any():
                break
        return np.flatnonzero(fits)

    def _inbound(self, group: np.ndarray, onward: np.ndarray) -> _Rates:
        group = self._ordinary(group)
        ends, origin = np.unique(self.lanes.origin[group], return_inverse=True)
        lines = {}
        for name, values in self.figures.items():
            slope = _slope(self._distance(group), values[group], origin)
            if slope is None:
                # With one lane from each producer, only the lanes onward show what distance costs.
                like = self._ordinary(onward)
                slope = _slope(self._distance(like), values[like], np.zeros(len(like), int))
            lines[name] = _lines(self._distance(group), values[group], origin, slope or 0.0)
        return _Rates(ends.tolist(), _known(lines))

    def _outbound(self, group: np.ndarray, ends: np.ndarray) -> _Rates:
        group = self._ordinary(group)
        distance, together = self._distance(group), np.zeros(len(group), int)
        lines = {
            name: _lines(distance, y[group], together, _slope(distance, y[group], together) or 0.0)
            for name, y in self.figures.items()
        }
        return _Rates(ends.tolist(), _known(lines))

    def _ordinary(self, group: np.ndarray) -> np.ndarray:
        costs = self.lanes.unit_cost[group]
        paid = np.sort(costs[costs > 0])
        return group[costs <= _FORBIDDING * paid[(len(paid) - 1) // 2]] if len(paid) else group

    def _distance(self, group: np.ndarray) -> np.ndarray:
        """The geodesics, as for the new lanes, unless there are only typed distances."""
        straight = self.straight[group]
        return self.lanes.distance[group] if np.isnan(straight).all() else straight


def _known(lines: dict[str, tuple]) -> dict[str, tuple]:
    return {name: line for name, line in lines.items() if not np.isnan(line[0]).any()}


def _means(values: np.ndarray, used: np.ndarray, group: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.bincount(group, np.where(used, values, 0)) / np.bincount(group, used)


def _slope(x: np.ndarray, y: np.ndarray, group: np.ndarray) -> float | None:
    """Within the groups. None if the distances in each are alike, or unknown."""
    if not (known := ~np.isnan(x + y)).any():
        return None
    across, up = ((each - _means(each, known, group)[group])[known] for each in (x, y))
    if across @ across <= 1e-6 * (x[known] @ x[known]):
        return None
    return max(float(across @ up / (across @ across)), 0.0)


def _lines(
    x: np.ndarray, y: np.ndarray, group: np.ndarray, slope: float
) -> tuple[list[float], list[float]]:
    """Each group's line through its means: flat without distances, and never below 0."""
    mean_x, mean_y = (_means(each, ~np.isnan(x + y), group) for each in (x, y))
    mean_y = np.where(np.isnan(mean_y), _means(y, ~np.isnan(y), group), mean_y)
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = np.where(np.isnan(mean_x), 0.0, np.fmin(slope, mean_y / mean_x))
    return (mean_y - slopes * np.nan_to_num(mean_x)).clip(0).tolist(), slopes.tolist()
