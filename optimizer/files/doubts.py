"""Rows that are valid, but are more often a slip than meant.

In a sheet a doubt is settled or refused. In a network that is stored or written as JSON it is a
warning, and an export marks its rows so that they are read back as they are.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import Any

from optimizer.core.errors import MOST_PROBLEMS, Problem, quoted
from optimizer.files.dates import month_numbers, time_order, timelines
from optimizer.files.decimals import nearly_whole
from optimizer.files.excerpt import Excerpt
from optimizer.files.headers import AS_IS, KEEP_ADVICE
from optimizer.files.lookalikes import names_in, plain_name
from optimizer.files.options import Findings
from optimizer.files.sheet import Sheet
from optimizer.files.totals import Total, find_totals
from optimizer.tables.network import Network
from optimizer.tables.rows import Row
from optimizer.tables.schema import Table


def check_repeated_rows(excerpt: Excerpt, findings: Findings) -> None:
    """Refuse two like rows of a quantity, which may be two orders or one entered twice."""
    _refuse(excerpt, _repeated_rows(excerpt), findings)


def check_twin_names(excerpt: Excerpt, findings: Findings) -> None:
    """Refuse one name in two spellings, since a blank key would count it twice."""
    _refuse(excerpt, _twin_names(excerpt), findings)


def order_periods(excerpt: Excerpt, findings: Findings) -> None:
    """Put dated periods oldest first, and refuse them where their order is unclear."""
    disorder = _disorder(excerpt)
    if disorder is None or disorder[0].row in excerpt.as_is:
        return
    problem, order = disorder
    if order is None:
        _refuse(excerpt, [problem], findings)
        return
    excerpt.keep(order)
    first = quoted(excerpt.cells["name"][0])
    message = f"The periods were not in the order of time. They were sorted, from {first} on."
    findings.note(message, problem.table, problem.row, problem.column)


def _refuse(excerpt: Excerpt, doubts: Iterable[Problem], findings: Findings) -> None:
    for each in islice((d for d in doubts if d.row not in excerpt.as_is), MOST_PROBLEMS + 2):
        findings.fault(f"{each.message} {KEEP_ADVICE}", each.table, each.row, each.column)


def _keys(excerpt: Excerpt) -> list[tuple]:
    columns = []
    for key in excerpt.table.keys:
        if cells := excerpt.cells.get(key.name):
            names = names_in(cells)
            columns.append([names.get(cell, cell) for cell in cells])
    return list(zip(*columns, strict=True)) if columns else [()] * len(excerpt.numbers)


def _repeated_rows(excerpt: Excerpt) -> Iterator[Problem]:
    if "quantity" not in excerpt.cells or len(set(keys := _keys(excerpt))) == len(keys):
        return
    first: dict[tuple, int] = {}
    for number, key, quantity in zip(excerpt.numbers, keys, excerpt.cells["quantity"], strict=True):
        entry = key, (*quantity,) if isinstance(quantity, list) else quantity
        if isinstance(quantity, int | float | list) and quantity and entry in first:
            twin = first[entry]
            both = f"Rows {twin} and {number}" if twin != number else "Two cells of this row"
            message = f"{both} are alike, and would count once. Add them up, or delete one."
            yield Problem(excerpt.table.name, number, "quantity", message)
        first.setdefault(entry, number)


def _twin_names(excerpt: Excerpt) -> Iterator[Problem]:
    column = excerpt.table.name_column
    if column is None or column.name not in excerpt.cells:
        return
    place = [key.name for key in excerpt.table.keys if key.name in excerpt.cells].index(column.name)
    first: dict[tuple, tuple[int, str]] = {}
    for number, key in zip(excerpt.numbers, _keys(excerpt), strict=True):
        if isinstance(name := key[place], str):
            plain = (*key[:place], plain_name(name), *key[place + 1 :])
            row, twin = first.setdefault(plain, (number, name))
            if twin != name:
                message = (
                    f"Rows {row} and {number}, {quoted(twin)} and {quoted(name)}, look like one "
                    "name spelt in two ways, and would count as two. Delete or rename one."
                )
                yield Problem(excerpt.table.name, number, column.name, message)


def _disorder(excerpt: Excerpt) -> tuple[Problem, list[int] | None] | None:
    """What is wrong with the order of periods, and the right order of their rows if it is clear."""
    if excerpt.table.name != "periods" or not excerpt.cells.get("name"):
        return None
    given = [key[0] for key in _keys(excerpt)]
    names = [name for name in dict.fromkeys(given) if isinstance(name, str)]
    if len(names) < 2 or len(names) < len(set(given)):
        return None
    order, late = time_order(names), None
    if dates := timelines(names):
        if all(len(set(each)) < len(each) for each in dates):
            day = Counter(dates[0]).most_common(1)[0][0]
            twins = [name for name, own in zip(names, dates[0], strict=True) if own == day]
            message = f"{quoted(twins[0])} and {quoted(twins[1])} are the same date. Delete one."
            return Problem("periods", excerpt.numbers[given.index(twins[1])], "name", message), None
        if order is None or order != sorted(order):
            late = next(i for i, (a, b) in enumerate(pairwise(dates[0]), 1) if b < a)
    elif months := month_numbers(names):
        # Without years, January may follow December, so only running backwards is certain.
        steps = [(b - a) % 12 for a, b in pairwise(months)]
        if min(steps) > 6 or (sum(steps) > 12 and len(names) > 2 and names == sorted(names)):
            late = steps.index(max(steps)) + 1
            order = list(range(len(names)))[::-1] if set(steps) == {11} and len(steps) > 1 else None
    if late is None:
        return None
    message = (
        f"{quoted(names[late])} is listed after the later {quoted(names[late - 1])}. "
        "Periods are planned in the order of their rows, so list them oldest first."
    )
    problem = Problem("periods", excerpt.numbers[given.index(names[late])], "name", message)
    if order is None:
        return problem, None
    rank = {names[position]: place for place, position in enumerate(order)}
    return problem, sorted(range(len(given)), key=lambda position: rank[given[position]])


def network_warnings(network: Network) -> list[Problem]:
    """What looks like a slip in a valid network. None of it stops a run."""
    found = (each for table in network.schema.tables for each in _warnings(network, table))
    return list(islice(found, MOST_PROBLEMS))


def rows_to_export(network: Network, name: str) -> list[Row]:
    """A table's rows, with a mark on each that reading a sheet would change or refuse."""
    table, rows = network.schema.by_name[name], network.tables[name]
    doubted = {warning.row for warning in _warnings(network, table)}
    numbers = network.row_numbers(name)
    for column, cells in _excerpt(network, table).columns():
        if float in set(map(type, cells)) or column.kind == "fuzzy":
            doubted.update(
                number
                for number, cell in zip(numbers, cells, strict=True)
                if any(
                    nearly_whole(column, each) for each in (cell if type(cell) is list else [cell])
                )
            )
    if not doubted:
        return rows
    return [
        row | {AS_IS: True} if n in doubted else row for n, row in zip(numbers, rows, strict=True)
    ]


