"""A pasted list of towns and their demand, read with the same care as a sheet."""

import re
from dataclasses import dataclass, replace

from optimizer import files
from optimizer.core.errors import InputError, Problem, quoted
from optimizer.files.lookalikes import plain_name
from optimizer.files.pasting import GRID_ADVICE
from optimizer.files.units import scale_fault, scale_in
from optimizer.modeling.gazetteer import Match, find_place
from optimizer.tables.rows import clean_rows
from optimizer.tables.schema import Column, Table, number

MOST_CUSTOMERS = 10_000
_PLACE_PARTS = ("town", "region", "country")
_LIST = Table(
    "customers",
    "Towns and their demand.",
    (
        Column("town", "text", "Where the customer is.", key=True),
        *(Column(name, "text", "", default=None) for name in ("name", "region", "country")),
        number("demand", "How much it orders.", "units"),
    ),
)
_HEADINGS = {"city": "town", "place": "town", "customer": "name"}
_HEADINGS |= dict.fromkeys(("quantity", "qty", "units", "volume"), "demand")
_HEADINGS |= dict.fromkeys(("state", "province"), "region")
# What ends a typed line: a number, in which a space can only group thousands.
_LAST_NUMBER = re.compile(r"(?<=[^\d\s,;.-])[\s,;]+(?=-?\d[\d.,]*(?: \d{3})*(?:[.,]\d+)?$)")
_LONGEST_LINE = 1000


@dataclass(frozen=True)
class Customer:
    name: str
    place: str
    demand: float
    match: Match


def read_customers(
    text: str, area: str = "", decimal: str | None = None
) -> tuple[list[Customer], list[Problem]]:
    """The customers, and notes of what was assumed. Towns are looked for in `area` first."""
    lines = text.rstrip().splitlines()
    if len(lines) > MOST_CUSTOMERS + 1 or max(map(len, lines), default=0) > _LONGEST_LINE:
        raise InputError(
            f"A list may have {MOST_CUSTOMERS:,} lines of {_LONGEST_LINE:,} characters. "
            "Import a larger one into a network."
        )
    read = files.read_pasted(_in_columns(lines), _LIST, ["town", "demand"], decimal=decimal)
    if read.unread:
        raise InputError(read.unread)
    problems: list[Problem] = []
    rows = clean_rows(_LIST, read.rows, read.lines, problems)
    problems += [
        rows.problem(position, "demand", "End the line with a number.")
        for position, demand in enumerate(rows.cells["demand"])
        if demand is None and (rows.numbers[position], "demand") not in rows.faulty
    ]
    if problems or not any(rows.cells["demand"]):
        raise InputError(problems or "The list has no demand.")
    customers: dict[tuple[str, str], Customer] = {}
    first_places: dict[str, str] = {}
    notes = [replace(n, message=n.message.removesuffix(f" {GRID_ADVICE}")) for n in read.notes]
    for position, row in enumerate(rows.as_dicts()):
        place = ", ".join(row[part] for part in _PLACE_PARTS if part in row)
        name = row.get("name", place)
        if twin := customers.get(key := (plain_name(name), plain_name(place))):
            customers[key] = replace(twin, demand=twin.demand + row["demand"])
            notes.append(rows.problem(position, None, f"This was added to {quoted(twin.name)}."))
            continue
        if first_places.setdefault(key[0], place) != place:
            name = f"{name} ({place})"
        customers[key] = Customer(name, place, row["demand"], find_place(place, area))
    return list(customers.values()), notes


def _in_columns(lines: list[str]) -> str:
    """With tabs between the cells, and with our own headings."""
    top = next((at for at, line in enumerate(lines) if line.strip()), None)
    if top is None:
        raise InputError("The list is empty.")
    given = lines
    lines = [line if "\t" in line else _LAST_NUMBER.sub("\t", line.strip()) for line in lines]
    cells = [cell.strip().casefold() for cell in re.split("[\t,;]", lines[top])]
    headings = [_HEADINGS.get(cell, cell) for cell in cells]
    if {"town", "demand"} <= set(headings):
        if len(headings) > 2 and not any("\t" in line for line in given):
            # The text of a CSV file keeps its own delimiter.
            header = (";" if ";" in given[top] else ",").join(headings)
            return "\n".join([*given[:top], header, *given[top + 1 :]])
        lines[top] = "\t".join(headings)
    elif any(line.rstrip().count("\t") > 1 for line in lines):
        raise InputError(
            "With more than two columns, the first line must head them: town, demand, "
            "and any of name, region and country."
        )
    elif "\t" in lines[top] and not re.search(r"\d", lines[top]) and not find_place(cells[0]).towns:
        if scale_in(lines[top]):
            raise InputError(f"The first line says {scale_fault(cells[-1])}")
        lines[top] = "town\tdemand"
    return "\n".join(lines)
