"""Uploading a file. One in our layout gets its preview; any other goes on to be mapped."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from optimizer import files
from optimizer.core import InputError, Problem
from optimizer.files import mapping
from optimizer.models import all_models, get_model
from scnd_web.common.access import requires
from scnd_web.common.errors import TooLarge
from scnd_web.imports import held, mappings
from scnd_web.imports.changes import changes, for_page
from scnd_web.imports.forms import ImportForm, TableImportForm, UploadForm
from scnd_web.networks import services
from scnd_web.networks.importing import Proposal, content_of, propose_network, propose_table
from scnd_web.networks.links import row_url
from scnd_web.networks.lookups import (
    network_or_404,
    table_or_404,
    visible_networks,
)
from scnd_web.networks.models import Network
from scnd_web.networks.pages import posted
from scnd_web.networks.pages.data import data_context
from scnd_web.networks.teams import chosen_team

Given = dict[str, Any]


@requires("edit")
def upload(request: HttpRequest) -> HttpResponse:
    def preview(given: Given) -> Given:
        proposal = propose_network(given["file"], given)
        namesakes = visible_networks(request.user).filter(
            name=proposal.source.name, model=proposal.source.model
        )
        return _preview(request, proposal, namesakes.first()) | {"may_separate": True}

    return _page(request, "imports/upload.html", UploadForm, preview, models=all_models().values())


@requires("edit")
def into_network(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)

    def preview(given: Given) -> Given:
        proposal = propose_network(given["file"], given, network)
        services.check_model(network, proposal.source)
        return _preview(request, proposal, network)

    saved = network.mappings.all()
    return _page(request, "imports/network.html", ImportForm, preview, network=network, saved=saved)


@requires("edit")
def into_table(request: HttpRequest, pk: int, table: str) -> HttpResponse:
    network, layout = table_or_404(request.user, pk, table)

    def preview(given: Given) -> Given:
        proposal = propose_table(network, layout.table, given["file"], given, given["mode"])
        return _preview(request, proposal, network, table)

    saved = [each for each in network.mappings.all() if table in each.tables]
    context = data_context(network, table) | {"table": layout.table, "saved": saved}
    return _page(request, "imports/table.html", TableImportForm, preview, **context)


@requires("edit")
@require_POST
def accept(request: HttpRequest, token: UUID) -> HttpResponse:
    team = chosen_team(request.user, request.POST.get("team"))
    separate = "separate" in request.POST
    if "team" in request.POST and not separate:
        held.check_team(token, request.user, team)
    network = held.accept(token, request.user, separate=separate, team=team)
    messages.success(request, "The file is imported.")
    return redirect(row_url(network, request.POST.get("table")))


@requires("edit")
def saved_mapping(request: HttpRequest, pk: int, saved: int) -> HttpResponse:
    """Download it for `scnd import --mapping`, or delete it."""
    found = mappings.saved_or_404(request.user, pk, saved)
    if request.method == "POST":
        found.delete()
        messages.success(request, "The mapping is deleted.")
        return redirect("imports:network", pk)
    disposition = content_disposition_header(True, f"{found.name}.json")
    headers = {"Content-Type": files.CONTENT_TYPES["json"], "Content-Disposition": disposition}
    return HttpResponse(files.json_bytes(found.mapping), headers=headers)


def go_to(request: HttpRequest, url: str) -> HttpResponse:
    return HttpResponseClientRedirect(url) if request.htmx else redirect(url)  # type: ignore[attr-defined]


def _page(
    request: HttpRequest,
    template: str,
    form_class: type[ImportForm],
    preview: Callable[[Given], Given],
    **context: Any,
) -> HttpResponse:
    form = form_class(posted(request), request.FILES or None)
    context |= {"form": form, "limits": files.LIMITS_TEXT, "most_bytes": files.MOST_FILE_BYTES}
    if form.is_valid():
        table = context["table"].name if "table" in context else ""
        given: Given = form.cleaned_data | {"table": table}
        network = context.get("network")
        try:
            outcome = _outcome(given, network, preview, "map" in request.POST)
        except InputError as error:
            outcome = {"problems": for_page(error.problems)}
        except TooLarge as error:
            outcome = {"problems": [Problem(None, None, None, str(error))]}
        if outcome is None:
            file = given.pop("file")
            token = held.hold_file(file.name, content_of(file), network, given, request.user).pk
            return go_to(request, reverse("imports:map", args=[token]))
        context |= outcome
    elif form.is_bound:
        texts = [str(text) for errors in form.errors.values() for text in errors]
        context["problems"] = [Problem(None, None, None, text) for text in texts]
    return render(request, "imports/preview.html" if request.htmx else template, context)  # type: ignore[attr-defined]


def _outcome(
    given: Given, network: Network | None, preview: Callable[[Given], Given], to_map: bool
) -> Given | None:
    """The file's preview or its problems, or None where it is to be mapped."""
    model = get_model(network.model if network else given["model"] or next(iter(all_models())))
    table = given["table"] or None

    def book() -> mapping.Book:
        file = given["file"]
        return held.book_of(file.name, content_of(file), model.name, given["encoding"])

    if to_map:
        book()
        return None
    if network and network.mappings.exists():
        with suppress(InputError):
            whole = table is None and mapping.in_own_layout(book(), model.schema)
            if not whole and mappings.fitting(
                network, book(), services.load_document(network), table
            ):
                return None
    try:
        return {
            "preview": preview(given),
            "may_map": not given["file"].name.lower().endswith(".json"),
        }
    except InputError as error:
        try:
            opened = book()
        except mapping.NoSheets:
            raise error from None
        schemas = [model.schema] if table else [each.schema for each in all_models().values()]
        if any(mapping.in_own_layout(opened, schema, table) for schema in schemas):
            return {"problems": for_page(error.problems), "may_map": True}
        return None


def _preview(
    request: HttpRequest, proposal: Proposal, target: Network | None, table: str | None = None
) -> Given:
    source = proposal.source
    before = proposal.before or (services.load_document(target) if target else {})
    return changes(proposal, before, [table] if table else []) | {
        "token": held.hold_network(proposal, target, request.user).pk,
        "name": (target or source).name,
        "model": get_model(source.model),
        "target": target,
        "table": table,
        "lacking": [] if table else source.missing(),
    }
