"""A change read back in a planner's words."""

from collections.abc import Sequence
from typing import Any

from optimizer.analysis.changes.definition import NetworkChange, filters_for
from optimizer.analysis.changes.filters import Filter
from optimizer.analysis.changes.targets import changeable
from optimizer.modeling.causes import listed
from optimizer.tables.cells import cell_text
from optimizer.tables.schema import Column

_NAMES_SAID = 4
_LEADS = {"origin": "from", "destination": "to", "period": "in", "mode": "via", "within": "within"}
_SPOKEN = {
    "site_counts.least": "the fewest sites",
    "site_counts.most": "the most sites",
    "limits.value": "the limit",
    "service.share": "the share of demand served",
}


def sentence(change: NetworkChange, model: str) -> str:
    if change.partner:
        return f"{change.action.capitalize()} {change.partner}."
    filters, words = filters_for(model, change), dict[str, list[str]]()
    for name, names in change.where.items():
        words.setdefault(filters[name].key.name, []).extend(_words(filters[name], names))
    rows = "".join(
        f" {_LEADS.get(key.removesuffix('_role'), 'for')} {listed(names, _NAMES_SAID)}"
        for key, names in words.items()
    )
    if change.action == "close":
        return f"Close the lanes{rows}."
    target = changeable(model)[change.target]
    label = _SPOKEN.get(target.name, target.label.lower())
    if change.action == "set":
        comma = "," if "destination" in "".join(change.where) else ""
        return f"Set {label}{rows}{comma} to {shown(target.columns[0], change.value)}."
    if change.value == 1 or not 0 < change.value < 2:
        return f"Multiply {label}{rows} by {change.value:,.10g}."
    verb = "Raise" if change.value > 1 else "Lower"
    return f"{verb} {label}{rows} by {abs(change.value - 1) * 100:.8g}%."


def shown(column: Column, cell: Any) -> str:
    if type(cell) in (int, float) and abs(cell) < float("inf") and column.kind != "ratio":
        return f"{cell:,.10g}"
    return cell_text(column, cell)


def _words(narrowing: Filter, names: Sequence[Any]) -> list[str]:
    key = narrowing.key
    if narrowing.trait == "group":
        return [f"the group {name}" for name in names]
    roles = narrowing.trait == "role" or key.name.endswith("_role")
    return [
        f"{name.replace('_', ' ')}s"
        if roles or (key.kind == "text" and name in key.roles)
        else shown(key, name)
        for name in names
    ]
