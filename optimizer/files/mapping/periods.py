"""Dates put into the periods in which they fall."""

import calendar
import re
from collections.abc import Collection, Iterator
from datetime import date, timedelta
from typing import Any

from optimizer.core.errors import quoted
from optimizer.files.dates import Reading, date_readings
from optimizer.files.mapping.cells import shown
from optimizer.files.mapping.feeds import PERIOD_LENGTHS
from optimizer.files.mapping.lines import Lines
from optimizer.files.number_formats import EPOCH_1900
from optimizer.tables.cells import Unreadable

# More than this between the first date and the last is a mistyped year.
MOST_PERIODS = 1100
# From 1982 to 2064.
_SERIAL = re.compile(r"([345][0-9]{4})(\.[0-9]+)?")


def put_into_periods(lines: Lines, column: str, known: Collection[str]) -> list[str]:
    """Replace each date by its period's name, and return all periods from first to last."""
    length, firsts = str(lines.feed.periods), lines.firsts(column)
    for line, cell in enumerate(lines.cells[column]):
        if cell is None:
            lines.fault(line, column, "This line has no date, so it falls in no period.")
    dates = _dates(lines, column, firsts)
    if not dates:
        return []
    if serial := next((cell for cell in dates if _SERIAL.fullmatch(shown(cell))), None):
        message = f"{quoted(serial)} was read as a spreadsheet's date, {dates[serial].date}."
        lines.note(firsts[serial], column, message)
    jalali = all(reading.jalali for reading in dates.values())
    days = {cell: reading.date for cell, reading in dates.items()}
    first, last = min(days, key=days.__getitem__), max(days, key=days.__getitem__)
    span = _span(days[first], days[last], length, jalali)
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


def day_readings(cell: Any) -> list[Reading]:
    """With a spreadsheet's count of days too, which is what a date without its format shows."""
    if serial := _SERIAL.fullmatch(shown(cell)):
        return [Reading((EPOCH_1900 + timedelta(int(serial[1]))).date(), "ymd")]
    return date_readings(cell)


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
    found = {c: [r for r in day_readings(c) if 1900 < r.date.year < 2200] for c in firsts}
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
        elif _is_longer(readings[0], length):
            lines.fault(firsts[cell], column, f"{quoted(cell)} is longer than {length} are.")
        elif len({period_name(r.date, length, r.jalali) for r in readings}) == 1:
            dates[cell] = readings[0]
        elif not asked:
            asked, both = True, " or ".join(f"{r.date.day} {r.date:%B %Y}" for r in readings[:2])
            message = f"{quoted(cell)} could be {both}. Say which comes first, day or month"
            lines.fault(firsts[cell], column, f"{message} (--dates dmy or mdy).")
    return dates if len(dates) == len(found) else {}


def _length_of(reading: Reading) -> str:
    return next((length for length in PERIOD_LENGTHS if length[0] in reading.order), "years")


def _is_longer(reading: Reading, length: str) -> bool:
    return PERIOD_LENGTHS.index(_length_of(reading)) > PERIOD_LENGTHS.index(length)


def _span(first: date, last: date, length: str, jalali: bool) -> dict[str, date]:
    """Each period from the first date to the last, with a day in it. It stops past the limit."""
    stride = dict(zip(PERIOD_LENGTHS, (1, 7, 28, 84, 360), strict=True))[length]
    days = [first + timedelta(n) for n in range(0, (last - first).days, stride)[: 2 * MOST_PERIODS]]
    return {period_name(day, length, jalali): day for day in [*days, last]}


def _known_names(
    span: dict[str, date], known: Collection[str], length: str, jalali: bool
) -> dict[str, str]:
    """The network's own name for each period, if any: "2027-01" or "Jan" for "Jan 2027"."""

    def named(text: str) -> Iterator[str]:
        """A day may name any period that it starts, but "Jan 2027" names no quarter."""
        for reading in date_readings(text):
            name = period_name(reading.date, length, jalali)
            starts = name != period_name(reading.date - timedelta(1), length, jalali)
            if starts and _length_of(reading) in ("days", length):
                yield name

    years = {period_name(day, "years", jalali) for day in span.values()}
    own = {name: each for each in known for name in named(each)}
    for each in (each for each in known if not (date_readings(each) or each.isdigit())):
        # A name without a year serves only where the dates reach it in one year alone.
        meant = [name for year in years for name in named(f"{each} {year}") if name in span]
        if len(meant) == 1:
            own.setdefault(meant[0], each)
    return {name: own.get(name) or _like(known, name, day, length) for name, day in span.items()}


def _like(known: Collection[str], name: str, day: date, length: str) -> str:
    """A new month is written in digits where the network's months are."""
    form = re.fullmatch(r"(?:19|20|21)\d\d-\d\d(-01)?", next(iter(known), ""))
    return (
        f"{day:%Y-%m}{form[1] or ''}" if form and length == "months" and name[0].isalpha() else name
    )
