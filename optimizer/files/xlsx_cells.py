"""What one cell of an .xlsx sheet holds, given the workbook's strings and number formats."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from optimizer.core.errors import quoted
from optimizer.files.sheet import Padded
from optimizer.tables.cells import Unreadable

# Excel's built-in date and time formats, those of East Asian and Thai editions included.
_DATE_FORMAT_IDS = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]|general', re.IGNORECASE)
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_NOT_CALCULATED = Unreadable(
    "This formula has no saved value. Open the workbook in a spreadsheet program, "
    "let it calculate, and save it again."
)
DATE = "date"


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def string_of(item: Element) -> str | None:
    """The text of a shared or inline string, without its phonetic guide."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return _unescaped(item[0].text or "")
    runs = (part for part in item if local_name(part.tag) != "rPh")
    pieces = (e.text or "" for part in runs for e in part.iter() if local_name(e.tag) == "t")
    return _unescaped("".join(pieces))


def _unescaped(text: str) -> str | None:
    if "_x" in text:
        text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text.strip() or None


def telling_formats(styles: Element) -> dict[str, str]:
    """For each style that changes what a number means: DATE, or its row of zeros."""
    codes = {
        each.get("numFmtId"): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    formats = {}
    for position, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        number = style.get("numFmtId", "0")
        code = _LITERALS.sub("", codes.get(number, "")[:255])
        if re.search("[dmyhs]", code, re.IGNORECASE) or (
            number not in codes and int(number) in _DATE_FORMAT_IDS
        ):
            formats[str(position)] = DATE
        elif re.fullmatch("00+", code):
            formats[str(position)] = code
    return formats


@dataclass(frozen=True)
class CellReader:
    strings: list[str | None]
    formats: dict[str, str]
    epoch: datetime
    # Libraries that write formulas save 0 for each, and ask for a calculation on opening.
    awaits_calculation: bool

    def value(self, cell: Element) -> Any:
        text, formula, kind = None, False, cell.get("t", "n")
        for part in cell:
            if part.tag.endswith("}v"):
                text = part.text
            elif part.tag.endswith("}f"):
                formula = True
            elif part.tag.endswith("}is"):
                return string_of(part)
        if formula and (text in (None, "0") if self.awaits_calculation else not text):
            is_empty_text = kind == "str" and not text and cell.find("{*}v") is not None
            return None if is_empty_text else _NOT_CALCULATED
        if not text:
            return None
        if kind == "s":
            return self.strings[int(text)]
        if kind == "n":
            return self._number(text, self.formats.get(cell.get("s", "0")))
        if kind == "b":
            return text.strip() in ("1", "true")
        if kind == "e":
            return Unreadable(f"The cell shows the error {quoted(text)}. Mend its formula.")
        if kind == "d":
            return datetime.fromisoformat(text if "-" in text else f"1899-12-30T{text}")
        return _unescaped(text)

    def _number(self, text: str, format: str | None) -> Any:
        number = float(text)
        if format == DATE:
            try:
                return self.epoch + timedelta(seconds=round(number * 86400))
            except (OverflowError, ValueError):
                return Unreadable(f"{quoted(text)} is formatted as a date. Format it as a number.")
        if not (number.is_integer() and abs(number) < 1e15):
            return number
        if format is None:
            return int(number)
        padded = Padded(number)
        padded.shown = str(int(number)).zfill(len(format))
        return padded
