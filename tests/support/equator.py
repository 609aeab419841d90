"""A contracts network along the equator, where distances can be worked out by hand."""

DEGREE = 111.319491  # km


def equator():
    """A lane in costs its producer's price plus 1 a degree, and a lane out 3 plus 2 a degree."""
    producers = {"Near": (0, 50), "Far": (30, 1)}
    distributors = {"D1": 1, "D2": 2, "D3": 3}
    customers = {"West": (0, 10), "Middle": (4, 20), "East": (10, 70)}

    def facility(name, role, east):
        return {"name": name, "role": role, "latitude": 0, "longitude": east}

    def lane(origin, destination, cost):
        return {"origin": origin, "destination": destination, "unit_cost": cost}

    tables = {
        "periods": [{"name": "Jan"}, {"name": "Feb"}],
        "products": [{"name": "Rice"}],
        "facilities": [facility(name, "producer", east) for name, (east, _) in producers.items()]
        + [facility(name, "distributor", east) for name, east in distributors.items()]
        + [facility(name, "customer", east) for name, (east, _) in customers.items()],
        "contract_terms": [
            {"facility": name, "keep_cost": cost}
            for name, cost in zip(distributors, (10, 20, 90), strict=True)
        ],
        "capabilities": [
            *({"facility": name} for name in ("Near", "Far", "D3")),
            {"facility": "D1", "capacity": 50},
            {"facility": "D2", "capacity": 200},
        ],
        "lanes": [
            lane(producer, name, price + abs(east - at))
            for producer, (east, price) in producers.items()
            for name, at in distributors.items()
        ]
        + [
            lane(name, customer, 3 + 2 * abs(east - at))
            for name, at in distributors.items()
            for customer, (east, _) in customers.items()
        ],
        "demand": [{"customer": name, "quantity": units} for name, (_, units) in customers.items()],
    }
    settings = {"objectives": "cost"}
    return {"model": "contracts", "name": "Equator", "settings": settings, "tables": tables}
