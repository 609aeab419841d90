"""A plan that a person entered, such as today's, priced like any other."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optimizer.core.errors import InputError, Problem
from optimizer.core.results import Cause, Plan, Tables
from optimizer.models import get_model
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network, RowNumbers
from optimizer.tables.schema import Table


def readable_tables(model_name: str) -> tuple[Table, ...]:
    """The plan's tables as a person may fill them in: a blank period means every period."""
    return _with_blank_periods(get_model(model_name).plan_tables)


def offered_tables(network: Network) -> tuple[Table, ...]:
    """The plan's tables and columns that this network has a use for."""
    model = get_model(network.model)
    own = model.presentation.entry_tables
    return own(network) if own else model.plan_tables


def entry_tables(network: Network) -> tuple[Table, ...]:
    return _with_blank_periods(offered_tables(network))


def _with_blank_periods(tables: tuple[Table, ...]) -> tuple[Table, ...]:
    return tuple(
        replace(
            table,
            columns=tuple(
                replace(column, blank="all") if column.refers_to == ("periods",) else column
                for column in table.columns
            ),
        )
        for table in tables
    )


def priced(
    network: Network,
    entered: Mapping[str, Any],
    details: Mapping[str, Any],
    row_numbers: RowNumbers | None = None,
) -> tuple[Plan, list[Cause]]:
    """The plan in full, and the rules that it breaks. Raises InputError if it cannot be read."""
    if lacking := network.missing():
        raise InputError(lacking)
    declared = readable_tables(network.model)
    given = {table.name: entered.get(table.name) for table in declared}
    expanded = network.read_tables(declared, given, row_numbers)
    offered = [table.name for table in offered_tables(network)]
    tables: Tables = {
        # A cell without a value is None or NaN.
        name: [{c: v for c, v in row.items() if v is not None and v == v} for row in rows.records()]
        for name, rows in expanded.items()
        if len(rows) or name in offered
    }
    if not any(tables.values()):
        raise InputError(f"The plan is empty. Give at least one row of {' or '.join(offered)}.")
    model = get_model(network.model)
    complete, evaluate = model.presentation.complete, model.presentation.evaluate
    try:
        tables = complete(network, tables) if complete else tables
        evaluation = (
            evaluate(network, tables, details) if evaluate else model.evaluate(network, tables)
        )
    except InputError as error:
        raise InputError(dict.fromkeys(_as_entered(p, expanded) for p in error.problems)) from None
    plan = Plan(evaluation.objectives, None, tables | evaluation.tables, evaluation.summary)
    return plan, evaluation.violations


def _as_entered(problem: Problem, expanded: Mapping[str, Expanded]) -> Problem:
    """The model counts rows once they are sorted and each period is spelt out."""
    rows = expanded.get(problem.table or "")
    if rows is None or problem.row is None or problem.row > len(rows):
        return problem
    return replace(problem, row=int(rows.row_numbers[problem.row - 1]))
