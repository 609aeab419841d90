"""Formulas and errors as .xls and .xlsb store them (Microsoft's [MS-XLS] and [MS-XLSB])."""

import struct

from optimizer.files.formulas import error_cell
from optimizer.files.sheet import column_letters
from optimizer.tables.cells import Unreadable

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_FUNCTIONS = {
    0: "COUNT",
    4: "SUM",
    5: "AVERAGE",
    6: "MIN",
    7: "MAX",
    227: "MEDIAN",
    228: "SUMPRODUCT",
    344: "SUBTOTAL",
    345: "SUMIF",
}
_OPERATORS = {0x03: "+", 0x04: "-", 0x05: "*", 0x06: "/", 0x10: ","}
_PARENTHESES, _ATTRIBUTE, _INTEGER, _NUMBER = 0x15, 0x19, 0x1E, 0x1F
_CALL, _CELL, _AREA = 0x22, 0x24, 0x25
_SUM_ATTRIBUTE = 0x10


def binary_error(code: int) -> Unreadable:
    return error_cell(_ERRORS.get(code, "#N/A"))


def formula_text(tokens: bytes, row_format: str) -> str:
    """The text of a formula simple enough to be a total, and otherwise "".

    `tokens` are in reverse Polish order. `row_format` is the `struct` letter of a row number.
    """
    stack: list[str] = []
    offset = 0

    def take(layout: str) -> tuple:
        nonlocal offset
        offset += struct.calcsize(layout)
        return struct.unpack_from(layout, tokens, offset - struct.calcsize(layout))

    try:
        while offset < len(tokens) <= 1000:
            (token,) = take("B")
            # From 0x20 on, each token comes in three classes, which makes no difference here.
            token = token if token < 0x20 else token & 0x1F | 0x20
            if token in _OPERATORS:
                right = stack.pop()
                stack[-1] += _OPERATORS[token] + right
            elif token in (_INTEGER, _NUMBER):
                stack.append(str(take("<H" if token == _INTEGER else "<d")[0]))
            elif token == _CELL:
                stack.append(_address(*take(f"<{row_format}H")))
            elif token == _AREA:
                top, bottom, left, right = take(f"<2{row_format}2H")
                stack.append(f"{_address(top, int(left))}:{_address(bottom, int(right))}")
            elif token == _CALL:
                count, function = take("<BH")
                stack[-count:] = [f"{_FUNCTIONS[function]}({','.join(stack[-count:])})"]
            elif token == _ATTRIBUTE:
                if take("<BH")[0] & _SUM_ATTRIBUTE:
                    stack[-1] = f"SUM({stack[-1]})"
            elif token != _PARENTHESES:
                return ""
    except (LookupError, struct.error):
        return ""
    return stack[0] if len(stack) == 1 else ""


def _address(row: int, column: int) -> str:
    # The column's top two bits say whether the address is relative.
    return f"{column_letters(column & 0x3FFF)}{row + 1}"
