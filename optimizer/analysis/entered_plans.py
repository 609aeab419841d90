"""A plan that a person entered, such as today's, priced like any other."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optimizer.core.errors import InputError
from optimizer.core.results import Cause, Plan, Tables
from optimizer.models import get_model
from optimizer.tables.network import Network
from optimizer.tables.schema import Table


def entry_tables(model_name: str) -> tuple[Table, ...]:
    """The plan's tables as a person may fill them in: a blank period means every period."""
    return tuple(
        replace(
            table,
            columns=tuple(
                replace(column, blank="all") if column.refers_to == ("periods",) else column
                for column in table.columns
            ),
        )
        for table in get_model(model_name).plan_tables
    )


def priced(
    network: Network, entered: Mapping[str, Any], details: Mapping[str, Any]
) -> tuple[Plan, list[Cause]]:
    """The plan in full, and the rules that it breaks. Raises InputError if it cannot be read."""
    if lacking := network.missing():
        raise InputError(lacking)
    declared = entry_tables(network.model)
    given = {table.name: entered.get(table.name) for table in declared}
    tables: Tables = {
        name: [
            {column: cell for column, cell in row.items() if cell == cell}  # NaN is no value.
            for row in expanded.records()
        ]
        for name, expanded in network.read_tables(declared, given).items()
    }
    if not any(tables.values()):
        raise InputError(f"The plan is empty. Give at least one row of {' or '.join(given)}.")
    presentation = get_model(network.model).presentation
    if presentation.complete:
        tables = presentation.complete(network, tables)
    if presentation.evaluate:
        evaluation = presentation.evaluate(network, tables, details)
    else:
        evaluation = get_model(network.model).evaluate(network, tables)
    plan = Plan(evaluation.objectives, None, tables | evaluation.tables, evaluation.summary)
    return plan, evaluation.violations
