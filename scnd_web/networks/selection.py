"""A table's rows, filtered and sorted by the database, so that any size can be paged."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Case, F, FloatField, Q, TextField, Value, When, lookups
from django.db.models.fields.json import KeyTextTransform, KeyTransform
from django.db.models.functions import Cast, Coalesce, Lower

from optimizer.core import InputError, Problem, quoted, suggestion
from optimizer.tables import (
    LARGEST_NUMBER,
    UNLIMITED,
    CellError,
    Column,
    clean_cell,
    clean_name,
    typed_number,
)
from scnd_web.networks.layout import Layout
from scnd_web.networks.scope import referring

BLANK = "(blank)"
FILTER_PREFIX = "where."
_ENDLESS = 1e300
_COMPARISONS = {
    "<=": lookups.LessThanOrEqual,
    ">=": lookups.GreaterThanOrEqual,
    "<": lookups.LessThan,
    ">": lookups.GreaterThan,
    "=": lookups.Exact,
}


@dataclass(frozen=True)
class Selection:
    """`ordering` is a column, after a minus sign for the largest first.

    `numbers` and `ids`, where given, are the only rows to show.
    """

    search: str = ""
    filters: Mapping[str, str] = field(default_factory=dict)
    ordering: str = ""
    numbers: Sequence[int] = ()
    ids: Sequence[int] = ()

    @classmethod
    def from_query(cls, query: Any) -> "Selection":
        filters = {
            name.removeprefix(FILTER_PREFIX): text
            for name, text in query.items()
            if name.startswith(FILTER_PREFIX) and text.strip()
        }
        return cls(query.get("search", ""), filters, query.get("ordering", ""))


def selected_rows(
    layout: Layout, edition: int, names: Mapping[int, str], selection: Selection
) -> Any:
    rows, name = layout.rows(edition), "search"
    if selection.numbers:
        known = list(rows.values_list("position", flat=True)[: max(selection.numbers)])
        rows = rows.filter(
            position__in=[known[n - 1] for n in selection.numbers if 0 < n <= len(known)]
        )
    if selection.ids:
        rows = rows.filter(pk__in=selection.ids)
    try:
        for word in clean_name(selection.search).casefold().split():
            rows = rows.filter(_mentioning(layout, names, word))
        for name, text in selection.filters.items():
            rows = rows.filter(_matching(layout, names, _column(layout, name), clean_name(text)))
        if name := selection.ordering.removeprefix("-"):
            key = _sort_key(layout, _column(layout, name))
            direction = key.desc if selection.ordering.startswith("-") else key.asc
            rows = rows.order_by(direction(nulls_last=True), "position")
    except CellError as error:
        raise InputError([Problem(layout.name, None, quoted(name)[1:-1], str(error))]) from None
    return rows


def _column(layout: Layout, name: str) -> Column:
    known = layout.table.by_name
    if name not in known:
        raise CellError(f"Unknown column {quoted(name)}.{suggestion(name, known)}")
    return known[name]


def _value(layout: Layout, column: Column) -> Any:
    if own := (layout.references | layout.fields).get(column.name):
        return F(own)
    text = Cast(KeyTextTransform(column.name, "cells"), TextField())
    if not column.numeric:
        return text
    cell: Any = KeyTextTransform(column.name, "cells")
    if column.kind == "fuzzy":
        cell = Coalesce(KeyTextTransform("1", KeyTransform(column.name, "cells")), cell)
    number = Cast(cell, FloatField())
    if column.default != UNLIMITED:
        return number
    return Case(When(lookups.Exact(text, "unlimited"), then=Value(_ENDLESS)), default=number)


def _sort_key(layout: Layout, column: Column) -> Any:
    if column.refers_to == ("periods",):
        return F(f"{layout.references[column.name]}__position")
    if column.kind == "reference":
        return Lower(f"{layout.references[column.name]}__name")
    return _value(layout, column) if column.numeric else Lower(_value(layout, column))


def _mentioning(layout: Layout, names: Mapping[int, str], word: str) -> Q:
    # Names are compared here because SQLite ignores case in ASCII only.
    ids = [pk for pk, name in names.items() if word in name.casefold()]
    found = referring(layout, ids)
    for column in layout.table.columns:
        if column.kind == "name":
            found |= Q(pk__in=ids)
        elif column.kind in ("choice", "text"):
            found |= Q(lookups.IContains(_value(layout, column), word))
    return found


def _matching(layout: Layout, names: Mapping[int, str], column: Column, text: str) -> Q:
    value = _value(layout, column)
    if text == BLANK:
        return Q(lookups.IsNull(value, True))
    if column.numeric:
        return _compared(value, text)
    if column.kind in ("name", "reference"):
        # A whole name picks that name alone, so that C1 does not bring C10 with it.
        exact = [pk for pk, name in names.items() if name == text]
        ids = exact or [pk for pk, name in names.items() if text.casefold() in name.casefold()]
        return Q((f"{layout.references.get(column.name, 'pk')}__in", ids))
    if column.kind == "text":
        return Q(lookups.IContains(value, text))
    cleaned = clean_cell(column, text)
    found = Q(lookups.Exact(value, str(cleaned).lower()))
    return found | Q(lookups.IsNull(value, True)) if cleaned == column.default else found


def _compared(value: Any, text: str) -> Q:
    """A test such as 10, >10, <=2.5 or 5..10."""
    low, dots, high = text.partition("..")
    if dots:
        return _compared(value, f">={low}") & _compared(value, f"<={high}")
    sign, digits = re.findall(r"^(<=|>=|<|>|=)?\s*(.*)", text)[0]
    number = _ENDLESS if digits.casefold() == "unlimited" else typed_number(digits)
    if abs(number) > LARGEST_NUMBER and number is not _ENDLESS:
        raise CellError(f"{quoted(digits)} is past the limit of {LARGEST_NUMBER:g}.")
    return Q(_COMPARISONS[sign or "="](value, float(number)))
