"""Drinks in France: the towns are real, and the firms and every figure are invented.

A unit is a pallet, weights are in tonnes, and emissions in tonnes of CO2.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from optimizer.modeling.random_networks import Rows, named, road_kilometres, rows_of
from optimizer.models.contracts.demo import MONTHS


class _Partner(NamedTuple):
    latitude: float
    longitude: float
    # Pallets a month.
    capacity: int
    # In thousands of euros: for each month, to sign, and to cancel.
    keep: int
    sign: int
    cancel: int
    # For each pallet made or handled.
    unit_cost: float
    emissions: float
    agility: float


_PLANTS = {
    "Basalt Springs (Riom)": _Partner(45.89, 3.11, 16000, 170, 0, 0, 58, 0.030, 0.3),
    "Fir Hill (Épinal)": _Partner(48.18, 6.45, 12000, 130, 0, 0, 60, 0.018, 0.4),
    "Menhir Bottling (Laval)": _Partner(48.07, -0.77, 9000, 80, 40, 20, 72, 0.034, 0.9),
    "Garrigue Drinks (Nîmes)": _Partner(43.84, 4.36, 9000, 80, 40, 20, 74, 0.022, 0.7),
}
_DEPOTS = {
    "Capstan (Évry)": _Partner(48.63, 2.44, 16000, 95, 0, 0, 7, 0.001, 0.4),
    "Confluent (Lyon)": _Partner(45.72, 4.93, 13000, 70, 0, 0, 7, 0.001, 0.4),
    "Gabare (Bordeaux)": _Partner(44.90, -0.54, 9000, 50, 0, 0, 7, 0.001, 0.5),
    "Belfry (Arras)": _Partner(50.29, 2.78, 6000, 45, 30, 15, 9, 0.001, 0.8),
    "Cicada (Avignon)": _Partner(43.95, 4.81, 10000, 75, 20, 10, 9, 0.001, 0.8),
    "Puffin (Rennes)": _Partner(48.11, -1.68, 6000, 50, 20, 10, 9, 0.001, 0.9),
}
# The firm's own sites stay open. The others are hired, and two of them are under contract today.
_OWNED = (*list(_PLANTS)[:2], *list(_DEPOTS)[:3])
_IN_FORCE = (*_OWNED, "Menhir Bottling (Laval)", "Cicada (Avignon)")
# The tonnes a month that trains can take, between the sites that have a siding.
_TRAINS = {
    ("Basalt Springs (Riom)", "Capstan (Évry)"): 4000,
    ("Basalt Springs (Riom)", "Gabare (Bordeaux)"): 3000,
    ("Basalt Springs (Riom)", "Cicada (Avignon)"): 3000,
    ("Fir Hill (Épinal)", "Capstan (Évry)"): 4000,
    ("Fir Hill (Épinal)", "Belfry (Arras)"): 2000,
    ("Fir Hill (Épinal)", "Cicada (Avignon)"): 3000,
}
# Each month's sales, in percent of a town's usual month.
_CITY = (80, 80, 90, 95, 105, 120, 125, 105, 100, 95, 85, 95)
_COAST = (50, 50, 60, 80, 105, 160, 230, 240, 120, 70, 50, 55)
_ALPS = (140, 160, 125, 80, 70, 90, 125, 125, 75, 65, 65, 130)
# Latitude, longitude, pallets in a usual month, and season.
_TOWNS = {
    "Paris": (48.86, 2.35, 5200, _CITY),
    "Lille": (50.63, 3.06, 1700, _CITY),
    "Rouen": (49.44, 1.10, 900, _CITY),
    "Reims": (49.26, 4.03, 600, _CITY),
    "Strasbourg": (48.58, 7.75, 900, _CITY),
    "Dijon": (47.32, 5.04, 600, _CITY),
    "Tours": (47.39, 0.69, 700, _CITY),
    "Nantes": (47.22, -1.55, 1100, _CITY),
    "Lyon": (45.76, 4.84, 2000, _CITY),
    "Bordeaux": (44.84, -0.58, 1200, _CITY),
    "Toulouse": (43.60, 1.44, 1300, _CITY),
    "Quimper": (48.00, -4.10, 700, _COAST),
    "La Rochelle": (46.16, -1.15, 700, _COAST),
    "Bayonne": (43.49, -1.47, 600, _COAST),
    "Montpellier": (43.61, 3.88, 1100, _COAST),
    "Marseille": (43.30, 5.37, 1500, _COAST),
    "Nice": (43.70, 7.27, 1100, _COAST),
    "Albertville": (45.68, 6.39, 900, _ALPS),
}
_PARTNERS = _PLANTS | _DEPOTS
_PLACES = {name: (row[0], row[1]) for name, row in (_PARTNERS | _TOWNS).items()}
_PRODUCT = "Drinks"
_SUMMER = {"period": ["Jun", "Jul", "Aug"]}
SCENARIOS: dict[str, list[dict[str, Any]]] = {
    "A hot summer": [
        {"action": "scale", "target": "demand.quantity", "value": 1.15, "where": _SUMMER}
    ],
    "Dearer diesel": [{"action": "scale", "target": "lane_rules.cost_per_distance", "value": 1.3}],
    "No trains": [{"action": "close", "where": {"mode": ["Rail"]}}],
}


def document() -> dict[str, Any]:
    partners = _PARTNERS.items()
    tables = {
        "periods": named(MONTHS),
        "products": named([_PRODUCT], weight=0.8),
        "modes": named(["Road", "Rail"]),
        "facilities": rows_of("name role latitude longitude under_contract", _facilities()),
        "contract_terms": rows_of("facility keep_cost sign_cost cancel_cost rule", _terms()),
        "capabilities": rows_of(
            "facility capacity unit_cost emissions agility",
            ((name, p.capacity, p.unit_cost, p.emissions, p.agility) for name, p in partners),
        ),
        "lane_rules": rows_of(
            "origin_role destination_role mode unit_cost cost_per_distance "
            "emissions_per_distance detour max_distance",
            [
                ("producer", "distributor", "Road", 3, 0.07, 0.00007, 1.25, None),
                ("distributor", "customer", "Road", 5, 0.14, 0.00012, 1.25, 650),
            ],
        ),
        "lanes": rows_of(
            "origin destination mode distance unit_cost cost_per_distance emissions_per_distance",
            ((*ends, "Rail", _kilometres(*ends), 11, 0.04, 0.00001) for ends in _TRAINS),
        ),
        # These also keep the network off the fast path, so a first run never waits for numba.
        "lane_limits": rows_of(
            "origin destination mode capacity",
            ((*ends, "Rail", tonnes) for ends, tonnes in _TRAINS.items()),
        ),
        "demand": rows_of(
            "customer period quantity",
            ((town, month, _demand(town, month)) for town, month in product(_TOWNS, MONTHS)),
        ),
    }
    settings = {"currency": "EUR", "objectives": "cost, emissions, agility", "whole_units": False}
    return {"name": "Drinks in France (illustrative)", "settings": settings, "tables": tables}


def todays_plan() -> dict[str, Rows]:
    """The contracts in force run all year, and lorries come from the nearest site with room."""
    plants, depots = ([name for name in _IN_FORCE if name in role] for role in (_PLANTS, _DEPOTS))
    flows = []
    for month in MONTHS:
        deliveries = [*_from_nearest(depots, {town: _demand(town, month) for town in _TOWNS})]
        needs = {name: sum(row[2] for row in deliveries if row[0] == name) for name in depots}
        flows += [(*row, _PRODUCT, month, "Road") for row in _from_nearest(plants, needs)]
        flows += [(*row, _PRODUCT, month, "Road") for row in deliveries]
    return {
        "flows": rows_of("origin destination quantity product period mode", flows),
        "contracts": rows_of("facility period event", product(_IN_FORCE, MONTHS, ["keep"])),
    }


def _from_nearest(sites: list[str], needs: dict[str, int]) -> Iterator[tuple[str, str, int]]:
    room, needs = {name: _PARTNERS[name].capacity for name in sites}, dict(needs)
    for site, served in sorted(product(sites, needs), key=lambda ends: _kilometres(*ends)):
        if pallets := min(room[site], needs[served]):
            room[site] -= pallets
            needs[served] -= pallets
            yield site, served, pallets


def _facilities() -> Iterator[tuple]:
    for role, partners in (("producer", _PLANTS), ("distributor", _DEPOTS)):
        for name in partners:
            yield name, role, *_PLACES[name], name in _IN_FORCE
    for name in _TOWNS:
        yield name, "customer", *_PLACES[name], None


def _terms() -> Iterator[tuple]:
    for name, partner in _PARTNERS.items():
        costs = (1000 * partner.keep, 1000 * partner.sign, 1000 * partner.cancel)
        yield name, *costs, "required" if name in _OWNED else None


def _demand(town: str, month: str) -> int:
    *_, usual, season = _TOWNS[town]
    return usual * season[MONTHS.index(month)] // 100


def _kilometres(start: str, end: str) -> int:
    return road_kilometres(_PLACES[start], _PLACES[end])
