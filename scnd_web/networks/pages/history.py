"""The History tab, one change with its undo, and the deleted networks."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from scnd_web.common.access import requires
from scnd_web.common.errors import Conflict
from scnd_web.networks import services, undoing
from scnd_web.networks.history import selectors, wording
from scnd_web.networks.history.difference import KINDS, SETTINGS, RowChange
from scnd_web.networks.history.entries import StoredChanges
from scnd_web.networks.links import linked_problems
from scnd_web.networks.lookups import (
    entry_or_404,
    network_or_404,
    restorable_networks,
    restorable_or_404,
)
from scnd_web.networks.models import HistoryEntry, Network

_ENTRIES_A_PAGE = 25
_ROWS_A_PAGE = 100
# Of each table, where an entry has several.
_FIRST_ROWS = 10
# The list spells out an entry of up to this many rows.
_SPELT_OUT = 3


@requires("read")
@require_safe
def entries(request: HttpRequest, pk: int) -> HttpResponse:
    network, table = network_or_404(request.user, pk), request.GET.get("table", "")
    paginator = Paginator(selectors.entries_of(network, table), _ENTRIES_A_PAGE)
    page = paginator.get_page(request.GET.get("page"))
    context = {
        "network": network,
        "page": page,
        "entries": [_summary(request.user, network, each) for each in page],
        "table": table,
        "tables": {name: wording.table_label(name) for name in selectors.table_names(network)},
    }
    return render(request, "networks/history.html", context)


@requires("read", write="edit")
@require_http_methods(["GET", "HEAD", "POST"])
def entry(request: HttpRequest, pk: int, entry: int) -> HttpResponse:
    """Posting to it undoes the change."""
    network, found = entry_or_404(request.user, pk, entry)
    context: dict[str, Any] = {}
    if request.method == "POST":
        try:
            undoing.undo(network, found, request.user)
        except Conflict as refusal:
            conflicts = linked_problems(network, getattr(refusal, "conflicts", ()))
            context = {"refusal": str(refusal), "conflicts": conflicts}
        else:
            messages.success(request, "The change is undone.")
            return redirect("networks:history", pk)
    names = selectors.changed_tables(network, found)
    if chosen := request.GET.get("table"):
        if chosen not in names:
            raise Http404
        names = [chosen]
    alone = len(names) == 1
    tables = []
    for name in names:
        changes: Any = StoredChanges(found, name)
        paginator = Paginator(changes, _ROWS_A_PAGE if alone else _FIRST_ROWS)
        page = paginator.get_page(request.GET.get("page") if alone else 1)
        shown = selectors.shown_to(request.user, name, list(page))
        tables.append(_counts(found, name) | _sheet(network, name, shown) | {"page": page})
    return render(
        request,
        "networks/history_entry.html",
        context
        | {"network": network, "entry": found, "title": wording.title(found)}
        | {"tables": tables, "alone": alone, "obstacle": undoing.obstacle(found)},
        status=409 if context else 200,
    )


@requires("edit")
@require_safe
def deleted(request: HttpRequest) -> HttpResponse:
    paginator = Paginator(restorable_networks(request.user), _ENTRIES_A_PAGE)
    page = paginator.get_page(request.GET.get("page"))
    return render(request, "networks/deleted.html", {"page": page})


@requires("edit")
@require_POST
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    network = restorable_or_404(request.user, pk)
    services.restore_network(network, request.user)
    messages.success(request, "The network is restored.")
    return redirect(network)


@requires("manage")
@require_POST
def erase(request: HttpRequest, pk: int) -> HttpResponse:
    network = restorable_or_404(request.user, pk)
    services.erase_network(network)
    messages.success(request, f'Erased "{network.name}".')
    return redirect("networks:deleted")


def _summary(user: Any, network: Network, entry: HistoryEntry) -> dict[str, Any]:
    tables = [_counts(entry, name) for name in selectors.changed_tables(network, entry)]
    if sum(sum(counts.values()) for counts in entry.counts.values()) <= _SPELT_OUT:
        for table in tables:
            name = table["name"]
            changes = selectors.shown_to(user, name, list(StoredChanges(entry, name)))
            table |= _sheet(network, name, changes)
    undoable = undoing.obstacle(entry) is None
    return {"entry": entry, "title": wording.title(entry), "tables": tables, "undoable": undoable}


def _counts(entry: HistoryEntry, table: str) -> dict[str, Any]:
    counts = {kind: count for kind in KINDS if (count := entry.counts[table][kind])}
    return {"name": table, "label": wording.table_label(table), "counts": counts}


def _sheet(network: Network, table: str, changes: list[RowChange]) -> dict[str, Any]:
    """The changes under the columns that they fill."""
    if table == SETTINGS:
        headings = [{"label": "Setting"}, {"label": "Value"}]
        return {"columns": headings, "rows": [_setting(network, each) for each in changes]}
    filled = {name for each in changes for row in (each.before, each.after) for name in row or ()}
    columns = [each for each in network.schema.by_name[table].columns if each.name in filled]
    rows = []
    for change in changes:
        # A row that came or went has one set of cells to show.
        old, new = change.before or change.after or {}, change.after or change.before or {}
        cells = [_cell(each, old.get(each.name), new.get(each.name)) for each in columns]
        rows.append({"change": change, "cells": cells})
    return {"columns": columns, "rows": rows}


def _setting(network: Network, change: RowChange) -> dict[str, Any]:
    name = (change.before or change.after or {})["name"]
    blank = "everyone" if name == "team" else None
    old, new = (row["value"] if row else blank for row in (change.before, change.after))
    value = _cell(network.schema.settings_by_name.get(name), old, new) | {"column": None}
    return {"change": change, "cells": [{"new": wording.table_label(name)}, value]}


def _cell(column: Any, old: Any, new: Any) -> dict[str, Any]:
    texts = {"old": wording.value_text(column, old), "new": wording.value_text(column, new)}
    return texts | {"column": column, "differs": old != new}
