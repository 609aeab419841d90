"""Declarations and small rules that several models share."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optimizer.core.errors import Problem
from optimizer.modeling.places import PLACE, fill_coordinates
from optimizer.tables.network import Network
from optimizer.tables.schema import Column, Rule, Table, name_key, number, reference

# A rule may be missed by this share of its size (or of 1, for smaller sizes).
TOLERANCE = 1e-6

CURRENCY = Column("currency", "text", "The label for amounts of money, such as EUR.", default="")
WHOLE_UNITS = Column("whole_units", "flag", "Ship whole units only.", default=True)
PERIOD = reference("period", "periods", "Blank means every period.", blank="all")
PRODUCT = reference("product", "products", "Blank means every product.", blank="all")
# A plan's rows name each period and product.
PLAN_PERIOD = reference("period", "periods", "When.")
PLAN_PRODUCT = reference("product", "products", "What.")


def periods_table(*values: Column) -> Table:
    name = name_key("name", "The period's name, such as Jan or 2027 Q1.")
    return Table("periods", "The planning periods, in time order.", (name, *values), "required")


def products_table(*values: Column) -> Table:
    name = name_key("name", "The product's name.")
    return Table("products", "The goods that the network carries.", (name, *values), "required")


def facilities_table(roles: tuple[str, ...], *values: Column) -> Table:
    only_role: dict[str, Any] = {"default": roles[0]} if len(roles) == 1 else {}
    columns = (
        name_key("name", "The facility's name."),
        Column("role", "choice", "What it does in the network.", choices=roles, **only_role),
        *values,
        number(
            "latitude", "For maps and distances.", "degrees", default=None, minimum=-90, maximum=90
        ),
        number(
            "longitude",
            "For maps and distances.",
            "degrees",
            default=None,
            minimum=-180,
            maximum=180,
        ),
        PLACE,
    )
    help = "Every site and partner in the network."
    return Table("facilities", help, columns, "required", fill=fill_coordinates)


def whole_units_rule(table: str, column: str) -> Rule:
    """With whole units, a fractional quantity could never be met exactly."""

    def rule(network: Network) -> Iterator[Problem]:
        if network.setting("whole_units"):
            expanded = network.expanded(table)
            values = expanded[column]
            fractional = np.abs(values - np.round(values)) > 1e-9
            message = "This is not a whole number. Round it, or set whole_units to false."
            for row in np.unique(expanded.sources[column][fractional]).tolist():
                yield Problem(table, row, column, message)

    return rule


def exceeds(amount: np.ndarray | float, limit: np.ndarray | float) -> np.ndarray:
    """Where `amount` is over `limit` by more than the tolerance."""
    size = np.minimum(np.abs(amount), np.abs(limit))
    return np.asarray(amount - limit > TOLERANCE * np.maximum(size, 1.0))


def differs(first: np.ndarray | float, second: np.ndarray | float) -> np.ndarray:
    return exceeds(first, second) | exceeds(second, first)


def named_rows(network: Network, keys: dict[str, tuple[str, Any]], **values: Any) -> list[dict]:
    """Plan rows from arrays: `keys` maps each column to (table, positions in its names)."""
    columns = {
        column: np.array(network.names(table), dtype=object)[positions].tolist()
        for column, (table, positions) in keys.items()
    } | {column: np.asarray(cells).tolist() for column, cells in values.items()}
    # Filling copies of a blank row, column by column, is twice as quick as building each row.
    blank = dict.fromkeys(columns)
    rows = [blank.copy() for _ in next(iter(columns.values()))]
    for column, cells in columns.items():
        for row, cell in zip(rows, cells, strict=True):
            row[column] = cell
    return rows
