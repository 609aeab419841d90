"""Random resilience networks. The paper's ranges are illegible, so these are our own."""

from itertools import product
from typing import Any

import numpy as np

from optimizer.core.errors import InputError, quoted
from optimizer.modeling.random_networks import Rows, counts_of, drawn, named, numbered, rows_of

SIZES = {
    "small": (3, 3, 3, 4, 5, 2, 1, 3, 3),
    "medium": (6, 5, 5, 8, 15, 3, 1, 6, 3),
    "large": (15, 10, 10, 15, 30, 5, 1, 12, 3),
}
_MEANING = (
    "suppliers, plants, centres, warehouses, customers, materials, products, periods "
    "and, if not 3, disruptions"
)
_MEAN_DEMAND = 2_400
# For plants, centres and warehouses: a small site's fixed cost for each unit of its capacity,
# and the range of the handling cost.
_SITE_COSTS = ((24.0, (7, 14.0)), (7.0, (1, 3.0)), (2.5, (1, 3.0)))
# Each size's capacity and fixed cost, in those of a small site.
_STEPS = {"small": (1, 1.0), "medium": (2, 1.6), "large": (3, 2.1)}


def _rows(*counts: int) -> int:
    suppliers, plants, centres, warehouses, customers, materials, products, periods, _ = counts
    lanes = plants * centres + (centres + customers) * warehouses
    by_period = suppliers * materials + (plants + centres + warehouses + customers) * products
    return (lanes + materials) * products + suppliers * plants * materials + by_period * periods


def generate(size: str | None, seed: int) -> dict[str, Any]:
    size = size or "small"
    *counts, scenarios = counts_of(
        f"{size}x3" if size.count("x") == 7 else size, SIZES, _MEANING, _rows
    )
    suppliers, plants, centres, warehouses, customers, materials, products, periods = numbered(
        "SFDWCMHT", counts
    )
    tiers = (plants, centres, warehouses)
    random = np.random.default_rng(seed)

    def table(columns: str, *keys: list[str], **ranges: tuple[float, float]) -> Rows:
        """Every range gives a fuzzy number, from 10% below its likely value to 15% above."""
        rows = drawn(random, columns, product(*keys), **ranges)
        for row, column in product(rows, ranges):
            row[column] = [round(row[column] * corner, 3) for corner in (0.9, 1, 1.15)]
        return rows

    uses = {f"{role}_use": (0.8, 1) for role in ("plant", "distribution", "warehouse")}
    lane, made = "origin destination product", len(materials)
    tables = {
        "periods": table("name", periods, tax_rate=(0.2, 0.3)),
        "materials": named(materials),
        "products": drawn(random, "name", product(products), **uses),
        "facilities": drawn(
            random, "name role", product(suppliers, ["supplier"]), reliability=(0.6, 0.99)
        )
        + named(plants, role="plant")
        + named(centres, role="distribution")
        + named(warehouses, role="warehouse")
        + named(customers, role="customer"),
        "sizes": _sizes(tiers, _MEAN_DEMAND * len(customers) * len(products), random),
        "recipes": drawn(random, "product material", product(products, materials), quantity=(1, 2)),
        "offers": table("supplier material period", suppliers, materials, periods, price=(3, 9.0)),
        "handling": [
            row
            for tier, (_, costs) in zip(tiers, _SITE_COSTS, strict=True)
            for row in table("facility product period", tier, products, periods, unit_cost=costs)
        ],
        "supply_lanes": table(
            "origin destination material", suppliers, plants, materials, unit_cost=(1, 4.0)
        ),
        "lanes": table(lane, plants, centres, products, unit_cost=(1.5, 4.5))
        + table(lane, centres, warehouses, products, unit_cost=(1.5, 4.5))
        + table(
            lane,
            warehouses,
            customers,
            products,
            unit_cost=(3, 10.0),
            price=(80.0 + 20 * made, 90 + 20 * made),
            delivery_days=(3, 10.0),
        ),
        "demand": table(
            "customer product period",
            customers,
            products,
            periods,
            quantity=(_MEAN_DEMAND - 600, _MEAN_DEMAND + 600),
            expected_days=(1, 3.0),
        ),
        "disruptions": _disruptions((*tiers, suppliers), scenarios, size),
    }
    settings = {"interest_rate": [0.12, 0.15, 0.18], "inflation_rate": [0.05, 0.08, 0.13]}
    return {"name": f"resilience-{size}, seed {seed}", "settings": settings, "tables": tables}


def _sizes(tiers: tuple[list[str], ...], demand: int, random: np.random.Generator) -> Rows:
    """A tier's large sites meet the highest demand with any one of them out."""
    rows = []
    for tier, (rate, _) in zip(tiers, _SITE_COSTS, strict=True):
        small = demand * max(1.2 / len(tier), 0.52 / max(len(tier) - 1, 1))
        for site, (size, (capacity, cost)) in product(tier, _STEPS.items()):
            fixed_cost = round(small * rate * cost * random.uniform(0.8, 1.2))
            built = round(small * capacity * random.uniform(0.9, 1.1))
            rows.append((site, size, fixed_cost, built, round(random.uniform(1, 3), 3)))
    return rows_of("facility size fixed_cost capacity capacity_cost", rows)


def _disruptions(tiers: tuple[list[str], ...], count: int, size: str) -> Rows:
    """One facility out in each, tier by tier, and never a tier's only one."""
    spare = [
        (at, tier, name)
        for tier, names in enumerate(tiers)
        if len(names) > 1
        for at, name in enumerate(names)
    ]
    if count > max(len(spare), 3):
        raise InputError(
            f"Size {quoted(size)} has facilities for {len(spare)} disruptions at most."
        )
    return rows_of(
        "scenario facility", [(f"{name} down", name) for *_, name in sorted(spare)[:count]]
    )
