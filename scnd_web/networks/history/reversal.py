"""A document with one earlier change taken back, and with what was done since left in place."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from optimizer.core import Problem, quoted
from optimizer.tables import Row, Schema, Table
from scnd_web.networks.history.difference import SETTINGS, RowChange, keys_of, settings_of
from scnd_web.networks.history.wording import row_text, value_text

Renames = Mapping[str, Mapping[str, str]]


class Reversal:
    """`conflicts` name the rows that were changed again. Their numbers are those of today."""

    def __init__(
        self,
        schema: Schema,
        document: Mapping[str, Any],
        changes: Mapping[str, list[RowChange]],
        renames_since: Sequence[Renames],
    ) -> None:
        self.schema, self._now, self._renames = schema, document, _composed(renames_since)
        self.document = {**document, "tables": dict(document["tables"])}
        self.conflicts: list[Problem] = []
        # For each row of a table that was taken back, its number today, if it has one.
        self._numbers: dict[str, list[int | None]] = {}
        for name, renames in self._renames.items():
            # A name that the change removed can since have been renamed only as another row's.
            key = schema.by_name[name].name_column
            for change in changes.get(name, ()):
                if key and change.before and not change.after:
                    renames.pop(change.before[key.name], None)
        for table in schema.tables:
            if table.name in changes:
                self._take_back_rows(table, changes[table.name])
        self._take_back_settings(changes.get(SETTINGS, ()))

    def check_periods(self, then: list[str]) -> None:
        """Their order is that of time, so a period goes back only among those that it left."""
        now = [row["name"] for row in self._now["tables"].get("periods", [])]
        renames = self._renames.get("periods", {})
        if now[: len(then)] != [renames.get(name, name) for name in then]:
            message = "Periods were inserted, deleted or moved since, so their order is in doubt."
            self.conflicts.append(Problem("periods", None, None, message))

    def placed(self, problem: Problem) -> Problem:
        """A problem of the new document, told of a row that people can find."""
        table = self.schema.by_name.get(problem.table or "")
        if table is None or problem.row is None:
            return problem
        row = self.document["tables"][table.name][problem.row - 1]
        numbers = self._numbers.get(table.name)
        number = numbers[problem.row - 1] if numbers else problem.row
        state = "would be left with a problem" if number else "cannot come back"
        message = f"{row_text(table, row)} {state}: {problem.message}"
        return Problem(table.name, number, problem.column, message)

    def _take_back_settings(self, changes: Iterable[RowChange]) -> None:
        values = settings_of(self._now)
        for change in changes:
            name = (change.before or change.after or {})["name"]
            old, new = ((row or {}).get("value") for row in (change.before, change.after))
            if values.get(name) not in (old, new):
                now = _shown(self.schema.settings_by_name.get(name), values.get(name))
                self.conflicts.append(Problem(SETTINGS, None, name, f"It is now {now}."))
            values[name] = old
        self.document["name"] = values.pop("name")
        self.document["settings"] = {n: value for n, value in values.items() if value is not None}

    def _take_back_rows(self, table: Table, given: Iterable[RowChange]) -> None:
        rows: list[Row] = self._now["tables"].get(table.name, [])
        changes = self._with_todays_names(table, given)
        free: dict[tuple, list[int]] = {}
        for at, keys in enumerate(keys_of(table, rows)):
            free.setdefault(keys, []).append(at)
        kept: dict[int, Row] = dict(enumerate(rows))
        # Each row that goes back to its old number, with its index today.
        placed: list[tuple[int, int | None, Row]] = []

        def conflict(at: int | None, row: Row, column: str | None, what: str) -> None:
            number = None if at is None else at + 1
            message = f"{row_text(table, row)} {what}."
            self.conflicts.append(Problem(table.name, number, column, message))

        present = [(change, change.after) for change in changes if change.after is not None]
        found_keys = keys_of(table, [after for _, after in present])
        for (change, after), keys in zip(present, found_keys, strict=True):
            found, before = _claim(free.get(keys), rows, change), change.before
            if found is None:
                if before is not None:
                    conflict(None, after, None, "has since been deleted, or given other keys")
                continue
            now = kept[found]
            if now != after and (name := _changed_again(now, before, after)):
                shown = _shown(table.by_name[name], now.get(name))
                conflict(found, now, name, f"has since been changed to {shown}")
            elif before is None:
                del kept[found]
            elif change.moved:
                del kept[found]
                placed.append((change.number_before or 0, found, _restored(now, before, after)))
            else:
                kept[found] = _restored(now, before, after)

        absent = [(change, change.before) for change in changes if change.before is not None]
        given_names = set(self._renames.get(table.name, {}).values())
        old_keys = keys_of(table, [before for _, before in absent])
        for (change, before), keys in zip(absent, old_keys, strict=True):
            rekeyed = change.after is None or [keys] != keys_of(table, [change.after])
            takers = free.get(keys, []) if rekeyed and not change.twin else []
            # A deleted row that was typed in again just as it was needs nothing more.
            if takers and (change.after or rows[takers[0]] != before or given_names & set(keys)):
                conflict(takers[0], before, None, "has since been entered again")
            elif change.after is None and not takers:
                placed.append((change.number_before or 0, None, before))
        self._arrange(table, kept, placed)

    def _arrange(
        self, table: Table, kept: dict[int, Row], placed: list[tuple[int, int | None, Row]]
    ) -> None:
        rest = iter(kept.items())
        merged: list[tuple[int | None, Row]] = []
        for number, at, row in sorted(placed, key=lambda each: each[0]):
            merged += islice(rest, max(number - 1 - len(merged), 0))
            merged.append((at, row))
        merged += rest
        self.document["tables"][table.name] = [row for _, row in merged]
        self._numbers[table.name] = [None if at is None else at + 1 for at, _ in merged]

    def _with_todays_names(self, table: Table, changes: Iterable[RowChange]) -> list[RowChange]:
        sources = {
            key.name: named
            for key in table.keys
            if (named := (table.name,) if key is table.name_column else key.refers_to)
            if not self._renames.keys().isdisjoint(named)
        }

        def renamed(row: Row | None) -> Row | None:
            if row is None:
                return None
            names = {}
            for key in sources.keys() & row.keys():
                # Under a criterion, a judgment compares facilities; otherwise it compares criteria.
                (source, *_) = sorted(
                    sources[key], key=lambda name: (name == "criteria") == ("criterion" in row)
                )
                names[key] = self._renames.get(source, {}).get(row[key], row[key])
            return row | names

        if not sources:
            return list(changes)
        return [c._replace(before=renamed(c.before), after=renamed(c.after)) for c in changes]


def _composed(steps: Sequence[Renames]) -> dict[str, dict[str, str]]:
    """By table, what each name of before the first step is called after the last."""
    total: dict[str, dict[str, str]] = {}
    for step in steps:
        for table, names in step.items():
            earlier = total.get(table, {})
            # A name that an earlier step gave out stood for another row, or for none, before it.
            fresh = {old: new for old, new in names.items() if old not in earlier.values()}
            total[table] = fresh | {old: names.get(new, new) for old, new in earlier.items()}
    return total


def _claim(candidates: list[int] | None, rows: list[Row], change: RowChange) -> int | None:
    """Of the rows with the right keys, the one most like what the change left."""
    if not candidates:
        return None
    if len(candidates) > 1:
        candidates.sort(key=lambda at: (rows[at] == change.after, at + 1 == change.number_after))
    return candidates.pop()


def _changed_again(now: Row, before: Row | None, after: Row) -> str | None:
    """A cell that the undo would overwrite. An added row would go, so there any cell counts."""
    for name in {**now, **after, **(before or {})}:
        if now.get(name) != after.get(name) and (
            before is None or before.get(name) not in (after.get(name), now.get(name))
        ):
            return name
    return None


def _restored(now: Row, before: Row, after: Row) -> Row:
    if now == after:
        return before
    old = {name: before.get(name) for name in before | after if before.get(name) != after.get(name)}
    return {name: cell for name, cell in (now | old).items() if cell is not None}


def _shown(column: Any, value: Any) -> str:
    return "blank" if value is None else quoted(value_text(column, value))
