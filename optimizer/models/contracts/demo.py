"""The appliance case study as one network, with illustrative data: the paper prints none."""

import math
from typing import Any

import numpy as np

from optimizer.modeling.random_networks import road_kilometres
from optimizer.models.contracts.demo_judgments import judgment_tables

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
# The month (from 0) in which each product sells best, and how strong its season is.
_SEASONS = {"Fridge": (6, 0.35), "Stove": (10, 0.4), "Grill": (5, 0.75)}
# Name, product, latitude, longitude, price, days late.
_PRODUCERS = (
    ("Polar Works", "Fridge", 51.76, 19.46, 420, 9),
    ("Nordfrost", "Fridge", 55.61, 13.00, 640, 2),
    ("Alpine Cooling", "Fridge", 47.07, 15.44, 560, 5),
    ("Ember & Co", "Stove", 49.82, 18.26, 300, 11),
    ("Delta Kitchens", "Stove", 51.44, 5.48, 500, 1),
    ("Hearthstone", "Stove", 45.54, 10.22, 430, 6),
    ("Ironwood", "Grill", 46.25, 20.15, 140, 12),
    ("Quickflame", "Grill", 50.63, 5.57, 300, 2),
    ("Summit Outdoor", "Grill", 45.19, 5.72, 250, 7),
)
# Name, latitude, longitude, handling cost, days late.
_DISTRIBUTORS = (
    ("Rhine Logistics", 50.00, 8.27, 130, 2),
    ("Danube Freight", 48.31, 14.29, 100, 5),
)
_CUSTOMERS = {
    "Amsterdam": (52.37, 4.90),
    "Berlin": (52.52, 13.40),
    "Brussels": (50.85, 4.35),
    "Budapest": (47.50, 19.04),
    "Cologne": (50.94, 6.96),
    "Copenhagen": (55.68, 12.57),
    "Hamburg": (53.55, 9.99),
    "Krakow": (50.06, 19.94),
    "Ljubljana": (46.06, 14.51),
    "Lyon": (45.76, 4.84),
    "Milan": (45.46, 9.19),
    "Munich": (48.14, 11.58),
    "Paris": (48.86, 2.35),
    "Prague": (50.08, 14.44),
    "Vienna": (48.21, 16.37),
    "Warsaw": (52.23, 21.01),
    "Zagreb": (45.81, 15.98),
    "Zurich": (47.38, 8.54),
}
_COST_PER_KM = 0.16
_IN_FORCE = ("Polar Works", "Delta Kitchens", "Rhine Logistics")


def demo() -> dict[str, Any]:
    random = np.random.default_rng(2018)
    partners = [row[0] for row in (*_PRODUCERS, *_DISTRIBUTORS)]
    tables: dict[str, list[dict[str, Any]]] = {
        "periods": [{"name": month} for month in MONTHS],
        "products": [{"name": product} for product in _SEASONS],
        "facilities": _facilities(random),
        "contract_terms": [
            {
                "facility": name,
                "sign_cost": 50 * int(random.integers(8, 21)),
                "cancel_cost": 10 * int(random.integers(4, 11)),
            }
            for name in partners
        ],
        "capabilities": _capabilities(random),
        "lanes": _lanes(random),
        "demand": _demand(random),
    }
    tables |= judgment_tables(tables)
    settings = {"delay_cost_per_day": 10, "currency": "EUR"}
    return {"name": "Appliances (illustrative)", "settings": settings, "tables": tables}


def _places() -> dict[str, tuple[float, float]]:
    producers = {row[0]: row[2:4] for row in _PRODUCERS}
    return producers | {row[0]: row[1:3] for row in _DISTRIBUTORS} | _CUSTOMERS


def _facilities(random: np.random.Generator) -> list[dict[str, Any]]:
    roles = {row[0]: "producer" for row in _PRODUCERS}
    roles |= {row[0]: "distributor" for row in _DISTRIBUTORS}
    rows: list[dict[str, Any]] = []
    for name, (latitude, longitude) in _places().items():
        role = roles.get(name, "customer")
        rows.append({"name": name, "role": role, "latitude": latitude, "longitude": longitude})
        if name in roles:
            rows[-1]["min_shipment"] = 10 * int(random.integers(3, 11))
            rows[-1]["under_contract"] = name in _IN_FORCE
    return rows


def _capabilities(random: np.random.Generator) -> list[dict[str, Any]]:
    producers = [
        {"facility": name, "product": product, "capacity": 500 * int(random.integers(10, 21))}
        for name, product, *_ in _PRODUCERS
    ]
    return producers + [
        {"facility": name, "capacity": 100 * int(random.integers(10, 13))}
        for name, *_ in _DISTRIBUTORS
    ]


def _lanes(random: np.random.Generator) -> list[dict[str, Any]]:
    places, rows = _places(), []

    def haul(origin: str, destination: str) -> float:
        return _COST_PER_KM * road_kilometres(places[origin], places[destination])

    for name, _, _, _, price, days in _PRODUCERS:
        busiest = int(random.integers(12))
        for distributor, *_ in _DISTRIBUTORS:
            for month, period in enumerate(MONTHS):
                cost = price * _season(month, busiest, 0.15) + haul(name, distributor)
                lane = {"origin": name, "destination": distributor, "period": period}
                rows.append(lane | {"unit_cost": round(cost), "delay_days": days})
    for name, _, _, handling, days in _DISTRIBUTORS:
        for customer in _CUSTOMERS:
            cost = round(handling + haul(name, customer))
            lane = {"origin": name, "destination": customer}
            rows.append(lane | {"unit_cost": cost, "delay_days": days + int(random.integers(3))})
    return rows


def _demand(random: np.random.Generator) -> list[dict[str, Any]]:
    rows = []
    for customer in _CUSTOMERS:
        size = random.uniform(20, 52)
        for product, (peak, strength) in _SEASONS.items():
            for month, period in enumerate(MONTHS):
                quantity = round(size * _season(month, peak, strength) * random.uniform(0.9, 1.1))
                rows.append(
                    {
                        "customer": customer,
                        "product": product,
                        "period": period,
                        "quantity": quantity,
                    }
                )
    return rows


def _season(month: int, peak: int, strength: float) -> float:
    return 1 + strength * math.cos((month - peak) * math.pi / 6)
