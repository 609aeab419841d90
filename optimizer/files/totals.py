"""Rows and columns that sum up the others, known by their formula, label or value.

A blank key means "each one", so a total taken for data would apply to everyone.
"""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from optimizer.core.errors import quoted
from optimizer.files.number_formats import Formatted
from optimizer.files.sheet import Sheet, cells_at
from optimizer.tables.numbers import plain_letters, plain_number, readings
from optimizer.tables.schema import Column

_WORDS = (
    r"(?:grand|sub|running)?[ -]?totals?|sum|summe|gesamt(?:summe|ergebnis)?|zwischensumme|"
    r"insgesamt|ergebnis|result|total result|total g[ée]n[ée]ral|sous-total|somme|suma|total[ei]|"
    r"totaal|toplam|genel toplam|razem|итого|всего|[合总總小][计計]|합계|σύνολο|σ|∑|"
    r"(?:جمع|مجموع|سرجمع)(?: ?کل)?|المجموع|ال[اإ]جمالی|[اإ]جمالی"
)
_TOTAL = re.compile(rf"\W*(?:{_WORDS})\W*")
# As in "North Total" and "Total for March".
_WITH_TOTAL = re.compile(rf"^\W*(?:{_WORDS})\W|\W(?:{_WORDS})\W*$")
# Two numbers often add up to a third by chance.
_CONVINCING = 3
# How far above a subtotal its rows are looked for.
_NEARBY = 100

Names = Mapping[str, Collection[str]]
# "footer": a name that looks like a total, and is one unless something refers to it.
Verdict = Literal["total", "unclear", "footer", "suspicious"]


class Total(NamedTuple):
    row: int
    verdict: Verdict
    reason: str


def is_total(cell: object) -> bool:
    """Whether a cell is a word for a total, and nothing more."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(_lowered(cell)))


def _has_total(cell: object) -> bool:
    return is_total(cell) or (isinstance(cell, str) and bool(_WITH_TOTAL.search(_lowered(cell))))


def _lowered(text: str) -> str:
    return plain_letters(text[:100]).lower()


def total_columns(sheet: Sheet, header_row: int, positions: Iterable[int]) -> set[int]:
    """Those of a matrix's columns that are labelled as totals, or whose formulas add up a row."""
    adding = {p for (_, p), each in sheet.aggregates.items() if each.adds and not each.down}
    headings = dict(enumerate(sheet.rows[header_row]))
    return {p for p in positions if p in adding or _has_total(headings.get(p))}


def sums_across(sheet: Sheet, header_row: int, position: int, others: Collection[int]) -> bool:
    """Whether a matrix's column holds the sum of the `others` in every row."""
    rows = [dict(enumerate(row)) for number, row in sheet.rows.items() if number > header_row]
    pairs = [(_amount(row.get(position)), sum(_amount(row.get(p)) for p in others)) for row in rows]
    sums = [_Sums({0: len(others)}, {0: amount}).explain(0, own, True) for own, amount in pairs]
    marked = any(p == position and not each.down for (_, p), each in sheet.aggregates.items())
    return len(others) > 1 and (marked or all(sums))


def find_totals(
    sheet: Sheet, rows: dict[int, list[Any]], columns: dict[int, Column], names: Names | None
) -> list[Total]:
    """The doubtful ones among `rows`. `columns` are by position, and `names` by table."""
    return _Search(sheet, rows, columns, names).totals() if len(rows) > 1 else []


@dataclass
class _Sums:
    """For each column of numbers: how many were not 0, and their sum."""

    counts: dict[int, int] = field(default_factory=dict)
    amounts: dict[int, complex] = field(default_factory=dict)

    def add(self, numbers: dict[int, complex]) -> None:
        for position, number in numbers.items():
            self.counts[position] = self.counts.get(position, 0) + 1
            self.amounts[position] = self.amounts.get(position, 0) + number

    def explain(self, position: int, number: complex, rounded: bool) -> int:
        """How many numbers add up to this one, or 0 if they do not."""
        count, amount = self.counts.get(position, 0), self.amounts.get(position, 0j)
        for given, found in ((number.real, amount.real), (number.imag, amount.imag)):
            # A CSV file holds each number as it was shown, which may be rounded.
            slack = min(count / 2, abs(given) / 200) if rounded and count >= _CONVINCING else 0
            if abs(given - found) <= max(slack, abs(given) * 1e-9):
                return count
        return 0


