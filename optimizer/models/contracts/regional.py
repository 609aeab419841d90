"""Random contracts networks in which geography and fixed costs matter.

`regional` is a planner's network. The other three families follow the recipes of public location
benchmarks, so that the fast path can be measured on such networks without their files.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from optimizer.modeling.random_networks import Rows, counts_of, named, numbered, rows_of

Document = dict[str, Any]
Counts = tuple[int, ...]

# The south-west and north-east corners of the region, as latitude and longitude.
_REGION = np.array([[27.0, 46.0], [38.0, 60.0]])


def _kilometres(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    north, east = 111.0 * (starts[:, None] - ends[None]).transpose(2, 0, 1)
    return 1.25 * np.hypot(north, east * np.cos(np.radians(_REGION[:, 0].mean())))


def _cells(columns: str, names: list[list[str]], *values: np.ndarray) -> Rows:
    """A row for each combination of names, with its entry of each array."""
    entries = zip(product(*names), *(array.ravel().tolist() for array in values), strict=True)
    return rows_of(columns, ((*entry[0], *entry[1:]) for entry in entries))


def _regional(random: np.random.Generator, counts: Counts) -> Document:
    """Places cluster round towns, freight grows with distance, and demand is seasonal. A partner
    can carry 30-60% of a product's peak, and its signing costs 1-5% of the total spend."""
    producers, distributors, customers, products, periods = numbered("PDCHT", counts)
    partners, makers = producers + distributors, len(producers)
    towns = random.uniform(_REGION[0], _REGION[1], (12, 2))
    pull = random.dirichlet(np.full(len(towns), 2.0))
    at = towns[random.choice(len(towns), sum(counts[:3]), p=pull)]
    at = (at + random.normal(0, 0.6, at.shape)).round(4)
    peaks = random.uniform(0, 2 * np.pi) + random.normal(0, 0.3, (len(products), 1))
    season = 1 + 0.3 * np.sin(peaks + 2 * np.pi * np.arange(len(periods)) / max(len(periods), 6))
    demand = random.lognormal(4.0, 0.7, (len(customers), 1, 1)) * season
    demand = np.ceil(demand * random.uniform(0.7, 1.3, demand.shape)).astype(int)
    load = demand.sum(axis=0)

    inbound = _kilometres(at[:makers], at[makers : len(partners)])
    outbound = _kilometres(at[makers : len(partners)], at[len(partners) :])
    bulk = random.uniform(0.8, 1.2, len(products))
    supply = random.uniform(40, 60, (makers, 1, len(products))) + 0.02 * inbound[:, :, None] * bulk
    delivery = 2 + 0.07 * outbound[:, :, None] * bulk
    # What a plan with a handful of well-placed partners spends, roughly.
    typical = np.quantile(supply, 0.3) + np.quantile(delivery, 0.2, axis=0).mean()
    spend = typical * load.sum()
    signing = spend * np.append(
        random.uniform(0.02, 0.05, makers), random.uniform(0.01, 0.025, len(distributors))
    )
    shares = random.uniform(0.3, 0.6, (len(partners), len(products)))
    # A role with few partners gets enough to meet the peak.
    for tier in (shares[:makers], shares[makers:]):
        tier *= np.maximum(1.1 / tier.sum(axis=0), 1.0)
    minimum = random.uniform(0.03, 0.08, len(partners)) * load.sum(axis=0).mean()
    minimum = np.minimum(minimum, load.sum(axis=0).min() / min(max(counts[:2]), 8))
    roles = ["producer"] * makers + ["distributor"] * len(distributors)
    facilities = zip(
        partners + customers,
        roles + ["customer"] * len(customers),
        minimum.astype(int).tolist() + [None] * len(customers),
        *at.T.tolist(),
        strict=True,
    )
    lanes = [
        row
        for ends, costs, way in (
            ([producers, distributors], supply, inbound),
            ([distributors, customers], delivery, outbound),
        )
        for row in _cells(
            "origin destination product unit_cost delay_days",
            [*ends, products],
            costs.round(2),
            np.repeat(np.ceil(way / 500).astype(int), len(products)),
        )
    ]
    tables = {
        "periods": named(periods),
        "products": named(products),
        "facilities": rows_of("name role min_shipment latitude longitude", facilities),
        "contract_terms": _cells(
            "facility sign_cost cancel_cost", [partners], signing.round(), (signing / 4).round()
        ),
        "capabilities": _cells(
            "facility product capacity agility values",
            [partners, products],
            np.ceil(shares * load.max(axis=1)),
            *random.uniform(0.2, 0.9, (2, *shares.shape)).round(2),
        ),
        "lanes": lanes,
        "demand": _cells(
            "customer product period quantity", [customers, products, periods], demand
        ),
    }
    return {"settings": {"delay_cost_per_day": 0.5, "whole_units": False}, "tables": tables}


def _one_period(tiers: dict[str, list[str]], products: list[str], **tables: Rows) -> Document:
    facilities = [row for role, names in tiers.items() for row in named(names, role=role)]
    return {
        "periods": named(["Year"]),
        "products": named(products),
        "facilities": facilities,
    } | tables


