"""The numbers of sheets: their decimal mark, their currency, and the last digits of a count."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.excerpt import Excerpt, Price
from optimizer.files.options import Findings
from optimizer.tables.cells import (
    CellError,
    Unreadable,
    clean_cell,
    fuzzy_parts,
    ratio_parts,
    takes_money,
)
from optimizer.tables.numbers import (
    DecimalMark,
    currencies,
    currency_sign,
    is_dash,
    number_text,
    readings,
)
from optimizer.tables.schema import Column

_WORDS = {".": "point", ",": "comma"}


def decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """The decimal mark that these numbers prove, if they prove one and only one."""
    votes = _votes(texts)
    return next(iter(votes)) if len(votes) == 1 else None


def read_numbers(excerpts: Sequence[Excerpt], findings: Findings) -> None:
    """Replace the text in number columns by numbers, or by why it cannot be read.

    A sheet's own numbers decide first, then those of sheets saved in the same way.
    """
    _check_currency(excerpts, findings)
    votes = [_votes(_number_texts(excerpt)) for excerpt in excerpts]
    for excerpt, own in zip(excerpts, votes, strict=True):
        alike = {
            mark
            for other, theirs in zip(excerpts, votes, strict=True)
            for mark in theirs
            if other.delimiter == excerpt.delimiter
        }
        mark = findings.options.mark
        if mark is None and own:
            mark = own.most_common(1)[0][0]
        elif mark is None and len(alike) == 1:
            mark = alike.pop()
        # Numbers that disagree among themselves settle nothing.
        settled = mark is not None and (findings.options.mark is not None or len(own) < 2)
        _convert(excerpt, mark, settled, findings)
        if excerpt.table.name != "settings":
            _round_counts(excerpt)


def _check_currency(excerpts: Sequence[Excerpt], findings: Findings) -> None:
    """Signs of currency are dropped, which is harmless only if they are all the same."""
    prices = [(excerpt.table.name, price) for excerpt in excerpts for price in _prices(excerpt)]
    if not prices:
        return
    table, first = prices[0]
    possible, reported = currencies(first.sign), set()
    for name, (sign, shown, row, column) in prices:
        if shared := possible & currencies(sign):
            first = first if shared == possible else Price(sign, shown, row, column)
            possible = shared
        elif (name, column) not in reported:
            reported.add((name, column))
            both = f"{_with_sign(shown, sign)} and {_with_sign(first.shown, first.sign)}"
            findings.fault(f"{both} are in different currencies. Use one.", name, row, column)
    label = str(findings.settings.get("currency", ""))
    if (own := currency_sign(label)) and not reported and not possible & currencies(own):
        message = (
            f"{quoted(first.shown)} is not in the network's currency, {quoted(label)}. "
            "Convert the amounts, or change that setting."
        )
        findings.fault(message, table, prices[0][1].row, prices[0][1].column)


def _with_sign(shown: str, sign: str) -> str:
    return quoted(shown) if sign in shown else f"{quoted(shown)} ({sign})"


def _prices(excerpt: Excerpt) -> list[Price]:
    prices = list(excerpt.prices)
    for column, cells in excerpt.columns():
        texts = _texts(cells) if takes_money(column) else []
        texts = [text for text in texts if not (text[:1] + text[-1:]).isdigit()]
        for sign, text in {currency_sign(text): text for text in reversed(texts)}.items():
            if sign and (readings(text) or is_dash(text) or column.kind == "fuzzy"):
                prices.append(Price(sign, text, excerpt.numbers[cells.index(text)], column.name))
    return sorted(prices, key=lambda price: price.row)


def nearly_whole(column: Column, cell: Any) -> bool:
    """Whether a count misses a whole number only past the 15 digits that a spreadsheet shows."""
    if type(cell) is not float or not column.unit.startswith(("units", "sites")):
        return False
    return 0.5 < abs(cell) < 1e14 and 0 < abs(cell - round(cell)) <= abs(cell) * 1e-14


def _round_counts(excerpt: Excerpt) -> None:
    for column, cells in excerpt.columns():
        if column.unit.startswith(("units", "sites")) and float in set(map(type, cells)):
            for position, cell in enumerate(cells):
                if nearly_whole(column, cell) and excerpt.numbers[position] not in excerpt.as_is:
                    cells[position] = round(cell)


def _votes(texts: Iterable[str]) -> Counter[DecimalMark]:
    found = (readings(text) for text in texts if not text.isdigit())
    return Counter(mark for marks in found if len(marks) == 1 for mark in marks)


def _texts(cells: list[Any]) -> list[str]:
    return [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]


def _parts(column: Column, text: str) -> list[str]:
    if column.kind == "number":
        return [text]
    return fuzzy_parts(text) if column.kind == "fuzzy" else ratio_parts(text)


def _number_texts(excerpt: Excerpt) -> Iterator[str]:
    for column, cells in excerpt.columns():
        if column.numeric:
            yield from (part for text in _texts(cells) for part in _parts(column, text))


def _convert(excerpt: Excerpt, mark: DecimalMark | None, settled: bool, findings: Findings) -> None:
    noted = findings.options.mark is not None
    for column, cells in excerpt.columns():
        values: dict[str, Any] = {}
        for text in _texts(cells) if column.numeric else ():
            if text.isascii() and text.isdigit() and len(text) < 15:
                values[text] = int(text)  # Its range is checked with the rest of the network.
                continue
            doubtful = _doubtful(column, text)
            # Between commas, a point is a decimal point unless the file shows otherwise.
            if doubtful and excerpt.delimiter == "," and mark != "," and "," not in doubtful:
                doubtful = None
            if doubtful and not settled:
                values[text] = Unreadable(_ambiguous(doubtful), text)
                continue
            try:
                values[text] = clean_cell(column, text, mark)
            except CellError as error:
                values[text] = Unreadable(str(error), text)
                continue
            if values[text] == 0 and is_dash(text):
                row = excerpt.numbers[cells.index(text)]
                findings.note(
                    f"{quoted(text)} was read as 0.", excerpt.table.name, row, column.name
                )
            if doubtful and mark and not noted:
                noted = True
                message = (
                    f"{quoted(doubtful)} was read as {number_text(readings(doubtful)[mark])}, "
                    f"since other numbers show that the decimal mark is a {_WORDS[mark]}."
                )
                row = excerpt.numbers[cells.index(text)]
                findings.note(message, excerpt.table.name, row, column.name)
        if values:
            cells[:] = [values[cell] if type(cell) is str else cell for cell in cells]


def _doubtful(column: Column, text: str) -> str | None:
    """The number in this text that has two readings, if any."""
    if text.isdigit():
        return None
    return next((p for p in _parts(column, text) if len(set(readings(p).values())) > 1), None)


def _ambiguous(text: str) -> str:
    low, high = (number_text(value) for value in sorted(readings(text).values(), key=abs))
    return (
        f"{quoted(text)} could mean {high} or {low}. Choose the decimal mark (--decimal point or "
        "comma), or save the numbers without thousands separators."
    )
