"""Two producers and a shop, small enough to price in one's head.

Near signs for 100 and ships up to 60 units at 2 each. Far signs for 60 and ships up to 100 at 5.
"""


def depots(demand=50, **tables):
    terms = [("Near", 100, 60, 2), ("Far", 60, 100, 5)]
    return {
        "format": 1,
        "model": "contracts",
        "name": "Depots",
        "tables": {
            "periods": [{"name": "Year"}],
            "products": [{"name": "Box"}],
            "facilities": [
                *({"name": name, "role": "producer"} for name, *_ in terms),
                {"name": "Shop", "role": "customer"},
            ],
            "contract_terms": [{"facility": name, "sign_cost": fee} for name, fee, *_ in terms],
            "capabilities": [{"facility": name, "capacity": most} for name, _, most, _ in terms],
            "lanes": [
                {"origin": name, "destination": "Shop", "unit_cost": rate}
                for name, *_, rate in terms
            ],
            "demand": [{"customer": "Shop", "quantity": demand}],
        }
        | tables,
    }


def signing(*partners):
    """The summary of a plan of one period."""
    return {"schedule": dict.fromkeys(partners, "1")}


NEAR, FAR, BOTH = signing("Near"), signing("Far"), signing("Near", "Far")
