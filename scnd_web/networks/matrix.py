"""One window on a table laid out with a key down the side and a key across the top."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Q

from optimizer.tables import Matrix, Row
from scnd_web.networks.grid_data import texts
from scnd_web.networks.inheritance import GeneralRows, open_keys
from scnd_web.networks.layout import Layout
from scnd_web.networks.reading import read_rows


def matrix_cells(
    layout: Layout,
    matrix: Matrix,
    edition: int,
    names: Mapping[int, str],
    window: Mapping[str, Sequence[str]],
) -> list[list[dict[str, Any]]]:
    """`window` lists the names of each key to show, one only for a key that is on neither axis.

    "" is a blank key. A cell has the row with exactly its keys, if there is one; what it
    inherits; and whether more specific rows, which this window hides, override it.
    """
    table = layout.table
    held = {name: _holding(layout, names, name, shown) for name, shown in window.items()}
    near = [test | layout.blank(n) if n in open_keys(table) else test for n, test in held.items()]
    ids, _, rows = read_rows(layout, layout.rows(edition).filter(*near), names)
    general, keys = GeneralRows(table, rows), [key.name for key in table.keys]
    exact = {tuple(map(row.get, keys)): (pk, row) for pk, row in zip(ids, rows, strict=True)}
    fixed = {n: shown[0] for n, shown in window.items() if n not in (matrix.down, matrix.across)}
    varying = _varying(layout, matrix, edition, names, held, fixed)

    def cell(down: str, across: str) -> dict[str, Any]:
        place = fixed | {matrix.down: down, matrix.across: across}
        own: Row = {name: text for name, text in place.items() if text}
        pk, row = exact.get(tuple(map(own.get, keys)), (None, {}))
        found = {"id": pk, "values": row, "texts": texts(table, row)}
        found |= {"inherited": texts(table, general.inherited(own))}
        found |= {"varies": (down, across) in varying}
        return {name: part for name, part in found.items() if part}

    return [
        [cell(down, across) for across in window[matrix.across]] for down in window[matrix.down]
    ]


def _holding(layout: Layout, names: Mapping[int, str], name: str, shown: Sequence[str]) -> Q:
    test = layout.holding(name, names, set(shown))
    return test | layout.blank(name) if "" in shown else test


def _varying(
    layout: Layout,
    matrix: Matrix,
    edition: int,
    names: Mapping[int, str],
    held: Mapping[str, Q],
    fixed: Mapping[str, str],
) -> set[tuple[str, str]]:
    blanks = [name for name, text in fixed.items() if not text]
    if not blanks:
        return set()
    rows = layout.rows(edition).exclude(Q(*(layout.blank(name) for name in blanks)))
    for name, test in held.items():
        if name not in blanks:
            rows = rows.filter(test | layout.blank(name) if name in fixed else test)
    axes = rows.order_by().values_list(
        *(layout.references[n] for n in (matrix.down, matrix.across))
    )
    return {(names.get(down, ""), names.get(across, "")) for down, across in axes.distinct()}
