"""A view, with its drop-downs' choices applied, as its template needs it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from optimizer.modeling import views
from scnd_web.common.formatting import number, percent, unit_text

# With more rows than this, a chart's figures are folded away.
_OPEN_ROWS = 12
_MOST_ENDS = 40
Context = dict[str, Any]


def card(
    view: views.View,
    currency: str,
    url: str = "",
    query: Mapping[str, Any] | None = None,
    paged: bool = True,
) -> Context:
    """`url` answers with the card's body for another choice, order or page."""
    query = query or {}
    context: Context = {"view": view, "template": f"decisions/views/{view.kind}.html", "url": url}
    if isinstance(view, views.RowView):
        chosen = {each.column: each.chosen(query) for each in view.selectors}
        context["selectors"] = [
            (each, chosen[each.column]) for each in view.selectors if len(each.options) > 1
        ]
        kept = urlencode({column: option for column, option in chosen.items() if option})
        context["selected_url"] = f"{url}{'&' if '?' in url else '?'}{kept}"
        view = view.select(query)
    if isinstance(view, views.Figures):
        context["figures"] = [
            (each, cell_text(each.value, each.unit), _unit(each.unit, currency))
            for each in view.figures
        ]
    elif isinstance(view, views.Listing):
        context |= _listing(view, currency, query, view.page_rows if paged else len(view.rows) + 1)
    elif isinstance(view, views.Bars):
        context |= _bars(view, currency)
    elif isinstance(view, views.Flows):
        context |= _flows(view, currency)
    elif isinstance(view, views.ShadedMap):
        context |= _shaded_map(view, currency)
    elif isinstance(view, views.Timeline):
        context["rows"] = view.rows
    return context


def sections(cards: Sequence[Context]) -> list[tuple[str, list[Context]]]:
    """Each heading of a plan's page that has cards, with those."""
    grouped = {name: [c for c in cards if c["view"].section == name] for name in views.SECTIONS}
    return [(name, own) for name, own in grouped.items() if own]


def card_body(
    request: HttpRequest, shown: Sequence[views.View], name: str, currency: str, url: str
) -> HttpResponse:
    view = next((view for view in shown if view.name == name), None)
    if view is None:
        raise Http404("There is no such view.")
    context = card(view, currency, url, request.GET.dict())
    return render(request, context["template"], {"card": context})


def document(view: views.View, currency: str) -> dict[str, Any]:
    """For REST, with the currency in its units."""
    found = view.to_document()
    for holder in (found, *found.get("columns", ()), *found.get("figures", ())):
        if "unit" in holder:
            holder["unit"] = unit_text(holder["unit"], currency)
    return found


def cell_text(value: Any, unit: str = "") -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return percent(value) if unit == "share" and not isinstance(value, str) else number(value)


def _unit(unit: str, currency: str) -> str:
    return "" if unit == "share" else unit_text(unit, currency)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _listing(
    view: views.Listing, currency: str, query: Mapping[str, Any], page_rows: int
) -> Context:
    sort, rows = query.get("sort", ""), view.rows
    sorted_by = sort.removeprefix("-")
    if sorted_by in [column.name for column in view.columns]:
        rows = _sorted(view, sorted_by, descending=sort.startswith("-"))
    page = Paginator(rows, page_rows, orphans=4).get_page(query.get("page"))
    numeric = {c.name: any(_is_number(row.get(c.name)) for row in rows[:100]) for c in view.columns}
    order = "descending" if sort.startswith("-") else "ascending"
    return {
        "page": page,
        "sort": sort,
        "columns": [
            {
                "name": column.name,
                "label": column.label,
                "unit": _unit(column.unit, currency),
                "numeric": numeric[column.name],
                "order": order if column.name == sorted_by else "",
                "next_sort": f"-{column.name}" if sort == column.name else column.name,
            }
            for column in view.columns
        ],
        "rows": [
            [(cell_text(row.get(c.name), c.unit), numeric[c.name]) for c in view.columns]
            for row in page
        ],
    }


