"""What each customer costs to serve: as a plan's table, and as views."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from optimizer.modeling.common import named_rows
from optimizer.modeling.standard_views import places
from optimizer.modeling.views import Bars, Field, Listing, Row, Selector, ShadedMap, View
from optimizer.tables.network import Network

_LABELS = {"work": "Making and handling"}


@dataclass(frozen=True)
class Served:
    """Arrays have an entry for each customer and product that has a delivery."""

    customer: np.ndarray
    product: np.ndarray
    delivered: np.ndarray
    # By kind of cost, such as transport.
    parts: Mapping[str, np.ndarray]
    # What no delivery can carry, by its reason.
    uncarried: Mapping[str, float]

    @property
    def amount(self) -> np.ndarray:
        return np.sum([*self.parts.values()], axis=0)


def served_from(
    rested: Mapping[str, np.ndarray],
    received: np.ndarray,
    is_customer: np.ndarray,
    uncarried: Mapping[str, float],
) -> Served:
    """From where each kind of cost came to rest. Arrays are by facility, product and period."""
    totals = {kind: amounts.sum(axis=2) for kind, amounts in rested.items()}
    delivered = received.sum(axis=2)
    reached = is_customer[:, None] & (delivered > 0)
    astray = sum(amounts[~reached].sum() for amounts in totals.values())
    reasons = {**uncarried, "goods that reach no customer": astray}
    customer, product = np.nonzero(reached)
    return Served(
        customer,
        product,
        delivered[reached],
        {kind: amounts[reached] for kind, amounts in totals.items()},
        {reason: float(amount) for reason, amount in reasons.items() if amount},
    )


def cost_to_serve_rows(network: Network, served: Served) -> list[Row]:
    """The plan's table, whose amounts add up to its cost."""
    amount = served.amount
    paid = amount != 0
    keys = {
        "customer": ("facilities", served.customer[paid]),
        "product": ("products", served.product[paid]),
    }
    rows = named_rows(network, keys, amount=amount[paid])
    rest = sum(served.uncarried.values())
    return rows + [{"customer": None, "product": None, "amount": rest}] * bool(rest)


def cost_to_serve_views(network: Network, served: Served, help: str = "") -> list[View]:
    """The dearest for each unit come first."""
    amount = served.amount
    order = np.argsort(-amount / served.delivered, kind="stable")
    parts = {kind: amounts for kind, amounts in served.parts.items() if amounts.any()}
    cells = {"amount": amount, "delivered": served.delivered, "per_unit": amount / served.delivered}
    keys, selectors = {"customer": ("facilities", served.customer[order])}, []
    if "products" in network.schema.by_name:
        keys["product"] = "products", served.product[order]
        sold = [network.names("products")[at] for at in np.unique(served.product)]
        selectors.append(Selector("product", sold))
    rows = named_rows(
        network, keys, **{name: each[order] for name, each in (cells | parts).items()}
    )
    columns = [*map(Field, keys), Field("delivered", "units")]
    columns += [Field("per_unit", "money"), Field("amount", "money", "In all")]
    columns += [Field(kind, "money", _LABELS.get(kind, "")) for kind in parts if len(parts) > 1]
    views: list[View] = [
        Listing(
            name="cost-to-serve",
            title="Cost to serve",
            help=f"Each site's and lane's costs follow the goods to the customer. {help}".strip(),
            section="Cost",
            rows=rows,
            columns=columns,
            selectors=selectors,
            page_rows=10,
        )
    ]
    views += _map(network, rows, selectors)
    if served.uncarried:
        views.append(_uncarried(served))
    return views


def _map(network: Network, rows: list[Row], selectors: list[Selector]) -> list[View]:
    known, customers = places(network), dict.fromkeys(row["customer"] for row in rows)
    placed = {name: known[name] for name in customers if name in known}
    if not placed:
        return []
    unplaced = len(customers) - len(placed)
    return [
        ShadedMap(
            name="cost-to-serve-map",
            title="Cost to serve on the map",
            help="Darker customers cost more for each unit, and larger ones take more units."
            + f" Customers without coordinates ({unplaced:,}) are left out." * bool(unplaced),
            section="Cost",
            rows=[
                {"place": row["customer"], "quantity": row["delivered"], "amount": row["amount"]}
                | {each.column: row[each.column] for each in selectors}
                for row in rows
            ],
            selectors=selectors,
            unit="money",
            places=placed,
        )
    ]


def _uncarried(served: Served) -> Bars:
    return Bars(
        name="cost-not-carried",
        title="Cost that no delivery carries",
        help="With the cost to serve, this adds up to the plan's cost.",
        section="Cost",
        category_label="Reason",
        unit="money",
        rows=[
            {"category": reason.capitalize(), "value": amount}
            for reason, amount in served.uncarried.items()
        ],
        horizontal=True,
    )