def _excerpt(network: Network, table: Table) -> Excerpt:
    rows = network.tables[table.name]
    used = set[str]().union(*rows)
    cells = {name: [row.get(name) for row in rows] for name in table.by_name if name in used}
    return Excerpt(table, network.row_numbers(table.name), cells)


def _warnings(network: Network, table: Table) -> Iterator[Problem]:
    excerpt = _excerpt(network, table)
    yield from _twin_names(excerpt)
    yield from _repeated_rows(excerpt)
    if disorder := _disorder(excerpt):
        yield disorder[0]
    for total in _totals(network, excerpt):
        message = f"This row looks like a total, since {total.reason}. It is taken as data."
        yield Problem(table.name, excerpt.numbers[total.row], None, message)


def _totals(network: Network, excerpt: Excerpt) -> Iterator[Total]:
    """What a CSV file of these rows would be found to hold. Rows are known by their position."""
    columns = [column for column, _ in excerpt.columns()]
    cells: list[list[Any]] = [
        [cell[1] if type(cell) is list else cell for cell in own] if column.kind == "fuzzy" else own
        for column, own in excerpt.columns()
    ]
    rows = dict(enumerate(map(list, zip(*cells, strict=True))))
    names = {table.name: network.names(table.name) for table in network.schema.tables}
    for total in find_totals(Sheet("", rows, ","), rows, dict(enumerate(columns)), names):
        if total.verdict != "footer" or not _is_used(network, excerpt, total.row):
            yield total


def _is_used(network: Network, excerpt: Excerpt, position: int) -> bool:
    column = excerpt.table.name_column
    name = column and excerpt.cells[column.name][position]
    return any(
        row.get(key.name) == name
        for table in network.schema.tables
        for key in table.keys
        if excerpt.table.name in key.refers_to
        for row in network.tables[table.name]
    )