def _sorted(view: views.Listing, column: str, descending: bool) -> list[views.Row]:
    """Periods and the like keep their own order. Blanks come last either way."""
    options = next((each.options for each in view.selectors if each.column == column), ())
    places = {option: place for place, option in enumerate(options)}

    def key(row: views.Row) -> tuple[float, str]:
        value = row[column]
        return (value, "") if _is_number(value) else (places.get(value, 0), str(value).casefold())

    filled = [row for row in view.rows if row.get(column) is not None]
    blank = [row for row in view.rows if row.get(column) is None]
    return sorted(filled, key=key, reverse=descending) + blank


def _bars(view: views.Bars, currency: str) -> Context:
    totals, limits = view.totals(), view.limit_totals()
    categories = list(dict.fromkeys([*(category for category, _ in totals), *limits]))
    series = {
        name: [totals.get((category, name), 0) for category in categories]
        for name in dict.fromkeys(name for _, name in totals)
    }
    line = [limits.get(category) for category in categories] if limits else None
    columns: list[tuple[str, Sequence[float | None]]] = [
        (name or ("Share" if view.unit == "share" else "Amount"), values)
        for name, values in series.items()
    ]
    if view.stacked and len(series) > 1:
        columns.append(("Total", [sum(stack) for stack in zip(*series.values(), strict=True)]))
    if line:
        columns.append((view.limit_label, line))
    return {
        "unit": _unit(view.unit, currency),
        "headings": [heading for heading, _ in columns],
        "rows": [
            (category, [cell_text(values[at], view.unit) for _, values in columns])
            for at, category in enumerate(categories)
        ],
        # One bar alone says no more than its figure.
        "drawn": len(totals) > 1 or bool(limits),
        "beside": len(categories) <= _OPEN_ROWS and len(columns) <= 4,
        "chart": {
            "categories": categories,
            "series": [{"name": name, "values": values} for name, values in series.items()],
            "limit": line and {"name": view.limit_label, "values": line},
            "unit": unit_text(view.unit, currency),
            "stacked": view.stacked,
            "horizontal": view.horizontal,
        },
    }


def _flows(view: views.Flows, currency: str) -> Context:
    """Each lane is its origin, its destination, its quantity and its kind, such as its mode."""
    totals, roles, places = view.totals(), dict(view.roles), {}
    if isinstance(view, views.Map):
        places = dict(view.places)
    elif smallest := _smallest_ends(totals):
        others = f"{len(smallest):,} others"
        roles[others] = roles.get(smallest[0], "")
        merged, rest = defaultdict[tuple[str, ...], float](float), set(smallest)
        for (origin, end, *kind), quantity in totals.items():
            merged[origin, others if end in rest else end, *kind] += quantity
        totals = merged
    return {
        "chart": {
            "lanes": [[*lane[:2], total, ", ".join(lane[2:])] for lane, total in totals.items()],
            "roles": list(roles.items()),
            "places": list(places.items()),
            "unit": unit_text(view.unit, currency),
        }
    }


def _shaded_map(view: views.ShadedMap, currency: str) -> Context:
    keys = "name", "latitude", "longitude", "quantity", "amount"
    places = [
        dict(zip(keys, (name, *view.places[name], *totals), strict=True))
        for name, totals in view.totals().items()
    ]
    return {"chart": {"places": places, "unit": unit_text(view.unit, currency)}}


def _smallest_ends(totals: Mapping[tuple[str, ...], float]) -> list[str]:
    """The final destinations that a flow diagram has no room for, and so draws as one."""
    origins, received = {lane[0] for lane in totals}, defaultdict[str, float](float)
    for lane, quantity in totals.items():
        received[lane[1]] += quantity
    ends = sorted(
        (name for name in received if name not in origins), key=lambda name: -received[name]
    )
    return ends[_MOST_ENDS // 2 :] if len(ends) > _MOST_ENDS else []
