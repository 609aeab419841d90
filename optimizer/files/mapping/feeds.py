"""What a person says about a sheet. A mapping is a list of feeds, each filling one table."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, NamedTuple

from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.files.headers import sheet_columns
from optimizer.files.limits import SHEET_ROWS
from optimizer.files.options import DECIMAL_MARKS
from optimizer.tables.cells import CellError, clean_cell, typed_number
from optimizer.tables.limits import LARGEST_NUMBER, MOST_ROWS
from optimizer.tables.schema import Column, Schema, Table

MOST_FEEDS = 20
LONGEST_TEXT = 300
PERIOD_LENGTHS = ("days", "weeks", "months", "quarters", "years")
DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first"}
FRACTIONS = {"round": "Round to whole units", "allow": "Allow in this network"}
# A sheet may give these in columns of their own. They are joined to `place`.
PLACE_PARTS = {
    "place_region": "The state, province or region of the place.",
    "place_country": "The country of the place.",
}
_MOST_SKIPPED = 200
_LAST_ROW = MOST_ROWS + SHEET_ROWS
_RANGE = re.compile(r"([A-Z]{1,3})([0-9]{1,7})?:([A-Z]{1,3})([0-9]{1,7})?")


@dataclass(frozen=True)
class Feed:
    """The fields are those of `scnd import`, and docs/mapping.md explains them."""

    table: str
    sheet: str | None = None
    range: str | None = None
    # 0 for a sheet without a header; None to have it found.
    header_row: int | None = None
    # Whether the row above the header is joined to it.
    two_row_header: bool = field(default=False, kw_only=True)
    # These five go by the table's columns.
    map: dict[str, str] = field(default_factory=dict)
    set: dict[str, Any] = field(default_factory=dict)
    scale: dict[str, Any] = field(default_factory=dict)
    create: dict[str, str] = field(default_factory=dict)
    suffix: dict[str, str] = field(default_factory=dict)
    # The role of a new name that is both an origin and a destination.
    both_ends: str | None = None
    across: str | None = None
    value: str | None = None
    skip: list[str] = field(default_factory=list)
    sum: bool = False
    periods: str | None = None
    dates: str | None = None
    decimal: str | None = None
    fractions: str | None = None
    replace: bool = False

    def fills(self, column: str) -> bool:
        return column in self.map or column in self.set or column in (self.across, self.value)


class Area(NamedTuple):
    """Rows as people number them, columns from 0, both ends included."""

    top: int = 1
    left: int = 0
    bottom: int = _LAST_ROW
    right: int = 26**3


def column_position(letters: str) -> int:
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(letters[::-1])) - 1


def area_of(text: str | None) -> Area:
    """The cells of "B3:F40". Without its last row, as in "B3:F", it runs to the sheet's end."""
    if not text:
        return Area()
    if found := _RANGE.fullmatch(re.sub(r"[$ ]", "", text).upper()):
        left, top, right, bottom = found.groups()
        area = Area(
            int(top or 1), column_position(left), int(bottom or _LAST_ROW), column_position(right)
        )
        if 1 <= area.top <= area.bottom and area.left <= area.right:
            return area
    raise CellError(f"{quoted(text)} is not a range such as B3:F40, or B3:F for all rows from 3.")


def factor_of(given: object) -> float:
    """A scale factor: a number, or text such as "-1" or "1/1000"."""
    parts: list[Any] = [given]
    if isinstance(given, str):
        parts = [typed_number(part.strip()) for part in given.split("/", 1)]
    if all(
        type(p) in (int, float) and 1 / LARGEST_NUMBER <= abs(p) <= LARGEST_NUMBER for p in parts
    ):
        return parts[0] / parts[1] if len(parts) > 1 else parts[0]
    raise CellError(f"{quoted(given)} is not a factor such as 1000, 1/1000 or -1.")


def columns_of(table: Table) -> dict[str, Column]:
    """What a heading may fill: each column, the low and high of a fuzzy one, a place's parts."""
    columns = {
        name: column if name == column.name else replace(column, name=name, default=None)
        for name, column in sheet_columns(table.columns).items()
    }
    if "place" in columns:
        columns |= {n: Column(n, "text", help, default=None) for n, help in PLACE_PARTS.items()}
    return columns


