"""A maker of washing machines taking them back in Germany. The data is illustrative."""

from itertools import product
from typing import Any

from optimizer.modeling.random_networks import road_kilometres, rows_of
from optimizer.models.closed_loop.schema import LEGS

_COLUMNS = {
    "primary_customer": "returns",
    "collection": "unit_cost",
    "repair": "supplier_distance supplier_lead_time",
    "distribution": "unit_cost",
    "disposal": "unit_cost",
    "secondary_customer": "demand_mean demand_sd",
}
# Latitude, longitude and the role's columns.
_FACILITIES: dict[str, dict[str, tuple[float, ...]]] = {
    "primary_customer": {
        "Hamburg Returns": (53.55, 9.99, 4_200),
        "Cologne Returns": (50.94, 6.96, 5_600),
        "Berlin Returns": (52.52, 13.40, 4_800),
        "Munich Returns": (48.14, 11.58, 3_900),
    },
    "collection": {
        "Hanover Collection": (52.38, 9.73, 11),
        "Koblenz Collection": (50.36, 7.59, 12),
        "Nuremberg Collection": (49.45, 11.08, 10),
    },
    "repair": {
        "Kassel Workshop": (51.31, 9.48, 180, 0.06),
        "Halle Workshop": (51.48, 11.97, 320, 0.1),
        "Mannheim Workshop": (49.49, 8.47, 90, 0.04),
    },
    "distribution": {
        "Bielefeld Depot": (52.02, 8.53, 9),
        "Erfurt Depot": (50.98, 11.03, 7),
        "Ulm Depot": (48.40, 9.99, 10),
    },
    "disposal": {
        "Salzgitter Recycling": (52.15, 10.33, 14),
        "Heilbronn Recycling": (49.14, 9.22, 16),
    },
    "secondary_customer": {
        "Bremen Outlet": (53.08, 8.80, 3_000, 85),
        "Essen Outlet": (51.46, 7.01, 5_200, 125),
        "Dresden Outlet": (51.05, 13.74, 3_800, 120),
        "Stuttgart Outlet": (48.78, 9.18, 4_000, 105),
    },
}
# The fixed cost and capacity of a small site. A large one costs much less for each unit.
_SMALL = {
    "Hanover Collection": (120_000, 5_500),
    "Koblenz Collection": (105_000, 4_500),
    "Nuremberg Collection": (95_000, 4_000),
    "Kassel Workshop": (170_000, 3_100),
    "Halle Workshop": (130_000, 2_600),
    "Mannheim Workshop": (185_000, 2_800),
    "Bielefeld Depot": (110_000, 5_000),
    "Erfurt Depot": (90_000, 4_500),
    "Ulm Depot": (100_000, 3_500),
}
# Usage, transport rate, repair cost and holding cost.
_PARTS = {
    "Drain pump": (0.6, 0.002, 32, 14),
    "Drum bearing": (0.35, 0.004, 58, 22),
    "Control board": (0.25, 0.001, 85, 40),
}
_WAGES = {"Kassel Workshop": 1.0, "Halle Workshop": 0.9, "Mannheim Workshop": 1.1}


def demo() -> dict[str, Any]:
    facilities, lanes = [], []
    for role, places in _FACILITIES.items():
        cells = [(name, role, *values) for name, values in places.items()]
        facilities += rows_of(f"name role latitude longitude {_COLUMNS[role]}", cells)
    for start, end in LEGS.values():
        for (origin, a), (destination, b) in product(
            *(_FACILITIES[r].items() for r in (start, end))
        ):
            distance = road_kilometres((a[0], a[1]), (b[0], b[1]))
            lead_time = round(0.03 + distance / 10_000, 3) if start == "repair" else None
            lanes.append((origin, destination, distance, lead_time))
    sizes = [
        (site, size, round(dearer * cost), round(larger * capacity))
        for site, (cost, capacity) in _SMALL.items()
        for size, dearer, larger in (("Small", 1, 1), ("Large", 1.4, 3.5))
    ]
    repairs = [
        (workshop, part, round(wage * cost), holding)
        for workshop, wage in _WAGES.items()
        for part, (_, _, cost, holding) in _PARTS.items()
    ]
    parts = [(name, *values[:2]) for name, values in _PARTS.items()]
    return {
        "name": "Washing machine returns (illustrative)",
        "settings": {
            "reuse_share": 0.3,
            "repair_share": 0.55,
            "scrap_share": 0.15,
            "transport_rate": 0.12,
            "holding_cost": 120,
            "repair_order_cost": 1_200,
            "distribution_order_cost": 6_000,
            "currency": "EUR",
        },
        "tables": {
            "facilities": facilities,
            "sizes": rows_of("facility size fixed_cost capacity", sizes),
            "parts": rows_of("name usage transport_rate", parts),
            "repairs": rows_of("facility part repair_cost holding_cost", repairs),
            "lanes": rows_of("origin destination distance lead_time", lanes),
        },
    }
