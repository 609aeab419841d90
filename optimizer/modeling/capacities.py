"""A plan's capacities: how much of each it uses, and what more of each is worth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimizer.modeling.common import exceeds
from optimizer.modeling.views import Field, Listing, Row, View


@dataclass(frozen=True)
class Capacities:
    """One kind of capacity, by each limit of that kind and then period. Inf is no limit."""

    # For each limit: the facility that has it, and what it is on, such as "Stock of Tea".
    names: Sequence[tuple[str, str]]
    used: np.ndarray
    capacity: np.ndarray

    @property
    def positions(self) -> np.ndarray:
        return np.arange(self.capacity.size).reshape(self.capacity.shape)

    @property
    def full(self) -> np.ndarray:
        return np.isfinite(self.capacity) & ~exceeds(self.capacity, self.used)


@dataclass(frozen=True)
class Worth:
    """What one more unit of a capacity would save, for one period and with nothing else raised.

    A row's `saving` is that of the cheapest flows. Where the network has other objectives, named
    in `kept`, `saving_no_worse` is that of the cheapest flows that match the plan in each of them.
    """

    rows: list[Row]
    # Of the cheapest flows, which a plan that serves other objectives need not have.
    least_cost: float | None
    kept: list[str]
    # If the work was cut short, the figures that it did not reach are None.
    complete: bool


def capacity_use(kinds: Sequence[Capacities], periods: Sequence[str]) -> list[View]:
    """The fullest come first."""
    rows = [row for kind in kinds for row in _use(kind)]
    if not rows:
        return []
    several = len(periods) > 1
    columns = [Field("facility", label="Site"), Field("capacity_for"), Field("used")]
    columns += [Field("capacity"), Field("use", "share")]
    columns += [Field("peak_use", "share"), Field("periods_full")] * several
    return [
        Listing(
            name="capacity-use",
            title="Use of each capacity",
            help="Summed over the periods in which the site can be used." * several,
            section="Capacity",
            rows=sorted(rows, key=lambda row: (-row["peak_use"], -row["use"])),
            columns=columns,
            page_rows=10,
        )
    ]


def _use(kind: Capacities) -> list[Row]:
    limited = np.isfinite(kind.capacity) & (kind.capacity > 0)
    used, capacity = (np.where(limited, each, 0.0) for each in (kind.used, kind.capacity))
    shares = np.divide(used, capacity, out=np.zeros(used.shape), where=limited)
    full = (kind.full & limited).sum(axis=1)
    return [
        {
            "facility": kind.names[at][0],
            "capacity_for": kind.names[at][1],
            "used": float(used[at].sum()),
            "capacity": float(capacity[at].sum()),
            "use": float(used[at].sum() / capacity[at].sum()),
            "peak_use": float(shares[at].max()),
            "periods_full": int(full[at]),
        }
        for at in np.flatnonzero(limited.any(axis=1)).tolist()
    ]
