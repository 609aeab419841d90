"""Which heading fills which column, judged by its words and by the cells under it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import islice
from typing import Any

from optimizer.files.dates import date_readings, month_numbers
from optimizer.files.lookalikes import plain_name
from optimizer.files.mapping.cells import is_number, shown
from optimizer.files.mapping.draft import Draft
from optimizer.files.mapping.feeds import PLACE_PARTS, Feed, columns_of, period_column
from optimizer.files.mapping.grids import Grid
from optimizer.files.mapping.synonyms import (
    IDENTIFIERS,
    SIZES,
    likeness,
    role_named,
    synonyms,
    table_synonyms,
)
from optimizer.files.totals import is_total
from optimizer.tables.cells import CellError, clean_cell
from optimizer.tables.numbers import is_dash
from optimizer.tables.schema import Column, Table

# Guesses look at this many of a sheet's columns.
WIDEST = 60
# The likeness of a heading that is the column's own name, is a synonym, or holds one.
OWN_NAME, WHOLE, SYNONYM = 4.0, 2.71, 1.5


@dataclass(frozen=True)
class Guess:
    feed: Feed
    score: float


class Evidence:
    """What a grid holds, beside what the network already has. `title` names its sheet and file."""

    def __init__(self, grid: Grid, draft: Draft, title: str) -> None:
        self.grid, self.draft, self.title = grid, draft, title
        self.samples = {p: grid.sample(p) for p in islice(grid.headings, WIDEST)}
        self._known: dict[Column, set[str]] = {}

    @cached_property
    def numeric(self) -> set[int]:
        return {
            p
            for p, cells in self.samples.items()
            if share(is_number(c) or is_dash(str(c)) for c in cells) >= 0.6
        }

    @cached_property
    def fractional(self) -> set[int]:
        return {p for p in self.numeric if share(type(c) is float for c in self.samples[p]) > 0.5}

    @cached_property
    def dated(self) -> set[int]:
        return {
            p for p, cells in self.samples.items() if p not in self.numeric and are_dates(cells)
        }

    @cached_property
    def names(self) -> dict[int, set[str]]:
        return {p: {plain_name(shown(c)) for c in set(cells)} for p, cells in self.samples.items()}

    def known(self, column: Column) -> set[str]:
        if column not in self._known:
            names = self.draft.names(column.refers_to).items()
            fit = (name for name, role in names if not column.roles or role in column.roles)
            self._known[column] = set(map(plain_name, fit))
        return self._known[column]

    def fit(self, table: Table, column: Column, position: int) -> float:
        """How surely a sheet's column is this one; 0 if its cells rule that out."""
        cells, heading = self.samples[position], self.grid.text(position)
        said = likeness(heading, synonyms(table, column))
        # Under "Coordinates", "Lat" says nearly as much as it does alone.
        for lower in self.grid.lower[position : position + 1]:
            said = max(said, 0.95 * likeness(shown(lower), synonyms(table, column)))
        if said >= OWN_NAME or not cells:
            return said
        if column.numeric:
            return said * (position in self.numeric and said >= SYNONYM)
        if column.name == "role":
            named = share(bool(role_named(shown(cell), column.choices)) for cell in cells[:20])
            return max(said, 2) * (named > 0.8)
        if column.kind in ("choice", "flag"):
            return said and said * (share(_takes(column, cell) for cell in cells[:20]) > 0.8)
        if position in self.fractional:
            return 0
        if position in self.dated:
            return max(said, 1.6) * (column is period_column(table))
        known = len(self.known(column) & self.names[position]) / len(self.names[position])
        # "Day count" is no period, and "Item cost" no product.
        hints = ("date",) if column is period_column(table) else IDENTIFIERS
        coded = likeness(heading, hints) >= SYNONYM
        if position in self.numeric and said < WHOLE and not (known or coded):
            return 0
        # Small numbers match numbered names by chance.
        by_cells = 3.5 * known if known >= 0.5 and position not in self.numeric else 0
        return max(said * (said >= SYNONYM), by_cells) + known / 2 * (said >= SYNONYM)


