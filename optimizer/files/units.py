"""Scales, units and currencies that a heading, a title or a number format gives to numbers."""

import re
from typing import Any

from optimizer.core.errors import quoted
from optimizer.tables.numbers import currency_sign, plain_digits, plain_letters
from optimizer.tables.schema import Column

_MONEY = r"(?:[$€£¥₹]|eur|usd|gbp|chf|sek|nok|dkk|pln|inr|irr)"
# These say a scale wherever they stand.
_WORDS = {
    r"billions?|bn|mrd|milliard(?:s|en)|میلیارد|млрд": 1e9,
    r"crores?": 1e7,
    rf"millions?|millionen|millones|mn|mln|mio|میلیون|ملیون|млн|m ?{_MONEY}|{_MONEY} ?mm?": 1e6,
    r"lakhs?|lacs": 1e5,
    rf"thousands?|tausend|tsd|milliers|هزار|тыс|['’]000s?|000'?s|[kt]{_MONEY}"
    rf"|{_MONEY} ?(?:k|'?000s?)|k ?(?:units?|pcs|tons?|tonnes?)": 1e3,
    r"hundreds?": 100,
    r"dozens?": 12,
}
# These could be anything in a sentence, and say a scale only in brackets.
_SHORT_WORDS = {"mm?": 1e6, "k|000": 1e3, "%|٪|percent|pct|درصد|cents?|pence": 0.01}
_POWER = re.compile(r"(?<![\w.,^])[x×*]? ?(?:1((?:[,. ]?0){2,9})s?|(?:10\^|1e)(\d))(?![\w.,])")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PER = re.compile(r"(\bper|/|هر) ?$")
# Each unit of a kind with its spellings.
_KINDS = (
    {"km": "km kms kilometres kilometers کیلومتر", "mi": "mi mile miles", "m": "metres meters"},
    {
        "hours": "h hr hrs hour hours ساعت",
        "days": "d day days روز",
        "weeks": "wk wks week weeks هفته",
        "months": "month months ماه",
        "years": "yr yrs year years سال",
    },
)


def scale_in(text: str) -> float | None:
    """The factor that a heading or title asks for: 1000 for "Demand in '000"."""
    text = plain_letters(plain_digits(text[:300])).lower().replace("_", " ")
    bracketed = " ; ".join(_BRACKETS.findall(text))
    for words, where in ((_WORDS, text), (_SHORT_WORDS, bracketed)):
        for word, factor in words.items():
            # After a digit it is an amount, as in "a budget of 5 million".
            if found := re.search(rf"(?<![\w/])(?<!\d[ ,.])(?:{word})(?!\w)", where):
                return _applied(factor, where[: found.start()])
    for where in (bracketed, *re.findall(r"(?:\bin|\bper|\bby|\bx|×) ?1[\d,.^e]+s?", text)):
        if found := _POWER.search(where):
            zeros = found[1].count("0") if found[1] else int(found[2])
            return _applied(10.0**zeros, where[: found.start()])
    return None


def names_currency(title: str) -> bool:
    """Whether a title says its currency, as "TL rates" and "Euro lanes" do not."""
    sign = currency_sign(title) or ""
    is_code = len(sign) == 3 and sign.isupper()
    said = re.search(rf"(\b(in|به) |[(\[]){re.escape(sign)}", title)
    return bool(sign) and (is_code or not sign.isalpha() or bool(said))


def _applied(factor: float, before: str) -> float:
    return 1 / factor if _PER.search(before) else factor


def unit_fault(unit: str, column: Column, settings: dict[str, Any]) -> str | None:
    """Why numbers said to be in this unit cannot be taken as they stand, if they cannot."""
    words = re.findall(r"[^\W\d]+", unit.lower())
    expected = settings.get("distance_unit", "km") if column.unit == "distance" else column.unit
    for kind in _KINDS:
        named = [name for name, spellings in kind.items() if set(words) & set(spellings.split())]
        if expected in kind and named and expected not in named:
            setting = ", or set distance_unit" * (column.unit == "distance")
            return (
                f"{quoted(unit)}, but this column is in {expected}. Convert the numbers{setting}."
            )
    # A number other than a year, as in "packs of 24", is a scale too.
    counted = re.search(r"(?<![\w^.,-])(?!(19|20|13|14)\d\d\b|1\b)\d+\b", unit)
    if scale_in(f"({unit})") or (counted and not currency_sign(unit)):
        return scale_fault(unit)
    return None


def scale_fault(said: str) -> str:
    return (
        f"{quoted(said)}, but numbers are never scaled on a guess. Write them in full and take "
        "that out, or import the sheet by mapping, with a scale."
    )
