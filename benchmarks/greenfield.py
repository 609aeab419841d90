"""Greenfield analysis on real towns, beside k-means weighted by demand (the centre of gravity).

python -m benchmarks.greenfield [--customers 10000] [--sites 20] [--country US]
"""

import argparse
from functools import partial

import numpy as np

import optimizer
from benchmarks.files import timed
from optimizer.analysis.greenfield import propose, with_sites
from optimizer.modeling.geography import geodesics, places_of, unit_vectors
from optimizer.modeling.town_index import town_index


def network_of(places: np.ndarray, demand: np.ndarray) -> optimizer.Network:
    """One plant and one depot, at the two largest towns, with a typed lane to every customer."""
    names = ["Plant", "Depot", *(f"Town {n}" for n in range(len(places)))]
    roles = ["producer", "distributor", *["customer"] * len(places)]
    where = np.vstack([places[:2], places])
    costs = 1 + geodesics(np.broadcast_to(places[1], where.shape), where) / 1e5
    tables = {
        "periods": [{"name": "Year"}],
        "products": [{"name": "Goods"}],
        "facilities": [
            {"name": name, "role": role, "latitude": north, "longitude": east}
            for name, role, (north, east) in zip(names, roles, where.tolist(), strict=True)
        ],
        "capabilities": [{"facility": "Plant"}, {"facility": "Depot"}],
        "lanes": [{"origin": "Plant", "destination": "Depot", "unit_cost": float(costs[0])}]
        + [
            {"origin": "Depot", "destination": name, "unit_cost": cost}
            for name, cost in zip(names[2:], costs[2:].tolist(), strict=True)
        ],
        "demand": [
            {"customer": name, "quantity": units}
            for name, units in zip(names[2:], demand.tolist(), strict=True)
        ],
    }
    return optimizer.parse({"model": "contracts", "tables": tables})


def k_means(places: np.ndarray, demand: np.ndarray, count: int) -> float:
    """The least mean km of ten runs of Lloyd's method, from towns drawn by demand."""
    points, shares = unit_vectors(places), demand / demand.sum()
    random, found = np.random.default_rng(0), []
    for _ in range(10):
        sites = points[random.choice(len(points), count, replace=False, p=shares)]
        for _ in range(50):
            nearest = (points @ sites.T).argmax(axis=1)
            sums = np.column_stack([np.bincount(nearest, shares * at, count) for at in points.T])
            sites = sums / np.linalg.norm(sums, axis=1, keepdims=True).clip(1e-300)
        nearest = (points @ sites.T).argmax(axis=1)
        found.append(shares @ geodesics(places, places_of(sites)[nearest]) / 1000)
    return float(min(found))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=10_000)
    parser.add_argument("--sites", type=int, default=20)
    parser.add_argument("--country", default="US", help="its largest towns are the customers")
    arguments = parser.parse_args()
    index = town_index()
    towns = np.flatnonzero(index["country"][index["region"]] == arguments.country)
    places, demand = (index[name][towns[: arguments.customers]] for name in ("place", "population"))
    network = network_of(places, demand)
    baseline, usual = timed(partial(k_means, places, demand, arguments.sites))
    placing, proposals = timed(partial(propose, network, arguments.sites))
    adding, larger = timed(partial(with_sites, network, proposals[-1].sites))
    ours = proposals[-1].mean_distance
    print(f"{len(places):,} customers and {arguments.sites} sites, in processor time.\n")
    print("| method | time | over k-means | mean distance | over k-means |")
    print("|---|---:|---:|---:|---:|")
    print(f"| k-means, the last count only | {baseline:.1f} s | 1 | {usual:.1f} km | 1 |")
    figures = f"{placing:.1f} s | {placing / baseline:.1f} | {ours:.1f} km | {ours / usual:.3f}"
    print(f"| greenfield, every count | {figures} |")
    lanes = len(larger.row_numbers("lanes")) - len(network.row_numbers("lanes"))
    print(f"\nAdding the sites, with {lanes:,} fitted lanes, takes {adding:.1f} s.")


if __name__ == "__main__":
    main()
