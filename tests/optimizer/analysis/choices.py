"""A network with three plans worked by hand, for the tests of choosing among them."""

from tests.cases import two_producers

PLACES = {"Thrift": (52.2, 21.0), "Swift": (48.9, 2.4), "Hub": (50.1, 8.7), "Shop": (45.5, 9.2)}


def three_plans():
    """`two_producers`, with Swift free in Jan too, a currency and coordinates.

    Hub always costs 5 + 20. By the producer in Jan and in Feb:

        Plan 1  Thrift, Thrift: 25 + 10 + 40 = 75,               agility 4,  values 10
        Plan 2  Thrift, Swift:  25 + 10 + 20 + 3 + 20 + 50 = 128, agility 11, values 11
        Plan 3  Swift, Swift:   25 + 20 + 100 = 145,              agility 18, values 12
        Today   Swift, Thrift:  25 + 20 + 50 + 4 + 10 + 20 = 129, agility 11, values 11
    """
    document = two_producers() | {"name": "Three plans", "settings": {"currency": "EUR"}}
    tables = document["tables"]
    tables["contract_terms"] = [row for row in tables["contract_terms"] if "rule" not in row]
    for row in tables["facilities"]:
        row["latitude"], row["longitude"] = PLACES[row["name"]]
    return document


def today():
    """Flows alone. The row without a period holds for both."""
    flow = {"product": "Fridge", "quantity": 10}
    return {
        "flows": [
            flow | {"origin": "Swift", "destination": "Hub", "period": "Jan"},
            flow | {"origin": "Thrift", "destination": "Hub", "period": "Feb"},
            flow | {"origin": "Hub", "destination": "Shop"},
        ]
    }


def bakery(objectives="cost"):
    """An illustrative network with modes, a recipe, sizes, stock, shortage and emissions.

    Town needs 4 loaves in Jan and 14 in Feb, and 2 must be left, so 20 are baked from 40 of flour.
    The small oven bakes 10 in each month: 40 for the size, and 6 + 2 for holding. The large one
    would cost 35 + 18 in Jan alone. Village's monthly loaf costs more to deliver than to miss.

        Flour by road: 40 milling + 40 carriage + 48 + 18 delivery + 6 short = 152, emissions 80
        Flour by rail: 40 more, so 192, emissions 40

    The distance is 18 loaves times 10 km, over a demand of 20: 9 km.
    """

    def facility(name, role, latitude, longitude):
        return {"name": name, "role": role, "latitude": latitude, "longitude": longitude}

    flour = {"origin": "Mill", "destination": "Bakery", "product": "Flour"}
    bread = {"origin": "Bakery", "product": "Bread", "mode": "road"}
    town = {"customer": "Town", "product": "Bread"}
    tables = {
        "periods": [{"name": "Jan"}, {"name": "Feb"}],
        "products": [{"name": "Flour"}, {"name": "Bread"}],
        "modes": [{"name": "road"}, {"name": "rail"}],
        "facilities": [
            facility("Mill", "producer", 51.3, 12.4),
            facility("Bakery", "producer", 50.1, 8.7),
            facility("Town", "customer", 50.0, 8.3),
            facility("Village", "customer", 49.9, 9.1),
        ],
        "capabilities": [
            {"facility": "Mill", "product": "Flour", "unit_cost": 1},
            {"facility": "Bakery", "product": "Bread"},
        ],
        "recipes": [{"facility": "Bakery", "product": "Bread", "material": "Flour", "quantity": 2}],
        "sizes": [
            {"facility": "Bakery", "size": "small", "capacity": 10, "keep_cost": 20},
            {"facility": "Bakery", "size": "large", "capacity": 20, "keep_cost": 35},
        ],
        "stock": [{"facility": "Bakery", "product": "Bread", "holding_cost": 1, "closing": 2}],
        "lanes": [
            flour | {"mode": "road", "unit_cost": 1, "emissions": 2},
            flour | {"mode": "rail", "unit_cost": 2, "emissions": 1},
            bread | {"destination": "Town", "unit_cost": 1, "distance": 10},
            bread | {"destination": "Village", "unit_cost": 50, "distance": 30},
        ],
        "demand": [
            town | {"period": "Jan", "quantity": 4},
            town | {"period": "Feb", "quantity": 14},
            {"customer": "Village", "product": "Bread", "quantity": 1, "shortage_cost": 3},
        ],
    }
    settings = {"objectives": objectives, "currency": "EUR"}
    return {
        "format": 1,
        "model": "contracts",
        "name": "Bakery (illustrative)",
        "settings": settings,
        "tables": tables,
    }


def bakery_flows():
    """The bakery today: flour comes by rail for each month's loaves, whose lane has one mode."""
    flour = {"origin": "Mill", "destination": "Bakery", "product": "Flour", "mode": "rail"}
    bread = {"origin": "Bakery", "destination": "Town", "product": "Bread"}
    return [
        flour | {"period": "Jan", "quantity": 8},
        flour | {"period": "Feb", "quantity": 28},
        bread | {"period": "Jan", "quantity": 4},
        bread | {"period": "Feb", "quantity": 14},
    ]
