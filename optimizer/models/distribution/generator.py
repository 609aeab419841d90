"""Random distribution networks. The paper's data is not published, so the ranges are our own."""

from itertools import product
from typing import Any

import numpy as np

from optimizer.modeling.random_networks import counts_of, drawn, named, numbered, rows_of

# Producers, distributors, customers, products, grades and periods. "case" is the paper's size.
SIZES = {"small": (2, 2, 4, 2, 2, 3), "case": (5, 3, 20, 8, 3, 3)}
_MEANING = "producers, distributors, customers, products, grades and periods"
_MOST_DEMAND = 800


def _rows(makers: int, hubs: int, customers: int, products: int, grades: int, periods: int) -> int:
    by_period = products * (makers * grades + hubs + customers + 1) + customers
    return by_period * periods + (makers + customers + 3) * (hubs + 3)


def generate(size: str | None, seed: int) -> dict[str, Any]:
    size = size or "case"
    counts = counts_of(size, SIZES, _MEANING, _rows)
    producers, distributors, customers, products, grades, periods = numbered("PDCHQT", counts)
    random = np.random.default_rng(seed)
    # Together the producers can always meet a period's demand, but not in the best grade alone.
    least = -(-_MOST_DEMAND * len(customers) // (len(producers) * len(grades)))
    offers = drawn(
        random,
        "facility product grade period",
        product(producers, products, grades, periods),
        price=(4, 12.0),
        capacity=(least, 2 * least),
    )
    for offer in offers:
        offer["price"] = round(offer["price"] * (1 + grades.index(offer["grade"]) / 4), 2)
    worths = [(grade, round(rank / len(grades), 3)) for rank, grade in enumerate(grades, 1)]
    routes = [*product(producers, distributors), *product(distributors, customers)]
    tables = {
        "periods": named(periods),
        "products": named(products),
        "facilities": named(producers, role="producer")
        + named(distributors, role="distributor")
        + named(customers, role="customer"),
        "grades": rows_of("product grade worth", [(p, *w) for p, w in product(products, worths)]),
        "offers": offers,
        "handling": drawn(
            random,
            "facility product period",
            product(distributors, products, periods),
            unit_cost=(0.3, 1.5),
        ),
        "rates": drawn(
            random,
            "product period",
            product(products, periods),
            transport_rate=(0.003, 0.006),
            holding_cost=(0.1, 0.5),
        ),
        "lanes": drawn(random, "origin destination", routes, distance=(40, 500)),
        "stores": drawn(
            random, "facility store", product(distributors, "AB"), capacity=(1000, 4000)
        )
        + drawn(random, "facility store", product(customers, "AB"), capacity=(50, 300)),
        "demand": drawn(
            random,
            "customer product period",
            product(customers, products, periods),
            quantity=(0, _MOST_DEMAND),
        ),
    }
    tables["budgets"] = _budgets(tables, len(distributors), random)
    return {"name": f"distribution-{size}, seed {seed}", "settings": {}, "tables": tables}


def _budgets(tables: dict[str, list[dict]], hubs: int, random: np.random.Generator) -> list[dict]:
    """A little more than each customer would pay by buying evenly from every distributor."""
    distance: dict[str, float] = {}
    handling: dict[tuple[str, str], float] = {}
    bills: dict[tuple[str, str], float] = {}
    for lane in tables["lanes"]:
        distance[lane["destination"]] = distance.get(lane["destination"], 0) + lane["distance"]
    for row in tables["handling"]:
        key = row["product"], row["period"]
        handling[key] = handling.get(key, 0) + row["unit_cost"]
    rate = {(row["product"], row["period"]): row["transport_rate"] for row in tables["rates"]}
    for row in tables["demand"]:
        key, bill = (row["product"], row["period"]), (row["customer"], row["period"])
        charge = (distance[row["customer"]] * rate[key] + handling[key]) / hubs
        bills[bill] = bills.get(bill, 0) + charge * row["quantity"]
    budgets = [(*key, int(bill * random.uniform(1, 1.2)) + 1) for key, bill in bills.items()]
    return rows_of("customer period amount", budgets)
