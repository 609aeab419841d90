"""Random closed-loop networks, with the sizes and ranges of the paper's Tables 6 and 7."""

from itertools import product
from typing import Any

import numpy as np

from optimizer.modeling.random_networks import Range, Rows, counts_of, drawn, numbered
from optimizer.models.closed_loop.schema import LEGS

_COUNTED = (
    "repair, distribution, collection and disposal centres, "
    "primary and secondary customers, parts and sizes"
)
SIZES = {
    "1": (3, 3, 3, 2, 2, 2, 2, 2),
    "2": (3, 4, 5, 2, 3, 4, 2, 2),
    "3": (4, 5, 6, 2, 4, 6, 2, 2),
    "4": (7, 10, 10, 3, 7, 8, 3, 2),
    "5": (12, 14, 15, 3, 8, 10, 3, 3),
    "6": (15, 15, 15, 4, 12, 14, 4, 3),
    "7": (15, 20, 20, 4, 15, 18, 4, 3),
    "8": (20, 25, 20, 5, 18, 20, 5, 3),
    "9": (25, 30, 30, 5, 22, 25, 5, 4),
    "10": (30, 35, 40, 5, 25, 30, 6, 4),
}
SETTINGS = {
    "reuse_share": 0.4,
    "repair_share": 0.5,
    "scrap_share": 0.1,
    "transport_rate": 0.5,
    "holding_cost": 100,
    "holding_factor": 1,
    "repair_order_cost": 9000,
    "distribution_order_cost": 9000,
    "safety_factor": 1.96,
}
_DISTANCE, _LEAD_TIME, _UNIT_COST = (10, 200), (0.05, 0.1), (20, 50)
_FACILITY_RANGES: dict[str, dict[str, Range]] = {
    "repair": {"supplier_distance": _DISTANCE, "supplier_lead_time": _LEAD_TIME},
    "distribution": {"unit_cost": _UNIT_COST},
    "collection": {"unit_cost": _UNIT_COST},
    "disposal": {"unit_cost": _UNIT_COST},
    "primary_customer": {"returns": (350, 500)},
    "secondary_customer": {"demand_mean": (400, 550), "demand_sd": (5.0, 8.0)},
}
# Fixed cost and capacity.
_SIZE_RANGES = {
    "repair": ((50_000, 300_000), (200, 800)),
    "distribution": ((100_000, 400_000), (500, 1500)),
    "collection": ((100_000, 400_000), (500, 1500)),
}


def generate(size: str | None, seed: int) -> dict[str, Any]:
    size = size or "1"
    *groups, parts, levels = numbered("RDGXCEML", counts_of(size, SIZES, _COUNTED, _row_count))
    names = dict(zip(_FACILITY_RANGES, groups, strict=True))
    random = np.random.default_rng(seed)
    facilities, sizes, lanes = [], [], []
    for role, ranges in _FACILITY_RANGES.items():
        facilities += drawn(random, "name role", product(names[role], [role]), **ranges)
    for role, (fixed_cost, capacity) in _SIZE_RANGES.items():
        for site in names[role]:
            keys = product([site], levels)
            rows = drawn(random, "facility size", keys, fixed_cost=fixed_cost, capacity=capacity)
            sizes += _larger_costs_more(rows)
    for start, end in LEGS.values():
        ranges = {"distance": _DISTANCE} | ({"lead_time": _LEAD_TIME} if start == "repair" else {})
        lanes += drawn(random, "origin destination", product(names[start], names[end]), **ranges)
    usages = drawn(random, "name", product(parts), usage=(0.5, 0.9))
    fitted = product(names["repair"], parts)
    repairs = drawn(random, "facility part", fitted, repair_cost=(100, 200), holding_cost=(40, 80))
    tables = {
        "facilities": facilities,
        "sizes": sizes,
        "parts": [row | {"transport_rate": 0.3} for row in usages],
        "repairs": repairs,
        "lanes": lanes,
    }
    return {"name": f"closed-loop-{size}, seed {seed}", "settings": SETTINGS, "tables": tables}


def _larger_costs_more(rows: Rows) -> Rows:
    for column in ("fixed_cost", "capacity"):
        for row, value in zip(rows, sorted(row[column] for row in rows), strict=True):
            row[column] = value
    return rows


def _row_count(*counts: int) -> int:
    repair, distribution, collection, disposal, primary, secondary, parts, levels = counts
    lanes = collection * (primary + distribution + repair + disposal)
    lanes += distribution * (repair + secondary)
    return sum(counts) + lanes + repair * parts + (repair + distribution + collection) * levels
