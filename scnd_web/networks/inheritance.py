"""What a blank cell stands for: the value of a more general row, or else the default."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from django.db.models import Q

from optimizer.tables import Row, Table
from scnd_web.networks.layout import Layout
from scnd_web.networks.reading import read_rows
from scnd_web.networks.scope import overlapping


def open_keys(table: Table) -> list[str]:
    """The keys whose blank means every name."""
    return [key.name for key in table.keys if key.blank == "all"]


class GeneralRows:
    def __init__(self, table: Table, rows: Iterable[Row]) -> None:
        self._keys, self._open = [key.name for key in table.keys], open_keys(table)
        self._rows: dict[tuple, Row] = {}
        for row in rows:
            self._rows.setdefault(tuple(map(row.get, self._keys)), {}).update(row)

    @classmethod
    def behind(
        cls, layout: Layout, edition: int, names: Mapping[int, str], rows: Sequence[Row]
    ) -> "GeneralRows":
        """The more general rows from which the blank cells of these rows may inherit."""
        table = layout.table
        inheriting = [row for row in rows if any(each.name not in row for each in table.values)]
        if not inheriting or not open_keys(table):
            return cls(table, [])
        general = Q(*map(layout.blank, open_keys(table)), _connector=Q.OR)
        found = layout.few(edition, general & overlapping(layout, names, inheriting))
        return cls(table, read_rows(layout, found, names)[2])

    def inherited(self, row: Row) -> Row:
        """The cells that more general rows give, the most specific of them winning."""
        filled = [key for key in self._open if key in row]
        cells: Row = {}
        for count in range(len(filled), 0, -1):
            for blanked in combinations(filled, count):
                keys = tuple(None if key in blanked else row.get(key) for key in self._keys)
                cells |= self._rows.get(keys, {})
        return {name: cell for name, cell in cells.items() if name not in self._keys}