def period_column(table: Table) -> Column | None:
    """The key that dates may fill."""
    if table.name == "periods":
        return table.name_column
    return next((key for key in table.keys if key.refers_to == ("periods",)), None)


def takes_fractions(schema: Schema, table: Table) -> bool:
    """Whether the network's `whole_units` setting binds this table's quantities."""
    return table.name == "demand" and "whole_units" in schema.settings_by_name


def home_of(schema: Schema, column: Column) -> Table | None:
    """The table to which a new name in this column is added, if a name alone makes a row there."""
    homes = [schema.by_name[name] for name in column.refers_to]
    return homes[0] if len(homes) == 1 and len(homes[0].keys) == 1 else None


def roles_for(schema: Schema, column: Column) -> tuple[str, ...]:
    """The roles that a name in this column may have; none unless it is a facility."""
    home = home_of(schema, column)
    role = home.by_name.get("role") if home else None
    return (column.roles or role.choices) if role else ()


def mapping_document(feeds: Iterable[Feed]) -> dict[str, Any]:
    return {
        "feeds": [
            {name: part for name, part in asdict(feed).items() if part or type(part) is int}
            for feed in feeds
        ]
    }


def parse_mapping(document: object, schema: Schema) -> list[Feed]:
    """The feeds of a mapping document. What depends on the file is checked when they are used."""
    given = document.get("feeds") if isinstance(document, dict) else None
    if not isinstance(given, list) or not 1 <= len(given) <= MOST_FEEDS:
        message = f'A mapping is an object whose "feeds" lists 1 to {MOST_FEEDS} tables to fill.'
        raise InputError([Problem(None, None, "mapping", message)])
    feeds = [parse_feed(each, schema) for each in given]
    check_feeds(feeds, schema)
    return feeds


def parse_feed(given: object, schema: Schema) -> Feed:
    """A feed whose fields have the right types and whose table exists."""
    if not isinstance(given, dict) or given.get("table") is None:
        raise InputError([Problem(None, None, "table", "Say which table to fill.")])
    parts = {name: part for name, part in given.items() if part is not None}
    faults = [(name, fault) for name in list(parts)[:100] if (fault := _misfit(name, parts[name]))]
    if not faults and parts["table"] not in schema.by_name:
        hint = suggestion(parts["table"], schema.by_name) or f" Use {', '.join(schema.by_name)}."
        faults.append(("table", f"Unknown table {quoted(parts['table'])}.{hint}"))
    if faults:
        raise InputError(Problem(None, None, quoted(name)[1:-1], fault) for name, fault in faults)
    return Feed(**parts)


def _misfit(name: str, part: Any) -> str | None:
    known = [each.name for each in fields(Feed)]
    if name not in known:
        return f"Unknown field. Use {', '.join(known)}."
    if name in ("sum", "replace", "two_row_header"):
        return None if isinstance(part, bool) else "Give true or false."
    if name == "header_row":
        fits = type(part) is int and 0 <= part <= _LAST_ROW
        return None if fits else "Give a row's number, or 0 for no header."
    if name == "skip":
        fits = isinstance(part, list) and len(part) <= _MOST_SKIPPED and all(map(_is_text, part))
        return None if fits else f"Give a list of up to {_MOST_SKIPPED} headings."
    if name in ("map", "set", "scale", "create", "suffix"):
        others = (int, float, bool) if name in ("set", "scale") else ()
        fits = isinstance(part, dict) and all(
            _is_text(column) and (_is_text(cell) or type(cell) in others)
            for column, cell in part.items()
        )
        return (
            None
            if fits
            else f"Give each column a short, plain text{' or a number' * bool(others)}."
        )
    return None if _is_text(part) else "Give a short, plain text."


def _is_text(part: object) -> bool:
    return (
        isinstance(part, str)
        and len(part) <= LONGEST_TEXT
        and not any(c == "\0" or unicodedata.category(c) == "Cs" for c in part)
    )


