"""The cheapest flows of all commodities, for given weights, tolls and open sites."""

from dataclasses import dataclass

import numpy as np

from optimizer.solver.location.commodity_flows import route_commodities
from optimizer.solver.location.problem import Problem


@dataclass(frozen=True, eq=False)
class Routing:
    """Flows, and for each commodity a cut that holds whatever is opened:

    weights . totals + tolls . work >= worth - gains . opened
    """

    weights: np.ndarray
    # By commodity and site.
    tolls: np.ndarray
    work: np.ndarray
    # By commodity and measure.
    totals: np.ndarray
    # By commodity: whether some demand could not be met, and the cut.
    short: np.ndarray
    worth: np.ndarray
    gains: np.ndarray
    # The lanes used, if they were asked for.
    lanes: np.ndarray
    amounts: np.ndarray


class Router:
    """One thread's router. Each routing starts from the prices of the one before."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tail, self.head = problem.tail.astype(np.uint32), problem.head.astype(np.uint32)
        self.exits = np.zeros(problem.use.shape)
        self.negligible = 1e-11 * problem.demand.sum(axis=1)
        nodes = 2 * problem.sites + problem.demand.shape[1] + 1
        arcs = nodes + np.diff(problem.starts).max()
        self.space = np.empty((7, arcs)), np.empty((3, arcs), np.uint32), np.empty((7, nodes), int)

    def route(
        self,
        opened: np.ndarray,
        weights: np.ndarray,
        tolls: np.ndarray | None = None,
        earlier: Routing | None = None,
        with_lanes: bool = False,
    ) -> Routing:
        """`opened` is by site, period and size. `earlier` must have had the same."""
        problem, count = self.problem, len(self.exits)
        tolls = np.zeros(self.exits.shape) if tolls is None else tolls
        if earlier is not None and np.array_equal(earlier.weights, weights):
            due = (tolls != earlier.tolls).any(axis=1)
            work, totals = earlier.work.copy(), earlier.totals.copy()
            worth, gains = earlier.worth.copy(), earlier.gains.copy()
        else:
            earlier, due = None, np.ones(count, dtype=bool)
            work, totals = np.empty(self.exits.shape), np.empty((count, len(weights)))
            worth, gains = np.empty(count), np.empty(problem.capacity.shape)
        room = len(self.tail) if with_lanes else 0
        lanes, amounts, unmet = np.empty(room, dtype=np.int64), np.empty(room), np.zeros(count)
        by_commodity = np.repeat(opened.transpose(1, 0, 2), problem.products, axis=0)
        listed = route_commodities(
            *(np.flatnonzero(due), problem.starts, self.tail, self.head),
            *(
                problem.has_parallel_lanes,
                problem.most,
                problem.rates,
                problem.source,
                problem.demand,
            ),
            *(problem.capacity, weights, np.ascontiguousarray(by_commodity), tolls),
            self.exits if weights.any() else np.zeros(self.exits.shape),
            *(lanes, amounts, work, totals, unmet, worth, gains, *self.space),
        )
        lanes, amounts = lanes[:listed].copy(), amounts[:listed].copy()
        if earlier is not None:
            same = ~due[problem.commodity[earlier.lanes]]
            lanes = np.concatenate([lanes, earlier.lanes[same]])
            amounts = np.concatenate([amounts, earlier.amounts[same]])
        short = unmet > self.negligible
        return Routing(weights, tolls, work, totals, short, worth, gains, lanes, amounts)
