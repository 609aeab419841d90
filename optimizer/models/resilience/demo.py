"""A maker of electric bicycles choosing its sites in Europe. The data is illustrative."""

from itertools import product
from typing import Any

from optimizer.modeling.random_networks import Rows, named, road_kilometres, rows_of

Place = tuple[float, float]
_YEARS = {"2027": 1.0, "2028": 1.15, "2029": 1.3}
# Place, reliability, material, price and capacity.
_SUPPLIERS = {
    "Silesia Frames": ((50.26, 19.02), 0.78, "Frame", 150, None),
    "Veneto Frames": ((45.55, 11.55), 0.96, "Frame", 195, None),
    "Danube Cells": ((47.69, 17.63), 0.72, "Battery", 260, None),
    "Saxony Power": ((51.05, 13.74), 0.88, "Battery", 285, 9_000),
    "Nordic Cells": ((57.71, 11.97), 0.98, "Battery", 350, None),
}
# Place, handling cost, and the fixed cost of a small site.
_SITES = {
    "plant": {
        "Poznan Plant": ((52.41, 16.93), 210, 1_500_000),
        "Brno Plant": ((49.20, 16.61), 225, 1_300_000),
    },
    "distribution": {
        "Leipzig Centre": ((51.34, 12.37), 22, 320_000),
        "Mannheim Centre": ((49.49, 8.47), 26, 350_000),
    },
    "warehouse": {
        "Utrecht Warehouse": ((52.09, 5.12), 19, 240_000),
        "Dijon Warehouse": ((47.32, 5.04), 17, 210_000),
        "Linz Warehouse": ((48.31, 14.29), 16, 200_000),
        "Hanover Warehouse": ((52.38, 9.73), 17, 220_000),
    },
}
# Place, first-year demand, price and the days that the customer will wait.
_CUSTOMERS = {
    "Amsterdam": ((52.37, 4.90), 3_400, 1_590, 1),
    "Berlin": ((52.52, 13.40), 2_800, 1_540, 1),
    "Paris": ((48.86, 2.35), 2_600, 1_620, 1.5),
    "Munich": ((48.14, 11.58), 1_900, 1_600, 1),
    "Zurich": ((47.38, 8.54), 1_300, 1_750, 1),
    "Vienna": ((48.21, 16.37), 1_500, 1_560, 1.5),
}
_DISRUPTIONS = (
    ("Flood in Poznan", "Poznan Plant"),
    ("Flood in Brno", "Brno Plant"),
    ("Strike in the north", "Hanover Warehouse"),
    ("Strike in the north", "Leipzig Centre"),
)
# Each size's capacity, and its fixed cost in those of a small site.
_SIZES = {"small": (10_000, 1.0), "large": (20_000, 1.5)}


def _about(likely: float, below: float = 0.1, above: float = 0.15) -> list[float]:
    return [round(likely * share, 1) for share in (1 - below, 1, 1 + above)]


def demo() -> dict[str, Any]:
    sites = {name: site for tier in _SITES.values() for name, site in tier.items()}
    places: dict[str, Place] = {
        name: row[0] for group in (_SUPPLIERS, sites, _CUSTOMERS) for name, row in group.items()
    }
    facilities = [
        *((name, "supplier", row[1], *row[0]) for name, row in _SUPPLIERS.items()),
        *((name, role, None, *places[name]) for role, tier in _SITES.items() for name in tier),
        *((name, "customer", None, *places[name]) for name in _CUSTOMERS),
    ]
    sizes = [
        (name, size, round(cost * factor), capacity, 5)
        for (name, (_, _, cost)), (size, (capacity, factor)) in product(
            sites.items(), _SIZES.items()
        )
    ]
    offers = [(name, row[2], _about(row[3]), row[4]) for name, row in _SUPPLIERS.items()]
    supply_lanes = [
        (name, plant, row[2], _about(0.015 * road_kilometres(row[0], places[plant])))
        for (name, row), plant in product(_SUPPLIERS.items(), _SITES["plant"])
    ]
    demand = [
        (name, year, [round(first * growth * share, -1) for share in (0.85, 1, 1.2)], days)
        for (name, (_, first, _, days)), (year, growth) in product(
            _CUSTOMERS.items(), _YEARS.items()
        )
    ]
    tables = {
        "periods": [{"name": year, "tax_rate": [0.19, 0.2, 0.23]} for year in _YEARS],
        "materials": named(("Frame", "Battery")),
        "products": named(["E-bike"]),
        "facilities": rows_of("name role reliability latitude longitude", facilities),
        "sizes": rows_of("facility size fixed_cost capacity capacity_cost", sizes),
        "recipes": rows_of(
            "product material quantity", [("E-bike", m, 1) for m in ("Frame", "Battery")]
        ),
        "offers": rows_of("supplier material price capacity", offers),
        "handling": rows_of("facility unit_cost", [(n, _about(s[1])) for n, s in sites.items()]),
        "supply_lanes": rows_of("origin destination material unit_cost", supply_lanes),
        "lanes": _lanes(places),
        "demand": rows_of("customer period quantity expected_days", demand),
        "disruptions": rows_of("scenario facility", _DISRUPTIONS),
    }
    settings = {
        "interest_rate": [0.06, 0.08, 0.11],
        "inflation_rate": [0.015, 0.025, 0.04],
        "currency": "EUR",
    }
    return {"name": "Electric bicycles (illustrative)", "settings": settings, "tables": tables}


def _lanes(places: dict[str, Place]) -> Rows:
    plants, centres, warehouses = _SITES.values()
    rows: list[tuple] = [
        (start, end, _about(0.04 * road_kilometres(places[start], places[end])), None, None)
        for start, end in (*product(plants, centres), *product(centres, warehouses))
    ]
    for start, (end, (place, _, price, _)) in product(warehouses, _CUSTOMERS.items()):
        distance = road_kilometres(places[start], place)
        terms = _about(price, 0.06, 0.04), _about(1.5 + distance / 250, 0.2, 0.4)
        rows.append((start, end, _about(0.07 * distance), *terms))
    return rows_of("origin destination unit_cost price delivery_days", rows)
