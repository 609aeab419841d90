"""Uploading a file: its problems or its preview first, then saving all of it or none."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from optimizer import files
from optimizer.core.errors import InputError, Problem
from optimizer.models import all_models, get_model
from optimizer.tables.cells import cell_text
from optimizer.tables.schema import Column
from scnd_web.common.access import requires
from scnd_web.common.errors import TooLarge
from scnd_web.networks import previews, services
from scnd_web.networks.forms import ImportForm, TableImportForm, UploadForm
from scnd_web.networks.importing import (
    Difference,
    Proposal,
    differences,
    propose_network,
    propose_table,
)
from scnd_web.networks.links import row_url
from scnd_web.networks.lookups import network_or_404, table_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.pages import posted
from scnd_web.networks.pages.data import data_context

_SAMPLE_ROWS = 5


@requires("edit")
def upload(request: HttpRequest) -> HttpResponse:
    def preview(given: dict[str, Any]) -> dict[str, Any]:
        proposal = propose_network(given["file"], given)
        namesakes = Network.objects.filter(name=proposal.source.name, model=proposal.source.model)
        return _preview(request, proposal, namesakes.first()) | {"may_separate": True}

    return _page(request, "networks/upload.html", UploadForm, preview, models=all_models().values())


@requires("edit")
def into_network(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(pk)

    def preview(given: dict[str, Any]) -> dict[str, Any]:
        proposal = propose_network(given["file"], given, network)
        services.check_model(network, proposal.source)
        return _preview(request, proposal, network)

    return _page(request, "networks/import.html", ImportForm, preview, network=network)


@requires("edit")
def into_table(request: HttpRequest, pk: int, table: str) -> HttpResponse:
    network, layout = table_or_404(pk, table)

    def preview(given: dict[str, Any]) -> dict[str, Any]:
        proposal = propose_table(network, layout.table, given["file"], given, given["mode"])
        return _preview(request, proposal, network, table)

    context = data_context(network, table) | {"table": layout.table}
    return _page(request, "networks/table_import.html", TableImportForm, preview, **context)


@requires("edit")
@require_POST
def accept(request: HttpRequest, token: UUID) -> HttpResponse:
    network = previews.accept(token, request.user, separate="separate" in request.POST)
    messages.success(request, "The file is imported.")
    return redirect(row_url(network, request.POST.get("table")))


def _page(
    request: HttpRequest,
    template: str,
    form_class: type[ImportForm],
    preview: Callable[[dict[str, Any]], dict[str, Any]],
    **context: Any,
) -> HttpResponse:
    form = form_class(posted(request), request.FILES or None)
    context |= {"form": form, "limits": files.LIMITS_TEXT, "most_bytes": files.MOST_FILE_BYTES}
    if form.is_valid():
        try:
            context["preview"] = preview(form.cleaned_data)
        except InputError as error:
            context["problems"] = error.problems
        except TooLarge as error:
            context["problems"] = [Problem(None, None, None, str(error))]
    elif form.is_bound:
        texts = [str(text) for errors in form.errors.values() for text in errors]
        context["problems"] = [Problem(None, None, None, text) for text in texts]
    return render(request, "networks/preview.html" if request.htmx else template, context)  # type: ignore[attr-defined]


def _preview(
    request: HttpRequest, proposal: Proposal, target: Network | None, table: str | None = None
) -> dict[str, Any]:
    source = proposal.source
    before = proposal.before or (services.load_document(target) if target else {})
    changes = differences(before.get("tables", {}), source)
    shown = [each for each in changes if table in (None, each.table.name)]
    settings = [
        {"label": column.label, "old": cell_text(column, old), "new": cell_text(column, new)}
        for column in source.schema.settings
        if (old := before.get("settings", {}).get(column.name))
        != (new := source.settings.get(column.name))
    ]
    filled = {name: rows for name, rows in source.tables.items() if rows}
    return {
        "token": previews.hold(source, target, request.user).pk,
        "name": (target or source).name,
        "model": get_model(source.model),
        "target": target,
        "table": table,
        "tables": [(each, _sample(each)) for each in shown],
        "settings": settings,
        "notes": proposal.notes,
        "lacking": [] if table else source.missing(),
        "removed": sum(each.removed for each in shown),
        "same": before.get("tables") == filled and not settings,
    }


def _sample(difference: Difference) -> dict[str, Any]:
    """The first rows that the file brings, as they were understood."""
    rows = (difference.news or difference.rows)[:_SAMPLE_ROWS]
    columns = [each for each in difference.table.columns if any(each.name in row for row in rows)]
    cells = [[(_shown(c, row.get(c.name)), c.numeric) for c in columns] for row in rows]
    return {"columns": columns, "rows": cells}


def _shown(column: Column, cell: Any) -> str:
    """With separators, but never rounded: the preview is there to catch a misread number."""
    large = column.kind == "number" and isinstance(cell, int | float) and abs(cell) >= 1000
    return f"{cell:,}".removesuffix(".0") if large else cell_text(column, cell)
