"""Names that a spreadsheet or a keyboard has spelt differently from one sheet to the next."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import time, timedelta
from functools import cached_property
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.dates import date_readings, time_of_day
from optimizer.files.excerpt import Excerpt
from optimizer.files.number_formats import EPOCH_1900
from optimizer.files.options import Findings
from optimizer.tables.cells import CellError, Unreadable, clean_name
from optimizer.tables.numbers import plain_digits, plain_letters, plain_number
from optimizer.tables.schema import Column

# Letters that Persian and Arabic typists put for one another, and marks that they may leave out.
_ARABIC = str.maketrans(
    "أإٱةۀھہ", "اااهههه", "\u0640\u0307" + "".join(map(chr, range(0x64B, 0x656)))
)
# Persian joins the parts of a word by a half-space, a space or nothing.
_PERSIAN_SPACE = re.compile("(?<=[\u0621-\u06d3]) (?=[\u0621-\u06d3])")


def plain_name(name: str) -> str:
    """What two spellings of one name share, whatever their case, keyboard or half-spaces."""
    if name.isascii():
        return name.lower()
    text = plain_letters(plain_digits(unicodedata.normalize("NFKC", name))).casefold()
    return _PERSIAN_SPACE.sub("", text.translate(_ARABIC).replace("ı", "i"))


def names_in(cells: Iterable[Any]) -> dict[Any, str]:
    """The name that each distinct cell gives, leaving out the cells that give none."""
    names = {}
    for cell in dict.fromkeys(cell for cell in cells if type(cell) is not bool):
        try:
            names[cell] = clean_name(cell)
        except CellError:
            continue
    return names


class KnownNames:
    """`numbers` gives the number behind each name that a format spells, as 7 is behind DC-007."""

    def __init__(self, names: Iterable[str], numbers: Mapping[str, str] | None = None) -> None:
        self.names, self._numbers = set(names), numbers or {}

    def matches(self, name: str) -> list[str]:
        """The known names that this could be. A closer likeness hides a more distant one."""
        if alike := self.spellings(name):
            return alike
        keys = _meanings(name)
        # A date that has lost its format is its count of days.
        if re.fullmatch("[3-6][0-9]{4}", name):
            keys.add(((EPOCH_1900 + timedelta(int(name))).date(), time()))
        return sorted({each for key in keys for each in self._by_meaning.get(key, ())})

    def spellings(self, name: str) -> list[str]:
        return [name] if name in self.names else sorted(self._by_spelling.get(plain_name(name), ()))

    @cached_property
    def _by_spelling(self) -> dict[Hashable, set[str]]:
        return self._index(lambda name: [plain_name(name)])

    @cached_property
    def _by_meaning(self) -> dict[Hashable, set[str]]:
        return self._index(lambda name: _meanings(name) | _meanings(self._numbers.get(name, "")))

    @cached_property
    def by_number(self) -> dict[Hashable, set[str]]:
        return self._index(lambda name: {plain_number(name)} - {None})

    def _index(self, keys: Callable[[str], Iterable[Hashable]]) -> dict[Hashable, set[str]]:
        index: dict[Hashable, set[str]] = {}
        for name in self.names:
            for key in keys(name):
                index.setdefault(key, set()).add(name)
        return index


def _meanings(name: str) -> set[Hashable]:
    """The whole number or the dates that a name stands for. A month is its first day."""
    text = plain_name(name)
    found: set[Hashable] = {
        (each.date, time_of_day(name), *set(each.order) & set("qhw"))
        for each in date_readings(name)
        if each.order != "y" and not text.isdigit()
    }
    if whole_number := re.fullmatch(r"([0-9]+)(\.0+)?", text):
        found.add(whole_number[1].lstrip("0"))
    elif plain_number(text) is not None:
        found.add(text)
    # A half-space beside a digit or a Latin letter may be a space too.
    return found | ({("spaced", text.replace(" ", ""))} if not text.isascii() else set())


def match_names(
    excerpt: Excerpt, known: Callable[[Column], Iterable[str]], findings: Findings
) -> None:
    """Respell each unknown reference that can only be one known name."""
    for column, cells in excerpt.columns():
        if column.kind != "reference":
            continue
        index, given = KnownNames(known(column), findings.numbers_shown), names_in(cells)
        respelt: dict[Any, Any] = {}
        for cell, name in given.items():
            matches = index.matches(name) or index.matches(findings.numbers_shown.get(name, name))
            if len(matches) > 1:
                options = " or ".join(map(quoted, matches[:4]))
                reason = f"{quoted(name)} could be {options}. Write one of those."
                respelt[cell] = Unreadable(reason, name)
            elif matches and matches[0] != name:
                respelt[cell] = matches[0]
        _note_lost_zeros(excerpt, column, given, index, findings)
        respell(excerpt, column, respelt, findings)


def respell(
    excerpt: Excerpt, column: Column, respelt: Mapping[Any, Any], findings: Findings
) -> None:
    cells = excerpt.cells[column.name]
    if example := next(((c, n) for c, n in respelt.items() if isinstance(n, str)), None):
        message = f"{quoted(example[0])} was read as {quoted(example[1])}"
        message += ", and others likewise." if len(respelt) > 1 else "."
        row = excerpt.numbers[cells.index(example[0])]
        findings.note(message, excerpt.table.name, row, column.name)
    if respelt:
        cells[:] = [respelt.get(cell, cell) for cell in cells]


def _note_lost_zeros(
    excerpt: Excerpt, column: Column, given: dict[Any, str], index: KnownNames, findings: Findings
) -> None:
    """A spreadsheet turns a typed 1.10 into 1.1, which matters where both are names."""
    for cell, name in given.items():
        is_known_number = not isinstance(cell, str) and name in index.names
        if is_known_number and (others := index.by_number.get(cell, set()) - {name}):
            message = (
                f"This number was read as the name {quoted(name)}. "
                f"If {quoted(min(others))} was meant, type it as text."
            )
            row = excerpt.numbers[excerpt.cells[column.name].index(cell)]
            findings.note(message, excerpt.table.name, row, column.name)
            return
