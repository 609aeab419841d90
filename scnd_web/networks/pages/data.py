"""The Data tab: each table's grid, the settings, and adding periods in bulk."""

import json
import math
from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from optimizer.core import InputError, quoted
from optimizer.tables import cell_text
from scnd_web.common.access import can, requires
from scnd_web.common.errors import Conflict
from scnd_web.networks import exporting, services
from scnd_web.networks.checklist import checklist, offers
from scnd_web.networks.editing import MOST_CHANGES, Change, edit_rows
from scnd_web.networks.forms import PeriodsForm, SettingsForm
from scnd_web.networks.grid_data import described_columns
from scnd_web.networks.links import linked_problems, row_url
from scnd_web.networks.lookups import network_or_404, table_or_404
from scnd_web.networks.models import Network, Period
from scnd_web.networks.pages import posted
from scnd_web.networks.pages.overview import findings
from scnd_web.networks.periods import period_names
from scnd_web.networks.reading import edition_of

# Up to this many rows, the network is checked again after every edit.
_CHECKED_LIVE = 10_000
# Under lane rules, this many pairs of facilities take about as long to check as one row.
_PAIRS_A_ROW = 50


@requires("read")
@require_safe
def tables(request: HttpRequest, pk: int) -> HttpResponse:
    items = checklist(network_or_404(request.user, pk))
    return redirect(next((item for item in items if item.lacking), items[0]).url)


@requires("read")
@require_safe
def more(request: HttpRequest, pk: int) -> HttpResponse:
    """The tables and columns that the network does not use, by the need that they serve."""
    return render(
        request, "networks/more.html", data_context(network_or_404(request.user, pk), "more")
    )


@requires("read")
@require_safe
def contents(request: HttpRequest, pk: int) -> HttpResponse:
    """The list of tables beside a grid, with the check's verdict, after an edit."""
    network = network_or_404(request.user, pk)
    context = data_context(network, request.GET.get("current", ""))
    if context["live"]:
        context["found"] = findings(network, context["items"])
    return render(request, "networks/contents.html", context)


@requires("read")
@require_safe
def table(request: HttpRequest, pk: int, table: str) -> HttpResponse:
    network, layout = table_or_404(request.user, pk, table)
    edition, declared = edition_of(network), layout.table
    context = data_context(network, table)
    filled = [item.name for item in context["items"] if item.rows]
    columns = described_columns(network, declared, edition, filled)
    needed = {
        target
        for column, described in zip(declared.columns, columns, strict=True)
        if column.required and described["options"] == []
        for target in column.refers_to
    }
    grid = {
        "url": reverse("networks:table", args=[pk, table]),
        "table": table,
        "label": declared.label,
        "editable": can(request.user, "edit"),
        "columns": columns,
        "legs": declared.legs,
        "matrix": declared.matrix and asdict(declared.matrix),
        "mostChanges": MOST_CHANGES,
    }
    context |= {
        "table": declared,
        "grid": grid,
        "as_matrix": declared.matrix and request.GET.get("view") == "matrix",
        "item": next(item for item in context["items"] if item.name == table),
        "needed": [item for item in context["items"] if item.name in needed],
    }
    return render(request, "networks/table.html", context)


@requires("read")
@require_safe
def export(request: HttpRequest, pk: int, table: str) -> HttpResponse:
    return exporting.table_download(table_or_404(request.user, pk, table)[0], table)


@requires("read", write="edit")
def settings(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    form, problems = SettingsForm(network, posted(request)), []
    if form.is_valid():
        try:
            form = _without_conflicts(network, form)
            if form.is_valid():
                services.change_settings(network, form.edits(), request.user)
                messages.success(request, "The settings are saved.")
                return redirect(row_url(network, "settings"))
        except Conflict as conflict:
            form.add_error(None, str(conflict))
        except InputError as error:
            for problem in error.problems:
                if problem.table == "settings":
                    known = problem.column if problem.column in form.fields else None
                    form.add_error(known, problem.message)
                else:
                    problems.append(problem)
    context = {"form": form, "problems": linked_problems(network, problems)}
    return render(request, "networks/settings.html", data_context(network, "settings") | context)


@requires("edit")
def add_periods(request: HttpRequest, pk: int) -> HttpResponse:
    network = table_or_404(request.user, pk, "periods")[0]
    form = PeriodsForm(posted(request) or request.GET or None)
    chosen = {name: form[name].initial for name in form.fields}
    existing = list(Period.objects.of(network).values_list("name", flat=True))
    names = []
    if not form.is_bound or form.is_valid():
        names = period_names(**form.cleaned_data if form.is_bound else chosen, existing=existing)
    if request.method == "POST" and names:
        try:
            edit_rows(network, "periods", [Change(cells={"name": n}) for n in names], request.user)
            messages.success(request, f"Added {len(names)} period{'s' * (len(names) > 1)}.")
            return redirect(row_url(network, "periods"))
        except InputError as error:
            form.add_error(None, str(error.problems[0]))
    context = {"form": form, "names": names, "last": existing and existing[-1]}
    return render(request, "networks/periods.html", data_context(network, "periods") | context)


def data_context(network: Network, current: str) -> dict[str, Any]:
    items = checklist(network)
    rows = {item.name: item.rows or 0 for item in items}
    size = sum(rows.values())
    if any(each.rows for item in items for each in item.instead):
        # A few lane rules may join every two facilities, for each product, period and mode.
        spans = ("facilities", "facilities", "products", "periods", "modes")
        size += math.prod(rows.get(name) or 1 for name in spans) // _PAIRS_A_ROW
    return {
        "network": network,
        "items": items,
        "offers": offers(network, items),
        "current": current,
        "live": size <= _CHECKED_LIVE,
    }


def _without_conflicts(network: Network, form: SettingsForm) -> SettingsForm:
    """The form itself, or a form that says which of its edits someone else has made first."""
    seen, edits, now = form.cleaned_data["seen"], form.edits(), network.settings
    clashes = [n for n, value in edits.items() if now.get(n) not in (seen.get(n), value)]
    if not clashes:
        return form
    # The form now shows the other person's values, so saving again overwrites them knowingly.
    data = form.data.copy()  # type: ignore[attr-defined]
    data["seen"] = json.dumps(seen | {n: now.get(n) for n in clashes})
    again = SettingsForm(network, data)
    for name in clashes:
        text = cell_text(network.schema.settings_by_name[name], now.get(name))
        theirs = quoted(text) if text else "blank"
        again.add_error(
            name, f"Someone else has changed this to {theirs}. Save again to use yours."
        )
    return again
