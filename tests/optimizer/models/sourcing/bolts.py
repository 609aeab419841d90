"""A network of one product, and brute force from the model's definition."""

import itertools
import math


def bolts():
    return {
        "model": "sourcing",
        "settings": {},
        "tables": {
            "periods": [{"name": name} for name in ("Jan", "Feb", "Mar")],
            "products": [{"name": "Bolt", "holding_cost": 1}],
            "facilities": [{"name": "Cheap"}, {"name": "Fine"}],
            "offers": [
                {"supplier": "Cheap", "price": 10, "order_cost": 6, "quality": 0.5},
                {"supplier": "Fine", "price": 13, "order_cost": 5, "quality": 0.9},
            ],
            "demand": [{"quantity": 1}, {"period": "Mar", "quantity": 2}],
        },
    }


def plans_of(document):
    """Each feasible plan's (cost, -quality), its space by period, and its units by supplier."""
    tables = document["tables"]
    bolt, offers = tables["products"][0], tables["offers"]
    space, opening = bolt.get("space", 1), bolt.get("opening_stock", 0)
    demand = [tables["demand"][0]["quantity"]] * 2 + [tables["demand"][1]["quantity"]]
    needed = max(sum(demand) - opening, 0)
    for flat in itertools.product(range(needed + 1), repeat=6):
        if sum(flat) != needed:
            continue
        orders = flat[:3], flat[3:]
        cost, quality, stock, sound, taken = 0, 0, opening, True, []
        for period in range(3):
            on_hand = stock + orders[0][period] + orders[1][period]
            stock = on_hand - demand[period]
            taken.append(space * on_hand)
            sound &= stock >= 0
            sound &= space * on_hand <= document["settings"].get("storage_capacity", math.inf)
            cost += bolt["holding_cost"] * on_hand / 2
        for offer, supplier, amounts in zip(offers, tables["facilities"], orders, strict=True):
            sound &= max(amounts) <= offer.get("capacity", math.inf)
            sound &= any(amounts) or not supplier.get("required")
            placed = [(period, amount) for period, amount in enumerate(amounts, 1) if amount]
            for nth, (period, amount) in enumerate(placed, 1):
                room = offer.get("vehicle_capacity")
                cost += offer["price"] * amount
                cost += offer.get("vehicle_cost", 0) * (
                    math.ceil(space * amount / room) if room else 1
                )
                cost += offer["order_cost"] * math.exp(-offer.get("order_cost_decay", 0) * nth)
                quality += (
                    offer["quality"] * math.exp(offer.get("quality_growth", 0) * period) * amount
                )
        if sound:
            yield (cost, -quality), taken, [sum(amounts) for amounts in orders]
