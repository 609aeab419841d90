"""The one way from a request to a network's data. What a person may not see does not exist."""

from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from scnd_web.common.access import can
from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import RESTORABLE_FOR, HistoryEntry, Network

Stored = TypeVar("Stored", bound=Model)
# The fields by which a thing belongs to a network, directly or through another.
_OWNERS = ("network", "run", "plan")


def visible(user: Any, things: type[Stored] | QuerySet[Stored]) -> QuerySet[Stored]:
    """Those whose network is everyone's, or belongs to one of the person's teams."""
    queryset = things._default_manager.all() if isinstance(things, type) else things
    return _open_to(user, queryset.filter(Q((f"{_path(queryset.model)}deleted_at", None))))


def restorable_networks(user: Any) -> QuerySet[Network]:
    deleted = Network.with_deleted.filter(deleted_at__gt=timezone.now() - RESTORABLE_FOR)
    return _open_to(user, deleted).select_related("updated_by", "team").order_by("-deleted_at")


def restorable_or_404(user: Any, pk: int) -> Network:
    return get_object_or_404(restorable_networks(user), pk=pk)


def _open_to(user: Any, queryset: QuerySet[Stored]) -> QuerySet[Stored]:
    if not user.is_authenticated:
        return queryset.none()
    if can(user, "manage"):
        return queryset
    team = f"{_path(queryset.model)}team"
    return queryset.filter(Q((team, None)) | Q((f"{team}__in", user.teams.values("pk"))))


def _path(model: Any) -> str:
    """What goes before the name of a network's field, in a filter of this model."""
    if model is Network:
        return ""
    (owner, *_) = (each for name in _OWNERS for each in model._meta.fields if each.name == name)
    return f"{owner.name}__{_path(owner.related_model)}"


def visible_or_404(user: Any, things: type[Stored] | QuerySet[Stored], **wanted: Any) -> Stored:
    if (found := visible(user, things).filter(**wanted).first()) is None:
        raise Http404
    return found


def visible_networks(user: Any) -> QuerySet[Network]:
    return visible(user, Network).select_related("created_by", "updated_by", "team")


def network_or_404(user: Any, pk: int) -> Network:
    return visible_or_404(user, visible_networks(user), pk=pk)


def entry_or_404(user: Any, pk: int, entry: int) -> tuple[Network, HistoryEntry]:
    network = network_or_404(user, pk)
    return network, get_object_or_404(network.history, pk=entry)


def table_or_404(user: Any, pk: int, table: str) -> tuple[Network, Layout]:
    network = network_or_404(user, pk)
    if table not in network.schema.by_name:
        raise Http404("This network has no such table.")
    return network, layouts(network.model)[table]
