"""The questionnaire: by an expert's private link, or by a signed-in person on their behalf."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from optimizer.analysis import panel_of
from optimizer.core import InputError
from optimizer.modeling.ahp import (
    SCALE,
    Panel,
    Question,
    Step,
    Weighing,
    asked_pairs,
    questions,
    revisions,
    steps,
)
from optimizer.tables import ratio_text
from scnd_web.common.access import can, requires
from scnd_web.common.errors import Conflict
from scnd_web.experts import services
from scnd_web.experts.comparison_text import STRENGTHS, sentence, side_and_strength
from scnd_web.experts.models import Link
from scnd_web.networks.models import Expert, Network

_RATIOS = {ratio_text(step): step for step in SCALE} | {"": None}
_GONE = "This link has been withdrawn or replaced. Ask the person who sent it for a new one."


@requires("public")
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def by_link(request: HttpRequest, secret: str) -> HttpResponse:
    link = services.link_of(secret)
    network = link.expert.edition.network if link else None
    if link is None or network is None:
        if request.method == "POST":
            return JsonResponse({"detail": _GONE}, status=404)
        return render(request, "experts/no_link.html", {"reason": _GONE}, status=404)
    if request.method != "POST":
        return _page(request, network, link.expert, private=True, editable=True)
    response = _answer(request, network, link.expert, None)
    if response.status_code == 200:
        Link.objects.filter(pk=link.pk).update(last_answered_at=timezone.now())
    return response


@requires("read", write="edit")
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def on_behalf(request: HttpRequest, pk: int, expert_pk: int) -> HttpResponse:
    network = services.judged_network_or_404(request.user, pk)
    expert = services.expert_or_404(network, expert_pk)
    if request.method == "POST":
        return _answer(request, network, expert, request.user)
    return _page(request, network, expert, private=False, editable=can(request.user, "edit"))


def _panel(network: Network, expert: Expert) -> Panel:
    panel = panel_of(services.load_for_scores(network))
    if expert.name not in panel.weights:
        raise Conflict("The list of experts has just changed. Reload the page.")
    return panel


def _page(
    request: HttpRequest, network: Network, expert: Expert, *, private: bool, editable: bool
) -> HttpResponse:
    panel = _panel(network, expert)
    all_steps = steps(panel, expert.name)
    context = {"network": network, "expert": expert, "private": private, "editable": editable}
    context |= _progress(all_steps)
    numbers = {str(number): number for number in range(1, len(all_steps) + 1)}
    if (number := numbers.get(request.GET.get("step", ""))) is None:
        return render(request, "experts/contents.html", context)
    step = all_steps[number - 1]
    asked = questions(
        panel, expert.name, step.objective, step.criterion, request.GET.get("product")
    )
    context |= {
        "step": step,
        "number": number,
        "strengths": STRENGTHS,
        "questions": [_question(panel, expert.name, question) for question in asked],
        "other_products": _products_to_set_apart(panel, asked),
    }
    return render(request, "experts/step.html", context)


def _products_to_set_apart(panel: Panel, asked: list[Question]) -> list[str]:
    if len({group.product for group in panel.groups}) < 2:
        return []
    shown = {(question.product, question.items) for question in asked}
    products = (
        group.product
        for group in panel.groups
        if (None, group.partners) in shown and (group.product, group.partners) not in shown
    )
    return list(dict.fromkeys(products))


def _progress(all_steps: list[Step]) -> dict[str, Any]:
    unfinished = (n for n, step in enumerate(all_steps, 1) if not step.enough)
    return {
        "steps": all_steps,
        "steps_done": sum(step.enough for step in all_steps),
        "next_step": next(unfinished, None),
        "begun": any(step.answered for step in all_steps),
        "inconsistent": sum(step.inconsistent for step in all_steps),
    }


def _question(panel: Panel, expert: str, question: Question) -> dict[str, Any]:
    weighing, items = panel.weighing(question, expert), question.items
    roles = (group.role for group in panel.groups if group.partners == items)
    return {
        "question": question,
        "role": next(roles, "") if question.criterion else "",
        "pairs": [_pair(weighing, first, second) for first, second in asked_pairs(weighing)],
        "state": _state(weighing),
    }


def _pair(weighing: Weighing, first: int, second: int) -> dict[str, Any]:
    question, ratio = weighing.question, float(weighing.matrix[first, second])
    side, strength = side_and_strength(ratio)
    names = {"first": question.items[first], "second": question.items[second]}
    words = sentence(names["first"], names["second"], ratio, question.criterion is None)
    return names | {"side": side, "strength": strength, "sentence": words}


def _state(weighing: Weighing) -> dict[str, Any]:
    """What the answers so far come to, and what to do about it."""
    items, found = weighing.question.items, weighing.priorities
    of_criteria = weighing.question.criterion is None
    return {
        "weighing": weighing,
        "asked": len(asked_pairs(weighing)),
        "shares": found and list(zip(items, found.weights.tolist(), strict=True)),
        "revisions": [
            _pair(weighing, each.first, each.second)
            | {"ratio": ratio_text(each.suggested), "after": each.consistency_ratio}
            | {
                "advice": sentence(
                    items[each.first], items[each.second], each.suggested, of_criteria
                )
            }
            for each in revisions(weighing.matrix)
        ],
    }


def _answer(request: HttpRequest, network: Network, expert: Expert, user: Any) -> JsonResponse:
    given = request.POST
    if given.get("ratio") not in _RATIOS:
        return JsonResponse({"detail": "Choose an answer from 1/9 to 9."}, status=400)
    pair = given.get("first", ""), given.get("second", "")
    try:
        question = _asked(_panel(network, expert), expert.name, given, pair)
        services.save_answer(network, expert, question, pair, _RATIOS[given["ratio"]], user)
        panel = _panel(network, expert)
    except Conflict as error:
        return JsonResponse({"detail": str(error)}, status=409)
    except InputError as error:
        return JsonResponse({"detail": error.problems[0].message}, status=400)
    # An answer for all products also shows through in the questions for single ones.
    related = questions(panel, expert.name, *question.topic[:2], question.product)
    updates = [
        _update(panel.weighing(each, expert.name))
        for each in dict.fromkeys([question, *related])
        if each == question or replace(each, product=None) == question
    ]
    progress = render_to_string("experts/progress.html", _progress(steps(panel, expert.name)))
    return JsonResponse({"questions": updates, "progress": progress})


def _update(weighing: Weighing) -> dict[str, Any]:
    return {
        "product": weighing.question.product or "",
        "pairs": [_pair(weighing, first, second) for first, second in asked_pairs(weighing)],
        "state": render_to_string("experts/state.html", _state(weighing) | {"editable": True}),
    }


def _asked(panel: Panel, expert: str, given: Any, pair: tuple[str, str]) -> Question:
    """The question that holds this pair: a link gives no way to store anything else."""
    objective = given.get("objective", "")
    criterion, product = given.get("criterion") or None, given.get("product") or None
    if objective in panel.criteria and criterion in (None, *panel.criteria[objective]):
        for question in questions(panel, expert, objective, criterion, product):
            if question.product == product and len(set(pair) & set(question.items)) == 2:
                return question
    raise Conflict("This question has changed since the page was opened. Reload the page.")
