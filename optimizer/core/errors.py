"""What is wrong with an input, and where."""

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

MOST_PROBLEMS = 1000


@dataclass(frozen=True)
class Problem:
    """One fault. `row` is the sheet's row number, or the position from 1 in a JSON table."""

    table: str | None
    row: int | None
    column: str | None
    message: str

    def __str__(self) -> str:
        place = [
            self.table,
            None if self.row is None else f"row {self.row}",
            None if self.column is None else f"column {self.column}",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message

    def to_document(self) -> dict[str, Any]:
        return asdict(self)


class InputError(ValueError):
    """Bad input, with every problem found in it."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        found = [Problem(None, None, None, problems)] if isinstance(problems, str) else [*problems]
        if len(found) > MOST_PROBLEMS + 1:
            note = f"Only the first {MOST_PROBLEMS:,} problems are listed."
            found = [*found[:MOST_PROBLEMS], Problem(None, None, None, note)]
        self.problems = found
        super().__init__(found)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


def quoted(value: object) -> str:
    """A user's value for a message: short, and printable whatever it holds."""
    text = str(value)
    text = text if len(text) <= 60 else f"{text[:57]}..."
    unsafe = ("Cc", "Cs", "Zl", "Zp")
    shown = (ascii(char)[1:-1] if unicodedata.category(char) in unsafe else char for char in text)
    return '"' + "".join(shown) + '"'


def suggestion(unknown: object, known: Iterable[str]) -> str:
    """A sentence naming the nearest known name, or nothing when none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(str(unknown)[:200].casefold(), by_folded, n=1, cutoff=0.5)
    return f" Did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""


def amount_text(amount: float) -> str:
    """A quantity for a sentence: separators, and decimals only where they matter."""
    if 0 < abs(amount) < 0.01:
        return f"{amount:.2g}"
    return f"{amount:,.2f}".rstrip("0").rstrip(".")
