"""The one way from a request to a network's data. What a person may not see does not exist."""

from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.http import Http404

from scnd_web.common.access import can
from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import Network

Stored = TypeVar("Stored", bound=Model)
# The fields by which a thing belongs to a network, directly or through another.
_OWNERS = ("network", "run", "plan")


def visible(user: Any, things: type[Stored] | QuerySet[Stored]) -> QuerySet[Stored]:
    """Those whose network is everyone's, or belongs to one of the person's teams."""
    queryset = things._default_manager.all() if isinstance(things, type) else things
    if not user.is_authenticated:
        return queryset.none()
    if can(user, "manage"):
        return queryset
    team = _path_to_team(queryset.model)
    return queryset.filter(Q((team, None)) | Q((f"{team}__in", user.teams.values("pk"))))


def _path_to_team(model: Any) -> str:
    if model is Network:
        return "team"
    (owner, *_) = (each for name in _OWNERS for each in model._meta.fields if each.name == name)
    return f"{owner.name}__{_path_to_team(owner.related_model)}"


def visible_or_404(user: Any, things: type[Stored] | QuerySet[Stored], **wanted: Any) -> Stored:
    if (found := visible(user, things).filter(**wanted).first()) is None:
        raise Http404
    return found


def visible_networks(user: Any) -> QuerySet[Network]:
    return visible(user, Network).select_related("created_by", "updated_by", "team")


def network_or_404(user: Any, pk: int) -> Network:
    return visible_or_404(user, visible_networks(user), pk=pk)


def table_or_404(user: Any, pk: int, table: str) -> tuple[Network, Layout]:
    network = network_or_404(user, pk)
    if table not in network.schema.by_name:
        raise Http404("This network has no such table.")
    return network, layouts(network.model)[table]
