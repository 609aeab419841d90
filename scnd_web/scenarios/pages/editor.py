"""A scenario's own page: its changes read back, and the form that adds or edits one."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

import optimizer
from optimizer import model_files
from optimizer.analysis.changes import apply_changes
from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.networks.exporting import download
from scnd_web.networks.lookups import visible_or_404
from scnd_web.scenarios import services
from scnd_web.scenarios.checking import base_of, check_of, effects_of
from scnd_web.scenarios.forms import ChangeForm
from scnd_web.scenarios.models import Scenario


def scenario_or_404(user: Any, pk: int) -> Scenario:
    return visible_or_404(user, Scenario.objects.select_related("network"), pk=pk)


def _whole(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdecimal() and len(text) < 10 else None


def _position(scenario: Scenario, text: str | None) -> int | None:
    """From 0, for a change's number on the page."""
    number = _whole(text)
    return number - 1 if number and number <= len(scenario.changes) else None


def _with(scenario: Scenario, changes: list[Any], data: QueryDict, new: Any) -> tuple[list, int]:
    at = _position(scenario, data.get("edit"))
    at = len(changes) if at is None else at
    return [*changes[:at], new, *changes[at + 1 :]], at


def _form_context(scenario: Scenario, form: ChangeForm, data: QueryDict) -> dict[str, Any]:
    at = _position(scenario, data.get("edit"))
    context = {"scenario": scenario, "form": form, "editing": None if at is None else at + 1}
    context["revision"] = _whole(data.get("revision")) or scenario.revision
    if form.is_blank:
        return context
    try:
        changes, at = _with(scenario, scenario.network_changes, data, form.change())
    except InputError as error:
        return context | {"faults": error.problems}
    changed = apply_changes(form.base, changes)
    return context | {"effect": changed.effects[at], "warnings": changed.problems()}


def _page(
    request: HttpRequest, scenario: Scenario, status: int = 200, /, **more: Any
) -> HttpResponse:
    context = {"scenario": scenario, "network": scenario.network, "check": check_of(scenario)}
    context["effects"] = effects_of(scenario)
    context["last"] = scenario.runs.select_related("run").first()
    return render(request, "scenarios/scenario.html", context | more, status=status)


def _opened_form(scenario: Scenario, data: QueryDict) -> dict[str, Any]:
    try:
        base = base_of(scenario.network)
    except InputError:
        return {}
    at = _position(scenario, data.get("edit"))
    if at is None:
        return _form_context(scenario, ChangeForm(base, QueryDict()), QueryDict())
    return _form_context(scenario, ChangeForm.showing(base, scenario.network_changes[at]), data)


@requires("read")
@require_safe
def show(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = scenario_or_404(request.user, pk)
    return _page(request, scenario, **_opened_form(scenario, request.GET))


@requires("run")
@require_POST
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    """The form for what is now picked, or only what the change would do."""
    scenario = scenario_or_404(request.user, pk)
    form = ChangeForm(base_of(scenario.network), request.POST)
    part = "preview" if request.headers.get("HX-Target") == "preview" else "change_form"
    return render(request, f"scenarios/{part}.html", _form_context(scenario, form, request.POST))


@requires("run")
@require_POST
def save_change(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = scenario_or_404(request.user, pk)
    form = ChangeForm(base_of(scenario.network), request.POST)
    try:
        changes, _ = _with(scenario, scenario.changes, request.POST, form.change().to_document())
        services.edit_scenario(scenario, {"changes": changes}, _whole(request.POST.get("revision")))
    except InputError as error:
        context = _form_context(scenario, form, request.POST) | {"faults": error.problems}
        return _page(request, scenario, 400, **context)
    return redirect(scenario)


@requires("run")
@require_POST
def arrange(request: HttpRequest, pk: int) -> HttpResponse:
    """Remove a change, move one up, or rename the scenario."""
    scenario, data = scenario_or_404(request.user, pk), request.POST
    changes = list(scenario.changes)
    if (at := _position(scenario, data.get("remove"))) is not None:
        del changes[at]
    elif at := _position(scenario, data.get("up")):
        changes[at - 1], changes[at] = changes[at], changes[at - 1]
    given = {"name": data["name"]} if "name" in data else {"changes": changes}
    try:
        services.edit_scenario(scenario, given, _whole(data.get("revision")))
    except InputError as error:
        messages.error(request, error.problems[0].message)
    return redirect(scenario)


@requires("run")
@require_POST
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(services.copy_scenario(scenario_or_404(request.user, pk), request.user))


@requires("run")
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    scenario = scenario_or_404(request.user, pk)
    scenario.delete()
    messages.success(request, f"{scenario.name} is deleted. Its runs are kept.")
    return redirect("scenarios:list", scenario.network_id)


@requires("read")
@require_safe
def workbook(request: HttpRequest, pk: int) -> HttpResponse:
    """The network with the changes made, to check or to upload as a network of its own."""
    changed = optimizer.parse(services.changed_document(scenario_or_404(request.user, pk)))
    return download(model_files.network_bytes(changed, "xlsx"), changed.name, "xlsx")
