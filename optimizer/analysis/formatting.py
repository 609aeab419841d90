"""Numbers as people read them. static/js/format.js does the same in the browser."""

import math
from typing import Any

BLANK = "–"


def number(value: Any, places: int | None = None) -> str:
    """With separators. Unless `places` is given, four significant digits or the whole number."""
    if value is None or value == "":
        return BLANK
    if isinstance(value, str):
        return value
    if not math.isfinite(value):
        return BLANK if math.isnan(value) else "unlimited"
    size = abs(value)
    fitting = 0 if size < 1e-9 else max(0, 3 - math.floor(math.log10(size)))
    text = f"{value:,.{fitting if places is None else int(places)}f}"
    if places is None and "." in text:
        text = text.rstrip("0").rstrip(".")
    return text.lstrip("-") if not text.strip("-0.") else text


def in_full(value: float) -> str:
    """To the cent, or to seven significant digits: for the one figure that a plan is judged by."""
    places = max(2, 6 - math.floor(math.log10(abs(value)))) if abs(value) > 1e-9 else 2
    return number(value, places).rstrip("0").rstrip(".")


def amount(value: Any, unit: str = "") -> str:
    """A number with its unit, which never wraps apart from it."""
    text = number(value)
    return f"{text}\N{NO-BREAK SPACE}{unit}" if unit and text != BLANK else text


def unit_text(unit: str, currency: str) -> str:
    """A declared unit, in which the word "money" stands for the network's currency label."""
    return unit.replace("money", currency).strip()


def percent(share: Any, places: int | None = None) -> str:
    """0.031 as 3.1%. A small share keeps two significant digits, so it never reads as none."""
    if share is None or share == "":
        return BLANK
    value = 100 * share
    if places is not None:
        return f"{number(value, places)}%"
    if 1e-9 < value < 0.001:
        return "<0.001%"
    return f"{number(float(f'{value:.2g}') if abs(value) < 1 else round(value, 1))}%"


def duration(seconds: Any) -> str:
    if seconds is None or seconds == "":
        return BLANK
    if seconds < 59.5:
        return amount(round(seconds, 1 if seconds < 10 else 0), "s")
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    pieces = [(hours, "h"), (minutes, "min")] if hours else [(minutes, "min"), (rest, "s")]
    return " ".join(amount(count, unit) for count, unit in pieces if count)
