"""Dates in the names of periods, Gregorian or Jalali, however they are written."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from optimizer.tables.numbers import plain_digits, plain_letters

_GREGORIAN_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "ژانویه فوریه مارس آوریل مه ژوئن ژوئیه اوت سپتامبر اکتبر نوامبر دسامبر",
)
_JALALI_MONTHS = (
    "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند",
    "farvardin ordibehesht khordad tir mordad shahrivar mehr aban azar dey bahman esfand",
)
# Each spelling's month and whether it is Jalali. "jui" could be June or July.
_MONTHS = {
    spelling: (number, names in _JALALI_MONTHS)
    for names in (*_JALALI_MONTHS, *_GREGORIAN_MONTHS)
    for number, month in enumerate(names.split(), 1)
    for spelling in ((month, month[:3], month[:4]) if month[0].isascii() else [month])
    if spelling != "jui"
}
_SEASONS = {"بهار": 1, "تابستان": 4, "پاییز": 7, "زمستان": 10}
_TIME = re.compile(r"[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?(am|pm|z|[+-]\d\d:\d\d)?$")
# FY27 is 2027, 2027M03 is 2027 03, and Week 5 is w5.
_REWRITES = (
    (r"fy ?(?=\d\d$)", "20"),
    (r"\b(fy|year) ?(?=\d{4})|(?<=\d{4})m(?=\d)|'", " "),
    (r"(?<![a-z])(week|wk|kw|cw|w) ?(?=\d)", " w"),
)
_BETWEEN_PARTS = re.compile(r"[-/.,_ ]+|(?<=\d)(?=[a-z])|(?<=[a-z]{3})(?=\d)")
_ORDERS = {1: ["y"], 2: ["ym", "my", "yq", "qy", "yh", "hy", "yw", "wy"], 3: ["ymd", "dmy", "mdy"]}
_JALALI_YEARS, _GREGORIAN_YEARS = range(1300, 1500), range(1900, 2200)
# The months in a quarter and in a half-year.
_SPANS = {"q": 3, "h": 6}


class Reading(NamedTuple):
    """`order` names the parts as written: y, m, d, and q, h or w for quarter, half and week."""

    date: date
    order: str
    jalali: bool = False


def jalali_text(day: date) -> str:
    """The day as Persian planners write it, such as 1405/01/01."""
    import jdatetime

    found = jdatetime.date.fromgregorian(year=day.year, month=day.month, day=day.day)
    return f"{found.year}/{found.month:02}/{found.day:02}"


def date_readings(cell: object) -> list[Reading]:
    """Each date that a cell could be. A week, month, quarter or year is its first day."""
    if isinstance(cell, datetime):
        return [Reading(cell.date(), "ymd", getattr(cell, "jalali", False))]
    is_text = isinstance(cell, str) or type(cell) is int
    return [*_text_readings(str(cell))] if is_text and len(str(cell)) < 50 else []


@lru_cache(maxsize=4096)
def _text_readings(text: str) -> tuple[Reading, ...]:
    text = _TIME.sub("", plain_letters(plain_digits(text)).lower())
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", text):
        text = "-".join(filter(None, compact.groups()))
    for written, plain in _REWRITES:
        text = re.sub(written, plain, text)
    parts = [part for part in _BETWEEN_PARTS.split(text) if part]
    found = (_reading(order, parts) for order in _ORDERS.get(len(parts), ()))
    return tuple(reading for reading in found if reading)


def _reading(order: str, parts: list[str]) -> Reading | None:
    part = dict(zip(order, parts, strict=True))
    month, jalali = _MONTHS.get(part.get("m", ""), (1, None))
    try:
        if part.get("q") in _SEASONS:
            month, jalali = _SEASONS[part["q"]], True
        elif span := next((letter for letter in _SPANS if letter in part), None):
            month = (_number(part[span], span) - 1) * _SPANS[span] + 1
        elif "m" in part and jalali is None:
            month = _number(part["m"])
        year = _number(part["y"])
        # Two digits are a year only at the end, and not in "03/27", which could be a day.
        if len(part["y"]) == 2 and order[0] != "y" and (len(parts) == 3 or not parts[0].isdigit()):
            year += (1300 if year > 70 else 1400) if jalali else 2000
        day = _number(part.get("d", "1"))
        if year in _JALALI_YEARS and jalali is not False and "w" not in part:
            import jdatetime

            return Reading(jdatetime.date(year, month, day).togregorian(), order, True)
        if year not in _GREGORIAN_YEARS or jalali:
            return None
        if "w" in part:
            return Reading(date.fromisocalendar(year, _number(part["w"], "w"), 1), order)
        return Reading(date(year, month, day), order)
    except ValueError:
        return None


def _number(text: str, prefix: str = "") -> int:
    if not re.fullmatch(f"{prefix}[0-9]{{1,4}}", text):
        raise ValueError
    return int(text.removeprefix(prefix))


def time_of_day(name: str) -> time:
    found = _TIME.search(plain_digits(name).lower())
    hour, minute = map(int, re.findall(r"\d+", found[0])[:2]) if found else (0, 0)
    if found and found[0].endswith("m"):
        hour = hour % 12 + 12 * found[0].endswith("pm")
    return time(hour % 24, minute % 60)


def timelines(names: Sequence[str]) -> list[list[datetime]]:
    """The names' dates, once for each way of reading them all alike. Empty unless all are dates."""
    has_years = all(re.search(r"\d{4}", name) for name in names)
    # 27-01-05 may start with its year.
    year_first = [f"20{name}" for name in names if re.fullmatch(r"\d\d(\W\d\d){2}", name)]
    found = []
    for days in (*_days(names), *(_days(year_first) if len(year_first) == len(names) else ())):
        # "Jan 25, Feb 01" are days of one year, not months that are 24 years apart.
        close = all((b - a).days <= 366 for a, b in pairwise(sorted(days)))
        moments = [*map(datetime.combine, days, map(time_of_day, names))]
        if (has_years or close) and moments not in found:
            found.append(moments)
    return found


def _days(names: Sequence[str]) -> Iterator[list[date]]:
    if not all(map(date_readings, names)):
        return
    for excluded in ("mdy", "dmy"):
        # "Jan 5 2027" says its own order. Digits alone must follow the others.
        kept = [
            [r for r in date_readings(name) if r.order != excluded or re.search(r"[^\W\d]", name)]
            for name in names
        ]
        if all(kept):
            yield [own[0].date for own in kept]


def month_numbers(names: Sequence[str]) -> list[int] | None:
    """The months' numbers, where every name is a month without a year."""
    months = [_MONTHS.get(plain_letters(name).lower().rstrip(".")) for name in names]
    return [month[0] for month in months if month] if all(months) else None


def time_order(names: Sequence[str]) -> list[int] | None:
    """The names' positions, oldest first. None unless they are dates in a clear order."""
    given = list(range(len(names)))
    orders = [sorted(given, key=dates.__getitem__) for dates in timelines(names)]
    if given in orders:
        return given
    return orders[0] if orders and orders.count(orders[0]) == len(orders) else None
