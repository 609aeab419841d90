"""A mapping applied to a network: all of it, or an error that lists every problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.files.excerpt import Excerpt
from optimizer.files.mapping.draft import Draft, Place
from optimizer.files.mapping.feeds import Feed, check_feeds, period_column
from optimizer.files.mapping.grids import Book, Grid, grid_of, listed, sheet_of
from optimizer.files.mapping.lines import Lines
from optimizer.files.mapping.names import order_periods, settle_names
from optimizer.files.mapping.periods import put_into_periods
from optimizer.files.mapping.reading import read_lines
from optimizer.files.mapping.sums import join_repeats, settle_fractions
from optimizer.files.options import Findings
from optimizer.files.totals import is_total
from optimizer.tables.network import Network
from optimizer.tables.schema import Schema


@dataclass(frozen=True)
class Mapped:
    """The network as it would be. `notes` say what was assumed or left out."""

    network: Network
    notes: list[Problem]


def apply_mapping(
    book: Book, feeds: Sequence[Feed], schema: Schema, document: Mapping[str, Any]
) -> Mapped:
    """`document` is the network as it stands, and is not changed."""
    check_feeds(feeds, schema)
    draft = Draft(schema, document)
    findings = Findings(book.options, notes=list(book.notes), settings=draft.settings)
    for name in {feed.table for feed in feeds if feed.replace}:
        draft.clear(schema.by_name[name])
    filled: dict[tuple, tuple[Place, Any]] = {}
    unread: dict[tuple, dict[int, str]] = {}
    # Tables of names come first, since the others refer to them.
    for feed in sorted(feeds, key=lambda feed: schema.by_name[feed.table].name_column is None):
        faults = len(findings.problems)
        try:
            grid = grid_of(book, feed)
            _note_cut(book, feed, grid, findings)
            lines = _read(grid, feed, draft, findings)
            labels = {position: grid.label(position) for position in grid.headings}
            left = unread.setdefault((grid.sheet.label, grid.area, grid.header_row), labels)
            for position in lines.read:
                left.pop(position, None)
            _put(lines, draft, faults)
            if len(findings.problems) == faults and [f.table for f in feeds].count(feed.table) > 1:
                _check_overlap(lines, filled)
        except InputError as error:
            findings.problems += error.problems
        # Without these names, every use of them would be a problem too.
        if findings.problems and schema.by_name[feed.table].name_column:
            break
    if findings.problems:
        raise InputError(dict.fromkeys(findings.problems))
    for (sheet, *_), left in unread.items():
        if left:
            findings.note(f"Left out: {listed(left.values(), 30)}.", sheet)
    network = draft.network()
    return Mapped(network, list(dict.fromkeys([*findings.notes, *network.notes])))


def _read(grid: Grid, feed: Feed, draft: Draft, findings: Findings) -> Lines:
    table = draft.schema.by_name[feed.table]
    if unfilled := [key.name for key in table.keys if key.required and not feed.fills(key.name)]:
        message = "Say which heading fills this column (--map), or give it one value (--set)."
        raise InputError(Problem(table.name, None, name, message) for name in unfilled)
    names = {name: list(draft.names([name])) for name in draft.schema.by_name}
    return read_lines(grid, feed, table, names, findings)


def _put(lines: Lines, draft: Draft, faults: int) -> None:
    """Into the draft, unless there are more problems by then than the `faults` of other feeds."""
    table, feed, findings = lines.table, lines.feed, lines.findings
    stored = list(draft.names(["periods"])) if "periods" in draft.schema.by_name else []
    periods: list[str] = []
    if feed.periods and (dated := period_column(table)):
        before = len(findings.problems)
        periods = put_into_periods(lines, dated.name, stored)
        if len(findings.problems) > before:
            return
    _check_blank_keys(lines, draft)
    settle_names(lines, draft, periods)
    if len(findings.problems) == faults:
        join_repeats(lines)
    if len(findings.problems) == faults:
        settle_fractions(lines, draft)
        _note_overriding_rows(lines, draft)
        draft.put(table, Excerpt(table, [0] * len(lines), lines.cells).records(), lines.places)
    if len(findings.problems) == faults:
        order_periods(draft, stored, findings)


def _check_overlap(lines: Lines, filled: dict[tuple, tuple[Place, Any]]) -> None:
    """Of two feeds that fill one cell, the later must not win in silence."""
    table, blank = lines.table, [None] * len(lines)
    keys = list(zip(*(lines.cells.get(key.name, blank) for key in table.keys), strict=True))
    for name in (column.name for column in table.values if column.name in lines.cells):
        for line, cell in enumerate(lines.cells[name]):
            if cell is None:
                continue
            own = lines.places[line], cell
            place, earlier = first = filled.setdefault((table.name, name, keys[line]), own)
            if first is not own and (earlier != cell or name == "quantity"):
                message = (
                    f"Row {place.row} of {quoted(place.sheet)} fills {name} for the same keys."
                )
                lines.fault(line, name, f"{message} Keep one, or put both in one sheet.")
                return


def _note_cut(book: Book, feed: Feed, grid: Grid, findings: Findings) -> None:
    """Next month's export may be longer than the range that was saved for it."""
    area = grid.area
    below = sheet_of(book, feed).rows.get(area.bottom + 1, [])[area.left : area.right + 1]
    filled = [cell for cell in below if cell is not None]
    if filled and not any(map(is_total, filled)):
        message = f"The rows go on below the range {quoted(feed.range)}, and were not read."
        findings.note(message, grid.sheet.label, area.bottom + 1)


def _check_blank_keys(lines: Lines, draft: Draft) -> None:
    """A blank key means each one here, which is seldom what another program meant by it."""
    for key in lines.table.keys:
        count, cells = len(draft.names(key.refers_to)), lines.cells.get(key.name)
        if key.blank != "all":
            continue
        if cells is None and count > 1:
            message = (
                f"Nothing fills {key.name}, so each row holds for all {count:,} {key.refers_to[0]}."
            )
            lines.findings.note(message, lines.table.name)
        elif cells and None in cells and lines.feed.sum:
            lines.fault(cells.index(None), key.name, "To be added up, a line needs this filled in.")
        elif cells and None in cells:
            message = (
                f"Blank cells were read as every {key.name}: {cells.count(None):,}, starting here."
            )
            lines.note(cells.index(None), key.name, message)


def _note_overriding_rows(lines: Lines, draft: Draft) -> None:
    """A stored row for one period wins over a new row for all periods."""
    table = lines.table
    filled = [key.name for key in table.keys if key.name in lines.cells]
    others = [key.name for key in table.keys if key.blank == "all" and key.name not in filled]
    values = [name for name in lines.cells if name not in filled]
    new = set(zip(*(lines.cells[name] for name in filled), strict=True)) if others else set()
    count = sum(
        any(name in row for name in others)
        and any(name in row for name in values)
        and tuple(map(row.get, filled)) in new
        for row in (draft.rows(table.name) if others else ())
    )
    if count:
        message = (
            f"Stored rows that name a {' or '.join(others)} still override the new ones: "
            f"{count:,}. To be rid of them, replace the table's rows (--replace)."
        )
        lines.findings.note(message, table.name)
