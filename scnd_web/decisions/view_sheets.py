"""The views that explain a plan, as sheets of its workbook."""

from collections.abc import Sequence

from optimizer.modeling import Bars, Listing, View
from optimizer.modeling.views import Row

# The views with figures that are in none of a plan's tables.
_SHEETS = (
    "cost-to-serve",
    "cost-not-carried",
    "demand-by-distance",
    "capacity-use",
    "capacity-worth",
    "emissions",
    "emissions-by-site",
)


def view_sheets(views: Sequence[View]) -> dict[str, list[Row]]:
    sheets = {
        view.name.replace("-", "_"): _bar_rows(view) if isinstance(view, Bars) else list(view.rows)
        for view in views
        if view.name in _SHEETS and isinstance(view, Bars | Listing)
    }
    # As in the plan's own table, a row with no customer makes the amounts add up to its cost.
    if rest := sum(row["amount"] for row in sheets.get("cost_not_carried", ())):
        sheets["cost_to_serve"].append({"customer": None, "amount": rest})
    return sheets


def _bar_rows(view: Bars) -> list[Row]:
    heading, limits = view.category_label.lower(), view.limit_totals()
    value = "share" if view.unit == "share" else "amount"
    return [
        {heading: name, value: amount}
        | ({view.limit_label.lower(): limits[name]} if name in limits else {})
        for (name, _), amount in view.totals().items()
    ]
