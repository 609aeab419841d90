"""What each part of a network holds, which parts are still to fill in, and what can be added."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from optimizer.tables import Schema, Table
from scnd_web.networks.links import row_url
from scnd_web.networks.models import Network
from scnd_web.networks.reading import edition_of, row_counts

State = Literal["done", "required", "expected", "optional"]


@dataclass(frozen=True)
class Item:
    name: str
    label: str
    help: str
    url: str
    # None for the settings.
    rows: int | None
    state: State
    # A table for a need that the network does not have is offered, and left out of lists.
    offered: bool = False
    # The items that can be filled in instead.
    instead: tuple["Item", ...] = ()

    @property
    def lacking(self) -> bool:
        return self.state in ("required", "expected")


def purposes_in_use(schema: Schema, filled: Collection[str]) -> set[str]:
    """The needs that the tables with rows serve, and the blank one that every network has."""
    return {"", *(table.purpose for table in schema.tables if table.name in filled)}


def checklist(network: Network) -> list[Item]:
    counts = row_counts(edition_of(network))
    in_use = purposes_in_use(network.schema, counts)

    def item(table: Table) -> Item:
        instead = tuple(item(network.schema.by_name[name]) for name in table.instead)
        need: State = "optional" if any(each.rows for each in instead) else table.need
        rows, url = counts.get(table.name, 0), row_url(network, table.name)
        state, offered = "done" if rows else need, table.purpose not in in_use
        return Item(table.name, table.label, table.help, url, rows, state, offered, instead)

    unset = [
        setting.label.lower()
        for setting in network.schema.settings
        if setting.required and setting.name not in network.settings
    ]
    help = f"Still to fill in: {', '.join(unset)}." if unset else "Values for the whole network."
    url = row_url(network, "settings")
    settings = Item("settings", "Settings", help, url, None, "required" if unset else "done")
    return [*map(item, network.schema.tables), settings]


def offers(network: Network, items: list[Item]) -> dict[str, dict[str, str]]:
    """For each need that the network can add, the address of each place that it is typed in.

    Needs that take a table come first, and then those that take only columns or a setting.
    """
    schema = network.schema
    found: dict[str, dict[str, str]] = {}
    for item in items:
        if item.offered:
            found.setdefault(schema.by_name[item.name].purpose, {})[item.label] = item.url
    with_tables = {"", *(table.purpose for table in schema.tables)}
    for item in (each for each in items if not each.offered):
        settings = item.name == "settings"
        for column in schema.settings if settings else schema.by_name[item.name].columns:
            if column.purpose not in with_tables:
                url = row_url(network, item.name, column=column.name)
                found.setdefault(column.purpose, {}).setdefault(item.label, url)
    return found
