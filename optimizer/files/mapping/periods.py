"""Dates put into the periods in which they fall."""

import calendar
from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.dates import Reading, date_readings
from optimizer.files.lookalikes import plain_name
from optimizer.files.mapping.grids import shown
from optimizer.files.mapping.lines import Lines
from optimizer.tables.cells import Unreadable

# More than this between the first date and the last is a mistyped year.
MOST_PERIODS = 1100


def put_into_periods(lines: Lines, column: str, known: Collection[str]) -> list[str]:
    """Replace each date by its period's name, and return all periods from first to last."""
    length, firsts = str(lines.feed.periods), lines.firsts(column)
    for line, cell in enumerate(lines.cells[column]):
        if cell is None:
            lines.fault(line, column, "This line has no date, so it falls in no period.")
    dates = _dates(lines, column, firsts)
    if not dates:
        return []
    jalali = all(reading.jalali for reading in dates.values())
    days = {cell: reading.date for cell, reading in dates.items()}
    first, last = min(days, key=days.__getitem__), max(days, key=days.__getitem__)
    span = list(dict.fromkeys(_names_between(days[first], days[last], length, jalali)))
    if len(span) > MOST_PERIODS:
        message = (
            f"From {quoted(shown(first))} in row {lines.places[firsts[first]].row} to "
            f"{quoted(shown(last))} is more than the limit of {MOST_PERIODS:,} {length}."
        )
        lines.fault(firsts[last], column, message)
        return []
    names = _known_names(span, known, length, jalali)
    lines.respell(column, {c: names[period_name(day, length, jalali)] for c, day in days.items()})
    return list(names.values())


def period_name(day: date, length: str, jalali: bool = False) -> str:
    """Weeks are ISO weeks, or in the Jalali calendar named for their Saturday."""
    if jalali:
        import jdatetime  # Few files need it.

        start = day - timedelta((day.weekday() + 2) % 7) if length == "weeks" else day
        local = jdatetime.date.fromgregorian(date=start)
        year, month = local.year, local.month
        names = {"months": f"{year}/{month:02}"}
        daily = f"{year}/{month:02}/{local.day:02}"
    else:
        (year, month), (week_year, week, _) = (day.year, day.month), day.isocalendar()
        names = {
            "months": f"{calendar.month_abbr[month]} {year}",
            "weeks": f"{week_year} W{week:02}",
        }
        daily = day.isoformat()
    names |= {"quarters": f"{year} Q{(month + 2) // 3}", "years": str(year)}
    return names.get(length, daily)


def _dates(lines: Lines, column: str, firsts: dict[Any, int]) -> dict[Any, Reading]:
    """One reading of each cell. A date such as 31/01 shows the order of all the others."""
    found = {cell: date_readings(cell) for cell in firsts}
    shown_orders = {readings[0].order for readings in found.values() if len(readings) == 1}
    orders = {lines.feed.dates} if lines.feed.dates else shown_orders & {"dmy", "mdy"}
    length, dates, asked = str(lines.feed.periods), {}, False
    for cell, readings in found.items():
        if len(orders) == 1:
            readings = [r for r in readings if r.order in orders or r.order not in ("dmy", "mdy")]
        readings = [r for r in readings if r.order in orders] or readings
        if isinstance(cell, Unreadable):
            lines.fault(firsts[cell], column, cell.reason)
        elif not readings:
            order = " in the order of the others" if found[cell] else ""
            lines.fault(firsts[cell], column, f"{quoted(shown(cell))} is not a date{order}.")
        elif len({period_name(r.date, length, r.jalali) for r in readings}) == 1:
            dates[cell] = readings[0]
        elif not asked:
            asked, both = True, " or ".join(f"{r.date.day} {r.date:%B %Y}" for r in readings[:2])
            message = f"{quoted(cell)} could be {both}. Say which comes first, day or month"
            lines.fault(firsts[cell], column, f"{message} (--dates dmy or mdy).")
    return dates if len(dates) == len(found) else {}


def _names_between(first: date, last: date, length: str, jalali: bool) -> Iterator[str]:
    stride = {"days": 1, "weeks": 7, "months": 28, "quarters": 84, "years": 360}[length]
    for days in range(0, (last - first).days, stride)[: 2 * MOST_PERIODS]:
        yield period_name(first + timedelta(days), length, jalali)
    yield period_name(last, length, jalali)


def _known_names(
    span: list[str], known: Iterable[str], length: str, jalali: bool
) -> dict[str, str]:
    """The network's own name for each period, if any: "2027-01" or "Jan" for "Jan 2027"."""
    own: dict[str, str] = {}
    for name in known:
        own.setdefault(plain_name(name), name)
        for reading in date_readings(name):
            if starts_period(reading.date, length, jalali) and _is_as_long(reading, length):
                own.setdefault(plain_name(period_name(reading.date, length, jalali)), name)
    names = {name: own.get(plain_name(name), name) for name in span}
    if length in ("months", "quarters") and len(span) <= (12 if length == "months" else 4):
        months = dict(zip(calendar.month_abbr, calendar.month_name, strict=True))
        for name in [name for name in span if plain_name(name) not in own]:
            part = name.split()[0 if length == "months" else -1]
            names[name] = own.get(plain_name(part)) or own.get(
                plain_name(months.get(part, part)), name
            )
    return names


def starts_period(day: date, length: str, jalali: bool) -> bool:
    before = day - timedelta(1) if day > date.min else day
    return period_name(day, length, jalali) != period_name(before, length, jalali)


def _is_as_long(reading: Reading, length: str) -> bool:
    """A day may name any period that it starts, but "Jan 2027" names no quarter."""
    return "d" in reading.order or length[0] == next(
        (unit for unit in "wmq" if unit in reading.order), "y"
    )
