"""What a person can say about a file when it could be read in two ways."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.tables.numbers import DecimalMark

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European (Windows-1252)",
    "cp1256": "Persian and Arabic (Windows-1256)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gbk": "Simplified Chinese (GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
    "cp850": "Western European (DOS)",
    "mac-roman": "Western European (Macintosh)",
}
DECIMAL_MARKS = {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"}
_MARKS: dict[Any, DecimalMark] = {"point": ".", ".": ".", "comma": ",", ",": ","}
_ALIASES = {"iso8859-1": "cp1252", "shift_jis": "cp932", "big5": "cp950", "utf-8-sig": "utf-8"}


@dataclass(frozen=True)
class ReadOptions:
    """Each is detected when None. `model` serves sheets that name no model."""

    encoding: str | None = None
    decimal: str | None = None
    model: str | None = None

    def __post_init__(self) -> None:
        problems = []
        if self.encoding is not None and self.codec is None:
            message = f"{quoted(self.encoding)} is not one of {', '.join(ENCODINGS)}."
            problems.append(Problem(None, None, "encoding", message))
        if self.decimal is not None and self.mark is None:
            message = f"{quoted(self.decimal)} is neither point nor comma."
            problems.append(Problem(None, None, "decimal", message))
        if problems:
            raise InputError(problems)

    @classmethod
    def from_mapping(cls, given: Mapping[str, Any]) -> "ReadOptions":
        """The options among a form's fields, where a blank means none."""
        return cls(**{f.name: str(given[f.name]) for f in fields(cls) if given.get(f.name)})

    @property
    def mark(self) -> DecimalMark | None:
        return _MARKS.get(self.decimal)

    @property
    def codec(self) -> str | None:
        try:
            name = codecs.lookup(self.encoding or "?").name
        except (LookupError, ValueError):
            return None
        name = _ALIASES.get(name, name)
        return name if name in ENCODINGS else None


@dataclass
class Findings:
    """What one reading found: faults that stop it, and notes on what it assumed."""

    options: ReadOptions
    problems: list[Problem] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)
    # The network's settings, as far as they are known: headings may contradict their units.
    settings: dict[str, Any] = field(default_factory=dict)
    # The number behind each name that a format spells, as "7" is behind "DC-007".
    numbers_shown: dict[str, str] = field(default_factory=dict)

    def fault(
        self, message: str, table: str | None, row: int | None = None, column: str | None = None
    ) -> None:
        self.problems.append(Problem(table, row, column, message))

    def note(
        self, message: str, table: str | None, row: int | None = None, column: str | None = None
    ) -> None:
        self.notes.append(Problem(table, row, column, message))
