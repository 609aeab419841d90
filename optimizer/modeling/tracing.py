"""Costs that follow goods downstream, in proportion to the quantities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse


class Moves(NamedTuple):
    """Goods that go from one pool to another: on a lane, into a product, or to the next period.

    A pool is goods that are not told apart, such as one product at one site in one period.
    """

    source: np.ndarray
    target: np.ndarray
    quantity: np.ndarray

    def only(self, chosen: np.ndarray) -> "Moves":
        return Moves(*(column[chosen] for column in self))


def traced(costs: np.ndarray, moves: Sequence[Moves]) -> np.ndarray:
    """Where costs come to rest. They are given, and returned, by kind and pool.

    A pool passes on all that it bears. So costs rest where no goods leave, and in a circle that
    has no way out.
    """
    count = costs.shape[1]
    every = Moves(*map(np.concatenate, zip(*moves, strict=True)))
    every = every.only(every.quantity > 0)
    rested = costs.astype(float)
    # Without a circle, a few passes settle everything, and far quicker than a factorisation.
    share = every.quantity / np.bincount(every.source, every.quantity, count)[every.source]
    waiting = every._replace(quantity=share)
    while len(waiting.source):
        fed = np.zeros(count, dtype=bool)
        fed[waiting.target] = True
        ready = ~fed[waiting.source]
        if not ready.any():
            return _through_circles(rested, waiting)
        _pass_on(rested, rested, waiting.only(ready))
        waiting = waiting.only(~ready)
    return rested


def _pass_on(rested: np.ndarray, borne: np.ndarray, shares: Moves) -> None:
    for kind, amounts in zip(rested, borne, strict=True):
        np.add.at(kind, shares.target, amounts[shares.source] * shares.quantity)
    rested[:, shares.source] = 0.0


def _through_circles(rested: np.ndarray, shares: Moves) -> np.ndarray:
    """Each pool bears its own cost plus its shares of the others': a system of linear equations."""
    from scipy.sparse.linalg import splu  # Slow to import, and circles are rare.

    shares = shares.only(_reaches_an_end(shares, rested.shape[1])[shares.source])
    pools = np.unique(shares.source)
    if len(pools):
        inner = shares.only(np.isin(shares.target, pools))
        cells = np.searchsorted(pools, inner.target), np.searchsorted(pools, inner.source)
        passed = sparse.csc_array((inner.quantity, cells), shape=(len(pools), len(pools)))
        borne = np.zeros(rested.shape)
        equations = sparse.eye_array(len(pools), format="csc") - passed
        borne[:, pools] = splu(equations).solve(rested[:, pools].T).T
        _pass_on(rested, borne, shares)
    return rested


def _reaches_an_end(moves: Moves, count: int) -> np.ndarray:
    """By pool. The search goes upstream, from a further node that is joined to every end."""
    from scipy.sparse.csgraph import breadth_first_order

    ends = np.setdiff1d(moves.target, moves.source)
    edges = np.append(moves.target, np.full(len(ends), count)), np.append(moves.source, ends)
    graph = sparse.csr_array((np.ones(len(edges[0])), edges), shape=(count + 1, count + 1))
    reaches = np.zeros(count + 1, dtype=bool)
    reaches[breadth_first_order(graph, count, return_predecessors=False)] = True
    return reaches
