"""Pages: asking which plan holds up, and the answer."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from optimizer.analysis import why_nothing_is_held
from optimizer.core import InputError
from scnd_web.common.access import requires
from scnd_web.common.errors import QueueFull
from scnd_web.decisions import records, todays_plan
from scnd_web.decisions.fronts import TODAY, finished_front
from scnd_web.decisions.sentences import spoken
from scnd_web.networks.lookups import network_or_404, visible_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.runs.models import Run
from scnd_web.stress import services
from scnd_web.stress.candidates import PlanId, candidates
from scnd_web.stress.findings import Findings
from scnd_web.stress.forms import StressForm
from scnd_web.stress.models import Case, StressTest
from scnd_web.stress.workbook import workbook_of
from scnd_web.studies import services as batches

_EARLIER_SHOWN = 10


def _test(user: Any, pk: int | str, **wanted: Any) -> StressTest:
    tests = StressTest.objects.select_related("network", "created_by")
    return visible_or_404(user, tests, pk=pk, **wanted)


def _id_in(request: HttpRequest, name: str) -> str:
    text = request.GET.get(name, "")
    return text if text.isdecimal() and len(text) < 19 else ""


def _named_plans(request: HttpRequest, network: Network) -> list[PlanId]:
    """Those of the run in the address, or else of the latest front."""
    runs = network.runs.exclude(status__in=[*Run.ACTIVE, Run.Status.FAILED]).exclude(plans=None)
    wanted = {"pk": pk} if (pk := _id_in(request, "run")) else {"kind": Run.Kind.FRONT}
    run = runs.filter(**wanted).only("pk").first()
    return [each.id for each in finished_front(request.user, run.pk).named] if run else []


def _form_context(request: HttpRequest, network: Network) -> dict[str, Any]:
    """It offers the shortlist, a front's named plans, today's, and those of a test to repeat."""
    shortlist: list[PlanId] = list(records.shortlist(network).values_list("plan", flat=True))
    named, scenarios = _named_plans(request, network), list(network.scenarios.all())
    today: list[PlanId] = [TODAY] if todays_plan.stored_plan(network.pk) else []
    wanted = [*(shortlist or named), *today]
    initial = {"scenarios": [each.pk for each in scenarios], "losses": True}
    if pk := _id_in(request, "like"):
        like = _test(request.user, pk, network=network)
        wanted = [plan["id"] for plan in like.plans]
        initial["losses"] = like.cases.filter(kind=Case.Kind.LOSS).exists()
    offered = [*shortlist, *named, *wanted, *today]
    plans = candidates(request.user, network, load_network(network), offered)
    fit = [each.id for each in plans if each.id in wanted and not each.problem]
    initial["plans"] = fit[: services.MOST_PLANS]
    data = request.POST if request.method == "POST" else None
    form = StressForm(data, plans, scenarios, initial=initial)
    return {
        "form": form,
        "plans": [(x, str(x.id) in form.ticked("plans"), x.id in shortlist) for x in plans],
        "scenarios": [(each, str(each.pk) in form.ticked("scenarios")) for each in scenarios],
    }


@requires("read", write="run")
def ask(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    earlier = StressTest.objects.filter(network=network).select_related("created_by")
    context: dict[str, Any] = {
        "network": network,
        "words": network.planning_model.presentation.words,
        "why_not": why_nothing_is_held(network.model),
        "earlier": earlier[:_EARLIER_SHOWN],
        "most_plans": services.MOST_PLANS,
    }
    try:
        if not context["why_not"]:
            context |= _form_context(request, network)
            if (form := context["form"]).is_valid():
                return redirect(services.start_test(network, request.user, **form.given()))
    except InputError as error:
        context["errors"] = [problem.message for problem in error.problems[:10]]
    except QueueFull as refusal:
        context["errors"] = [str(refusal)]
    return render(request, "stress/ask.html", context)


@requires("read")
@require_safe
def test_page(request: HttpRequest, pk: int) -> HttpResponse:
    test = _test(request.user, pk)
    found = Findings(test)
    order = sorted(range(len(found.plans)), key=lambda at: found.plans[at].rank or 0)
    context = {
        "network": test.network,
        "batch": test,
        "found": found,
        "aim": spoken(found.aim),
        "progress": found.progress,
        "words": test.network.planning_model.presentation.words,
        "plans": [found.plans[at] for at in order],
        "rows": [(row, row.outcomes and [row.outcomes[at] for at in order]) for row in found.rows],
    }
    return render(request, "stress/test.html", context)


@requires("read")
@require_safe
def workbook(request: HttpRequest, pk: int) -> HttpResponse:
    return workbook_of(Findings(_test(request.user, pk)))


@requires("run")
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    test = _test(request.user, pk)
    batches.cancel(test)
    return redirect(test)


@requires("run")
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    test = _test(request.user, pk)
    batches.delete(test)
    messages.success(request, "The stress test is deleted.")
    return redirect("decisions:records", test.network_id)
