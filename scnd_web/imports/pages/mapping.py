"""The page on which an analyst says what a sheet is, beside a preview of what would change."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django_htmx.http import retarget

from optimizer import model_files
from optimizer.core import InputError, Problem
from optimizer.files import mapping
from optimizer.models import all_models
from scnd_web.common.access import requires
from scnd_web.common.errors import Conflict
from scnd_web.imports import held, mappings
from scnd_web.imports.changes import changes, for_page
from scnd_web.imports.controls import controls
from scnd_web.imports.editor import Editor
from scnd_web.imports.models import HeldFile, SavedMapping
from scnd_web.imports.pages.uploads import go_to
from scnd_web.networks import services
from scnd_web.networks.importing import Proposal
from scnd_web.networks.links import row_url
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.teams import chosen_team

_EDITED = "Someone has changed the network. This preview is of the network as it is now."


@requires("edit")
def map_file(request: HttpRequest, token: UUID) -> HttpResponse:
    file, posted = held.held_file(token, request.user), request.POST
    network = network_or_404(request.user, file.network_id) if file.network_id else None
    model = network.model if network else _model(posted, file)
    if network:
        document = services.load_document(network)
    else:
        document = model_files.empty_network(model).to_document()
    book = held.book_of(file.name, bytes(file.content), model, file.choices["encoding"])
    editor = Editor(book, all_models()[model].schema, document, [])
    context: dict[str, Any] = {"file": file, "network": network, "model": model}
    start = posted.get("start", "")
    if posted.get("drawn") == f"{model} {start}":
        editor.read(posted)
        editor.act(posted.get("action", ""))
        context |= {
            "start": start,
            "save_as": posted.get("save_as", ""),
            "remember": "remember" in posted,
        }
    else:
        saved = _start(editor, file, network, start)
        name = saved.name if saved else mappings.free_name(network, book.name or "Mapping")
        context |= {"start": str(saved.pk) if saved else "guess", "save_as": name, "remember": True}
    sheet = book.sheets[0].label if len(book.sheets) == 1 else None
    try:
        mapped = mapping.apply_mapping(book, editor.feeds, editor.schema, document)
        proposal = Proposal(
            mapped.network,
            for_page(mapped.notes, sheet),
            document,
            network.revision if network else None,
        )
        tables = [feed.table for feed in editor.feeds]
        context["preview"] = changes(proposal, document, tables) | {"target": network}
        # What is saved is what was on screen, so a form that has just been redrawn is not.
        if posted.get("action") == "import" and not editor.stale:
            if network is None or posted.get("revision") == str(network.revision):
                return _save(request, file, network, editor, proposal)
            context["problems"] = [Problem(None, None, None, _EDITED)]
    except InputError as error:
        context["problems"] = for_page(error.problems, sheet)
    context |= controls(editor) | {
        "name": posted.get("name", book.name),
        "models": [(name, each.title) for name, each in all_models().items()],
        "starts": [
            (str(each.pk), each.name) for each in (network.mappings.all() if network else ())
        ],
        "team": posted.get("team"),
        "back": _back(file, network),
    }
    if not request.htmx:  # type: ignore[attr-defined]
        return render(request, "imports/map.html", context)
    if editor.stale:
        return retarget(render(request, "imports/editor.html", context), "#editor")
    return render(request, "imports/update.html", context)


def _model(posted: QueryDict, file: HeldFile) -> str:
    choices = (posted.get("model"), file.choices.get("model"), *all_models())
    return next(name for name in choices if name and name in all_models())


def _start(
    editor: Editor, file: HeldFile, network: Network | None, start: str
) -> SavedMapping | None:
    """Begin with the saved mapping that is asked for or that fits, or else with a guess."""
    table, saved = file.choices["table"] or None, None
    if network and start:
        saved = next((each for each in network.mappings.all() if str(each.pk) == start), None)
    elif network:
        saved = mappings.fitting(network, editor.book, editor.document, table)
    if saved:
        feeds = mappings.feeds_of(saved, editor.book)
    else:
        feeds = mapping.guess_mapping(editor.book, editor.schema, editor.document, table)
    emptied = table if file.choices.get("mode") == "replace" else None
    editor.feeds = [
        replace(
            feed,
            decimal=file.choices["decimal"] or feed.decimal,
            replace=feed.replace or feed.table == emptied,
        )
        for feed in feeds
    ]
    return saved


def _save(
    request: HttpRequest,
    file: HeldFile,
    network: Network | None,
    editor: Editor,
    proposal: Proposal,
) -> HttpResponse:
    posted, source = request.POST, proposal.source
    save_as = "remember" in posted and mappings.checked_name(network, posted.get("save_as"), "")
    if network is None:
        source = replace(source, name=services.clean_network_name(posted.get("name")))
    team = chosen_team(request.user, posted.get("team"))
    # Taking the file first lets only one of two quick presses through.
    if not HeldFile.objects.filter(pk=file.pk).only("pk").delete()[0]:
        raise Conflict(held.GONE)
    if network is None:
        network = services.create_network(source, request.user, team=team, file=file.name)
    else:
        services.replace_network(network, source, request.user, proposal.revision, file=file.name)
    if save_as:
        mappings.save_mapping(network, save_as, editor.feeds)
    messages.success(request, "The file is imported.")
    return go_to(request, row_url(network, editor.feeds[-1].table if file.network_id else None))


def _back(file: HeldFile, network: Network | None) -> str:
    if network and file.choices["table"]:
        return reverse("imports:table", args=[network.pk, file.choices["table"]])
    return reverse("imports:network", args=[network.pk]) if network else reverse("imports:upload")
