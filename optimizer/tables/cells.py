"""One cell's value, cleaned to the form that its column declares."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from optimizer.core.errors import quoted, suggestion
from optimizer.tables.limits import LARGEST_NUMBER, LONGEST_NAME
from optimizer.tables.numbers import (
    DecimalMark,
    currency_sign,
    is_dash,
    number_text,
    plain_digits,
    plain_number,
    ratio_text,
    readings,
)
from optimizer.tables.schema import UNLIMITED, Column

# Spreadsheets save true and false in the language of their menus.
_TRUE = "true yes y 1 wahr ja vrai oui verdadero sí vero verdadeiro waar истина بله درست نعم"
_FALSE = "false no n 0 falsch nein faux non falso onwaar ложь خیر نه نادرست لا"
_FLAGS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_NO_LIMIT = ("unlimited", "no limit", "∞")
# Direction marks and the like. The joiners stay, since they are part of Persian spelling.
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")


class CellError(ValueError):
    """Why a cell cannot be read; the caller knows where the cell is."""


@dataclass(frozen=True)
class Unreadable:
    """Stands for a cell that a reader gave up on, so that it is reported with all the others."""

    reason: str
    # What was typed, if the cell held text.
    text: str | None = None

    def __str__(self) -> str:
        return self.reason


def visible(text: str) -> str:
    """The text without invisible marks, and with single spaces only between its words."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def clean_cell(column: Column, value: object, decimal: DecimalMark | None = None) -> Any:
    """The value as it is stored: None when blank, and "unlimited" for no limit.

    Without `decimal`, "1.234" has a decimal point and "1,234" is refused as ambiguous.
    """
    if isinstance(value, str):
        value = visible(value) or None
    if value is None:
        return None
    if isinstance(value, Unreadable):
        raise CellError(value.reason)
    if column.kind == "fuzzy":
        return _fuzzy(column, value, decimal)
    if column.numeric:
        return _number(column, value, decimal)
    if column.kind == "flag":
        return _flag(value)
    text = clean_name(value)
    return _choice(column, text) if column.kind == "choice" else text


