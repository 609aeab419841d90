"""Undoing an entry of the history: all of it, or nothing."""

from typing import Any

import optimizer
from optimizer.core import InputError, Problem
from scnd_web.common.errors import Conflict
from scnd_web.networks.history.entries import Deed, StoredChanges
from scnd_web.networks.history.reversal import Reversal
from scnd_web.networks.models import Action, HistoryEntry, Network
from scnd_web.networks.services import check_revision, load_document, replace_network

MOST_CONFLICTS = 100
_FINAL = {
    Action.CREATE: "To take back a whole network, delete it.",
    Action.COPY: "To take back a whole network, delete it.",
    Action.TEAM: "Its creator or an admin can change who sees it again.",
    Action.DELETE: "The network has been restored.",
    Action.RESTORE: "To take this back, delete the network again.",
}


class ChangedSince(Conflict):
    def __init__(self, conflicts: list[Problem]) -> None:
        self.conflicts = conflicts[:MOST_CONFLICTS]
        more = len(conflicts) > MOST_CONFLICTS
        listed = f" The first {MOST_CONFLICTS} of {len(conflicts):,} are listed." * more
        super().__init__(f"Nothing was undone, because later changes conflict with it.{listed}")


def obstacle(entry: HistoryEntry) -> str | None:
    """Why the entry can never be undone, whatever the rows now hold."""
    if entry.action in _FINAL:
        return _FINAL[Action(entry.action)]
    if hasattr(entry, "undone_by"):
        return "This has been undone already."
    if entry.renames:
        return "To take back a new name, type the old one in its table."
    if not entry.rows_kept:
        return "Its rows were dropped to make room for later changes."
    return None


def undo(
    network: Network, entry: HistoryEntry, user: Any = None, revision: int | None = None
) -> HistoryEntry:
    """Returns the entry of the undo itself."""
    document = load_document(network)
    check_revision(network, revision)
    later = network.history.filter(pk__gt=entry.pk).exclude(renames={}).order_by("pk")
    changes = {table: list(StoredChanges(entry, table)) for table in entry.counts}
    # Asked after its rows are read, since another change may have dropped them meanwhile.
    current = network.history.filter(pk=entry.pk).first()
    if reason := obstacle(current) if current else "This is no longer in the history.":
        raise Conflict(reason)
    renames = list(later.values_list("renames", flat=True))
    reversal = Reversal(network.schema, document, changes, renames)
    if entry.periods is not None:
        reversal.check_periods(entry.periods)
    if reversal.conflicts:
        raise ChangedSince(reversal.conflicts)
    try:
        source = optimizer.parse(reversal.document)
    except InputError as error:
        raise ChangedSince([reversal.placed(each) for each in error.problems]) from None
    deed = Deed(Action.UNDO, undoes=entry)
    replace_network(network, source, user, network.revision, deed, before=document)
    if made := network.history.filter(undoes=entry).first():
        return made
    raise Conflict("There is nothing to undo: later changes have taken all of it back.")
