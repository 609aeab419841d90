"""Reading a history, as one person may see it."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404

from scnd_web.common.access import can
from scnd_web.networks.history.difference import SETTINGS, RowChange
from scnd_web.networks.models import HistoryEntry, Network


def entries_of(network: Network, table: str = "") -> QuerySet[HistoryEntry]:
    entries = network.history.select_related("undoes", "undone_by")
    if not table:
        return entries
    if table not in table_names(network):
        raise Http404("This network has no such table.")
    return entries.filter(counts__has_key=table)


def table_names(network: Network) -> list[str]:
    return [*network.schema.by_name, SETTINGS]


def changed_tables(network: Network, entry: HistoryEntry) -> list[str]:
    return [name for name in table_names(network) if name in entry.counts]


def shown_to(user: Any, table: str, changes: list[RowChange]) -> list[RowChange]:
    """A network may have been another team's, whose name is for its own members to know."""

    def shown(row: Any) -> Any:
        if row and row["name"] == "team" and not user.teams.filter(name=row["value"]).exists():
            return row | {"value": "another team"}
        return row

    if table != SETTINGS or can(user, "manage"):
        return changes
    return [each._replace(before=shown(each.before), after=shown(each.after)) for each in changes]