def _warehouses(random: np.random.Generator, counts: Counts) -> Document:
    """Capacitated warehouses on a plane, like the largest of Beasley's OR-Library."""
    sites, customers = numbered("WC", counts)
    at = random.uniform(0, 1000, (sum(counts), 2))
    apart = np.linalg.norm(at[: len(sites), None] - at[None, len(sites) :], axis=2)
    demand = random.integers(1, 100, len(customers), endpoint=True)
    capacity = np.ceil(demand.sum() * max(0.157, 1.5 / len(sites)))
    tables = _one_period(
        {"producer": sites, "customer": customers},
        ["Goods"],
        contract_terms=_cells(
            "facility sign_cost",
            [sites],
            (demand.sum() * random.uniform(27, 45, len(sites))).round(),
        ),
        capabilities=_cells("facility capacity", [sites], np.full(len(sites), capacity)),
        lanes=_cells(
            "origin destination unit_cost",
            [sites, customers],
            (apart * random.uniform(1, 1.25, apart.shape)).round(2),
        ),
        demand=_cells("customer quantity", [customers], demand),
    )
    return {"settings": {"whole_units": False, "objectives": "cost"}, "tables": tables}


def _two_stage(random: np.random.Generator, counts: Counts) -> Document:
    """Many small plants and depots with nearly equal freight, as in Mauri and others (2021)."""
    plants, depots, customers, products = numbered("PDCH", counts)
    demand = random.integers(10, 20, counts[2:], endpoint=True)
    tables: dict[str, Rows] = {"contract_terms": [], "capabilities": [], "lanes": []}
    for sites, served, signing, freight in (
        (plants, depots, (20_000, 30_000), (35, 45)),
        (depots, customers, (8_000, 12_000), (55, 65)),
    ):
        capacity = (
            random.uniform(2, 5, (len(sites), len(products))) * demand.sum(axis=0) / len(sites)
        )
        costs = random.integers(*freight, (len(sites), len(served), len(products)), endpoint=True)
        signing_costs = random.integers(*signing, len(sites), endpoint=True)
        tables["contract_terms"] += _cells("facility sign_cost", [sites], signing_costs)
        tables["capabilities"] += _cells(
            "facility product capacity", [sites, products], capacity.round()
        )
        tables["lanes"] += _cells(
            "origin destination product unit_cost", [sites, served, products], costs
        )
    tables["demand"] = _cells("customer product quantity", [customers, products], demand)
    tiers = {"producer": plants, "distributor": depots, "customer": customers}
    settings = {"whole_units": False, "objectives": "cost"}
    return {"settings": settings, "tables": _one_period(tiers, products, **tables)}


def _uncapacitated(random: np.random.Generator, counts: Counts) -> Document:
    """Cost against emissions, with one unit for each customer. Up to 200 customers, the two are
    unrelated, as Fernández and Puerto drew them. With more, both grow with distance, as in
    Harris and Mumford's networks."""
    sites, customers = numbered("WC", counts)
    if len(customers) <= 200:
        rates = random.integers(0, 100, (2, *counts), endpoint=True)
        fixed = random.integers(20, 200, (2, len(sites))) * len(customers) * 2 // 3
    else:
        at = random.uniform(0, 100, (sum(counts), 2))
        apart = np.linalg.norm(at[: len(sites), None] - at[None, len(sites) :], axis=2)
        loads = random.uniform(50, 250, len(customers))
        rates = (apart * loads + loads * random.uniform(0, 15, (2, len(sites), 1))).round()
        fixed = np.outer([7_000, 300], np.full(len(sites), len(customers)))
    tables = _one_period(
        {"producer": sites, "customer": customers},
        ["Goods"],
        contract_terms=_cells("facility keep_cost emissions", [sites], *fixed),
        capabilities=_cells("facility", [sites]),
        lanes=_cells("origin destination unit_cost emissions", [sites, customers], *rates),
        demand=_cells("customer quantity", [customers], np.ones(len(customers), dtype=int)),
    )
    return {"settings": {"objectives": "cost, emissions"}, "tables": tables}


# Each family's maker, named sizes, what its counts mean, and the rows that they come to.
_Family = tuple[Callable[[np.random.Generator, Counts], Document], dict[str, Counts], str, Any]
FAMILIES: dict[str, _Family] = {
    "regional": (
        _regional,
        {"small": (4, 6, 20, 2, 3), "year": (6, 20, 150, 4, 12), "7": (10, 15, 40, 8, 5)},
        "producers, distributors, customers, products and periods",
        lambda p, d, c, h, t: (p + c) * (d + 1) * h * t,
    ),
    "warehouses": (_warehouses, {"large": (100, 1000)}, "sites and customers", int.__mul__),
    "two-stage": (
        _two_stage,
        {"large": (50, 100, 200, 5)},
        "plants, depots, customers and products",
        lambda p, d, c, h: (p + c) * (d + 1) * h,
    ),
    "uncapacitated": (
        _uncapacitated,
        {"small": (30, 90), "large": (10, 2000)},
        "sites and customers",
        int.__mul__,
    ),
}


def generate_family(family: str, size: str, seed: int) -> Document:
    make, sizes, meaning, rows = FAMILIES[family]
    document = make(np.random.default_rng(seed), counts_of(size, sizes, meaning, rows))
    return {"name": f"{family}-{size}, seed {seed}", **document}
