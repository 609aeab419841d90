"""Rows of a plan's tables, from arrays."""

from typing import Any

import numpy as np

from optimizer.modeling.common import named_rows
from optimizer.tables.network import Network

_FACILITIES = ("facility", "origin", "destination", "supplier", "customer")
_NAMED_IN = dict.fromkeys(_FACILITIES, "facilities") | {
    key: f"{key}s" for key in ("product", "grade", "period", "size", "store")
}


def plan_rows(network: Network, **columns: Any) -> list[dict[str, Any]]:
    """A key such as `origin` or `period` is given as positions in its table's names."""
    for name in columns.keys() & _NAMED_IN.keys():
        columns[name] = np.array(network.names(_NAMED_IN[name]), dtype=object)[columns[name]]
    return named_rows(network, {}, **columns)
