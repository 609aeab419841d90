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
