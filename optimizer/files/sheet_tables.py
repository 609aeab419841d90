"""From sheets to a document's rows: the steps for files, uploads and pasted text alike."""

from collections.abc import Collection, Mapping, Sequence

from optimizer.files.block import Block
from optimizer.files.blocks import leave_out_footers, read_block
from optimizer.files.decimals import read_numbers
from optimizer.files.doubts import check_repeated_rows, check_twin_names, order_periods
from optimizer.files.lookalikes import KnownNames, match_names, names_in, respell
from optimizer.files.matrices import find_matrix, read_matrix, unfold
from optimizer.files.options import Findings
from optimizer.files.sheet import Sheet
from optimizer.files.totals import Names
from optimizer.tables.schema import Table


def read_tables(
    sheets: Sequence[tuple[Table, Sheet]], settings: Block, findings: Findings
) -> dict[str, Block]:
    """A network's tables. Those that introduce names are read first, as the others need them."""
    blocks, layouts = {}, {}
    names: dict[str, Collection[str]] = {}
    for table, sheet in sorted(sheets, key=lambda each: _refers(each[0])):
        if layout := find_matrix(sheet, table, names, findings):
            blocks[table.name] = read_matrix(sheet, layout, names, findings)
            layouts[table.name] = layout
        else:
            blocks[table.name] = read_block(sheet, table, findings, names=names)
        names[table.name] = _introduced(blocks[table.name])
    read_numbers([settings, *blocks.values()], findings)
    blocks |= {name: unfold(blocks[name], layout, findings) for name, layout in layouts.items()}
    for block in blocks.values():
        match_references(block, names, findings)
    for block in blocks.values():
        if block.footers:
            leave_out_footers(block, _used(block.table, blocks), findings)
        settle_doubts(block, findings)
    return blocks


def read_one_table(sheet: Sheet, table: Table, names: Names, findings: Findings) -> Block:
    """A table for a network that has these names already."""
    if layout := find_matrix(sheet, table, names, findings):
        block = read_matrix(sheet, layout, names, findings)
        read_numbers([block], findings)
        block = unfold(block, layout, findings)
    else:
        block = read_block(sheet, table, findings, names=names)
        read_numbers([block], findings)
    fit_to_network(block, names, findings)
    return block


def fit_to_network(block: Block, names: Names, findings: Findings) -> None:
    match_references(block, names, findings)
    own = names.get(block.table.name, ())
    leave_out_footers(block, own, findings)
    settle_doubts(block, findings)
    column = block.table.name_column
    if column and column.name in block.cells and not _refers(block.table):
        # FRIDGE added beside a stored Fridge would be a second product.
        index, given = KnownNames(own), names_in(block.cells[column.name])
        taken = set(given.values())
        alike = {cell: index.spellings(name) for cell, name in given.items()}
        respelt = {
            cell: one[0] for cell, one in alike.items() if len(one) == 1 and one[0] not in taken
        }
        if not block.as_is:
            respell(block, column, respelt, findings)


def settle_doubts(block: Block, findings: Findings) -> None:
    check_twin_names(block, findings)
    check_repeated_rows(block, findings)
    order_periods(block, findings)


def match_references(block: Block, names: Names, findings: Findings) -> None:
    match_names(block, lambda c: [n for t in c.refers_to for n in names.get(t, ())], findings)


def _refers(table: Table) -> bool:
    return any(key.refers_to for key in table.keys)


def _introduced(block: Block) -> set[str]:
    column = block.table.name_column
    return set(names_in(block.cells.get(column.name, ())).values()) if column else set()


def _used(table: Table, blocks: Mapping[str, Block]) -> set[str]:
    return {
        name
        for block in blocks.values()
        for column, cells in block.columns()
        if table.name in column.refers_to
        for name in names_in(cells).values()
    }