def share(truths: Iterable[bool]) -> float:
    found = list(truths)
    return sum(found) / len(found) if found else 0.0


def are_dates(cells: list[Any]) -> bool:
    return share(bool(date_readings(cell)) for cell in cells[:30]) > 0.8


def _takes(column: Column, cell: Any) -> bool:
    try:
        clean_cell(column, cell)
    except CellError:
        return False
    return True


def match_headings(
    evidence: Evidence,
    table: Table,
    feed: Feed,
    positions: Collection[int],
    least: float = SYNONYM,
) -> Guess:
    """Give the unfilled columns their likeliest headings among `positions`.

    A column that may stay blank takes none that is less sure than `least`.
    """
    columns = [c for c in columns_of(table).values() if not feed.fills(c.name)]
    columns = [c for c in columns if (c.key or not feed.across) and c.name not in PLACE_PARTS]
    fits = [(evidence.fit(table, c, p), c, p) for c in columns for p in positions]
    chosen: dict[str, int] = {}
    score = 0.0
    # A town is the place of a row that has a name, and otherwise the name.
    for fit, column, position in sorted(fits, key=lambda e: (e[1].name == "place", -e[0])):
        named = likeness(evidence.grid.text(position), synonyms(table, column)) >= least
        sure = fit >= SYNONYM and (column.required or least <= SYNONYM or named)
        if sure and column.name not in chosen and position not in chosen.values():
            chosen[column.name] = position
            score += fit
    for key in (c for c in columns if c.key and c.required and c.name not in chosen):
        if (found := _first_of_names(evidence, positions, chosen.values())) is None:
            score -= 10
        else:
            chosen[key.name] = found
            score -= bool(evidence.known(key))
    headings = {c.name: evidence.grid.headings[chosen[c.name]] for c in columns if c.name in chosen}
    feed = replace(feed, map=feed.map | headings)
    if "place" in table.by_name and "name" in feed.map and least <= SYNONYM:
        free = [position for position in positions if position not in chosen.values()]
        feed = _with_place(evidence, table, feed, free)
    return Guess(feed, score)


def _with_place(evidence: Evidence, table: Table, feed: Feed, free: list[int]) -> Feed:
    """New towns without coordinates are their own places. A place takes its region and country."""
    grid, columns, headings = evidence.grid, columns_of(table), {}
    named = grid.position(feed.map["name"])
    new = evidence.names.get(named, set()) - set(
        map(plain_name, evidence.draft.names([table.name]))
    )
    towns = likeness(grid.text(named), synonyms(table, columns["place"])) >= WHOLE
    if not feed.fills("place"):
        if feed.fills("latitude") or not (new and towns):
            return feed
        headings["place"] = feed.map["name"]
    for part in (columns[name] for name in PLACE_PARTS if not feed.fills(name)):
        fits = {position: evidence.fit(table, part, position) for position in free}
        if max(fits.values(), default=0) >= WHOLE:
            headings[part.name] = grid.headings[max(fits, key=fits.__getitem__)]
    return replace(feed, map=feed.map | headings)


def _first_of_names(evidence: Evidence, among: Iterable[int], taken: Collection[int]) -> int | None:
    """The first unused column of text, or of numbers headed like an index."""
    for position in (p for p in among if p not in taken):
        cells, heading = evidence.samples[position], evidence.grid.text(position)
        if position in evidence.numeric:
            if likeness(heading, IDENTIFIERS) >= SYNONYM:
                return position
        elif len(cells) > min(len(evidence.grid.body), 200) / 2 and position not in evidence.dated:
            return position
    return None


