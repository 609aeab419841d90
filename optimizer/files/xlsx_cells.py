"""What one cell of an .xlsx sheet holds, given the workbook's strings and number formats."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element

from optimizer.files.formulas import NOT_CALCULATED, error_cell
from optimizer.files.number_formats import BUILT_IN, number_cell, telling

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")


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
    """The format code of each style that can change what a number means."""
    codes = BUILT_IN | {
        int(each.attrib["numFmtId"]): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(position): code
        for position, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (code := telling(codes.get(int(style.get("numFmtId", "0")), "")))
    }


@dataclass(frozen=True)
class CellReader:
    strings: list[str | None]
    formats: dict[str, str]
    epoch: datetime

    def value(self, cell: Element) -> tuple[Any, str | None]:
        """The cell's value, and its formula if it has one."""
        text, formula, kind = None, None, cell.get("t", "n")
        for part in cell:
            if part.tag.endswith("}v"):
                text = part.text
            elif part.tag.endswith("}f"):
                formula = part.text or ""
            elif part.tag.endswith("}is"):
                return string_of(part), formula
        if not text:
            blank = formula is None or (kind == "str" and cell.find("{*}v") is not None)
            return None if blank else NOT_CALCULATED, formula
        if kind == "s":
            return self.strings[int(text)], formula
        if kind == "n":
            code = self.formats.get(cell.get("s", "0"))
            return number_cell(float(text), code, self.epoch), formula
        if kind == "b":
            return text.strip() in ("1", "true"), formula
        if kind == "e":
            return error_cell(text), formula
        if kind == "d":
            moment = datetime.fromisoformat(text if "-" in text else f"1899-12-30T{text}")
            return moment.replace(tzinfo=None), formula
        return _unescaped(text), formula