class _Search:
    def __init__(
        self,
        sheet: Sheet,
        rows: dict[int, list[Any]],
        columns: dict[int, Column],
        names: Names | None,
    ) -> None:
        self._sheet, self._columns, self._names = sheet, columns, names
        self._numbers, self._rows = list(rows), list(rows.values())
        positions = [p for p, column in columns.items() if column.key and column.blank != "none"]
        keys = {position: cells_at(self._rows, position) for position in positions}
        self._keys = {p: cells for p, cells in keys.items() if cells.count(None) < len(cells)}
        self._values = [p for p, column in columns.items() if column.numeric and not column.key]
        self._formulas: dict[int, bool] = {}
        for (number, _), each in sheet.aggregates.items():
            if each.down:
                self._formulas[number] = each.adds or self._formulas.get(number, False)
        self._known: dict[int, set[str]] = {}
        self._left_out: set[int] = set()
        # By the positions of some keys: how many rows are summed, and by those keys' cells, the
        # sums of all such rows and of those since their last total.
        self._groups: dict[tuple[int, ...], tuple[int, dict[tuple, list[_Sums]]]] = {}

    def totals(self) -> list[Total]:
        found = []
        for index in sorted(self._candidates()) if self._keys else ():
            if verdict := self._judge(index):
                found.append(Total(self._numbers[index], *verdict))
                if verdict[0] in ("total", "unclear"):
                    self._left_out.add(index)
        return found

    def _candidates(self) -> set[int]:
        numbers = self._numbers if self._formulas else []
        found = {i for i, number in enumerate(numbers) if number in self._formulas}
        for cells in self._keys.values():
            if odd := {cell for cell in set(cells) if cell is None or _has_total(cell)}:
                found.update(i for i, cell in enumerate(cells) if cell in odd)
        return found

    def _judge(self, index: int) -> tuple[Verdict, str] | None:
        row, last = self._rows[index], index == len(self._rows) - 1
        keys = {p: cells[index] for p, cells in self._keys.items() if cells[index] is not None}
        blank = [self._columns[p] for p in self._keys if p not in keys]
        labels = [p for p, cell in keys.items() if _has_total(cell)]
        adds = self._formulas.get(self._numbers[index])
        if any(self._columns[p].kind == "name" for p in keys):
            return self._judge_name(index, keys, labels, adds)
        strange = [p for p in keys if not self._is_known(p, keys[p])]
        # "Total Energies" is no label where it is a known name.
        labels = [p for p in labels if p in strange or is_total(keys[p])]
        if adds and (blank or labels or (strange and last)):
            own = [p for p in keys if p not in labels and p not in strange]
            verdict: Verdict = "total" if self._continues(index, own) else "unclear"
            return verdict, "its formula adds up other rows"
        beside = (c for p, c in enumerate(row) if p not in keys and blank and is_total(c))
        label = next((keys[p] for p in labels if p in strange), None) or next(beside, None)
        count = self._summed(index, {p: cell for p, cell in keys.items() if p not in labels})
        if label and (count or adds is not None or (is_total(label) and blank)):
            return "total", f"it is labelled {quoted(label)}"
        reason = f"it equals the sum of {count} other rows"
        if count and any(column.required for column in blank):
            return "total", reason if count > 1 else "it repeats a number without its keys"
        if count > 1 and (blank or labels):
            return "total" if count >= _CONVINCING and not labels and index else "unclear", reason
        if blank and adds is not None:
            return "unclear", "its formula sums up other rows"
        if last and not keys and self._is_largest(index):
            return "suspicious", "it comes last, has no keys and holds the largest number"
        return None

    def _judge_name(
        self, index: int, keys: dict[int, Any], labels: list[int], adds: bool | None
    ) -> tuple[Verdict, str] | None:
        """A row that introduces a name is real if it has a role, or any other text."""
        row, last = self._rows[index], index == len(self._rows) - 1
        texts = [p for p, column in self._columns.items() if not (column.key or column.numeric)]
        if any(isinstance(cell, str) for p in texts for cell in row[p : p + 1]):
            return None
        if adds and (labels or last):
            return "total" if labels else "unclear", "its formula adds up other rows"
        if not labels:
            return None
        label = keys[labels[0]]
        count = self._summed(index, {p: cell for p, cell in keys.items() if p not in labels})
        reason = f"it is labelled {quoted(label)}"
        if count >= _CONVINCING:
            return "total", reason
        return ("footer", reason) if count > 1 or (is_total(label) and last) else None

    def _continues(self, index: int, positions: list[int]) -> bool:
        """Whether another row has the same keys at these positions, as a subtotal's rows do."""
        columns = [self._keys[position] for position in positions]
        others = range(max(index - _NEARBY, 0), min(index + 2, len(self._rows)))
        return any(all(c[i] == c[index] for c in columns) for i in others if i != index)

    def _is_known(self, position: int, cell: Any) -> bool:
        """Whether a key is a name of the network. Without names to go by, all but labels are."""
        column = self._columns[position]
        if column.kind != "reference" or self._names is None or not isinstance(cell, str):
            return not (is_total(cell) if column.kind == "text" else _has_total(cell))
        if position not in self._known:
            names = (name for table in column.refers_to for name in self._names.get(table, ()))
            self._known[position] = set(map(_lowered, names))
        return _lowered(cell) in self._known[position]

    def _amounts(self, index: int) -> dict[int, complex]:
        row = self._rows[index]
        return {p: n for p in self._values if p < len(row) and (n := _amount(row[p]))}

    def _summed(self, index: int, keys: dict[int, Any]) -> int:
        """How many rows with these keys add up to this row: those above, or for the first, all."""
        own = self._amounts(index)
        if not own or (keys and not index):
            return 0
        if not index:
            sums = _Sums()
            for other in range(1, len(self._rows)):
                sums.add(self._amounts(other))
            count = min(sums.explain(p, number, False) for p, number in own.items())
            return count if count >= _CONVINCING else 0
        group = self._group(index, keys)
        # Under shared keys, only amounts are summed up. Prices and rates add up by chance.
        own = {p: n for p, n in own.items() if not keys or _is_amount(self._columns[p])}
        rounded = not keys and self._sheet.delimiter is not None
        counts = (each.explain(p, n, rounded) for each in group for p, n in own.items())
        if count := max(counts, default=0):
            group[1] = _Sums()
        return count

    def _group(self, index: int, keys: dict[int, Any]) -> list[_Sums]:
        done, groups = self._groups.get(tuple(keys), (0, {}))
        others = [cells for p, cells in self._keys.items() if p not in keys]
        for above in range(done, index):
            if above not in self._left_out and any(cells[above] is not None for cells in others):
                shared, amounts = tuple(self._keys[p][above] for p in keys), self._amounts(above)
                for sums in groups.get(shared) or groups.setdefault(shared, [_Sums(), _Sums()]):
                    sums.add(amounts)
        self._groups[tuple(keys)] = index, groups
        return groups.get(tuple(keys.values()), [])

    def _is_largest(self, index: int) -> bool:
        above = [self._amounts(other) for other in range(index)]
        return index >= _CONVINCING and any(
            all(number.real > other.get(p, 0j).real for other in above)
            for p, number in self._amounts(index).items()
        )


def _is_amount(column: Column) -> bool:
    return bool(column.unit) and " per " not in column.unit and column.unit != "days"


def _amount(cell: Any) -> complex:
    """A cell's number under both decimal marks, which are not settled yet, as a complex pair."""
    if isinstance(cell, str):
        return _typed_amount(cell)
    value = cell.value if isinstance(cell, Formatted) else cell
    return complex(value, value) if type(value) in (int, float) else 0j


@lru_cache(maxsize=4096)
def _typed_amount(text: str) -> complex:
    if text.isdigit() and (number := plain_number(text)) is not None:
        return complex(number, number)
    found = list(readings(text).values())
    return complex(found[0], found[-1]) if found else 0j
