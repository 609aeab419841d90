"""What an address names, or a 404."""

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import Network


def visible_networks() -> QuerySet[Network]:
    """The one door to networks for pages and REST. Everyone who is signed in sees them all."""
    return Network.objects.select_related("created_by", "updated_by")


def network_or_404(pk: int) -> Network:
    return get_object_or_404(visible_networks(), pk=pk)


def table_or_404(pk: int, table: str) -> tuple[Network, Layout]:
    network = network_or_404(pk)
    if table not in network.schema.by_name:
        raise Http404("This network has no such table.")
    return network, layouts(network.model)[table]
