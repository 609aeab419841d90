"""Changes to some rows of a stored network. Each call saves all of its changes or none."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from scnd_web.common.errors import Conflict, TooLarge
from scnd_web.networks.history.difference import Difference, RowChange
from scnd_web.networks.history.entries import Deed, Packed
from scnd_web.networks.layout import layouts
from scnd_web.networks.models import Action, Network
from scnd_web.networks.reading import edition_of, names_by_id, read_rows, row_numbers
from scnd_web.networks.row_edit import Change, RowEdit, keys_of
from scnd_web.networks.scope import going_with, overlapping
from scnd_web.networks.services import locked, record_change
from scnd_web.networks.signals import renamed

MOST_CHANGES = 10_000


def edit_rows(
    network: Network,
    table: str,
    changes: Sequence[Change],
    user: Any = None,
    *,
    revision: int | None = None,
    notes: list[str] | None = None,
    by: str = "",
) -> list[int]:
    """Make the changes, and return the id of each one's row. `notes` gains what was assumed.

    An edit is refused for the problems that it brings, not for those that were there before.
    Deleting a name deletes the rows that hold it: see `dependants`.
    `by` says who edits, where it is someone without an account.
    """
    if len(changes) > MOST_CHANGES:
        raise TooLarge(f"One edit may change {MOST_CHANGES:,} rows. Import a file for more.")
    with locked(network, revision):
        edit = RowEdit(network, layouts(network.model)[table], changes)
        if edit.save():
            rows = edit.renamed_rows()
            names = edit.renames() if rows else {}
            difference = Difference(edit.made, {table: names} if rows else {})
            record_change(network, user, _deed(edit, by), Packed(difference))
            if rows:
                renamed.send(Network, network=network, table=table, names=names, rows=rows)
        if notes is not None:
            notes += edit.notes
        return [row.id for row in edit.rows]


def _deed(edit: RowEdit, by: str) -> Deed:
    if any(row.new is not None for row in edit.rows):
        return Deed(Action.EDIT, by=by)
    (first, *others), column = edit.rows, edit.layout.table.name_column
    subject = first.old[column.name] if column and first.old and not others else ""
    return Deed(Action.DELETE_ROWS, by=by, subject=subject)


def save_rows(
    network: Network,
    table: str,
    put: Iterable[Mapping[str, Any]] = (),
    remove: Iterable[Mapping[str, Any]] = (),
    user: Any = None,
    by: str = "",
) -> None:
    """Edit by keys: add each row of `put` or change the one with its keys, and delete `remove`."""
    layout, put, remove = layouts(network.model)[table], list(put), list(remove)
    with locked(network):
        edition = edition_of(network)
        names = names_by_id(edition)
        keys = [key.name for key in layout.table.keys]
        given = [dict(zip(keys, keys_of(layout, row), strict=True)) for row in put + remove]
        rows = layout.few(edition, overlapping(layout, names, given))
        ids, _, stored = read_rows(layout, rows, names)
        by_keys: dict[tuple, list[int | None]] = {}
        for pk, row in zip(ids, stored, strict=True):
            by_keys.setdefault(keys_of(layout, row), []).append(pk)
        changes = [Change(pk) for row in remove for pk in by_keys.pop(keys_of(layout, row), [])]
        changes += [
            Change(pk, row) for row in put for pk in by_keys.get(keys_of(layout, row), [None])
        ]
        edit_rows(network, table, changes, user, by=by)


def dependants(network: Network, table: str, ids: Collection[int]) -> dict[str, int]:
    """How many rows of each table would go with these rows."""
    going = going_with(network, edition_of(network), table, ids)
    counts = {layout.name: rows.count() for layout, rows in going}
    return {name: counts[name] for name in network.schema.by_name if counts.get(name)}


def move_row(network: Network, table: str, pk: int, *, up: bool, user: Any = None) -> None:
    """Swap a row with its neighbour. The order of periods is their order in time."""
    with locked(network):
        layout, edition = layouts(network.model)[table], edition_of(network)
        rows = layout.rows(edition)
        if (row := rows.filter(pk=pk).first()) is None:
            raise Conflict("Someone has deleted this row.")
        before = rows.filter(position__lt=row.position)
        after = rows.filter(position__gt=row.position)
        if neighbour := before.last() if up else after.first():
            rows.filter(pk=pk).update(position=neighbour.position)
            rows.filter(pk=neighbour.pk).update(position=row.position)
            (cells,) = read_rows(layout, layout.picked(edition, [pk]), names_by_id(edition))[2]
            old, new = row_numbers(layout, edition, [row.position, neighbour.position])
            difference = Difference({table: [RowChange(old, new, cells, cells, moved=True)]})
            record_change(network, user, Deed(Action.REORDER), Packed(difference))
