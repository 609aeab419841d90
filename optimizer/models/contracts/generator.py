"""Random contracts networks, with the sizes and ranges of the paper."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from optimizer.modeling.random_networks import Range, Rows, counts_of, drawn, named, numbered
from optimizer.models.contracts.regional import FAMILIES, generate_family

# Producers, distributors, customers, products and periods. In the case study, each producer
# makes one product.
SIZES = {
    "case": (9, 2, 18, 3, 12),
    "1": (2, 2, 2, 2, 2),
    "2": (3, 3, 6, 3, 2),
    "3": (4, 5, 6, 3, 2),
    "4": (6, 7, 10, 5, 3),
    "5": (7, 8, 10, 6, 4),
    "6": (8, 9, 25, 6, 4),
    "7": (10, 15, 40, 8, 5),
}


@dataclass(frozen=True)
class Ranges:
    """Uniform ranges. Pairs of them are for producers and for distributors."""

    unit_cost: Range = (1_000, 10_000)
    sign_cost: Range = (1_000, 10_000)
    cancel_cost: Range = (100, 1_000)
    capacity: tuple[Range, Range] = ((1_000, 10_000), (1_000, 10_000))
    min_shipment: tuple[Range, Range] = ((10, 100), (10, 50))
    delay_cost_per_day: int = 100


CASE_STUDY = Ranges(
    unit_cost=(100, 1_000),
    sign_cost=(100, 1_000),
    cancel_cost=(10, 100),
    capacity=((5_000, 10_000), (1_000, 5_000)),
    min_shipment=((10, 100), (10, 100)),
    delay_cost_per_day=10,
)


def generate(size: str | None, seed: int) -> dict[str, Any]:
    for family in FAMILIES:
        if size and size.startswith(f"{family}-"):
            return generate_family(family, size.removeprefix(f"{family}-"), seed)
    size = "case" if size == "case-study" else size or "1"
    meaning = "producers, distributors, customers, products and periods"
    counts = counts_of(size, SIZES, meaning, _rows)
    ranges = _ranges(size, counts)
    random = np.random.default_rng(seed)
    producers, distributors, customers, products, periods = numbered("PDCHT", counts)
    makes = list(product(producers, products))
    if size == "case":
        makes = [(producer, products[at // 3]) for at, producer in enumerate(producers)]
    terms = product(producers + distributors, periods)
    orders = product(customers, products, periods)
    tables: dict[str, Rows] = {
        "periods": named(periods),
        "products": named(products),
        "facilities": [],
        "contract_terms": drawn(
            random,
            "facility period",
            terms,
            sign_cost=ranges.sign_cost,
            cancel_cost=ranges.cancel_cost,
        ),
        "capabilities": [],
        "lanes": [],
        "demand": drawn(random, "customer product period", orders, quantity=(1, 100)),
    }
    tiers = (
        ("producer", producers, makes, distributors),
        ("distributor", distributors, list(product(distributors, products)), customers),
    )
    for tier, (role, names, ships, receivers) in enumerate(tiers):
        tables["facilities"] += drawn(
            random, "name role", product(names, [role]), min_shipment=ranges.min_shipment[tier]
        )
        tables["capabilities"] += drawn(
            random,
            "facility product period",
            ((*pair, period) for pair, period in product(ships, periods)),
            capacity=ranges.capacity[tier],
            agility=(0.0, 1.0),
            values=(0.0, 1.0),
        )
        routes = product(ships, receivers, periods)
        tables["lanes"] += drawn(
            random,
            "origin destination product period",
            ((name, receiver, item, period) for (name, item), receiver, period in routes),
            unit_cost=ranges.unit_cost,
            delay_days=(0, 20),
        )
    tables["facilities"] += named(customers, role="customer")
    settings = {"delay_cost_per_day": ranges.delay_cost_per_day}
    return {"name": f"contracts-{size}, seed {seed}", "settings": settings, "tables": tables}


def _rows(producers: int, distributors: int, customers: int, products: int, periods: int) -> int:
    return (producers + customers) * (distributors + 1) * products * periods


def _ranges(size: str, counts: tuple[int, ...]) -> Ranges:
    if size == "case":
        return CASE_STUDY
    # With many customers for few partners, the paper's capacities could fall short.
    needed = 100 * counts[2] // min(counts[:2])
    if size in SIZES or needed <= 1_000:
        return Ranges()
    return Ranges(capacity=((needed, 10 * needed),) * 2)
