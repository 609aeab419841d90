"""A schema's declarations in a planner's words."""

import math
import re
from collections.abc import Mapping
from typing import Any

from optimizer.tables import Column, Schema, cell_text
from scnd_web.common import formatting
from scnd_web.networks.models import Network


def unit_text(column: Column, network: Network) -> str:
    """A column's unit, with the network's own words for money and distance."""
    unit = column.unit
    if setting := network.schema.settings_by_name.get("distance_unit"):
        unit = unit.replace("distance", network.settings.get(setting.name, setting.default))
    return formatting.unit_text(unit, network.currency or "money")


def default_text(column: Column) -> str:
    """What a blank cell stands for when no more general row fills it."""
    if column.key:
        return "all" if column.blank == "all" else ""
    return "" if column.required else cell_text(column, column.default)


def shown_text(column: Column, cell: Any) -> str:
    """With separators and all of a spreadsheet's digits, so that a misread number shows."""
    plain = column.kind == "number" and isinstance(cell, int | float)
    return f"{cell:,.15g}" if plain else cell_text(column, cell)


def range_text(column: Column) -> str:
    if not column.numeric:
        return ""
    low, high = (f"{limit:,.10g}" for limit in (column.minimum, column.maximum))
    if math.isfinite(column.maximum):
        start = "above 0, up to" if column.positive and not column.minimum else f"{low} to"
        return f"{start} {high}" if math.isfinite(column.minimum) else f"at most {high}"
    if column.positive:
        return "above 0"
    return f"at least {low}" if math.isfinite(column.minimum) else ""


def objective_names(setting: str | None) -> list[str]:
    """The names in the `objectives` setting, in order."""
    return re.findall(r"\w+", (setting or "").lower())


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def rows_text(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def counts_text(schema: Schema, counts: Mapping[str, int]) -> str:
    """Such as "3 rows of lanes and 1 row of demand"."""
    return listed(
        [f"{rows_text(n)} of {schema.by_name[name].label.lower()}" for name, n in counts.items()]
    )
