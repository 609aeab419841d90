"""Random sourcing networks. The paper has one small example, so the ranges are our own."""

from itertools import product
from typing import Any

import numpy as np

from optimizer.modeling.random_networks import counts_of, drawn, named, numbered

# Products, suppliers and periods. "case" has the size of the paper's example.
SIZES = {"case": (2, 4, 4), "small": (3, 4, 6), "large": (5, 6, 12)}
_MOST_DEMAND = 200


def generate(size: str | None, seed: int) -> dict[str, Any]:
    size = size or "case"
    counts = counts_of(
        size, SIZES, "products, suppliers and periods", lambda p, s, t: (p + 1) * (s + t + 1)
    )
    products, suppliers, periods = numbered("HST", counts)
    random = np.random.default_rng(seed)
    # Together the suppliers can always meet a period's demand.
    least_capacity = max(120, -(-_MOST_DEMAND // len(suppliers)))
    tables = {
        "periods": named(periods),
        "products": drawn(random, "name", product(products), holding_cost=(1, 4.0), space=(0.5, 2)),
        "facilities": named(suppliers, role="supplier"),
        "offers": drawn(
            random,
            "supplier product",
            product(suppliers, products),
            price=(18, 35.0),
            order_cost=(200, 800),
            order_cost_decay=(0.05, 0.15),
            vehicle_cost=(120, 240),
            vehicle_capacity=(60, 120),
            capacity=(least_capacity, 400),
            quality=(0.85, 0.99),
            quality_growth=(-0.005, 0.005),
        ),
        "demand": drawn(
            random, "product period", product(products, periods), quantity=(60, _MOST_DEMAND)
        ),
    }
    storage = round(1.5 * _MOST_DEMAND * sum(row["space"] for row in tables["products"]))
    settings = {"storage_capacity": storage}
    return {"name": f"sourcing-{size}, seed {seed}", "settings": settings, "tables": tables}
