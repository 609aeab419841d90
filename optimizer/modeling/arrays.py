"""Look-ups and sums over expanded tables, and rules broken cell by cell."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import Cause
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network

# One array of positions for each axis of a dense array, or for each key of a table.
Cells = tuple[np.ndarray, ...]


def find(table: Expanded, *keys: Any) -> np.ndarray:
    """The entry of `table` with each combination of keys, or -1. A key of -1 matches nothing."""
    wanted = np.broadcast_arrays(*keys)
    if not len(table):
        return np.full(wanted[0].shape, -1)
    sizes = [len(labels) for labels in table.labels.values()]
    known = np.ravel_multi_index([table[key] for key in table.labels], sizes)
    flat = np.ravel_multi_index(wanted, sizes, mode="clip")
    entries = np.minimum(np.searchsorted(known, flat), len(known) - 1)
    return np.where((known[entries] == flat) & (np.min(wanted, axis=0) >= 0), entries, -1)


def picked(values: np.ndarray, entries: np.ndarray, otherwise: Any = 0) -> np.ndarray:
    """`values[entries]`, with `otherwise` where the entry is -1."""
    if not len(values):
        return np.append(values, otherwise)[entries]
    return np.where(entries < 0, otherwise, values[entries])


def summed(shape: tuple[int, ...], cells: Cells, amounts: Any) -> np.ndarray:
    """An array holding the sum of the amounts that fall in each of its cells."""
    totals = np.zeros(shape)
    np.add.at(totals, cells, amounts)
    return totals


def grouped(*keys: np.ndarray) -> tuple[Cells, np.ndarray]:
    """The distinct combinations of some keys, sorted, and which of them each entry has."""
    sizes = [int(key.max(initial=0)) + 1 for key in keys]
    distinct, group = np.unique(np.ravel_multi_index(keys, sizes), return_inverse=True)
    return np.unravel_index(distinct, sizes), group


def within(cells: Cells, chosen: np.ndarray) -> Cells:
    return tuple(axis[chosen] for axis in cells)


def faults(
    rule: str,
    broken: np.ndarray,
    sentence: str,
    axes: Mapping[str, Sequence[str]],
    actual: Any,
    due: Any = 0.0,
) -> Iterator[Cause]:
    """A cause for each broken cell. The sentence may name each axis, `actual` and `due`."""
    if not broken.any():
        return
    actual, due = np.broadcast_to(actual, broken.shape), np.broadcast_to(due, broken.shape)
    for cell in map(tuple, np.argwhere(broken)):
        words = {axis: names[at] for (axis, names), at in zip(axes.items(), cell, strict=True)}
        words |= {"actual": amount_text(actual[cell]), "due": amount_text(due[cell])}
        yield Cause(rule, sentence.format(**words), float(abs(actual[cell] - due[cell])))


def row_faults(
    rule: str, broken: np.ndarray, sentence: str, table: Expanded, **amounts: np.ndarray
) -> Iterator[Cause]:
    """A cause for each broken row of a plan. The sentence may name its keys and `quantity`."""
    amounts = {"quantity": table["quantity"], **amounts}
    for row in np.flatnonzero(broken):
        words = {key: labels[table[key][row]] for key, labels in table.labels.items()}
        words |= {name: amount_text(values[row]) for name, values in amounts.items()}
        amount = amounts.get("excess", table["quantity"])[row]
        yield Cause(rule, sentence.format(**words), float(amount))


def cost_rows(parts: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A plan's `costs` table, from the amounts of each part."""
    return [{"part": part, "amount": float(np.sum(amounts))} for part, amounts in parts.items()]


def schedule(network: Network, active: np.ndarray, facilities: np.ndarray) -> dict[str, str]:
    """For a plan's summary: one character a period for each facility, 1 where it is active."""
    names = network.names("facilities")
    return {names[at]: "".join("01"[on] for on in active[at].tolist()) for at in facilities}
