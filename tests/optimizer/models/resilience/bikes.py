"""A network small enough to solve by hand, and edits to it."""

SPARE, NEAR = 4, 7


def bikes():
    """Shop buys 10 at 100, each of 2 steel. Steel is 1 from Cheap (0.5) and 3 from Sure (0.9).

    Mill (100) or Spare (150) makes them, Centre (20) passes them on, and Far (10; 3 days late) or
    Near (40; on time) delivers. The most profitable plan has NPV 1000 - 20 - 130 = 850.
    """
    costs = {"Mill": 100, "Spare": 150, "Centre": 20, "Far": 10, "Near": 40}
    roles = ["plant", "plant", "distribution", "warehouse", "warehouse"]
    routes = [("Mill", "Centre"), ("Spare", "Centre"), ("Centre", "Far"), ("Centre", "Near")]
    sale = {"destination": "Shop", "unit_cost": 0, "price": 100}
    return {
        "model": "resilience",
        "settings": {"interest_rate": 0, "inflation_rate": 0},
        "tables": {
            "periods": [{"name": "Y1"}],
            "materials": [{"name": "Steel"}],
            "products": [{"name": "Bike"}],
            "facilities": [
                {"name": "Cheap", "role": "supplier", "reliability": 0.5},
                {"name": "Sure", "role": "supplier", "reliability": 0.9},
                *({"name": name, "role": role} for name, role in zip(costs, roles, strict=True)),
                {"name": "Shop", "role": "customer"},
            ],
            "sizes": [
                {"facility": name, "size": "small", "fixed_cost": cost, "capacity": 12}
                for name, cost in costs.items()
            ],
            "recipes": [{"product": "Bike", "material": "Steel", "quantity": 2}],
            "offers": [
                {"supplier": "Cheap", "material": "Steel", "price": 1},
                {"supplier": "Sure", "material": "Steel", "price": 3},
            ],
            "supply_lanes": [
                {"origin": start, "destination": end, "material": "Steel", "unit_cost": 0}
                for start in ("Cheap", "Sure")
                for end in ("Mill", "Spare")
            ],
            "lanes": [
                *({"origin": start, "destination": end, "unit_cost": 0} for start, end in routes),
                {"origin": "Far", "delivery_days": 5} | sale,
                {"origin": "Near", "delivery_days": 1} | sale,
            ],
            "demand": [{"customer": "Shop", "quantity": 10, "expected_days": 2}],
        },
    }


def out(*facilities, scenario="Fire"):
    return [("disruptions", None, {"scenario": scenario, "facility": name}) for name in facilities]


def large(facility, fixed_cost):
    return (
        "sizes",
        None,
        {"facility": facility, "size": "large", "fixed_cost": fixed_cost, "capacity": 30},
    )


SECOND_YEAR = ("periods", None, {"name": "Y2"})
