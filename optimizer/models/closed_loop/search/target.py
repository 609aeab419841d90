"""One amount to deliver: its cheapest plan, and what locating first would have cost."""

import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optimizer.core.results import Plan
from optimizer.modeling.blocks.sites import site_rows
from optimizer.models.closed_loop.search.least_cost import LeastCost, Stop
from optimizer.models.closed_loop.search.subnetworks import Subnetworks
from optimizer.tables.network import Network

# No cost is proven more finely than this share of itself: the last digits would take longest.
FINEST = 1e-7
# Cost gaps are closed in halves from here, so that they pass just under 2%, 1% and 0.5%.
FIRST_AIM = 0.0195
# The boxes that the search for the locate-first plan may examine, on small and large networks.
_COMPARISON_NODES = {False: 400, True: 25}


def share_of_cost(gap: float) -> Callable[[float], float]:
    """The slack that keeps a cost within `gap` of its bound."""
    return lambda cost: max(gap / (1 + gap), FINEST) * cost


class Target:
    """It has two searches: with the costs of stock, and without."""

    def __init__(self, integrated: Subnetworks, stockless: Subnetworks, delivered: float) -> None:
        self.delivered, self.lock = delivered, threading.Lock()
        self.best = LeastCost(integrated, delivered)
        self._located_first = LeastCost(stockless, delivered)
        self._aim, self._compared = FIRST_AIM, False
        self._priced: tuple[float, bool, Plan] | None = None

    def work(self, enough: Callable[[float], float], nodes: float, stop: Stop) -> None:
        """Work towards the next of the halving aims, but not beyond what is `enough` slack."""
        if not self._compared:
            self._compare(stop)
        while self.best.gap <= self._aim and self._aim > FINEST:
            self._aim /= 2
        aim = share_of_cost(self._aim)
        self.best.grow(lambda cost: max(aim(cost), enough(cost)), nodes, stop)

    def _compare(self, stop: Stop) -> None:
        first, large = self._located_first, self.best.subnetworks.large
        first.grow(share_of_cost(0.005 if large else 1e-4), _COMPARISON_NODES[large], stop)
        first.release()
        if first.flows is not None:
            self.best.offer(first.flows)
            self.best.raise_bound(first.bound)
            self._compared = not stop()

    def plan(self, network: Network, price: Callable[[np.ndarray], Plan]) -> Plan:
        """The best plan so far, with its cost gap and the comparison."""
        assert self.best.flows is not None
        if self._priced is None or self._priced[:2] != (self.best.cost, self._compared):
            plan = price(self.best.flows)
            plan = self._with_comparison(network, plan) if self._compared else plan
            self._priced = self.best.cost, self._compared, plan
        plan = self._priced[2]
        return replace(plan, summary=plan.summary | {"cost_gap": _known(self.best.gap)})

    def _with_comparison(self, network: Network, plan: Plan) -> Plan:
        pricing, first = self.best.subnetworks.pricing, self._located_first
        first.offer(self.best.flows)
        assert first.flows is not None
        saving = float(pricing.cost(first.flows)) - self.best.cost
        facts = {
            "integration_saving": saving if saving > FINEST * self.best.cost else 0.0,
            "located_first_gap": _known(first.gap),
        }
        sites = {"sites_located_first": site_rows(network, pricing.design(first.flows))}
        return replace(plan, tables=plan.tables | sites, summary=plan.summary | facts)


def _known(gap: float) -> float | None:
    return float(gap) if gap < np.inf else None
