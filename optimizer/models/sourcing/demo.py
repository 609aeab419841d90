"""A coffee roaster buying green beans by the sack. The data is illustrative."""

from typing import Any

from optimizer.modeling.random_networks import named, rows_of

_MONTHS = ("Oct", "Nov", "Dec")
_SUPPLIERS = (
    ("Hanse Beans", 53.55, 9.99),
    ("Scheldt Trading", 51.22, 4.40),
    ("Adria Importers", 45.65, 13.78),
    ("Seine Estates", 49.49, 0.11),
)
# A unit is a sack, and space is in cubic metres.
_PRODUCTS = (("Arabica", 9, 0.125, 30), ("Robusta", 6, 0.125, 0))
_OFFERS = (
    ("Hanse Beans", "Arabica", 312, 420, 0.10, 640, 15, 240, 0.90, 0),
    ("Seine Estates", "Arabica", 348, 560, 0.15, 910, 30, 240, 0.95, 0.01),
    ("Scheldt Trading", "Robusta", 204, 360, 0.10, 720, 25, 180, 0.86, 0),
    ("Adria Importers", "Robusta", 181, 300, 0.08, 980, 25, 200, 0.78, 0.02),
)
_OFFER_COLUMNS = (
    "supplier product price order_cost order_cost_decay vehicle_cost vehicle_capacity "
    "capacity quality quality_growth"
)
_DEMAND = {"Arabica": (130, 170, 230), "Robusta": (70, 90, 130)}


def demo() -> dict[str, Any]:
    demand = [
        (product, month, quantity)
        for product, quantities in _DEMAND.items()
        for month, quantity in zip(_MONTHS, quantities, strict=True)
    ]
    tables = {
        "periods": named(_MONTHS),
        "products": rows_of("name holding_cost space opening_stock", _PRODUCTS),
        "facilities": [
            row | {"role": "supplier"} for row in rows_of("name latitude longitude", _SUPPLIERS)
        ],
        "offers": rows_of(_OFFER_COLUMNS, _OFFERS),
        "demand": rows_of("product period quantity", demand),
    }
    settings = {"storage_capacity": 50, "currency": "EUR"}
    return {"name": "Coffee roaster (illustrative)", "settings": settings, "tables": tables}
