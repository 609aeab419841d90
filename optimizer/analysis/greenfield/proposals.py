"""The best places for one site, two sites and so on, and how near they are to demand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from optimizer.analysis.input_demand import coordinates, demand_by_facility
from optimizer.analysis.medians import Medians, medians
from optimizer.core.errors import MOST_PROBLEMS, InputError, Problem, quoted, suggestion
from optimizer.files.lookalikes import plain_name
from optimizer.modeling.gazetteer import nearest_towns
from optimizer.modeling.geography import METRES, geodesics, unit_vectors
from optimizer.tables.network import Network

MOST_SITES = 100
# The sites that serve customers are those of the first of these roles that a network has.
SERVING_ROLES = ("warehouse", "distributor", "distribution", "producer")
_SAME_SPOT_KM = 5
# The time taken grows with the customers times the sites, kept ones included.
MOST_PAIRS = 500_000


@dataclass(frozen=True)
class Site:
    name: str
    latitude: float
    longitude: float
    # Its nearest town, and the share of demand to which it is the nearest site.
    town: str = ""
    share: float = 0.0
    # A site that serves customers from the same spot already.
    beside: str = ""


@dataclass(frozen=True)
class Proposal:
    """Distances are geodesics, in the network's unit."""

    sites: tuple[Site, ...]
    # By customer: its share of demand, and its distance from the nearest site, new or kept.
    shares: np.ndarray
    distances: np.ndarray

    @property
    def mean_distance(self) -> float:
        return float(self.shares @ self.distances)

    @property
    def longest_distance(self) -> float:
        return float(self.distances.max())

    def share_within(self, reach: float) -> float:
        return min(float(self.shares[self.distances <= reach].sum()), 1.0)


def distance_unit(network: Network) -> str:
    return network.settings.get("distance_unit", "km")


def propose(network: Network, most: int, keep: Sequence[str] = ()) -> list[Proposal]:
    """One proposal for each number of new sites up to `most`, beside the facilities in `keep`.

    With any kept, the first has no new site. The list ends once every customer has its own site.
    """
    if not 1 <= most <= MOST_SITES:
        raise InputError([Problem(None, None, "sites", f"Ask for 1 to {MOST_SITES} sites.")])
    places, shares = _customers(network)
    kept = _kept(network, keep)
    if (room := MOST_PAIRS // len(places) - len(kept)) < most:
        message = (
            f"Customers times sites, kept ones included, may be {MOST_PAIRS:,} at most. "
            f"With {len(places):,} customers, that leaves room for {max(room, 0)} new sites."
        )
        raise InputError([Problem(None, None, "sites", message)])
    taken = {plain_name(name) for name in network.names("facilities")}
    scale = METRES["km"] / METRES[distance_unit(network)]
    serving, proposals = _serving(network), []
    for found in medians(places, shares, most, kept):
        sites = _beside(serving, [*_sites(found, shares, len(kept), taken)])
        proposals.append(Proposal(sites, shares, scale * found.distance))
    return proposals


def _serving(network: Network) -> dict[str, np.ndarray]:
    """The coordinates of those that have any, by name."""
    roles, places = network.expanded("facilities")["role"], coordinates(network)
    role = next((role for role in SERVING_ROLES if role in roles), None)
    placed = np.flatnonzero((roles == role) & ~np.isnan(places[:, 0]))
    return {network.names("facilities")[at]: places[at] for at in placed.tolist()}


def _beside(serving: dict[str, np.ndarray], sites: list[Site]) -> tuple[Site, ...]:
    if not (serving and sites):
        return tuple(sites)
    names, old = list(serving), np.array([*serving.values()])
    new = np.array([(site.latitude, site.longitude) for site in sites])
    nearest = (unit_vectors(new) @ unit_vectors(old).T).argmax(axis=1)
    near = geodesics(new, old[nearest]) <= _SAME_SPOT_KM * METRES["km"]
    return tuple(
        replace(site, beside=names[at]) if is_near else site
        for site, at, is_near in zip(sites, nearest.tolist(), near, strict=True)
    )


def _customers(network: Network) -> tuple[np.ndarray, np.ndarray]:
    demand, places = demand_by_facility(network), coordinates(network)
    if not demand.any():
        raise InputError("Sites are placed near customers' demand, and this network has none.")
    if unplaced := np.flatnonzero((demand > 0) & np.isnan(places[:, 0])).tolist():
        raise InputError(_unplaced(network, each) for each in unplaced[: MOST_PROBLEMS + 2])
    return places[demand > 0], demand[demand > 0] / demand.sum()


def _kept(network: Network, names: Sequence[str]) -> np.ndarray:
    known, places = network.names("facilities"), coordinates(network)
    positions = {name: position for position, name in enumerate(known)}
    for name in names:
        if name not in positions:
            message = f"There is no facility {quoted(name)}.{suggestion(name, known)}"
            raise InputError([Problem(None, None, "keep", message)])
        if np.isnan(places[positions[name], 0]):
            raise InputError([_unplaced(network, positions[name])])
    return places[sorted({positions[name] for name in names})]


def _unplaced(network: Network, position: int) -> Problem:
    name, row = network.names("facilities")[position], network.expanded("facilities").row_numbers
    message = f"{quoted(name)} needs a place or coordinates, so that sites can be put near it."
    return Problem("facilities", int(row[position]), "place", message)


def _sites(found: Medians, shares: np.ndarray, kept: int, taken: set[str]) -> Iterator[Site]:
    """The busiest first, each with a name of its own."""
    served = np.bincount(found.nearest, shares, kept + len(found.sites))[kept:]
    towns, taken = nearest_towns(found.sites), set(taken)
    for at in np.argsort(-served, kind="stable").tolist():
        names = (f"{towns[at].name} site" + f" {n}" * (n > 1) for n in count(1))
        name = next(name for name in names if plain_name(name) not in taken)
        taken.add(plain_name(name))
        latitude, longitude = found.sites[at].round(6).tolist()
        yield Site(name, latitude, longitude, str(towns[at]), float(served[at]))
