"""The part of a network that an edit can affect, so that checking it stays quick at any size."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import permutations
from operator import or_
from typing import Any

from django.db.models import BigIntegerField, ExpressionWrapper, F, Q
from django.db.models.lookups import In

import optimizer
from optimizer.core.errors import InputError, Problem
from optimizer.tables.rows import Row
from scnd_web.networks.layout import Layout, layouts
from scnd_web.networks.models import Network
from scnd_web.networks.reading import Stored, names_by_id, read_rows
from scnd_web.networks.services import document_of

# A table of up to this many rows is always checked whole.
SMALL_TABLE = 2_000
_STRIDE = 1_000_003
_MOST_PAIRS = 10_000

Scope = dict[str, Stored]


def read_scope(network: Network, edition: int, wanted: Mapping[str, Q]) -> Scope:
    """Every table of names, every small table, and the wanted rows of the large ones."""
    names, scope = names_by_id(edition), {}
    for name, layout in layouts(network.model).items():
        rows = layout.rows(edition)
        if not layout.table.name_column and rows[SMALL_TABLE:].exists():
            rows = layout.few(edition, wanted[name]) if name in wanted else rows.none()
        scope[name] = read_rows(layout, rows, names)
    return scope


def overlapping(layout: Layout, names: Mapping[int, str], rows: Sequence[Row]) -> Q:
    """At least the rows that may override, or be overridden by, these rows.

    Rows overlap only if they agree on every key that cannot be blank. All such rows are taken, so
    that none of them seems to lack a value that an absent one supplies.
    """
    required = [name for name in layout.references if layout.table.by_name[name].required]
    # Any order of the names counts, since a judgment is also checked against its reverse.
    held = {row.get(name) for row in rows for name in required}
    test = Q(*(layout.holding(name, names, held) for name in required))
    ids = defaultdict(list)
    for pk, name in names.items():
        ids[name].append(pk)
    # Rows from all over a table of lanes name most origins and most destinations, but few pairs.
    pairs = {
        first * _STRIDE + second
        for row in rows
        for first, second in permutations([pk for n in required for pk in ids[row.get(n, "")]], 2)
    }
    if len(required) > 1 and 0 < len(pairs) <= _MOST_PAIRS:
        first, second = (F(layout.references[name]) for name in required[:2])
        test &= Q(In(ExpressionWrapper(first * _STRIDE + second, BigIntegerField()), pairs))
    return test


def referring(layout: Layout, name_ids: Any) -> Q:
    """The rows that hold any of these names."""
    each = (Q((f"{field}__in", name_ids)) for field in layout.references.values())
    return reduce(or_, each, Q(pk__in=[]))


def problems_in(network: Network, scope: Scope) -> list[Problem]:
    """Each problem's row is taken from the scope's positions."""
    document = document_of(network, {name: rows for name, (_, _, rows) in scope.items()})
    try:
        optimizer.parse(document, {name: positions for name, (_, positions, _) in scope.items()})
    except InputError as error:
        return error.problems
    return []
