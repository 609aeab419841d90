"""Typing or pasting today's plan."""

import re
from itertools import zip_longest
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

import optimizer
from optimizer import files
from optimizer.analysis import entry_tables
from optimizer.core import InputError, Problem
from optimizer.modeling import roles
from optimizer.models import get_model
from optimizer.tables import Column, Table, cell_text
from scnd_web.common.access import requires
from scnd_web.common.errors import Conflict
from scnd_web.decisions import todays_plan
from scnd_web.decisions.models import CurrentPlan
from scnd_web.decisions.pages.today import to_today
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.services import load_network

# Below the most fields that a request may have, with room for added rows.
MOST_TYPED_CELLS = 9000
Typed = dict[str, list[dict[str, str]]]


def _typed_rows(table: Table, posted: QueryDict) -> list[dict[str, str]]:
    columns = [posted.getlist(f"{table.name}.{column.name}") for column in table.columns]
    return [
        dict(zip(table.by_name, cells, strict=True))
        for cells in zip_longest(*columns, fillvalue="")
        if any(cell.strip() for cell in cells)
    ]


def _refuse_mixed_marks(declared: tuple[Table, ...], typed: Typed) -> None:
    """Where other cells use a decimal comma, 1.200 could mean 1.2 or 1200."""
    cells = [
        (table.name, number, column.name, row[column.name].strip())
        for table in declared
        for number, row in enumerate(typed[table.name], 1)
        for column in table.columns
        if column.numeric
    ]
    if files.decimal_mark([cell[-1] for cell in cells]) == ",":
        message = "Other cells use a decimal comma, so write this as {} or as {}0."
        problems = [
            Problem(
                table, row, column, message.format(text.replace(".", ""), text.replace(".", ","))
            )
            for table, row, column, text in cells
            if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text)
        ]
        if problems:
            raise InputError(problems)


def _suggestions(content: optimizer.Network, column: Column) -> list[str]:
    names = [name for table in column.refers_to for name in content.names(table)]
    role_of = roles(content) if column.roles else {}
    names = list(dict.fromkeys(names))
    return [*column.choices] or [n for n in names if not role_of or role_of.get(n) in column.roles]


def _stored_rows(table: Table, stored: CurrentPlan | None) -> list[dict[str, str]]:
    rows = stored.tables.get(table.name, []) if stored else []
    return [
        {each.name: cell_text(each, row.get(each.name)) for each in table.columns} for row in rows
    ]


def _digest(stored: CurrentPlan | None) -> str:
    return stored.digest if stored else ""


def _grids(
    content: optimizer.Network, typed: Typed, problems: list[Problem]
) -> list[dict[str, Any]]:
    faulty = {(problem.table, problem.row, problem.column) for problem in problems}
    return [
        {
            "table": table,
            "completion": get_model(content.model).presentation.completion.get(table.name),
            "columns": [(each, _suggestions(content, each)) for each in table.columns],
            "rows": [
                [
                    (each, row.get(each.name, ""), (table.name, number, each.name) in faulty)
                    for each in table.columns
                ]
                for number, row in enumerate([*typed[table.name], {}], 1)
            ],
        }
        for table in entry_tables(content)
    ]


@requires("run")
@require_http_methods(["GET", "HEAD", "POST"])
def enter(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    content = load_network(network)
    declared = entry_tables(content)

    def form(typed: Typed, replacing: str, problems: list[Problem], status: int) -> HttpResponse:
        context = {
            "network": network,
            "problems": problems,
            "replacing": replacing,
            "most_cells": MOST_TYPED_CELLS,
            "tables": _grids(content, typed, problems),
        }
        return render(request, "decisions/today_enter.html", context, status=status)

    if request.method != "POST":
        stored = todays_plan.stored_plan(pk)
        typed = {table.name: _stored_rows(table, stored) for table in declared}
        if sum(len(row) for rows in typed.values() for row in rows) <= MOST_TYPED_CELLS:
            return form(typed, _digest(stored), [], 200)
        messages.info(request, "Today's plan is too long to edit here. Upload a new file.")
        return to_today(request, network)

    typed = {table.name: _typed_rows(table, request.POST) for table in declared}
    replacing = request.POST.get("replacing", "")
    try:
        _refuse_mixed_marks(declared, typed)
        todays_plan.save_todays_plan(network, content, typed, request.user, replacing)
    except InputError as error:
        return form(typed, replacing, error.problems, 400)
    except Conflict as conflict:
        # Now that the conflict has been shown, the next save may replace the other version.
        problems = [Problem(None, None, None, str(conflict))]
        return form(typed, _digest(todays_plan.stored_plan(pk)), problems, 409)
    messages.success(request, "Today's plan is saved.")
    return to_today(request, network)
