"""What text pasted into a grid means. It is read as a file's sheet would be, and not yet saved."""

from collections.abc import Sequence
from dataclasses import replace

from optimizer import files
from optimizer.core import InputError, Problem, quoted
from optimizer.tables import Column, Matrix, Table
from scnd_web.networks.editing import MOST_CHANGES
from scnd_web.networks.models import Name, Network

Names = dict[str, list[str]]


def pasted_rows(network: Network, table: Table, text: str, columns: Sequence[str]) -> files.Pasted:
    """`columns` are the grid's, from the current cell on."""
    return _read(network, table, text, columns, _names(network))


def pasted_matrix(network: Network, table: Table, matrix: Matrix, text: str) -> files.Pasted:
    """A block of values alone, or else rows of the two keys and the value, with `has_header`."""
    names, lines = _names(network), files.split_pasted(text)
    axes = [table.by_name[matrix.down], table.by_name[matrix.across]]
    for key in (key for key in axes if not key.required):
        names[key.refers_to[0]] = [*names.get(key.refers_to[0], ()), _every(key)]
    down, across = ({n for t in key.refers_to for n in names.get(t, ())} for key in axes)
    known = {name.casefold() for name in down | across}
    corner, *side = [line[0].strip().casefold() if line else "" for line in lines] or [""]
    # Names may be numbers, so a number in the corner is what shows that the block has no names.
    if corner[:1].isdigit() or known.isdisjoint(side):
        width = max(map(len, lines), default=0)
        return _read(network, table, text, [matrix.value] * width, names)

    # The other keys are those chosen above the matrix, and no value but the one shown is needed.
    values = (replace(each, default=None) if each.required else each for each in table.values)
    part = replace(table, columns=(*axes, *values), matrix=matrix)
    wanted = [matrix.down, matrix.across, matrix.value]
    read = _read(network, part, text, wanted, names)
    if not read.has_header or set(read.columns) != set(wanted):
        label = table.by_name[matrix.value].label.lower()
        raise InputError(f"Paste values of {label} alone, or with names along the top and side.")
    cells: dict[tuple[str, str], str] = {}
    for row, line in zip(read.rows, read.lines, strict=True):
        if (at := (row[matrix.down], row[matrix.across])) in cells:
            message = f"{' and '.join(map(quoted, at))} have a value already. Keep one of them."
            raise InputError([Problem(table.name, line, None, message)])
        cells[at] = row[matrix.value]
    # A blank cell makes no row in a file, but in the grid it clears what is there.
    blanks = {
        (line[0], heading): ""
        for line in lines[1:]
        for heading, cell in zip(lines[0][1:], line[1:], strict=False)
        if not cell.strip() and line[0] in down and heading in across
    }
    rows = [
        [*("" if name == _every(key) else name for key, name in zip(axes, at, strict=True)), cell]
        for at, cell in (blanks | cells).items()
    ]
    return replace(read, columns=wanted, cells=rows)


def _read(
    network: Network, table: Table, text: str, columns: Sequence[str], names: Names
) -> files.Pasted:
    too_many = InputError(f"Paste up to {MOST_CHANGES:,} rows at once, or import a file.")
    # Titles, headers and totals are lines too, so only a far longer text is refused unread.
    if max(text.count("\n"), len(columns)) > 2 * MOST_CHANGES:
        raise too_many
    pasted = files.read_pasted(text, table, columns, names, network.settings)
    if len(pasted.cells) > MOST_CHANGES:
        raise too_many
    return pasted


def _names(network: Network) -> Names:
    names: Names = {}
    for table, name in Name.objects.of(network).values_list("table", "name"):
        names.setdefault(table, []).append(name)
    return names


def _every(key: Column) -> str:
    """How a matrix heads the cells whose key is blank."""
    return f"Every {key.label.lower()}"
