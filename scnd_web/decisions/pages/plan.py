"""One plan: seeing it, choosing it and taking it away."""

from dataclasses import replace
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from optimizer.analysis import plan_views, worth_view
from optimizer.analysis.figures import figure_json
from optimizer.modeling import Listing, Timeline, View
from scnd_web.common.access import requires
from scnd_web.decisions import downloads, explanations, records, view_context, worth
from scnd_web.decisions.charts import brief_chart
from scnd_web.decisions.forms import ChoiceForm
from scnd_web.decisions.fronts import Entry, Front, located, settled

_BRIEF_ROWS = 24
_BRIEF_ACTIONS = 8


def _views(front: Front, entry: Entry) -> list[View]:
    return plan_views(front.run.load_network(), front.full_plan(entry))


def _facts(front: Front, entry: Entry) -> dict[str, Any]:
    measures = front.measures_of(entry)
    return {
        "front": front,
        "run": front.run,
        "entry": entry,
        "figures": explanations.figures(front, entry, front.today),
        "measures": [each | {"value": measures[each["name"]]} for each in front.measure_documents],
        "gap": explanations.plan_gap(front, entry),
        "decisions": list(records.decisions().filter(plan=entry.stored)),
    }


def _plan_page(request: HttpRequest, front: Front, entry: Entry, form: ChoiceForm) -> HttpResponse:
    position = (entry.number or 1) - 1
    cards = [
        view_context.card(view, front.run.currency, _view_url(entry, view.name))
        for view in _views(front, entry)
    ]
    context = {
        "form": form,
        "trade_offs": explanations.trade_offs(front, entry),
        "earlier": front.entries[position - 1] if position else None,
        "later": next(iter(front.entries[position + 1 :]), None),
        "sections": view_context.sections(cards),
        "worth_url": worth.is_offered(front) and _worth_url(entry),
    }
    status = 400 if form.errors else 200
    return render(request, "decisions/plan.html", _facts(front, entry) | context, status=status)


def _view_url(entry: Entry, name: str) -> str:
    return reverse("decisions:plan-view", args=[entry.id, name])


def _worth_url(entry: Entry) -> str:
    return reverse("decisions:capacity-worth", args=[entry.id])


@requires("read")
@require_safe
def plan_page(request: HttpRequest, pk: int) -> HttpResponse:
    front, entry = located(request.user, pk)
    return (
        _plan_page(request, front, entry, ChoiceForm()) if entry.id == pk else redirect(entry.url)
    )


@requires("read")
@require_safe
def plan_view(request: HttpRequest, pk: int, name: str) -> HttpResponse:
    front, entry = located(request.user, pk)
    views = worth.views(front, entry) if name == "capacity-worth" else _views(front, entry)
    return view_context.card_body(request, views, name, front.run.currency, request.path)


@requires("read", write="run")
@require_http_methods(["GET", "HEAD", "POST"])
def capacity_worth(request: HttpRequest, pk: int) -> HttpResponse:
    """The card, which the page asks for once it is scrolled to. A POST queues the work."""
    front, entry = settled(request.user, pk)
    asked = request.method == "POST"
    standing = worth.start(front, entry, request.user) if asked else worth.standing(front, entry)
    context: dict[str, Any] = {"standing": standing, "worth_url": _worth_url(entry)}
    if standing.worth:
        view = worth_view(front.run.load_network(), entry.plan, standing.worth)
        context["card"] = view_context.card(view, front.run.currency, _view_url(entry, view.name))
    return render(request, "decisions/worth.html", context)


@requires("choose")
@require_POST
def shortlist(request: HttpRequest, pk: int) -> HttpResponse:
    _, entry = settled(request.user, pk)
    records.set_shortlisted(entry, request.user, listed="remove" not in request.POST)
    return redirect(entry.url)


@requires("choose")
@require_POST
def choose(request: HttpRequest, pk: int) -> HttpResponse:
    (front, entry), form = settled(request.user, pk), ChoiceForm(request.POST)
    if not form.is_valid():
        return _plan_page(request, front, entry, form)
    records.choose(front, entry, request.user, form.cleaned_data["note"])
    messages.success(request, f"{entry.label} is chosen, and the decision is on record.")
    return redirect(entry.url)


@requires("read")
@require_safe
def workbook(request: HttpRequest, pk: int) -> HttpResponse:
    return downloads.workbook(*settled(request.user, pk))


def _actions_by_period(front: Front, entry: Entry) -> list[tuple[str, list[dict[str, Any]]]]:
    def shown(row: dict[str, Any]) -> dict[str, Any]:
        more = {k: v for k, v in row.items() if k not in ("period", "action", "facility")}
        return row | {
            "details": [
                _detail(*each, front.run.currency) for each in more.items() if each[1] is not None
            ]
        }

    grouped = groupby(downloads.actions_of(front, entry), lambda row: row.get("period"))
    return [(period or "At the start", [shown(row) for row in rows]) for period, rows in grouped]


def _detail(name: str, value: Any, currency: str) -> str:
    if isinstance(value, str):
        return value
    unit = currency if name.endswith("cost") else "units" if name == "quantity" else ""
    return f"{name.replace('_', ' ')} {view_context.cell_text(value)} {unit}".strip()


@requires("read")
@require_safe
def actions(request: HttpRequest, pk: int) -> HttpResponse:
    front, entry = settled(request.user, pk)
    if request.GET.get("format") == "csv":
        return downloads.actions_csv(front, entry)
    context = {"run": front.run, "front": front, "entry": entry}
    return render(
        request, "decisions/actions.html", context | {"periods": _actions_by_period(front, entry)}
    )


def _shortened(view: View) -> View:
    """The brief is one page, so it leaves out empty rows and keeps only the first few."""
    if not isinstance(view, Timeline | Listing):
        return view
    rows = [row for row in view.select({}).rows if any(row.get("marks", [True]))]
    note = f"The first {_BRIEF_ROWS} of {len(rows):,} rows. The workbook has them all."
    return replace(view, rows=rows[:_BRIEF_ROWS], help=note if len(rows) > _BRIEF_ROWS else "")


@requires("read")
@require_safe
def brief(request: HttpRequest, pk: int) -> HttpResponse:
    front, entry = settled(request.user, pk)
    views = [_shortened(view) for view in _views(front, entry) if view.brief]
    to_do = downloads.actions_of(front, entry)
    context = {
        "trade_offs": explanations.main_trade_offs(front, entry),
        "cards": [view_context.card(view, front.run.currency) for view in views],
        "actions": to_do[:_BRIEF_ACTIONS],
        "more_actions": len(to_do[_BRIEF_ACTIONS:]),
        "figure": (len(front.entries) > 1 or front.today)
        and figure_json(brief_chart(front, entry), flat=True),
    }
    return render(request, "decisions/brief.html", _facts(front, entry) | context)


@requires("run")
@require_POST
def next_horizon(request: HttpRequest, pk: int) -> HttpResponse:
    front, entry = settled(request.user, pk)
    network, carried = downloads.start_next_horizon(front, entry, request.user, None)
    messages.success(
        request,
        f"This network starts where {entry.label} ends. {carried} "
        "Its other figures are those of the run, ready to be brought up to date.",
    )
    return redirect(network)
