"""Guesses at the rest of a feed whose headings are chosen: scales, new names, periods and sums."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from optimizer.core.errors import suggestion
from optimizer.files.dates import date_readings, month_numbers
from optimizer.files.lookalikes import plain_name
from optimizer.files.mapping.cells import shown
from optimizer.files.mapping.feeds import (
    PERIOD_LENGTHS,
    Feed,
    columns_of,
    home_of,
    period_column,
    roles_for,
    takes_fractions,
    through_roles,
)
from optimizer.files.mapping.headings import Evidence, share
from optimizer.files.mapping.names import known_names
from optimizer.files.mapping.periods import day_readings
from optimizer.files.mapping.scales import stated_scale
from optimizer.files.mapping.sums import summable
from optimizer.files.mapping.synonyms import role_named
from optimizer.files.totals import is_total
from optimizer.tables.numbers import number_text, readings
from optimizer.tables.schema import Column, Table

_SUFFIXES = {"producer": "plant", "distributor": "DC", "customer": "market"}


def guess_details(
    evidence: Evidence, feed: Feed, others: Sequence[Feed] = (), only: str | None = None
) -> Feed:
    """`others` read the same sheet. With `only`, what was said of other columns is kept."""
    table = evidence.draft.schema.by_name[feed.table]
    feed = replace(feed, scale=dict(feed.scale), create=dict(feed.create), suffix=dict(feed.suffix))
    if only is None and "role" in table.by_name and not feed.fills("role"):
        feed = _with_role(evidence, table, feed, others)
    dated = period_column(table)
    if dated and only in (None, dated.name):
        feed = replace(feed, periods=_period_length(evidence, _cells(evidence, feed, dated)))
    for column in columns_of(table).values():
        if only in (None, column.name) and feed.fills(column.name):
            if column.numeric and column.name not in feed.set:
                _scale(evidence, feed, column)
            elif column.kind in ("name", "reference"):
                _suffix(evidence, feed, column)
                if not any(_lists(other, feed, column) for other in others):
                    _create(evidence, feed, column)
    if table.legs and {"origin", "destination"} <= feed.create.keys() and not feed.suffix:
        starts, ends = (_names(evidence, feed, table.by_name[n]) for n in ("origin", "destination"))
        if starts.keys() & ends.keys():
            feed = replace(feed, both_ends=feed.both_ends or next(iter(through_roles(table)), None))
    if only is None:
        feed = replace(feed, sum=_has_order_lines(evidence, table, feed))
    if only in (None, "quantity") and _has_fractions(evidence, table, feed):
        feed = replace(feed, fractions=feed.fractions or "allow")
    return feed


def _cells(evidence: Evidence, feed: Feed, column: Column) -> list[Any]:
    grid = evidence.grid
    if column.name in feed.set:
        return [feed.set[column.name]]
    if column.name in feed.map:
        return grid.sample(grid.position(feed.map[column.name]), len(grid.body))
    taken = {*feed.map.values(), *feed.skip}
    spread = [p for p, heading in grid.headings.items() if heading not in taken and grid.text(p)]
    if column.name == feed.value:
        return [cell for position in spread[:60] for cell in grid.sample(position)]
    return [grid.header[position] for position in spread] if column.name == feed.across else []


def _names(evidence: Evidence, feed: Feed, column: Column) -> dict[str, str]:
    cells = dict.fromkeys(_cells(evidence, feed, column))
    return {plain_name(shown(cell)): shown(cell) for cell in cells if not is_total(cell)}


def _lists(other: Feed, feed: Feed, column: Column) -> bool:
    """Whether another feed adds this column's names to their own table."""
    return other.table in column.refers_to and other.map.get("name") == feed.map.get(column.name)


def _with_role(evidence: Evidence, table: Table, feed: Feed, others: Sequence[Feed]) -> Feed:
    roles, schema = table.by_name["role"].choices, evidence.draft.schema
    known = {plain_name(n): role for n, role in evidence.draft.names([table.name]).items()}
    stored = [known.get(name) for name in _names(evidence, feed, table.keys[0])]
    said = [role_named(text, roles) for text in (feed.map.get("name", ""), evidence.title)]
    needed = [schema.by_name[other.table].keys[0].roles for other in others]
    allowed = [role for role in roles if all(role in each for each in needed if each)]
    if len(roles) == 1 or (None not in stored and not any(said) and len(allowed) == len(roles)):
        return feed
    limited = [table.by_name[name].for_roles for name in feed.map if name in table.by_name]
    allowed = [role for role in allowed if all(role in each for each in limited if each)] or allowed
    usual = "customer" if "customer" in allowed else (allowed or roles)[0]
    return replace(feed, set=feed.set | {"role": next((r for r in said if r in allowed), usual)})


def _scale(evidence: Evidence, feed: Feed, column: Column) -> None:
    grid = evidence.grid
    position = grid.position(feed.map[column.name]) if column.name in feed.map else None
    if stated := stated_scale(grid, column, position):
        feed.scale[column.name] = number_text(stated[1])
    elif column.name == "longitude" and "west" in feed.map.get(column.name, "").lower():
        feed.scale[column.name] = "-1"


def _role(evidence: Evidence, feed: Feed, column: Column) -> str:
    """The role that a column's names most likely have."""
    roles = roles_for(evidence.draft.schema, column)
    if column.kind == "name" or not roles:
        return feed.set.get("role", "")
    texts = [feed.map.get(column.name, ""), *list(_names(evidence, feed, column).values())[:1]]
    texts += [] if column.name in ("origin", "destination") else [evidence.title]
    said = next(filter(None, (role_named(text, roles) for text in texts)), None)
    return said or ("customer" if "customer" in roles else roles[0])


