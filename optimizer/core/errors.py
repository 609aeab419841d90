"""What is wrong with an input, and where."""

import re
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
    """A sentence naming the known name that was probably meant, or nothing."""
    name = nearest(unknown, known)
    return "" if name is None else f" Did you mean {quoted(name)}?"


def nearest(unknown: object, known: Iterable[str], shortened: bool = True) -> str | None:
    """The known name of which this is a misspelling, or the only one that it is `shortened` from.

    Another word or number makes another name: keep_cost is not near cancel_cost, nor C2 near C1.
    """
    words = _words(str(unknown)[:200])
    text, slips, longer = "".join(words), {}, []
    for name in known if text else ():
        others = _words(name)
        other = "".join(others)
        if text == other:
            return name
        if _is_slip(text, other) and len(words) != len(others):
            slips[name] = 1
        elif len(words) == len(others):
            differing = [pair for pair in zip(words, others, strict=True) if pair[0] != pair[1]]
            if len(differing) <= 2 and all(_is_slip(*pair) for pair in differing):
                slips[name] = len(differing)
        if len(text) > 2 and text.isalpha() and other.removeprefix("unit").startswith(text):
            longer.append(name)
    if slips:
        return min(slips, key=slips.__getitem__)
    whole = [name for name in longer if _words(name) == ["unit", text]] or longer
    return whole[0] if shortened and len(whole) == 1 else None


def _words(name: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFKC", name).casefold())


def _is_slip(typed: str, word: str) -> bool:
    """Whether one letter was added, dropped, changed, or swapped with the next."""
    if abs(len(typed) - len(word)) > 1 or max(len(typed), len(word)) < 3:
        return False
    same = next((i for i, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b), None)
    same = min(len(typed), len(word)) if same is None else same
    a, b = typed[same:], word[same:]
    if a[:1].isdigit() or b[:1].isdigit():
        return False
    # In a short word, another first letter makes another word: cost and most.
    changed = a[1:] == b[1:] and (same > 0 or len(word) > 4)
    return changed or a[1:] == b or a == b[1:] or a[1::-1] + a[2:] == b


def amount_text(amount: float) -> str:
    """A quantity for a sentence: separators, and decimals only where they matter."""
    if 0 < abs(amount) < 0.01:
        return f"{amount:.2g}"
    return f"{amount:,.2f}".rstrip("0").rstrip(".")