def as_list(evidence: Evidence, table: Table, feed: Feed) -> Guess:
    guess = match_headings(evidence, table, feed, evidence.samples)
    feed, score, titled = guess.feed, guess.score, likeness(evidence.title, table_synonyms(table))
    main = main_value(table)
    if main and not any(feed.fills(column.name) for column in table.values):
        free = [p for p in evidence.numeric if evidence.grid.headings[p] not in feed.map.values()]
        if len(free) == 1:
            feed = replace(feed, map=feed.map | {main.name: evidence.grid.headings[free[0]]})
        score -= 1 if len(free) == 1 else 4
    return Guess(feed, score + titled / 2 - 1.5 * (table.need == "optional"))


def main_value(table: Table) -> Column | None:
    """What a table is chiefly for, unless that is to list names."""
    if table.matrix:
        return table.by_name[table.matrix.value]
    numbers = [column for column in table.values if column.numeric]
    return numbers[0] if numbers and len(table.keys) > 1 else None


def as_matrix(evidence: Evidence, table: Table, feed: Feed) -> Guess | None:
    """The best reading with one key's names as headings, if the table can have that shape."""
    grid, main = evidence.grid, main_value(table)
    if main is None or len(table.keys) < 2 or not grid.header_row:
        return None
    labels, spread = _split(evidence)
    usual = table.matrix.across if table.matrix else table.keys[1].name
    fits = {key.name: across_fit(evidence, table, key) * (len(spread) > 1) for key in table.keys}
    words = [grid.text(labels[0]), *grid.titles(), evidence.title]
    said = {
        column.name: max(likeness(text, synonyms(table, column)) for text in words)
        for column in table.values
        if column.numeric
    }
    value = max(said, key=lambda name: said[name] + (name == main.name) / 2)
    titled = max(likeness(text, table_synonyms(table)) for text in words)
    base = said[value] + titled / 2 - 1.5 * (table.need == "optional")

    def reading(across: str) -> Guess:
        guess = match_headings(evidence, table, replace(feed, across=across, value=value), labels)
        skipped = [h for p in labels if (h := grid.headings[p]) not in guess.feed.map.values()]
        score = base + guess.score + (6 * fits[across] if fits[across] >= 0.5 else -12)
        score += 2.5 * bool(table.matrix) * (across == usual) + 2 * (across == "origin")
        return Guess(replace(guess.feed, skip=skipped), score)

    likely = [name for name, fit in fits.items() if fit >= 0.5] or [usual]
    return max(map(reading, likely), key=lambda guess: guess.score)


def _split(evidence: Evidence) -> tuple[list[int], list[int]]:
    """The positions of a matrix's labels and of its numbers. Totals are neither."""
    grid, (first, *others) = evidence.grid, evidence.samples
    others = [position for position in others if not is_total(grid.text(position))]
    spread = [
        p for p in others if grid.text(p) and (p in evidence.numeric or not evidence.samples[p])
    ]
    return [first, *(position for position in others if position not in spread)], spread


def across_fit(evidence: Evidence, table: Table, key: Column) -> float:
    """From 0 to 1: how surely the headings over numbers are names for this key."""
    labels, spread = _split(evidence)
    cells = [evidence.grid.header[position] for position in spread]
    names = [plain_name(shown(cell)) for cell in cells]
    if not cells or key.kind not in ("name", "reference"):
        return 0
    if key is period_column(table) and (are_dates(cells) or month_numbers(names)):
        return 1
    if any(isinstance(cell, datetime) for cell in cells):
        return 0
    if key.name == "size":
        sizes = {plain_name(row["size"]) for row in evidence.draft.rows(table.name)}
        return share(name in SIZES or name in sizes for name in names)
    fit = share(name in evidence.known(key) for name in names)
    if key.name == "destination":
        square = share(name in evidence.names[labels[0]] for name in names)
        roles = share(bool(role_named(name, key.roles)) for name in names)
        # Headings that say nothing, over a corner such as "From / to".
        crossed = 0.5 * (likeness(evidence.grid.text(labels[0]), ("from", "origin")) >= SYNONYM)
        return max(fit, square, roles * 0.8, crossed * (len(labels) == 1))
    return fit