def _suffix(evidence: Evidence, feed: Feed, column: Column) -> None:
    """The word by which the network tells these names apart, or one that would."""
    table, role = evidence.draft.schema.by_name[feed.table], _role(evidence, feed, column)
    if not role:
        return
    known, names = known_names(evidence.draft, table.name, column), _names(evidence, feed, column)
    roles = {plain_name(name): each for name, each in known.items()}
    wanted = column.roles or (role,)
    loops = _loops(evidence, table, feed) if column.name in ("origin", "destination") else set()
    # A plant that ships to its own name is never the market of that name.
    if column.name == "destination" and loops:
        wanted = (role,)
    taken = [name for name in names if roles.get(name) not in (None, *wanted)]
    parts = [name.rpartition(" ") for name, each in known.items() if each in wanted]
    words = Counter(word for stem, _, word in parts if plain_name(stem) in names)
    lacking = sum(roles.get(name) not in wanted for name in names)
    if words and words.most_common(1)[0][1] >= lacking / 2 > 0:
        feed.suffix[column.name] = words.most_common(1)[0][0]
    elif taken or (column.name == "origin" and loops - roles.keys()):
        feed.suffix[column.name] = _SUFFIXES.get(role, role)


def _loops(evidence: Evidence, table: Table, feed: Feed) -> set[str]:
    """The names that a lane has at both ends, but for those known to pass goods on."""
    grid, ends = evidence.grid, ("origin", "destination")
    if not table.legs or not all(end in feed.map or end == feed.across for end in ends):
        return set()
    if feed.across in ends:
        first, second = (_names(evidence, feed, table.by_name[end]) for end in ends)
        loops = first.keys() & second.keys()
    else:
        start, end = (grid.position(feed.map[name]) for name in ends)
        rows = (row for row in grid.body.values() if len(row) > max(start, end))
        loops = {plain_name(shown(row[start])) for row in rows if row[start] == row[end]} - {""}
    roles = evidence.draft.names(["facilities"]).items()
    return loops - {plain_name(name) for name, role in roles if role in through_roles(table)}


def _create(evidence: Evidence, feed: Feed, column: Column) -> None:
    """Unknown names are new, unless they look like slips for known ones."""
    if home_of(evidence.draft.schema, column) is None:
        return
    known, suffix = evidence.draft.names(column.refers_to), feed.suffix.get(column.name)
    plain, names = set(map(plain_name, known)), list(_names(evidence, feed, column).values())
    unknown = [n for n in names if plain_name(f"{n} {suffix}" if suffix else n) not in plain]
    if column.refers_to == ("periods",):
        new = bool(feed.periods or unknown)
    else:
        few = len(unknown) <= 5 and len(unknown) < len(names) and len(known) < 10_000
        new = bool(unknown) and not (few and any(suggestion(name, known) for name in unknown))
    if new:
        feed.create.setdefault(column.name, _role(evidence, feed, column))


def _period_length(evidence: Evidence, cells: list[Any]) -> str | None:
    """How long the network's periods are, or else months, where the cells are single days."""
    cells = list(dict.fromkeys(cells))
    if share(any("d" in r.order for r in day_readings(cell)) for cell in cells[:30]) < 0.8:
        return None
    known = list(evidence.draft.names(["periods"]))
    if {shown(cell) for cell in cells} <= set(known):
        return None
    if not known or month_numbers(known):
        days = sorted({readings[0].date for readings in map(day_readings, cells) if readings})
        return (
            "weeks"
            if _spacing(days) == "weeks" and len({d.weekday() for d in days}) == 1
            else "months"
        )
    found = [readings[0] for readings in map(date_readings, known) if readings]
    if not found:
        return "quarters" if known[0].lower().startswith("q") else "months"
    if len(found[0].order) == 3:
        return _spacing(sorted(reading.date for reading in found)) or "days"
    return next((n for n in PERIOD_LENGTHS if n[0] in found[0].order), "months")


def _spacing(days: list[date]) -> str | None:
    gap = min(((b - a).days for a, b in pairwise(days)), default=0)
    shortest = dict(zip(PERIOD_LENGTHS, (1, 7, 28, 89, 365), strict=True))
    return next((length for length, least in shortest.items() if least <= gap < least + 5), None)


def _has_order_lines(evidence: Evidence, table: Table, feed: Feed) -> bool:
    """Dated lines, or lines that differ in something that is not read, are orders to add up."""
    if "quantity" not in [column.name for column in summable(table, feed)]:
        return False
    grid = evidence.grid
    positions = [grid.position(feed.map[key.name]) for key in table.keys if key.name in feed.map]
    rows = list(grid.body.values())
    keys = {tuple(row[p] if p < len(row) else None for p in positions) for row in rows}
    return bool(feed.periods) or len(keys) < len(set(map(tuple, rows)))


def _has_fractions(evidence: Evidence, table: Table, feed: Feed) -> bool:
    """Whether a table that is still empty would get quantities that are not whole."""
    if not takes_fractions(evidence.draft.schema, table) or evidence.draft.rows(table.name):
        return False
    cells = _cells(evidence, feed, table.by_name["quantity"])
    return "quantity" not in feed.scale and any(map(_is_fraction, cells))


def _is_fraction(cell: Any) -> bool:
    values = readings(cell).values() if isinstance(cell, str) else [getattr(cell, "value", cell)]
    return bool(values) and all(isinstance(v, float) and 1e-6 < v % 1 < 1 - 1e-6 for v in values)
