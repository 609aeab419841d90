"""Storing the entries of a history within its limits, and reading their rows back."""

import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import orjson
from django.db.models import Count, Sum

from scnd_web.networks.history.difference import KINDS, Difference, RowChange
from scnd_web.networks.models import Action, HistoryEntry, HistoryRows, Network, Period

# For each network. Past the first the oldest entries go, and past the second only their rows.
MOST_ENTRIES = 10_000
MOST_BYTES = 50 * 2**20
ROWS_A_PART = 2_000


@dataclass(frozen=True)
class Deed:
    """What someone did. `by` names a person who has no account."""

    action: Action
    file: str = ""
    by: str = ""
    subject: str = ""
    undoes: HistoryEntry | None = None


class Packed:
    """A difference as it is stored. A large one is packed before the network is locked."""

    def __init__(self, difference: Difference) -> None:
        tables = {name: changes for name, changes in difference.tables.items() if changes}
        self.renames = difference.renames
        self.counts = {
            name: dict.fromkeys(KINDS, 0) | Counter(change.kind for change in changes)
            for name, changes in tables.items()
        }
        self.disturbs_periods = any(c.moved or c.after is None for c in tables.get("periods", ()))
        self.parts = [
            HistoryRows(table=name, first=first, packed=_pack(changes[first : first + ROWS_A_PART]))
            for name, changes in tables.items()
            for first in range(0, len(changes), ROWS_A_PART)
        ]


def add_entry(network: Network, user: Any, deed: Deed, packed: Packed) -> None:
    periods = Period.objects.of(network).values_list("name", flat=True)
    entry = HistoryEntry.objects.create(
        network=network,
        at=network.updated_at,
        by=user.username if user else deed.by,
        action=deed.action,
        file=deed.file,
        subject=deed.subject,
        undoes=deed.undoes,
        revision=network.revision,
        counts=packed.counts,
        renames=packed.renames,
        periods=list(periods) if packed.disturbs_periods else None,
        size=sum(len(part.packed) for part in packed.parts),
    )
    for part in packed.parts:
        part.entry = entry
    HistoryRows.objects.bulk_create(packed.parts, batch_size=50)
    _make_room(network, entry)


class StoredChanges:
    """The changes of one table in one entry. A slice unpacks only the parts that it needs."""

    def __init__(self, entry: HistoryEntry, table: str) -> None:
        self._parts = HistoryRows.objects.filter(entry=entry, table=table).order_by("first")
        self._count = sum(entry.counts[table].values()) if entry.rows_kept else 0

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[RowChange]:
        return (change for part in self._parts for change in unpack(part))

    def __getitem__(self, wanted: slice) -> list[RowChange]:
        start, stop, _ = wanted.indices(self._count)
        first = start - start % ROWS_A_PART
        parts = self._parts.filter(first__gte=first, first__lt=stop)
        return [change for part in parts for change in unpack(part)][start - first : stop - first]


def unpack(part: HistoryRows) -> list[RowChange]:
    return [RowChange(*each) for each in orjson.loads(zlib.decompress(part.packed))]


def _pack(changes: list[RowChange]) -> bytes:
    return zlib.compress(orjson.dumps(changes, tuple, orjson.OPT_SERIALIZE_NUMPY), 1)


def _make_room(network: Network, newest: HistoryEntry) -> None:
    entries = HistoryEntry.objects.filter(network=network)
    held = entries.aggregate(count=Count("pk"), size=Sum("size"))
    if held["count"] > MOST_ENTRIES:
        entries.filter(pk__lte=entries[MOST_ENTRIES].pk).delete()
    if held["size"] <= MOST_BYTES:
        return
    size, with_rows = 0, entries.filter(size__gt=0)
    for pk, own in list(with_rows.values_list("pk", "size")):
        size += own
        if size > MOST_BYTES and pk != newest.pk:
            HistoryRows.objects.filter(entry__in=with_rows.filter(pk__lte=pk)).delete()
            with_rows.filter(pk__lte=pk).update(size=0)
            return
