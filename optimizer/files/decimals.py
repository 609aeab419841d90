"""Whether "1,234" is a thousand and more or little over one, settled by the numbers around it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.blocks import Block
from optimizer.files.options import Findings
from optimizer.tables.cells import CellError, Unreadable, clean_cell, fuzzy_parts, ratio_parts
from optimizer.tables.numbers import DecimalMark, currency_sign, number_text, readings
from optimizer.tables.schema import Column

_WORDS = {".": "point", ",": "comma"}


def decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """The decimal mark that these numbers prove, if they prove one and only one."""
    votes = _votes(texts)
    return next(iter(votes)) if len(votes) == 1 else None


def read_numbers(blocks: Sequence[Block], findings: Findings) -> None:
    """Replace the text in number columns by numbers, or by why it cannot be read.

    A sheet's own numbers decide first, then those of sheets saved in the same way.
    """
    _check_currency(blocks, findings)
    votes = [_votes(_number_texts(block)) for block in blocks]
    for block, own in zip(blocks, votes, strict=True):
        alike = {
            mark
            for other, theirs in zip(blocks, votes, strict=True)
            for mark in theirs
            if other.delimiter == block.delimiter
        }
        mark = findings.options.mark
        if mark is None and own:
            mark = own.most_common(1)[0][0]
        elif mark is None and len(alike) == 1:
            mark = alike.pop()
        # Numbers that disagree among themselves settle nothing.
        settled = mark is not None and (findings.options.mark is not None or len(own) < 2)
        _convert(block, mark, settled, findings)


def _check_currency(blocks: Sequence[Block], findings: Findings) -> None:
    """Signs of currency are dropped, which is harmless only if they are all the same."""
    first = None
    for block in blocks:
        for column, cells in block.columns():
            priced = filter(currency_sign, _texts(cells)) if column.numeric else ()
            for text in priced:
                first = first or text
                if currency_sign(text) != currency_sign(first):
                    message = f"{quoted(text)} and {quoted(first)} are in different currencies."
                    row = block.numbers[cells.index(text)]
                    findings.fault(f"{message} Use one.", block.table.name, row, column.name)
                    break


def _votes(texts: Iterable[str]) -> Counter[DecimalMark]:
    found = (readings(text) for text in texts if not text.isdigit())
    return Counter(mark for marks in found if len(marks) == 1 for mark in marks)


def _texts(cells: list[Any]) -> list[str]:
    return [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]


def _parts(column: Column, text: str) -> list[str]:
    if column.kind == "number":
        return [text]
    return fuzzy_parts(text) if column.kind == "fuzzy" else ratio_parts(text)


def _number_texts(block: Block) -> Iterator[str]:
    for column, cells in block.columns():
        if column.numeric:
            yield from (part for text in _texts(cells) for part in _parts(column, text))


def _convert(block: Block, mark: DecimalMark | None, settled: bool, findings: Findings) -> None:
    noted = findings.options.mark is not None
    for column, cells in block.columns():
        values: dict[str, Any] = {}
        for text in _texts(cells) if column.numeric else ():
            doubtful = _doubtful(column, text)
            # Between commas, a point is a decimal point unless the file shows otherwise.
            if doubtful and block.delimiter == "," and mark != "," and "," not in doubtful:
                doubtful = None
            if doubtful and not settled:
                values[text] = _ambiguous(doubtful)
                continue
            try:
                values[text] = clean_cell(column, text, mark)
            except CellError as error:
                values[text] = Unreadable(str(error))
                continue
            if doubtful and mark and not noted:
                noted = True
                message = (
                    f"{quoted(doubtful)} was read as {number_text(readings(doubtful)[mark])}, "
                    f"since other numbers show that the decimal mark is a {_WORDS[mark]}."
                )
                row = block.numbers[cells.index(text)]
                findings.note(message, block.table.name, row, column.name)
        if values:
            cells[:] = [values[cell] if type(cell) is str else cell for cell in cells]


def _doubtful(column: Column, text: str) -> str | None:
    """The number in this text that has two readings, if any."""
    if text.isdigit():
        return None
    return next((p for p in _parts(column, text) if len(set(readings(p).values())) > 1), None)


def _ambiguous(text: str) -> Unreadable:
    low, high = (number_text(value) for value in sorted(readings(text).values(), key=abs))
    return Unreadable(
        f"{quoted(text)} could mean {high} or {low}. Choose the decimal mark (--decimal point or "
        "comma), or save the numbers without thousands separators."
    )
