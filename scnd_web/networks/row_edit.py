"""One edit of a table: its conflicts with others' edits, its problems, and its writing."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import transaction
from django.db.models import Max

from optimizer.core import InputError, Problem, quoted, suggestion
from optimizer.tables import CellError, Row, Rows, cell_text, clean_cell
from scnd_web.common.errors import Conflict
from scnd_web.networks.groups import group_keys, renamed_groups
from scnd_web.networks.history import difference
from scnd_web.networks.history.difference import RowChange
from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import Network
from scnd_web.networks.reading import edition_of, names_by_id, read_rows, row_numbers
from scnd_web.networks.schema_text import listed
from scnd_web.networks.scope import Scope, affected, going_with, problems_in, read_scope
from scnd_web.networks.writing import Directory, append_rows, update_rows


@dataclass(frozen=True)
class Change:
    """With no `id` it adds a row, and with no `cells` it deletes one. A blank cell is cleared.

    `was` holds cells as the editor last saw them. If one differs now, the edit is a conflict.
    """

    id: int | None = None
    cells: Mapping[str, Any] | None = None
    was: Mapping[str, Any] = field(default_factory=dict)


class Rejected(InputError):
    """`changes[i]` is the index of the change that `problems[i]` is about, if it is about one."""

    def __init__(self, problems: list[Problem], table: str, by_row: Mapping[int, int]) -> None:
        super().__init__(problems)
        self.changes = [
            by_row.get(each.row or 0) if each.table == table else None for each in self.problems
        ]


class Stale(Conflict):
    """`current` holds, by id, each row that someone else has changed, or None if it is deleted."""

    def __init__(self, message: str, current: dict[int, Row | None]) -> None:
        super().__init__(message)
        self.current = current


@dataclass
class _Row:
    """`old` is None for a new row, and `new` is None for a deleted one."""

    id: int
    position: int
    old: Row | None
    new: Row | None


class RowEdit:
    """Writes the changes, reads back what they affect, and undoes them if that has problems."""

    def __init__(self, network: Network, layout: Layout, changes: Sequence[Change]) -> None:
        self.network, self.layout, self.edition = network, layout, edition_of(network)
        self.names = names_by_id(self.edition)
        self.stored = layout.rows(self.edition)
        self.last = self.stored.aggregate(last=Max("position"))["last"] or 0
        # A fault's `row` is a stored position. `_rejection` turns it into the number people see.
        self.faults: list[Problem] = []
        # The position of each row whose keys are taken, and of the row that has them.
        self.duplicates: dict[int, int] = {}
        # By table, every row that `save` changed, for the history.
        self.made: dict[str, list[RowChange]] = {}
        self.rows = self._rows(changes)
        self.notes = self._fill()

    def save(self) -> bool:
        changed = [row for row in self.rows if row.old != row.new]
        if not changed and not self.faults:
            return False
        versions = [(row.id, row.old, row.new) for row in changed]
        wanted = affected(self.network, self.edition, self.names, self.layout.table, versions)
        before = read_scope(self.network, self.edition, wanted)
        directory = Directory()
        for name, (ids, _, rows) in before.items():
            directory.add(self.network.schema.by_name[name], ids, rows)
        typed = before | {self.layout.name: self._with_changes(before)}
        self._check_duplicates(typed, changed)
        if self.faults or not self._storable(changed, directory):
            raise self._rejection(typed, None)
        self.made = self._own_changes(changed, typed) | self._taken_along(changed)
        with transaction.atomic():
            self._write(changed, directory)
            self._rename_groups(before, directory)
            after = read_scope(self.network, self.edition, wanted)
            if not self._new_problems(after, before):
                return True
            transaction.set_rollback(True)
        raise self._rejection(after, before)

    def renamed_rows(self) -> list[tuple[Row, Row]]:
        """Each row whose name changed, before and after."""
        if not (column := self.layout.table.name_column):
            return []
        pairs = [(row.old, row.new) for row in self.rows if row.old and row.new]
        return [(old, new) for old, new in pairs if old[column.name] != new[column.name]]

    def renames(self) -> dict[str, str]:
        """Old and new names, but for a name that stays in use, such as another site's size."""
        if not (column := self.layout.table.name_column):
            return {}
        pairs = [(old[column.name], new[column.name]) for old, new in self.renamed_rows()]
        held = Counter(self.stored.values_list("name", flat=True))
        staying = held - Counter(new for _, new in pairs)
        return {old: new for old, new in pairs if old not in staying}

    def _rows(self, changes: Sequence[Change]) -> list[_Row]:
        given = [change.id for change in changes if change.id is not None]
        if len(set(given)) < len(given):
            raise InputError("An edit may change each row only once.")
        found = read_rows(self.layout, self.layout.picked(self.edition, given), self.names)
        current = {pk: (position, row) for pk, position, row in zip(*found, strict=True)}
        self._check_current(changes, {pk: row for pk, (_, row) in current.items()})
        rows, end = [], self.last
        for change in changes:
            end += change.id is None
            position, old = (end, None) if change.id is None else current[change.id]
            new = None
            if change.cells is not None:
                cells = self.layout.table.updated(old or {}, self._cleaned(change.cells, position))
                new = {name: cell for name, cell in cells.items() if cell is not None}
                if not new and not (self.faults and self.faults[-1].row == position):
                    self._fault(position, None, "This row is empty. Fill it in, or delete it.")
            rows.append(_Row(change.id or 0, position, old, new))
        return rows

    def _fill(self) -> list[str]:
        """Store what the table works out, such as a place's coordinates, and say what it took."""
        table = self.layout.table
        if not table.fill:
            return []
        kept = [row for row in self.rows if row.new]
        cells = {name: [(row.new or {}).get(name) for row in kept] for name in table.by_name}
        faulty = {(each.row or 0, each.column or "") for each in self.faults}
        rows = Rows(table, cells, [row.position for row in kept], faulty)
        notes = table.fill(rows, self.faults)
        for row, filled in zip(kept, rows.as_dicts(), strict=True):
            row.new = filled
        return [note.message for note in notes]

    def _check_current(self, changes: Sequence[Change], current: dict[int, Row]) -> None:
        stale: dict[int, Row | None] = {}
        reasons = []
        for change in changes:
            if change.id is None:
                continue
            row = current.get(change.id)
            if row is None:
                stale[change.id] = None
                reasons.append("deleted this row, or imported over it")
                continue
            for column in self.layout.table.columns:
                now = row.get(column.name)
                if change.was.get(column.name, now) != now:
                    stale[change.id] = row
                    shown = "blank" if now is None else quoted(cell_text(column, now))
                    reasons.append(f"changed {column.label.lower()} to {shown}")
        if stale:
            raise Stale(
                f"Someone else has {reasons[0]} since you read it. Nothing was saved.", stale
            )

    def _cleaned(self, cells: Mapping[str, Any], position: int) -> Row:
        cleaned, known = {}, self.layout.table.by_name
        for name, cell in cells.items():
            try:
                if name not in known:
                    raise CellError(f"Unknown column {quoted(name)}.{suggestion(name, known)}")
                cleaned[name] = clean_cell(known[name], cell)
            except CellError as error:
                self._fault(position, quoted(name)[1:-1], str(error))
        return cleaned

    def _fault(self, position: int, column: str | None, message: str) -> None:
        self.faults.append(Problem(self.layout.name, position, column, message))

    def _with_changes(self, before: Scope) -> tuple[list[int], list[int], list[Row]]:
        ids, positions, rows = before[self.layout.name]
        known: dict[int, tuple[int, Row | None]]
        known = {at: (pk, row) for pk, at, row in zip(ids, positions, rows, strict=True)}
        known |= {row.position: (row.id, row.new) for row in self.rows}
        kept = [(pk, at, row) for at, (pk, row) in sorted(known.items()) if row is not None]
        return [each[0] for each in kept], [each[1] for each in kept], [each[2] for each in kept]

    def _check_duplicates(self, typed: Scope, changed: list[_Row]) -> None:
        faulty, keys = {each.row for each in self.faults}, self.layout.table.keys
        rekeyed = {
            row.position
            for row in changed
            if row.new and row.position not in faulty
            if not row.old or keys_of(self.layout, row.old) != keys_of(self.layout, row.new)
            if all(key.name in row.new for key in keys if key.required)
        }
        _, positions, rows = typed[self.layout.name]
        first: dict[tuple, int] = {}
        duplicates = self.duplicates
        for at, row in sorted(zip(positions, rows, strict=True), key=lambda e: e[0] in rekeyed):
            earlier = first.setdefault(tuple(row.get(key.name) for key in keys), at)
            if earlier != at and at in rekeyed:
                duplicates[at] = earlier
        what = listed([key.label.lower() for key in keys])
        numbers = self._numbers(duplicates.values())
        column = self.layout.table.name_column or keys[0]
        for at, number in zip(duplicates, numbers, strict=True):
            self._fault(at, column.name, f"Row {number} already has this {what}.")

    def _storable(self, changed: list[_Row], directory: Directory) -> bool:
        rows, table = [row.new for row in changed if row.new], self.layout.table
        complete = all(key.name in row for key in table.keys if key.required for row in rows)
        return complete and all(
            directory.knows(table.by_name[name], row[name])
            for name in self.layout.references
            for row in rows
            if name in row
        )

    def _own_changes(self, changed: list[_Row], typed: Scope) -> dict[str, list[RowChange]]:
        changed = sorted(changed, key=lambda row: row.position)
        gone = [row.position for row in changed if row.new is None]
        table, numbers = self.layout.table, self._numbers(row.position for row in changed)
        # Only a row that the edit leaves alone makes a twin of one that gave up the same keys.
        touched, (_, positions, rows) = {row.position for row in changed}, typed[table.name]
        others = [row for at, row in zip(positions, rows, strict=True) if at not in touched]
        staying = set(difference.keys_of(table, others))
        old_keys = difference.keys_of(table, [row.old or {} for row in changed])
        changes = [
            RowChange(
                number if row.old else None,
                number - bisect_left(gone, row.position) if row.new else None,
                row.old,
                row.new,
                twin=keys in staying,
            )
            for row, number, keys in zip(changed, numbers, old_keys, strict=True)
        ]
        return {table.name: changes}

    def _taken_along(self, changed: list[_Row]) -> dict[str, list[RowChange]]:
        """The rows of other tables that hold a deleted name, read before they go."""
        gone, taken = [row.id for row in changed if row.new is None], {}
        for layout, going in going_with(self.network, self.edition, self.layout.name, gone):
            _, positions, rows = read_rows(layout, going, self.names)
            if rows:
                numbered = zip(row_numbers(layout, self.edition, positions), rows, strict=True)
                taken[layout.name] = [RowChange(at, None, row, None) for at, row in numbered]
        return taken

    def _write(self, changed: list[_Row], directory: Directory) -> None:
        gone = [row.id for row in changed if row.new is None]
        self.layout.model.objects.filter(pk__in=gone).delete()
        update_rows(self.layout, {r.id: r.new for r in changed if r.old and r.new}, directory)
        added = [row for row in changed if row.old is None]
        append_rows(self.layout, self.edition, [r.new or {} for r in added], directory, self.last)
        ids = self.stored.filter(position__gt=self.last).values_list("pk", flat=True)
        for row, pk in zip(added, ids, strict=True):
            row.id = pk

    def _rename_groups(self, before: Scope, directory: Directory) -> None:
        edited = {row.id: row.new for row in self.rows}
        for table, key in group_keys(self.network.schema, self.layout.table):
            ids, _, rows = before[self.layout.name]
            members = [(row, edited.get(pk, row)) for pk, row in zip(ids, rows, strict=True)]
            layout = layouts(self.network.model)[table.name]
            ids, _, rows = read_rows(layout, layout.rows(self.edition), self.names)
            labels = renamed_groups(key.name, members, {row[key.name] for row in rows}, key.roles)
            relabelled = {
                pk: row | {key.name: labels[row[key.name]]}
                for pk, row in zip(ids, rows, strict=True)
                if row[key.name] in labels
            }
            update_rows(layout, relabelled, directory)
            self.made.setdefault(table.name, []).extend(
                RowChange(number, number, row, relabelled[pk])
                for number, (pk, row) in enumerate(zip(ids, rows, strict=True), 1)
                if pk in relabelled
            )

    def _new_problems(self, after: Scope, before: Scope) -> list[Problem]:
        """Problems are compared by place, since a rename changes the wording of an old one."""
        problems = problems_in(self.network, after)
        old = {_place(each) for each in problems_in(self.network, before)} if problems else set()
        return [each for each in problems if _place(each) not in old]

    def _rejection(self, after: Scope, before: Scope | None) -> Rejected:
        """Messages quote row numbers, so the check is made again with those that people see."""
        positions = [row.position for row in self.rows]
        numbers = dict(zip(positions, self._numbers(positions), strict=True))
        by_row = {number: index for index, number in enumerate(numbers.values())}
        if before is not None:
            problems = self._new_problems(self._numbered(after), self._numbered(before))
        else:
            own = [replace(each, row=numbers[each.row or 0]) for each in self.faults]
            reported = {_place(each) for each in own}
            duplicates = {numbers[position] for position in self.duplicates}
            problems = own + [
                each
                for each in problems_in(self.network, self._numbered(after))
                if each.table == self.layout.name and each.row in by_row
                if _place(each) not in reported and each.row not in duplicates
            ]
            problems.sort(key=lambda each: each.row or 0)
        return Rejected(problems, self.layout.name, by_row)

    def _numbered(self, scope: Scope) -> Scope:
        stored = layouts(self.network.model)
        return {
            name: (ids, row_numbers(stored[name], self.edition, positions), rows)
            for name, (ids, positions, rows) in scope.items()
        }

    def _numbers(self, positions: Iterable[int]) -> list[int]:
        return row_numbers(self.layout, self.edition, positions)


def _place(problem: Problem) -> tuple:
    return problem.table, problem.row, problem.column


def keys_of(layout: Layout, row: Mapping[str, Any]) -> tuple:
    return tuple(_cleaned_key(key, row.get(key.name)) for key in layout.table.keys)


def _cleaned_key(column: Any, cell: object) -> Any:
    try:
        return clean_cell(column, cell)
    except CellError:
        return repr(cell)
