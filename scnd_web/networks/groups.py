"""Groups: labels typed on rows of names, which another table's text key refers to.

A facility's `group` and the `group` of site counts are tied by their column's name alone.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from optimizer.tables import Column, Row, Schema, Table


def labelled_table(schema: Schema, column: Column) -> Table | None:
    """The table of names whose rows carry the labels that this column holds."""
    if column.kind != "text":
        return None
    return next((t for t in schema.tables if t.name_column and column.name in t.by_name), None)


def group_keys(schema: Schema, labelled: Table) -> Iterator[tuple[Table, Column]]:
    """The keys of other tables that hold this table's labels."""
    for table in schema.tables:
        for key in table.keys:
            if table is not labelled and labelled_table(schema, key) is labelled:
                yield table, key


def renamed_groups(
    column: str,
    members: Sequence[tuple[Row, Row | None]],
    in_use: Collection[str],
    roles: Collection[str],
) -> dict[str, str]:
    """Old and new labels, given every labelled row before and after an edit.

    A group is renamed when its members, and no others, all take another label. Anything else moves
    members between groups. So does taking a label that is `in_use` and stays so, or a role's name.
    """
    moves = {(old.get(column), new.get(column)) for old, new in members if new}
    olds, news = Counter(old for old, _ in moves), Counter(new for _, new in moves)
    whole = {
        old: new
        for old, new in moves
        if old and new and olds[old] == news[new] == 1
        if old != new and old.casefold() not in roles and new.casefold() not in roles
    }
    return {old: new for old, new in whole.items() if new in whole or new not in in_use}