def cell_text(column: Column, value: Any) -> str:
    """A stored value as text to edit, which `clean_cell` reads back unchanged."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return " / ".join(number_text(corner) for corner in value)
    if value == UNLIMITED:
        return "unlimited"
    return ratio_text(value) if column.kind == "ratio" else number_text(value)


def clean_name(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    is_number = type(value) is int or (type(value) is float and math.isfinite(value))
    if not (is_number or isinstance(value, str)):
        raise CellError(f"{quoted(value)} is not a name. Give it as text.")
    text = visible(str(value))
    if len(text) > LONGEST_NAME:
        raise CellError(f"{quoted(text)} is longer than {LONGEST_NAME} characters.")
    if not text.isprintable() and any(
        unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in text
    ):
        raise CellError(f"{quoted(text)} holds a control character.")
    return text


def _choice(column: Column, text: str) -> str:
    if text.casefold() in column.choices:
        return text.casefold()
    choices = ", ".join(column.choices)
    raise CellError(f"{quoted(text)} is not one of {choices}.{suggestion(text, column.choices)}")


def _flag(value: object) -> bool:
    if isinstance(value, int | float) and value in (0, 1):
        return bool(value)
    flag = _FLAGS.get(plain_digits(value).casefold()) if isinstance(value, str) else None
    if flag is None:
        raise CellError(f"{quoted(value)} is neither true nor false.")
    return flag


def fuzzy_parts(text: str) -> list[str]:
    """The corners in "8 / 10 / 13", "8; 10; 13" or "[8, 10, 13]"; one part for a plain number."""
    if text[:1] + text[-1:] in ("[]", "()") and "," in text and not re.search("[;/]", text):
        return re.split(", " if ", " in text else ",", text[1:-1])
    parts = re.split("[;/]|, ", text.strip("[]()"))
    return parts if len(parts) > 1 else [text]


def _fuzzy(column: Column, value: object, decimal: DecimalMark | None) -> Any:
    if isinstance(value, str) and len(parts := fuzzy_parts(value)) > 1:
        value = parts
    if not isinstance(value, list | tuple):
        return _number(column, value, decimal)
    if len(value) != 3:
        raise CellError("A fuzzy number has three parts: low, likely and high.")
    numbers = [_number(column, corner, decimal) for corner in value]
    if "unlimited" in numbers:
        raise CellError("Low, likely and high must all be numbers.")
    if numbers != sorted(numbers):
        raise CellError(f"Low, likely and high must not decrease, but they are {numbers}.")
    return numbers


def _number(column: Column, value: object, decimal: DecimalMark | None) -> Any:
    given = value
    if isinstance(value, Unreadable):
        raise CellError(value.reason)
    if isinstance(value, str):
        text = given = visible(value)
        if column.default == UNLIMITED and text.casefold() in _NO_LIMIT:
            return "unlimited"
        if text.endswith(("%", "٪", "％")) and not takes_percentages(column):
            raise CellError(f"{quoted(text)} is a percentage, but this column is in {column.unit}.")
        if not takes_money(column) and currency_sign(text) and (readings(text) or is_dash(text)):
            raise CellError(f"{quoted(text)} is an amount of money, but this column is not.")
        if is_dash(text) and (column.unit or column.default == 0):
            value = _dash(column, text)
        elif column.kind == "ratio":
            value = _ratio(text, decimal)
        else:
            value = typed_number(text, decimal)
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        raise CellError(f"{quoted(given)} is not a number.")
    if abs(value) > LARGEST_NUMBER:
        raise CellError(f"{quoted(given)} is past the limit of {LARGEST_NUMBER:g}.")
    if column.positive and value <= 0:
        raise CellError(f"{quoted(given)} must be more than 0.")
    if value < column.minimum:
        raise CellError(f"{quoted(given)} must be at least {column.minimum:g}.")
    if value > column.maximum:
        raise CellError(f"{quoted(given)} must be at most {column.maximum:g}.")
    return value


def takes_percentages(column: Column) -> bool:
    """5% is a fine rate or score, but a slip where money, goods or days are counted."""
    return not column.unit or column.unit.startswith("points")


def takes_money(column: Column) -> bool:
    """A number with no unit and no maximum may be anything, as a limit on cost is."""
    is_open = column.kind == "number" and not column.unit and column.maximum == UNLIMITED
    return is_open or column.unit.startswith("money")


def _dash(column: Column, text: str) -> int:
    """Accounts show zero as a dash. Where a blank is not zero, a dash could be a blank too."""
    usual_cost = column.default is None and column.unit.startswith("money") and not column.purpose
    if currency_sign(text) or column.required or column.default == 0 or usual_cost:
        return 0
    blank = "no limit" if column.default == UNLIMITED else "no value"
    raise CellError(f"{quoted(text)} could mean zero or {blank}. Write 0, or leave it blank.")


def typed_number(text: str, decimal: DecimalMark | None = None) -> int | float:
    """The number that a person typed. Raises CellError where there is none, or there are two."""
    if decimal != "," and (plain := plain_number(text)) is not None:
        return plain
    found = readings(text)
    if not found:
        raise CellError(f"{quoted(text)} is not a number.")
    if decimal is None:
        if len(set(found.values())) > 1 and "." not in text:
            low, high = (number_text(value) for value in sorted(found.values(), key=abs))
            raise CellError(f"{quoted(text)} could mean {high} or {low}. Write one of those.")
        return next(iter(found.values()))
    if decimal not in found:
        mark = "comma" if decimal == "," else "point"
        raise CellError(f"{quoted(text)} is not a number where the decimal mark is a {mark}.")
    return found[decimal]


def ratio_parts(text: str) -> list[str]:
    return re.split("[/:⁄]", unicodedata.normalize("NFKC", text))


def _ratio(text: str, decimal: DecimalMark | None) -> float:
    parts = ratio_parts(text)
    if len(parts) == 1:
        return typed_number(text, decimal)
    if len(parts) == 2 and all(readings(part) for part in parts):
        above, below = (typed_number(part.strip(), decimal) for part in parts)
        if below > 0:
            return above / below
    raise CellError(f"{quoted(text)} is not a ratio such as 3, 1/3 or 0.5.")
