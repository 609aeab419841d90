"""From sheets to a document's rows: the steps for files, uploads and pasted text alike."""

from collections.abc import Collection, Mapping, Sequence

from optimizer.files.decimals import read_numbers
from optimizer.files.doubts import check_repeated_rows, check_twin_names, order_periods
from optimizer.files.excerpt import Excerpt
from optimizer.files.lookalikes import KnownNames, match_names, names_in, respell
from optimizer.files.matrices import find_matrix, read_matrix, unfold
from optimizer.files.options import Findings
from optimizer.files.sheet import Sheet
from optimizer.files.sheet_rows import leave_out_footers, read_excerpt
from optimizer.files.totals import Names
from optimizer.tables.schema import Table


def read_tables(
    sheets: Sequence[tuple[Table, Sheet]], settings: Excerpt, findings: Findings
) -> dict[str, Excerpt]:
    """A network's tables. Those that introduce names are read first, as the others need them."""
    excerpts, layouts = {}, {}
    names: dict[str, Collection[str]] = {}
    for table, sheet in sorted(sheets, key=lambda each: _refers(each[0])):
        if layout := find_matrix(sheet, table, names, findings):
            excerpts[table.name] = read_matrix(sheet, layout, names, findings)
            layouts[table.name] = layout
        else:
            excerpts[table.name] = read_excerpt(sheet, table, findings, names=names)
        names[table.name] = _introduced(excerpts[table.name])
    read_numbers([settings, *excerpts.values()], findings)
    excerpts |= {name: unfold(excerpts[name], layout, findings) for name, layout in layouts.items()}
    for excerpt in excerpts.values():
        match_references(excerpt, names, findings)
    for excerpt in excerpts.values():
        if excerpt.footers:
            leave_out_footers(excerpt, _used(excerpt.table, excerpts), findings)
        settle_doubts(excerpt, findings)
    return excerpts


def read_one_table(sheet: Sheet, table: Table, names: Names, findings: Findings) -> Excerpt:
    """A table for a network that has these names already."""
    if layout := find_matrix(sheet, table, names, findings):
        excerpt = read_matrix(sheet, layout, names, findings)
        read_numbers([excerpt], findings)
        excerpt = unfold(excerpt, layout, findings)
    else:
        excerpt = read_excerpt(sheet, table, findings, names=names)
        read_numbers([excerpt], findings)
    fit_to_network(excerpt, names, findings)
    return excerpt


def fit_to_network(excerpt: Excerpt, names: Names, findings: Findings) -> None:
    match_references(excerpt, names, findings)
    own = names.get(excerpt.table.name, ())
    leave_out_footers(excerpt, own, findings)
    settle_doubts(excerpt, findings)
    column = excerpt.table.name_column
    if column and column.name in excerpt.cells and not _refers(excerpt.table):
        # FRIDGE added beside a stored Fridge would be a second product.
        index, given = KnownNames(own), names_in(excerpt.cells[column.name])
        taken = set(given.values())
        alike = {cell: index.spellings(name) for cell, name in given.items()}
        respelt = {
            cell: one[0] for cell, one in alike.items() if len(one) == 1 and one[0] not in taken
        }
        if not excerpt.as_is:
            respell(excerpt, column, respelt, findings)


def settle_doubts(excerpt: Excerpt, findings: Findings) -> None:
    check_twin_names(excerpt, findings)
    check_repeated_rows(excerpt, findings)
    order_periods(excerpt, findings)


def match_references(excerpt: Excerpt, names: Names, findings: Findings) -> None:
    match_names(excerpt, lambda c: [n for t in c.refers_to for n in names.get(t, ())], findings)


def _refers(table: Table) -> bool:
    return any(key.refers_to for key in table.keys)


def _introduced(excerpt: Excerpt) -> set[str]:
    column = excerpt.table.name_column
    return set(names_in(excerpt.cells.get(column.name, ())).values()) if column else set()


def _used(table: Table, excerpts: Mapping[str, Excerpt]) -> set[str]:
    return {
        name
        for excerpt in excerpts.values()
        for column, cells in excerpt.columns()
        if table.name in column.refers_to
        for name in names_in(cells).values()
    }
