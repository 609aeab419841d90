"""A network small enough to work by hand, to which each test adds one rule."""

import optimizer
from tests.optimizer.models.checks import changed

NEAR, FAR, SHOP, MALL = 1, 2, 3, 4


def depots(*edits, **settings):
    """Shop needs 10 and Mall 6, in Jan and in Feb. A unit costs 1 from Near and 3 from Far.

    So the cheapest plan takes all 32 units from Near, for 32. Rows 1-2 of `lanes` leave Near, and
    rows 3-4 leave Far. Edits are as for `changed`.
    """
    tables = {
        "periods": [{"name": "Jan"}, {"name": "Feb"}],
        "products": [{"name": "Tea"}],
        "facilities": [{"name": name, "role": "producer"} for name in ("Near", "Far")]
        + [{"name": name, "role": "customer"} for name in ("Shop", "Mall")],
        "capabilities": [{"facility": "Near"}, {"facility": "Far"}],
        "lanes": [
            {"origin": origin, "destination": customer, "unit_cost": cost}
            for origin, cost in (("Near", 1), ("Far", 3))
            for customer in ("Shop", "Mall")
        ],
        "demand": [
            {"customer": "Shop", "product": "Tea", "quantity": 10},
            {"customer": "Mall", "product": "Tea", "quantity": 6},
        ],
    }
    document = {"model": "contracts", "settings": {"objectives": "cost"}, "tables": tables}
    return changed(document, *edits, **settings)


def add(table, **cells):
    return table, None, cells


def edit(table, row, **cells):
    return table, row, cells


def lane(origin, destination, unit_cost, **cells):
    return add("lanes", origin=origin, destination=destination, unit_cost=unit_cost, **cells)


def hub(name, **cells):
    facility = add("facilities", name=name, role="distributor", **cells)
    return [facility, add("capabilities", facility=name)]


def distances(*by_row):
    return [edit("lanes", row, distance=length) for row, length in enumerate(by_row, 1)]


def best(document, **options):
    """The proven best plan of a network with one objective."""
    result = optimizer.solve(optimizer.parse(document), gap=0, threads=1, **options)
    assert len(result.plans) == 1, result.diagnosis
    return result.plans[0]


def rows(plan, table):
    return [tuple(row.values()) for row in plan.tables[table]]