def check_feeds(feeds: Sequence[Feed], schema: Schema) -> None:
    problems = [
        Problem(feed.table, None, column and quoted(column)[1:-1], message)
        for feed in feeds
        for check in (_column_faults, _value_faults, _layout_faults)
        for column, message in check(feed, schema)
    ]
    if problems:
        raise InputError(problems)


_Faults = Iterator[tuple[str | None, str]]


def _column_faults(feed: Feed, schema: Schema) -> _Faults:
    known = columns_of(schema.by_name[feed.table])
    filled = [*feed.map, *feed.set, *filter(None, (feed.across, feed.value))]
    for name in dict.fromkeys([*filled, *feed.scale, *feed.create, *feed.suffix]):
        if name not in known:
            hint = suggestion(name, known) or f" Use {', '.join(known)}."
            yield name, f"Unknown column {quoted(name)}.{hint}"
        elif filled.count(name) > 1:
            yield name, "This column is filled in two ways. Keep one."
        elif name not in filled:
            yield name, "Nothing fills this column. Say which heading does (--map)."
        elif name in PLACE_PARTS and "place" not in filled:
            yield name, "This completes a place. Say which heading fills place (--map)."


def _value_faults(feed: Feed, schema: Schema) -> _Faults:
    for column in columns_of(schema.by_name[feed.table]).values():
        name, roles = column.name, roles_for(schema, column)
        try:
            if name in feed.set and clean_cell(column, feed.set[name]) is None:
                yield name, "Give the value that every row gets."
            if name in feed.scale and factor_of(feed.scale[name]) and not column.numeric:
                yield name, "Only numbers can be scaled."
        except CellError as error:
            yield name, str(error)
        if name in feed.suffix and column.kind not in ("name", "reference"):
            yield name, "Only names take a suffix."
        if name not in feed.create:
            continue
        role = feed.create[name]
        if home_of(schema, column) is None:
            yield name, "New names cannot be created from this column."
        elif role not in roles and (role or len(roles) > 1):
            choice = f"Give the new names a role: {' or '.join(roles)}."
            yield name, choice if roles else "These names have no role."


def _layout_faults(feed: Feed, schema: Schema) -> _Faults:
    table = schema.by_name[feed.table]
    try:
        area_of(feed.range)
    except CellError as error:
        yield None, str(error)
    if bool(feed.across) != bool(feed.value):
        yield None, "A matrix needs the key of its headings (--across) and of its cells (--value)."
    elif feed.across in table.by_name and not table.by_name[feed.across].key:
        keys = ", ".join(key.name for key in table.keys)
        yield feed.across, f"The headings of a matrix must be one of the keys: {keys}."
    elif feed.value in table.by_name and table.by_name[feed.value].key:
        yield feed.value, "The cells of a matrix must be a value, not a key."
    if feed.across and feed.header_row == 0:
        yield None, "A matrix needs a header row."
    dated = period_column(table)
    if feed.periods and feed.periods not in PERIOD_LENGTHS:
        yield None, f"Periods are {', '.join(PERIOD_LENGTHS)}, not {quoted(feed.periods)}."
    elif feed.periods and not (dated and (dated.name in feed.map or dated.name == feed.across)):
        yield None, "To put dates into periods, a heading must fill the period."
    if feed.dates and feed.dates not in DATE_ORDERS:
        yield None, f"Dates are dmy or mdy, not {quoted(feed.dates)}."
    if feed.decimal and feed.decimal not in DECIMAL_MARKS:
        yield None, "The decimal mark is point or comma."
    if feed.fractions and not (feed.fractions in FRACTIONS and takes_fractions(schema, table)):
        yield None, "Fractions are round or allow, and only for demand in whole units."
    if feed.both_ends and feed.both_ends not in through_roles(table):
        roles = " or ".join(through_roles(table)) or "none in this table"
        yield None, f"The role of a name at both ends of lanes is {roles}."


def through_roles(table: Table) -> list[str]:
    """The roles that goods pass through: all that send, but for the one at the chain's start."""
    senders, receivers = (
        [*dict.fromkeys(leg[0] for leg in table.legs)],
        dict.fromkeys(leg[1] for leg in table.legs),
    )
    return [role for role in senders[1:] if role in receivers]
