"""What a spreadsheet's number format says of a number: a date, a percentage, a currency, a code."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.sheet import JalaliDate
from optimizer.tables.cells import Unreadable
from optimizer.tables.numbers import currency_sign, number_text

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
# Excel's built-in dates and times, those of East Asian and Thai editions included.
_DATE_IDS = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82))
# Excel spells out its currency formats in the file. Libraries leave them out, and mean dollars.
_CURRENCY_IDS = (5, 6, 7, 8, 42, 44)
BUILT_IN = (
    {2: "0.00", 9: "0%", 10: "0.00%"}
    | dict.fromkeys(_DATE_IDS, "yyyy-mm-dd")
    | dict.fromkeys(_CURRENCY_IDS, "$#,##0.00")
)
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\[\]]*\]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
# A locale code holds the calendar in one byte, and 16 is the Persian one.
_JALALI = re.compile(r"\[\$-([\w-]*,\w*|\w{0,2}(?=\w{6}\]))[19]6(\w{4})?\]|~persian", re.IGNORECASE)
# Signs that several currencies share, with the locale that tells them apart.
_BY_LOCALE = {
    "$": "409 USD en-us USD 1009 CAD c0c CAD en-ca CAD c09 AUD en-au AUD 1409 NZD 80a MXN",
    "¥": "411 JPY ja-jp JPY 804 CNY zh-cn CNY",
    "kr": "41d SEK 414 NOK 406 DKK",
}
_DIGITS = ("0", "#", "?")


@dataclass(frozen=True)
class NumberFormat:
    date: bool = False
    jalali: bool = False
    # Whether 0.05 is shown as 5%.
    percent: bool = False
    currency: str | None = None
    # The text shown beside the number, such as "kg".
    label: str = ""
    # The format's pieces, text in quotes, where it could be spelling a name such as DC-007.
    pattern: tuple[str, ...] = ()


@dataclass(slots=True, unsafe_hash=True)
class Formatted:
    """A number whose format may change its meaning. Its text is what the sheet shows."""

    value: int | float
    code: str

    @property
    def format(self) -> NumberFormat:
        return number_format(self.code)

    def __str__(self) -> str:
        format = self.format
        if format.percent:
            return f"{self.value * 100:.12g}%"
        if not abs(self.value) < 1e15:
            return str(self.value)
        return self.as_name() or f"{number_text(self.value)} {format.label}".strip()

    def as_name(self) -> str | None:
        """The name shown, unless the format hides some of the number's digits."""
        pattern = self.format.pattern
        if not pattern or not 0 <= self.value < 1e15:
            return None
        whole, _, fraction = number_text(float(f"{self.value:.15g}")).partition(".")
        point = pattern.index(".") if "." in pattern else len(pattern)
        before, after = pattern[:point], pattern[point + 1 :]
        if len(fraction) > sum(piece in _DIGITS for piece in after) or not whole.isdigit():
            return None
        decimals = _filled(after, fraction)
        start = "".join(reversed(_filled(before[::-1], whole[::-1], backwards=True)))
        return (start + "." * any(map(str.isdigit, decimals)) + "".join(decimals)).strip()


def _filled(pattern: tuple[str, ...], digits: str, backwards: bool = False) -> list[str]:
    """A digit for each place. The last place takes all that are left."""
    places = sum(piece in _DIGITS for piece in pattern)
    shown = []
    for piece in pattern:
        if piece not in _DIGITS:
            shown.append(piece.strip('"'))
            continue
        places -= 1
        taken, digits = (digits[:1], digits[1:]) if places else (digits, "")
        shown.append((taken[::-1] if backwards else taken) or "0" * (piece == "0"))
    return shown


@lru_cache(maxsize=4096)
def number_format(code: str) -> NumberFormat:
    """The first section of a format code, which is the one for positive numbers."""
    tokens = _TOKEN.findall(code[:255])
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    bare = "".join(t for t in tokens if len(t) == 1 or re.fullmatch(r"\[[hms]+\]", t))
    if re.search("[dmyhs]", bare, re.IGNORECASE) and not re.search("[#?]|^[^s]*0", bare.lower()):
        return NumberFormat(date=True, jalali=bool(_JALALI.search(code)))
    pieces = [piece for token in tokens for piece in _pieces(token)]
    label = " ".join("".join(p[1:-1] if p[0] == '"' else " " for p in pieces).split())
    currency = _currency(label, code)
    if re.search(r"[0#?],(?![0#?])", bare):
        # A comma after the digits shows thousands, as in 1,200K. The number itself is whole.
        label = currency or ""
    plain = {",", "%", "E"}.isdisjoint(pieces) and "?/" not in bare and not currency
    spells = plain and (label or "." in pieces or pieces.count("0") > 1)
    return NumberFormat(False, False, "%" in pieces, currency, label, (*pieces,) if spells else ())


def _pieces(token: str) -> list[str]:
    if token.lower() in ("general", "@"):
        return ["0", ".", *"#" * 15]
    if token.lower() in ("e+", "e-"):
        return ["E"]
    if token in (*_DIGITS, ".", ",", "%"):
        return [token]
    if token.startswith("[$"):
        return [f'"{token[2:-1].partition("-")[0]}"']
    if token[0] in "[_*":
        return []
    text = token[1:] if token[0] == "\\" else token
    return ['"' + text.strip('"') + '"']


def _currency(label: str, code: str) -> str | None:
    sign = currency_sign(label)
    locale = re.search(r"\[\$[^\]-]+-([\w-]+)\]", code.lower())
    words = _BY_LOCALE.get(sign or "", "").split()
    return dict(zip(words[::2], words[1::2], strict=True)).get(locale[1] if locale else "", sign)


def telling(code: str) -> str | None:
    """The code, if it can change what a number means."""
    return code if number_format(code) != NumberFormat() else None


def number_cell(number: float, code: str | None, epoch: datetime) -> Any:
    """The cell for a workbook's number, given the `telling` code of its style."""
    value = int(number) if number.is_integer() and abs(number) < 1e15 else number
    if code is None:
        return value
    format = number_format(code)
    if not format.date:
        return Formatted(value, code)
    try:
        moment = epoch + timedelta(seconds=round(number * 86400))
    except (OverflowError, ValueError):
        return Unreadable(f"{quoted(value)} is formatted as a date. Format it as a number.")
    return JalaliDate.combine(moment.date(), moment.time()) if format.jalali else moment
