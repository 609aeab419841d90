"""A plan for one amount delivered: its proven cost, and what locating first would have cost."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Plan
from optimizer.modeling.blocks.sites import site_rows
from optimizer.models import get_model
from optimizer.models.closed_loop.data import plan_tables
from optimizer.models.closed_loop.pricing import pricing_of
from optimizer.models.closed_loop.search.cheapest import Cheapest
from optimizer.models.closed_loop.search.space import Space
from optimizer.models.closed_loop.search.tree import Tree
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

# No cost is proven more finely than this share of itself: the last digits would take longest.
FINEST = 1e-7
# Cost gaps are closed in halves from here, so that they pass just under 2%, 1% and 0.5%.
FIRST_AIM = 0.0195
MOST_DELIVERED = Question.weighted(np.array([0.0, 1.0]), np.full(2, np.inf))
# The boxes that the search for the locate-first plan may examine, on small and large networks.
_COMPARISON_NODES = {False: 400, True: 25}


def share_of_cost(gap: float) -> Callable[[float], float]:
    """The slack that keeps a cost within `gap` of its bound."""
    return lambda cost: max(gap / (1 + gap), FINEST) * cost


class Loop:
    """A network's two problems: with the costs of stock, and without."""

    def __init__(self, network: Network, control: Control) -> None:
        self.network, self.control, self.pricing = network, control, pricing_of(network)
        self.integrated, self.stockless = Space(self.pricing), Space(self.pricing.without_stock())
        self.demand = float(self.pricing.data.demand.sum())
        fullest = Tree(self.stockless.whole, MOST_DELIVERED, (0.0, self.demand))
        fullest.offer(np.zeros(len(self.pricing.per_unit)))
        # Any flows can be given sites, so the first programme settles this.
        fullest.grow(lambda _: 0.0, lambda: fullest.nodes > 0)
        assert fullest.flows is not None
        self.fullest = fullest.flows
        self.most = float(self.pricing.delivered(self.fullest))

    def least_delivered(self, most_shortage: float) -> float | None:
        """What a limit on shortage asks for, or None if that is more than the loop can deliver."""
        least = self.demand - most_shortage
        if least > self.most + 1e-9 * self.demand:
            return None
        return min(max(least, 0.0), self.most)


class Target:
    """One amount to deliver."""

    def __init__(self, loop: Loop, delivered: float) -> None:
        self.loop, self.delivered = loop, delivered
        self.best = Cheapest(loop.integrated, delivered)
        self._located_first = Cheapest(loop.stockless, delivered)
        self._aim, self._compared = FIRST_AIM, False
        self._priced: tuple[float, bool, Plan] | None = None

    @property
    def cost_gap(self) -> float:
        return _gap(self.best)

    def work(
        self, enough: Callable[[float], float], nodes: float, stop: Callable[[], bool]
    ) -> None:
        """Work towards the next of the halving aims, but not beyond what is `enough` slack."""
        if not self._compared:
            self._compare(stop)
        while self.cost_gap <= self._aim and self._aim > FINEST:
            self._aim /= 2
        aim = share_of_cost(self._aim)
        self.best.grow(lambda cost: max(aim(cost), enough(cost)), nodes, stop)

    def _compare(self, stop: Callable[[], bool]) -> None:
        first, large = self._located_first, self.loop.stockless.large
        first.grow(share_of_cost(0.005 if large else 1e-4), _COMPARISON_NODES[large], stop)
        first.release()
        if first.flows is not None:
            self.best.offer(first.flows)
            self.best.raise_bound(first.bound)
            self._compared = not stop()

    def plan(self) -> Plan | None:
        if self.best.flows is None:
            return None
        if self._priced is None or self._priced[:2] != (self.best.cost, self._compared):
            self._priced = self.best.cost, self._compared, self._price(self.best.flows)
        plan = self._priced[2]
        return replace(plan, summary=plan.summary | {"cost_gap": _known(self.cost_gap)})

    def _price(self, flows: np.ndarray) -> Plan:
        network, pricing, first = self.loop.network, self.loop.pricing, self._located_first
        tables = plan_tables(network, flows, pricing.design(flows))
        plan = get_model(network.model).priced_plan(network, tables)
        if not self._compared:
            return plan
        first.offer(flows)
        assert first.flows is not None
        saving = float(pricing.cost(first.flows)) - self.best.cost
        facts = {
            "integration_saving": saving if saving > FINEST * self.best.cost else 0.0,
            "located_first_gap": _known(_gap(first)),
        }
        sites = {"sites_located_first": site_rows(network, pricing.design(first.flows))}
        return replace(plan, tables=plan.tables | sites, summary=plan.summary | facts)


def _known(gap: float) -> float | None:
    return float(gap) if gap < np.inf else None


def _gap(search: Cheapest) -> float:
    if search.cost - search.bound <= 1e-9 * search.bound:
        return 0.0
    return search.cost / search.bound - 1 if search.bound > 0 else np.inf
