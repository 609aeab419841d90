"""What a formula tells beyond its saved value: that it is a total, or was never calculated."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.number_formats import Formatted
from optimizer.files.sheet import Aggregate, Sheet, column_position
from optimizer.tables.cells import Unreadable

NOT_CALCULATED = Unreadable(
    "This formula has no saved value. Open the workbook in a spreadsheet program, "
    "let it calculate, and save it again."
)
_LONGEST = 1000
_CELL = r"[A-Z]{1,3}[0-9]{1,7}"
_AREA = re.compile(r"\b([A-Z]{1,3})([0-9]{1,7})(?::([A-Z]{1,3})([0-9]{1,7}))?\b(?!\()")
_SUM = r"(SUM(IFS?)?\(|SUBTOTAL\((10)?9[,;]|AGGREGATE\(9[,;])[^()]*\)"
_ADDS = re.compile(rf"(ROUND\(|IFERROR\()?\+?({_SUM}|{_CELL})(\+({_SUM}|{_CELL}))*([,;][^()]*\))?")
_SUMMARY = re.compile(
    rf"\b(SUM\w*|SUBTOTAL|AGGREGATE|AVERAGE\w*|MEDIAN|MIN|MAX|COUNT\w*)\(|^\+?{_CELL}(\+{_CELL})+$"
)


def error_cell(shown: str) -> Unreadable:
    return Unreadable(f"The cell shows the error {quoted(shown)}. Mend its formula.")


def mark_aggregate(sheet: Sheet, row: int, position: int, formula: str) -> None:
    """Record a formula that sums up other cells of its own column or row."""
    if "!" in formula or len(formula) > _LONGEST:
        return
    text = formula.replace("$", "").replace(" ", "").upper().lstrip("=")
    if not _SUMMARY.search(text):
        return
    adds = bool(_ADDS.fullmatch(text))
    # The totals row of an Excel table names its column: SUBTOTAL(109,[quantity]).
    down, across = 2 * bool(re.fullmatch(r"SUBTOTAL\(\d+,\w*\[[^@\[]+\]\)", text)), 0
    for top, left, bottom, right in _areas(text):
        down += (bottom - top + 1) * (left == right == position)
        across += (right - left + 1) * (top == bottom == row)
    if down > (not adds) or across > 1:
        sheet.aggregates[row, position] = Aggregate(down > 0, adds)


def _areas(text: str) -> Iterator[tuple[int, int, int, int]]:
    for left, top, right, bottom in _AREA.findall(text):
        yield int(top), column_position(left), int(bottom or top), column_position(right or left)


class _TooHard(Exception):
    """The formula is beyond the little arithmetic that is done here."""


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {
    "SUM": sum,
    "MIN": min,
    "MAX": max,
    "ABS": lambda given: abs(given[0]),
    "IF": lambda given: given[1] if given[0] else given[2],
    "ROUND": lambda given: round(given[0] * (1 + 1e-15), min(max(int(given[1]), -15), 15)),
}
_LARGEST_AREA = 1000


def gives_zero(formula: str, sheet: Sheet) -> bool | None:
    """Whether simple arithmetic on the sheet's cells gives 0. None for any other formula."""
    text = formula.replace("$", "").upper().strip("= ").replace("%", "/100")
    if len(text) > _LONGEST // 5 or re.search("[\"'!\\\\#]", text):
        return None
    text = re.sub("(?<![<>])=", "==", _AREA.sub(r'"\g<0>"', text)).replace("<>", "!=")
    try:
        (value,) = _values(ast.parse(text, mode="eval").body, sheet)
    except (_TooHard, SyntaxError, ValueError, LookupError, ArithmeticError, RecursionError):
        return None
    return abs(value) < 1e-12


def _values(node: ast.expr, sheet: Sheet) -> list[float]:
    def applied(operation: ast.AST, *operands: ast.expr) -> list[float]:
        numbers = [number for (number,) in (_values(each, sheet) or [0.0] for each in operands)]
        return [float(_OPERATORS[type(operation)](*numbers))]

    match node:
        case ast.Constant(value=str(area)):
            return _numbers_in(area, sheet)
        case ast.Constant(value=int(number) | float(number)):
            return [float(number)]
        case ast.UnaryOp(op=operation, operand=operand):
            return applied(operation, operand)
        case ast.BinOp(op=operation, left=left, right=right):
            return applied(operation, left, right)
        case ast.Compare(ops=[operation], left=left, comparators=[right]):
            return applied(operation, left, right)
        case ast.Call(func=ast.Name(id=name), args=arguments):
            given = [n for each in arguments for n in _values(each, sheet) or [0.0]]
            return [_FUNCTIONS[name](given)]
    raise _TooHard


def _numbers_in(area: str, sheet: Sheet) -> list[float]:
    ((top, left, bottom, right),) = _areas(area)
    if (bottom - top + 1) * (right - left + 1) > _LARGEST_AREA or bottom < top or right < left:
        raise _TooHard
    cells = [c for n in range(top, bottom + 1) for c in sheet.rows.get(n, [])[left : right + 1]]
    values = [c.value if isinstance(c, Formatted) else c for c in cells if c is not None]
    if not all(isinstance(value, int | float) for value in values):
        raise _TooHard
    return [float(value) for value in values] or [0.0] * (":" not in area)
