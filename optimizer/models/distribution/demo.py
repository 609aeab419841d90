"""Olive oil and almonds, from growers to shops in Spain. The data is illustrative."""

from itertools import product
from typing import Any

from optimizer.modeling.random_networks import named, road_kilometres, rows_of

_QUARTERS = ("Q1", "Q2", "Q3", "Q4")
_PRODUCERS = {
    "Jaen Cooperative": (37.78, -3.79),
    "Ebro Growers": (41.62, 0.62),
    "Guadiana Estates": (38.88, -6.97),
}
_DISTRIBUTORS = {"Madrid Depot": (40.31, -3.73), "Valencia Depot": (39.47, -0.57)}
# Place, size and the room in its back store. A unit is a case.
_CUSTOMERS = {
    "Barcelona Market": ((41.39, 2.17), 1.6, 300),
    "Bilbao Grocers": ((43.26, -2.93), 0.8, 150),
    "Seville Stores": ((37.39, -5.98), 1.1, 0),
    "Zaragoza Foods": ((41.65, -0.89), 0.7, 120),
    "Murcia Fresh": ((37.99, -1.13), 0.6, 0),
    "Leon Provisions": ((42.60, -5.57), 0.5, 100),
}
_GRADES = (
    ("Olive oil", "Standard", 0.4),
    ("Olive oil", "Select", 0.7),
    ("Olive oil", "Premium", 1.0),
    ("Almonds", "Standard", 0.5),
    ("Almonds", "Premium", 0.9),
)
# Price and capacity in an average quarter.
_OFFERS = (
    ("Jaen Cooperative", "Olive oil", "Standard", 31, 2600),
    ("Jaen Cooperative", "Olive oil", "Select", 38, 1200),
    ("Jaen Cooperative", "Olive oil", "Premium", 52, 600),
    ("Guadiana Estates", "Olive oil", "Select", 41, 900),
    ("Guadiana Estates", "Olive oil", "Premium", 61, 700),
    ("Ebro Growers", "Olive oil", "Premium", 74, 500),
    ("Ebro Growers", "Almonds", "Standard", 44, 1500),
    ("Ebro Growers", "Almonds", "Premium", 58, 600),
    ("Guadiana Estates", "Almonds", "Premium", 69, 500),
)
# By quarter: a crop is plentiful, and so cheap, just after its harvest.
_HARVEST = {"Olive oil": (1.5, 1.0, 0.6, 0.9), "Almonds": (1.0, 0.6, 1.0, 1.4)}
_DEMAND = {"Olive oil": (400, 440, 480, 520), "Almonds": (160, 150, 180, 300)}


def demo() -> dict[str, Any]:
    customers = {name: place for name, (place, _, _) in _CUSTOMERS.items()}
    tiers = {"producer": _PRODUCERS, "distributor": _DISTRIBUTORS, "customer": customers}
    places = _PRODUCERS | _DISTRIBUTORS | customers
    distance = {
        (start, end): road_kilometres(places[start], places[end])
        for start, end in (*product(_PRODUCERS, _DISTRIBUTORS), *product(_DISTRIBUTORS, customers))
    }
    facilities = [(name, role, *at) for role, tier in tiers.items() for name, at in tier.items()]
    offers = [
        (name, crop, grade, quarter, round(price * (1.2 - 0.2 * plenty), 1), round(most * plenty))
        for name, crop, grade, price, most in _OFFERS
        for quarter, plenty in zip(_QUARTERS, _HARVEST[crop], strict=True)
    ]
    stores = [
        ("Madrid Depot", "Main hall", 900),
        ("Madrid Depot", "Annex", 500),
        ("Valencia Depot", "Main hall", 700),
        *((name, "Back store", room) for name, (_, _, room) in _CUSTOMERS.items() if room),
    ]
    demand = [
        (name, crop, quarter, round(size * quantity))
        for (name, (_, size, _)), crop in product(_CUSTOMERS.items(), _DEMAND)
        for quarter, quantity in zip(_QUARTERS, _DEMAND[crop], strict=True)
    ]
    budgets = []
    for name, (_, size, _) in _CUSTOMERS.items():
        nearest = min(distance[depot, name] for depot in _DISTRIBUTORS)
        budgets.append((name, round(size * 860 * (1.4 + 0.006 * nearest), -2)))
    tables = {
        "periods": named(_QUARTERS),
        "products": named(_DEMAND),
        "facilities": rows_of("name role latitude longitude", facilities),
        "grades": rows_of("product grade worth", _GRADES),
        "offers": rows_of("facility product grade period price capacity", offers),
        "handling": rows_of("facility unit_cost", zip(_DISTRIBUTORS, (1.4, 1.1), strict=True)),
        "rates": rows_of(
            "product transport_rate holding_cost",
            [("Olive oil", 0.006, 1.2), ("Almonds", 0.005, 1.6)],
        ),
        "lanes": rows_of("origin destination distance", [(*k, km) for k, km in distance.items()]),
        "stores": rows_of("facility store capacity", stores),
        "budgets": rows_of("customer amount", budgets),
        "demand": rows_of("customer product period quantity", demand),
    }
    name = "Olive oil and almonds (illustrative)"
    return {"name": name, "settings": {"currency": "EUR"}, "tables": tables}
