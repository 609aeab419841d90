"""Experts' links, criteria and answers."""

import secrets
from typing import Any

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse

import optimizer
from optimizer.analysis import scoring
from optimizer.modeling.ahp import Pair, Question
from scnd_web.accounts.models import Token
from scnd_web.common.errors import Conflict
from scnd_web.common.links import public_link
from scnd_web.experts.models import Link
from scnd_web.networks.editing import save_rows
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Expert, Network
from scnd_web.networks.services import load_document, locked


def judged_network_or_404(user: Any, pk: int) -> Network:
    network = network_or_404(user, pk)
    if "judgments" not in network.schema.by_name:
        raise Http404("This network's model takes no expert judgments.")
    return network


def expert_or_404(network: Network, pk: int) -> Expert:
    return get_object_or_404(Expert.objects.of(network), pk=pk)


def load_for_scores(network: Network) -> optimizer.Network:
    """The network without the tables that scores ignore, which may be very long."""
    return optimizer.parse(load_document(network, scoring(network.model).tables_read))


def issue_link(request: HttpRequest, network: Network, expert: Expert) -> str:
    """The address of a new link, which replaces any older one and cannot be shown again."""
    secret = secrets.token_urlsafe(32)
    with locked(network):
        expert = _still_there(network, expert)
        revoke_link(expert)
        user: Any = request.user
        Link.objects.create(expert=expert, digest=Token.digest_of(secret), created_by=user)
    path = reverse("experts:questionnaire", args=[secret])
    return public_link(request, path)


def revoke_link(expert: Expert) -> None:
    Link.objects.filter(expert=expert).delete()


def link_of(secret: str) -> Link | None:
    links = Link.objects.select_related("expert__edition__network")
    digest = Token.digest_of(secret) if secret.isascii() else ""
    return links.filter(digest=digest, expert__edition__network__in=Network.objects.all()).first()


def add_default_criteria(network: Network, objective: str, user: Any) -> None:
    names = scoring(network.model).default_criteria.get(objective, ())
    rows = [{"objective": objective, "name": name} for name in names]
    save_rows(network, "criteria", put=rows, user=user)


def save_answer(
    network: Network, expert: Expert, question: Question, pair: Pair, ratio: float | None, user: Any
) -> None:
    """Store how many times as good the pair's first is, or without a ratio, withdraw the answer."""
    topic = dict(zip(("objective", "criterion", "product"), question.topic, strict=True))
    with locked(network):
        topic["expert"] = _still_there(network, expert).name
        forward, backward = (topic | {"first": a, "second": b} for a, b in (pair, pair[::-1]))
        by = f"{topic['expert']}, by private link"
        if ratio is None:
            save_rows(network, "judgments", remove=[forward, backward], user=user, by=by)
        else:
            put = [{**forward, "ratio": ratio}]
            save_rows(network, "judgments", put=put, remove=[backward], user=user, by=by)


def _still_there(network: Network, expert: Expert) -> Expert:
    found = Expert.objects.of(network).filter(pk=expert.pk).first()
    if found is None:
        raise Conflict("The list of experts has just changed. Reload the page.")
    return found
