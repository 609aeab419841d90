"""Numbers as people type them: any script's digits, either decimal mark, grouped thousands."""

import re
import unicodedata
from typing import Literal

DecimalMark = Literal[".", ","]

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_PARTS = re.compile(r"([+-]?) ?([0-9.,_d ]+?)([eE][+-]?[0-9]+)? ?(%?)")
# "d" stands for a mark that is always decimal, and "_" for one that always groups thousands.
_MARKS = str.maketrans(
    {"٫": "d", "٬": "_", "'": "_", "’": "_", "،": ",", "−": "-", "–": "-", "٪": "%"}
    | dict(zip("．，－＋％", ".,-+%", strict=True))
    | {"d": "?", "D": "?", "_": "?"}
)
# Arabic keyboards and Windows-1256 have their own yeh and kaf, which look like the Persian ones.
_SAME_LETTERS = str.maketrans("يىك’‘“”–—", "ییک''\"\"--")
_DOLLARS = "$ dollar dollars دلار"
# Each currency's code, then its signs and words. A sign that several share fits any of them.
_SPELLINGS = (
    f"USD us$ {_DOLLARS}; CAD c$ ca$ {_DOLLARS}; AUD a$ au$ {_DOLLARS}; NZD nz$ {_DOLLARS}; "
    f"SGD s$ {_DOLLARS}; HKD hk$ {_DOLLARS}; MXN mx$ $; ARS $; CLP $; COP $; BRL r$; "
    "EUR € euro euros یورو; GBP £; CHF fr sfr; JPY ¥ ￥ 円 yen; CNY ¥ ￥ 元 rmb yuan; KRW ₩ 원; "
    "INR ₹ ₨ rs rupee rupees; PKR ₨ rs rupee rupees; IRR ﷼ ریال rial rials rls; "
    "SAR ﷼ ریال riyal riyals; IRT تومان تومن toman tomans; AED درهم dirham dirhams; "
    "IQD دینار dinar dinars; KWD دینار dinar dinars; TRY ₺ tl; RUB ₽ руб; UAH ₴ грн; PLN zł; "
    "CZK kč; SEK kr; NOK kr; DKK kr; ILS ₪; THB ฿; VND ₫; PHP ₱; NGN ₦; IDR rp; MYR rm; RON lei; "
    "HUF; ZAR; EGP; QAR; OMR; TWD nt$"
)
_CURRENCIES: dict[str, set[str]] = {}
for _code, *_words in map(str.split, _SPELLINGS.split(";")):
    for _word in (_code.lower(), *_words):
        _CURRENCIES.setdefault(_word, set()).add(_code)
_SIGN_OR_WORD = re.compile(r"[A-Za-z]{0,2}\$|[£¥฿\u20a0-\u20c0﷼￥]|[^\W\d_]+")
_LONGEST = 80


def plain_digits(text: str) -> str:
    """The text with ASCII digits, single plain spaces and no direction marks."""
    if not text.isascii():
        text = "".join(
            str(unicodedata.decimal(character, character))
            for character in text
            if unicodedata.category(character) != "Cf"
        )
    return " ".join(text.split())


def plain_number(text: str) -> int | float | None:
    """The value of a number written as a program would write it."""
    if len(text) > _LONGEST or not _PLAIN.fullmatch(text):
        return None
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def plain_letters(text: str) -> str:
    """The text with Persian for Arabic yeh and kaf, straight quotes and plain hyphens."""
    return text if text.isascii() else text.translate(_SAME_LETTERS)


def currency_sign(text: str) -> str | None:
    """The first sign, code or word of a currency in the text, as it is written."""
    for word in _SIGN_OR_WORD.findall(text):
        if _codes(word) or unicodedata.category(word[-1]) == "Sc":
            return word
    return None


def currencies(sign: str) -> set[str]:
    """The currencies that a sign could stand for."""
    return set(_codes(sign) or _codes(sign[-1]) or {sign})


def _codes(word: str) -> set[str] | None:
    return _CURRENCIES.get(plain_letters(word).lower())


def _without_currency(text: str) -> str:
    if sign := currency_sign(text):
        before, _, after = text.partition(sign)
        # "Rs. 5" and "5 kr." end in a full stop, but "$.50" is half a dollar.
        after = after.removeprefix(".") if sign.isalpha() else after
        if before.strip() in ("", "-", "+", "(") or after.strip() in ("", ")"):
            return (before.strip() + after.strip()).strip()
    return text


def is_dash(text: str) -> bool:
    """Whether this is the dash that accounting formats show for zero, with any currency."""
    if len(text) > 12 or text[-1:].isdigit():
        return False
    return _without_currency(plain_digits(text)) in ("-", "–", "—", "−")


def readings(text: str) -> dict[DecimalMark, int | float]:
    """The text's value under each decimal mark with which it is a well-formed number.

    "1,5" has one reading, "1,500" has two that differ, "15" two that agree and "1,5,0" none.
    """
    text = _without_currency(plain_digits(text[: 2 * _LONGEST])).translate(_MARKS)
    if text[:1] + text[-1:] == "()":
        text = f"-{text[1:-1]}"
    # In German and Dutch prices, "5,-" is five exactly.
    text = re.sub(r"(?<=[0-9][.,])--?$", "00", text) if text.endswith("-") else text
    parts = _PARTS.fullmatch(text) if len(text) <= _LONGEST else None
    if parts is None:
        return {}
    sign, digits, exponent, percent = parts.groups("")
    found: dict[DecimalMark, int | float] = {}
    marks: tuple[DecimalMark, ...] = (".", ",")
    for mark in marks:
        whole, point, fraction = digits.replace("d", mark).partition(mark)
        whole = _ungrouped(whole, grouping_allowed=not exponent)
        value = plain_number(f"{sign}{whole}{'.' if point else ''}{fraction}{exponent}")
        if value is not None:
            found[mark] = _hundredth(value) if percent else value
    return found


def _ungrouped(whole: str, grouping_allowed: bool) -> str:
    """Digits without their separators, if they are in threes or in India's twos and a three."""
    grouped = re.fullmatch(
        r"[1-9][0-9]{0,2}([.,_ ])[0-9]{3}(\1[0-9]{3})*|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3}", whole
    )
    if grouped and grouping_allowed:
        return re.sub(r"[^0-9]", "", whole)
    return whole if whole.isdigit() or not whole else "?"


def _hundredth(value: float) -> float:
    # Dividing would turn 7.3% into 0.07300000000000001.
    return float(f"{value / 100:.15g}")


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return str(int(value)) if abs(value) < 1e15 and value == int(value) else repr(float(value))


def ratio_text(ratio: float) -> str:
    """A ratio as people write it: "3" or "1/3", and otherwise in full."""
    if 0 < ratio < 1 and 1 / round(1 / ratio) == ratio:
        return f"1/{round(1 / ratio)}"
    return number_text(ratio)
