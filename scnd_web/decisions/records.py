"""The shortlist and the record of decisions."""

from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from optimizer.core import InputError, Problem
from scnd_web.decisions.fronts import Entry, Front
from scnd_web.decisions.models import Decision, Shortlisting
from scnd_web.networks.models import Network
from scnd_web.networks.services import locked

LONGEST_NOTE = 2000


def set_shortlisted(entry: Entry, user: Any, listed: bool) -> None:
    if listed:
        defaults = {"added_by": user, "plan_label": entry.label}
        Shortlisting.objects.get_or_create(plan=entry.stored, defaults=defaults)
    else:
        Shortlisting.objects.filter(plan=entry.stored).delete()


def shortlist(network: Network) -> QuerySet[Shortlisting]:
    listed = Shortlisting.objects.filter(plan__run__network=network)
    return listed.select_related("plan__run__parent", "added_by")


def choose(front: Front, entry: Entry, user: Any, note: str) -> Decision:
    """Record a choice. The same one sent twice in a row, as by a double click, is kept once."""
    network = front.run.network
    with locked(network):
        latest = network.decisions.first()
        if latest and (latest.plan_id, latest.chosen_by, latest.note) == (entry.id, user, note):
            return latest
        assert entry.stored
        return Decision.objects.create(
            network=network,
            plan=entry.stored,
            plan_label=entry.label,
            note=note,
            input_digest=front.digest,
            chosen_by=user,
        )


def decisions() -> QuerySet[Decision]:
    """Newest first, each with the id of the one that it is `superseded_by`, if any."""
    later = Decision.objects.filter(network=OuterRef("network"), pk__gt=OuterRef("pk"))
    return Decision.objects.select_related("network", "chosen_by", "plan__run__parent").annotate(
        superseded_by=Subquery(later.order_by("pk").values("pk")[:1])
    )


def erase_decisions(network: Network, confirmation: str) -> None:
    """The one deliberate way to free a network's chosen plans for deletion."""
    with locked(network):
        if confirmation.strip() != network.name:
            message = "Give the network's name exactly, to show that you mean it."
            raise InputError([Problem(None, None, "confirm", message)])
        network.decisions.all().delete()
