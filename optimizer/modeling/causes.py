"""Causes in a planner's words, linked to the rows behind them. Nothing here needs a solver."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from optimizer.core.control import Stopped
from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.arrays import find
from optimizer.tables.network import Network

MOST_CAUSES = 50
MOST_LINKS = 12
Links = tuple[RowLink, ...]


@dataclass(frozen=True)
class Change:
    """One edit of the network, worded as an order: "raise the budget of Shop from 10 to 15"."""

    text: str
    rows: Links


@dataclass(frozen=True)
class Remedy:
    """How a rule may give way.

    `change` words a slack, given its cell among the rule's limits and its amount. With `axes`, only
    those axes have a slack of their own, as one capacity serves every period.
    """

    # What the rule's limits are called, such as "minimum shipments".
    subject: str
    change: Callable[..., Change]
    whole: bool = False
    axes: tuple[int, ...] | None = None
    # What a unit of slack counts for when several rules must give at once.
    weight: float = 1.0
    # Ways out are offered by rising rank, then in the order in which their rules were added.
    rank: int = 0


def raised(what: str, limit: float, amount: float, rows: Links) -> Change:
    """The new limit is rounded outward, so that typing it in is enough."""
    new = math.ceil((limit + amount) * 100 - 1e-5) / 100
    return Change(f"raise {what} from {amount_text(limit)} to {amount_text(new)}", rows)


def lowered(what: str, limit: float, amount: float, rows: Links) -> Change:
    new = max(math.floor((limit - amount) * 100 + 1e-5) / 100, 0.0)
    return Change(f"lower {what} from {amount_text(limit)} to {amount_text(new)}", rows)


def raising(
    subject: str,
    limits: np.ndarray,
    what: Callable[..., str],
    rows: Callable[..., Links],
    usable: np.ndarray | None = None,
    **details: Any,
) -> Remedy:
    """The remedy of raising a typed limit. `what` names a cell's limit, and `rows` links to it.

    `usable` is what the rule holds in place of `limits`, such as their whole part.
    """
    held = limits if usable is None else usable

    def change(*slack: Any) -> Change:
        cell, amount = slack[:-1], slack[-1]
        return raised(what(*cell), limits[cell], amount + held[cell] - limits[cell], rows(*cell))

    return Remedy(subject, change, **details)


def lowering(
    subject: str,
    limits: np.ndarray,
    what: Callable[..., str],
    rows: Callable[..., Links],
    usable: np.ndarray | None = None,
    **details: Any,
) -> Remedy:
    """As `raising`, for a minimum or a demand."""
    held = limits if usable is None else usable

    def change(*slack: Any) -> Change:
        cell, amount = slack[:-1], slack[-1]
        return lowered(what(*cell), limits[cell], amount + limits[cell] - held[cell], rows(*cell))

    return Remedy(subject, change, **details)


def links(network: Network, table: str, column: str | None, *keys: Any) -> Links:
    """The rows behind the entries with these keys; the table itself if there are none."""
    expanded = network.expanded(table)
    entries = find(expanded, *(np.atleast_1d(key) for key in keys)).ravel()
    return entry_links(network, table, column, entries[entries >= 0])


def entry_links(network: Network, table: str, column: str | None, entries: np.ndarray) -> Links:
    """The rows behind some entries of an expanded table, given as positions or as a mask."""
    expanded = network.expanded(table)
    rows = np.unique(expanded.sources.get(column or "", expanded.row_numbers)[entries])
    return tuple(RowLink(table, row, column) for row in rows[:MOST_LINKS].tolist()) or (
        RowLink(table),
    )


def listed(words: Sequence[str], most: int = 5) -> str:
    """Words as a list in a sentence, with a count in place of too many."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def names_of(network: Network, table: str, chosen: np.ndarray) -> str:
    """The names of a table where `chosen` is true, as a list in a sentence."""
    names = network.names(table)
    return listed([names[at] for at in np.flatnonzero(chosen)])


def gathered(causes: Iterable[Cause]) -> list[Cause]:
    """The first causes. Those found before time ran out are kept."""
    found: list[Cause] = []
    try:
        for cause in islice(causes, MOST_CAUSES + 1):
            found.append(cause)
    except Stopped:
        if not found:
            raise
    if len(found) > MOST_CAUSES:
        found[-1] = Cause("more", f"Only the first {MOST_CAUSES} causes are listed.")
    return found


def stranded(
    network: Network, demand: np.ndarray, why: str, table: str = "lanes"
) -> Iterator[Cause]:
    """A cause for each customer with demand, by facility, product and period, out of all reach."""
    for customer in np.flatnonzero(demand.any(axis=(1, 2))):
        cut_off, amount = demand[customer] > 0, float(demand[customer].sum())
        message = (
            f"{network.names('facilities')[customer]} needs {amount_text(amount)} of "
            f"{names_of(network, 'products', cut_off.any(axis=1))} in "
            f"{names_of(network, 'periods', cut_off.any(axis=0))}, but {why}."
        )
        rows = links(network, "demand", "quantity", customer, *np.nonzero(cut_off))
        yield Cause("no_lane", message, amount, (*rows, RowLink(table)))
