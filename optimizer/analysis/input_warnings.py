"""Coordinates and costs that are valid, but are likely to be mistakes."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from optimizer.analysis.formatting import number
from optimizer.analysis.input_demand import coordinates, likely
from optimizer.analysis.input_land import Land
from optimizer.core.errors import Problem, quoted
from optimizer.modeling.gazetteer import find_place, nearest_towns
from optimizer.modeling.geography import geodesics, unit_vectors
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network

MOST_OF_A_KIND = 50
# The map's coast is rough and lacks small islands, so a site at sea is this far from any land
# on it, in degrees, and from any town, in km.
_OFFSHORE, _FROM_TOWNS = 0.1, 20
_FROM_ITS_PLACE = 100
# A network's spread is the median distance from its middle. A site is astray from this many
# spreads away, and far from this many; the km are for networks within one town.
_ASTRAY, _FAR, _LEAST_KM = 3, 5, 300
_FEWEST_SITES = 4
# A cost typed a thousand times too large is at least this many times its neighbours' median,
# and this many times the next dearest.
_OVER_MEDIAN, _OVER_NEXT = 300, 30
_SLIPS = {
    "Its latitude and longitude may be swapped.": lambda places: places[:, ::-1],
    "Its longitude may have the wrong sign.": lambda places: places * (1, -1),
    "Its latitude may have the wrong sign.": lambda places: places * (-1, 1),
}


def likely_mistakes(network: Network, land: Land) -> list[Problem]:
    kinds = (_misplaced(network, land), _outsized_costs(network))
    return [*chain.from_iterable(islice(kind, MOST_OF_A_KIND) for kind in kinds)]


def _misplaced(network: Network, land: Land) -> Iterator[Problem]:
    facilities, names, every = (
        network.expanded("facilities"),
        network.names("facilities"),
        coordinates(network),
    )
    placed = np.flatnonzero(~np.isnan(every[:, 0]))
    places = every[placed]
    at_sea = _at_sea(places, land)
    if len(places) > 1 and at_sea.mean() > 0.5 and _on_land(places[:, ::-1], land).mean() > 0.8:
        message = "Most sites are in the sea. The columns latitude and longitude may be swapped."
        yield Problem("facilities", None, "latitude", message)
        return
    gaps, slips = _strays(places, land)
    for at, facility in enumerate(placed.tolist()):
        what = _away_from(facilities["place"][facility], places[at])
        if at_sea[at]:
            what = "is in the sea"
        elif at in gaps and not what:
            what = f"is {number(gaps[at], 0)} km from the main group of sites"
        if what:
            message = f"{quoted(names[facility])} {what}. {slips.get(at, 'Check its coordinates.')}"
            yield Problem("facilities", int(facilities.row_numbers[facility]), "latitude", message)


def _on_land(places: np.ndarray, land: Land) -> np.ndarray:
    around = _OFFSHORE * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
    near = np.any([land.holds(places + step) for step in around], axis=0)
    return near & (np.abs(places[:, 0]) <= 90)


def _at_sea(places: np.ndarray, land: Land) -> np.ndarray:
    at_sea = ~_on_land(places, land)
    if at_sea.any():
        towns = np.array(
            [(town.latitude, town.longitude) for town in nearest_towns(places[at_sea])]
        )
        at_sea[at_sea] = geodesics(places[at_sea], towns) > 1000 * _FROM_TOWNS
    return at_sea


def _away_from(place: str | None, where: np.ndarray) -> str:
    """Stored coordinates outlive a place that was changed in a file."""
    if place and (towns := find_place(place).towns):
        points = unit_vectors(np.array([where, *((t.latitude, t.longitude) for t in towns)]))
        if (km := _km(np.linalg.norm(points[1:] - points[0], axis=1).min())) > _FROM_ITS_PLACE:
            return f"is {number(float(f'{km:.2g}'))} km from its place, {quoted(place)}"
    return ""


def _strays(places: np.ndarray, land: Land) -> tuple[dict[int, float], dict[int, str]]:
    """By position: the km from the main group of sites, and any slip that would explain it."""
    from scipy.spatial import KDTree

    if len(places) < _FEWEST_SITES:
        return {}, {}
    points = unit_vectors(places)
    middle = np.median(points, axis=0)
    out = _km(np.linalg.norm(points - middle / max(np.linalg.norm(middle), 1e-9), axis=1))
    spread = np.median(out)
    astray = np.flatnonzero(out > max(_ASTRAY * spread, _LEAST_KM))
    if not len(astray):
        return {}, {}
    group = KDTree(np.delete(points, astray, axis=0))
    gaps = _km(group.query(points[astray])[0])
    slips: dict[int, str] = {}
    for slip, undone in reversed(_SLIPS.items()):
        mended = undone(places[astray])
        near = _km(group.query(unit_vectors(mended))[0]) < np.minimum(gaps / 4, spread + 50)
        slips |= dict.fromkeys(astray[near & _on_land(mended, land)].tolist(), slip)
    alone = _km(KDTree(points).query(points[astray], k=2)[0][:, 1]) > max(_FAR * spread, _LEAST_KM)
    told = alone | np.isin(astray, [*slips])
    return dict(zip(astray[told].tolist(), gaps[told].round(-1).tolist(), strict=True)), slips


def _km(chords: np.ndarray) -> np.ndarray:
    return 2 * 6371 * np.arcsin(np.minimum(chords / 2, 1))


def _outsized_costs(network: Network) -> Iterator[Problem]:
    for declared in network.schema.tables:
        table = network.expanded(declared.name)
        for column in (each.name for each in declared.values if each.unit.startswith("money")):
            costs = likely(table[column])
            paid = np.flatnonzero(table.given[column] & (costs > 0) & np.isfinite(costs))
            if not len(paid) or costs[paid].max() < _OVER_MEDIAN * costs[paid].min():
                continue
            kinds = _kinds(network, table)[paid]
            found: dict[int, str] = {}
            for group in np.split(
                paid[kinds.argsort()], np.flatnonzero(np.diff(np.sort(kinds))) + 1
            ):
                rows, first = np.unique(table.sources[column][group], return_index=True)
                found |= _outsized(rows, costs[group][first])
            yield from (Problem(declared.name, row, column, found[row]) for row in sorted(found))


def _kinds(network: Network, table: Expanded) -> np.ndarray:
    """Neighbours are the entries for the same goods, and for facilities of the same roles."""
    roles, role = np.unique(network.expanded("facilities")["role"], return_inverse=True)
    kinds = np.zeros(len(table), int)
    for key in table.table.keys:
        if key.refers_to == ("facilities",) or table.table.name == "facilities":
            kinds = kinds * len(roles) + role[table[key.name]]
        elif key.name in ("product", "material", "part", "mode"):
            kinds = kinds * len(table.labels[key.name]) + table[key.name]
    return kinds


def _outsized(rows: np.ndarray, costs: np.ndarray) -> dict[int, str]:
    ordered = np.sort(costs)
    median = ordered[(len(costs) - 1) // 2]
    jumps = (ordered[1:] >= _OVER_MEDIAN * median) & (ordered[1:] >= _OVER_NEXT * ordered[:-1])
    if len(costs) < 3 or not jumps.any():
        return {}
    dear = costs >= ordered[1:][jumps].min()
    return {
        row: f"{number(cost)} is {number(cost / median, 0)} times the usual {number(median)} of "
        "the rows like it. Check its unit and decimal mark."
        for row, cost in zip(rows[dear].tolist(), costs[dear].tolist(), strict=True)
    }
