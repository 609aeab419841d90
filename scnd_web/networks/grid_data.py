"""A table's columns and rows in the form that the grid in the browser reads."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from optimizer.tables import Column, Row, Table, cell_text
from scnd_web.networks.checklist import purposes_in_use
from scnd_web.networks.groups import labelled_table
from scnd_web.networks.inheritance import GeneralRows
from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import Network
from scnd_web.networks.reading import names_by_id, read_rows, row_numbers
from scnd_web.networks.schema_text import default_text, objective_names, range_text, unit_text
from scnd_web.networks.scope import needed_values

Option = dict[str, Any]


def described_columns(
    network: Network, table: Table, edition: int, filled: Collection[str]
) -> list[dict[str, Any]]:
    """`filled` names the network's tables that have rows."""
    names = names_by_id(edition)
    in_use = purposes_in_use(network.schema, filled) | _purposes_of_objectives(network)
    needed = [] if set(table.instead) & set(filled) else needed_values(table)
    return [
        {
            "name": column.name,
            "label": column.label,
            "kind": column.kind,
            "numeric": column.numeric,
            "key": column.key,
            "required": column.required,
            # A new row waits for it, unless the row has a cell such as `closed` instead.
            "needed": column.required or column.name in needed,
            "purpose": column.purpose,
            # Left out of the grid until it is asked for, or a row has a value in it.
            "offered": column.purpose not in in_use,
            "unit": unit_text(column, network),
            "help": column.help,
            "range": range_text(column),
            "blank": default_text(column),
            "forRoles": column.for_roles,
            "source": " or ".join(column.refers_to),
            "options": options(network, column, edition, names),
        }
        for column in table.columns
    ]


def _purposes_of_objectives(network: Network) -> set[str]:
    """A network that optimises emissions, say, needs the columns that count them."""
    chosen = objective_names(network.settings.get("objectives"))
    columns = (column for table in network.schema.tables for column in table.columns)
    return {column.purpose for column in columns if column.name in chosen}


def options(
    network: Network, column: Column, edition: int, names: Mapping[int, str]
) -> list[Option] | None:
    """What a drop-down offers. `keys` are the other keys of a name, such as a grade's product."""
    if column.kind in ("choice", "flag"):
        return [{"name": name} for name in column.choices or ("yes", "no")]
    if column.key and (labelled := labelled_table(network.schema, column)):
        layout = layouts(network.model)[labelled.name]
        labels = [row.get(column.name) for row in read_rows(layout, layout.rows(edition), names)[2]]
        return [{"name": name} for name in dict.fromkeys([*column.roles, *labels]) if name]
    if column.kind != "reference":
        return None
    found = []
    for target in (layouts(network.model)[name] for name in column.refers_to):
        table, role = target.table, target.table.by_name.get("role")
        assert table.name_column
        for row in read_rows(target, target.rows(edition), names)[2]:
            option: Option = {"name": row[table.name_column.name]}
            if role:
                option["role"] = row.get("role", role.default)
            if len(table.keys) > 1:
                option["keys"] = {k.name: row.get(k.name) for k in table.keys if k.kind != "name"}
            if not (role and column.roles) or option["role"] in column.roles:
                found.append(option)
    return found


def texts(table: Table, row: Row) -> dict[str, str]:
    return {name: cell_text(table.by_name[name], cell) for name, cell in row.items()}


def grid_rows(
    layout: Layout, edition: int, names: Mapping[int, str], ids: Sequence[int]
) -> list[dict[str, Any]]:
    """The rows with these ids that still exist, in that order."""
    found, positions, rows = read_rows(layout, layout.picked(edition, ids), names)
    general = GeneralRows.behind(layout, edition, names, rows)
    numbers = row_numbers(layout, edition, positions)
    by_id = {
        pk: {
            "id": pk,
            "number": number,
            "values": row,
            "texts": texts(layout.table, row),
            "inherited": texts(layout.table, general.inherited(row)),
        }
        for pk, number, row in zip(found, numbers, rows, strict=True)
    }
    return [by_id[pk] for pk in ids if pk in by_id]
