"""The least cost of delivering a given amount, with a bound that tightens as work goes on."""

from collections.abc import Callable
from functools import partial

import numpy as np

from optimizer.models.closed_loop.schema import SITES
from optimizer.models.closed_loop.search.subnetworks import Subnetworks, Subtree
from optimizer.models.closed_loop.search.swaps import swap_sites

Stop = Callable[[], bool]
# A tier's sites beyond the fewest that could carry its flow: in the first ring, and in a trial.
_SPARE_IN_RING, _SPARE_IN_TRIAL = 3, 5
# Each further ring adds this share of the sites within it.
_GROWTH = 0.6
_NODES_IN_TRIAL = 20
# A trial ignores safety stock when it branches, so it keeps plans this much dearer than the best.
_UNPOLISHED = 1.001
# Swapping sites is slow: it waits until this many boxes are spent, and then gets as many.
_NODES_IN_SWAPS = 250


class LeastCost:
    """Searches the sites in rings, most promising first, so that most programmes stay small.

    Each ring's tree covers the plans that use one of its sites and none from further out.
    """

    def __init__(self, subnetworks: Subnetworks, delivered: float) -> None:
        self.subnetworks, self.delivered = subnetworks, delivered
        self.flows: np.ndarray | None = None
        self.cost, self.nodes = np.inf, 0
        self._offered: np.ndarray | None = None
        self._proven = float(subnetworks.pricing.committed.sum())
        self._rings: list[Subtree] = []
        self._reached = np.zeros(len(subnetworks.whole.sites), dtype=bool)
        self._with_site = np.zeros(len(self._reached))
        # Quick looks for a cheap plan, which only a large network needs.
        tiers = (partial(self._try_tier, role) for role in ("distribution", "collection"))
        self._trials: list[Callable[[Stop], None]] = (
            [self._screen, *tiers] if subnetworks.large else []
        )
        self._swap_at = _NODES_IN_SWAPS if subnetworks.large else np.inf
        self._unpolished: np.ndarray | None = None
        self._tried: set[bytes] = set()
        self._polished: set[bytes] = set()
        if delivered == 0:
            self.offer(np.zeros(len(subnetworks.pricing.per_unit)))

    @property
    def bound(self) -> float:
        """At most the cost, unless the cost beats it by more than rounding, which is an error."""
        beaten = self.cost < self._proven * (1 - 1e-5)
        return self._proven if beaten else min(self._proven, self.cost)

    @property
    def gap(self) -> float:
        """By what share of the bound the cost may be above it."""
        if self.cost - self.bound <= 1e-9 * self.bound:
            return 0.0
        return self.cost / self.bound - 1 if self.bound > 0 else np.inf

    @property
    def _beyond(self) -> float:
        """The bound on plans that use a site outside every ring."""
        return float(self._with_site[~self._reached].min(initial=np.inf))

    def within(self, slack: float) -> bool:
        """Whether the cost is within `slack` of the bound, or nothing is left to search."""
        enough = self.cost - slack if self.cost < np.inf else np.inf
        searched = bool(self._rings) and all(tree.within(slack) for tree in self._rings)
        return self._proven >= enough or (searched and self._beyond >= enough)

    def raise_bound(self, bound: float) -> None:
        self._proven = max(self._proven, bound)

    def offer(self, flows: np.ndarray | None) -> None:
        """Consider feasible flows. If they deliver more than is asked, they are scaled down."""
        if flows is None or flows is self._offered:
            return
        pricing, self._offered = self.subnetworks.pricing, flows
        delivered = pricing.delivered(flows)
        if delivered >= self.delivered * (1 - 1e-8):
            flows = flows * (self.delivered / delivered) if delivered else flows
            if (cost := float(pricing.cost(flows))) < self.cost * (1 - 1e-12):
                self.flows, self.cost = flows, cost
                for tree in self._rings:
                    tree.score = min(tree.score, cost)

    def grow(self, slack: Callable[[float], float], nodes: float, stop: Callable[[], bool]) -> None:
        """Work until the cost is within its slack of the bound, or on `nodes` more boxes."""
        last = self.nodes + nodes
        while not self.within(room := slack(self.cost)):
            if stop() or (self.nodes >= last and self.flows is not None):
                return
            waiting = [tree for tree in self._rings if not tree.within(room)]
            if self._trials:
                self._trials.pop(0)(stop)
            elif self._unpolished is not None:
                self._polish(stop)
            elif self.nodes >= self._swap_at and self.flows is not None:
                self._swap_at *= 6
                self._swap(stop)
            elif waiting:
                self._search(waiting[0], slack, last, stop)
            else:
                self._add_ring()

    def suggest(self, flows: np.ndarray | None) -> None:
        """Note the sites of a plan for a nearby amount, to try together with this plan's own."""
        if self.subnetworks.large and self.nodes and self.flows is not None and flows is not None:
            sites = self.subnetworks.used(flows)
            if (
                sites & ~self.subnetworks.used(self.flows)
            ).any() and sites.tobytes() not in self._tried:
                self._tried.add(sites.tobytes())
                self._trials.append(partial(self._try_with, sites))

    def release(self) -> None:
        for tree in self._rings:
            tree.release()

    def _search(
        self, tree: Subtree, slack: Callable[[float], float], last: float, stop: Stop
    ) -> None:
        others = self.nodes - tree.nodes
        tree.grow(slack, lambda: stop() or (others + tree.nodes >= last and tree.score < np.inf))
        self.nodes = others + tree.nodes
        self.offer(tree.whole_flows())
        self.raise_bound(min(self._beyond, *(each.bound for each in self._rings)))

    def _add_ring(self) -> None:
        before, one_of, bound = self._reached, None, self._proven
        if self._rings:
            one_of, bound = ~before, max(bound, self._beyond)
            rest = np.sort(self._with_site[~before])[: int(_GROWTH * before.sum()) + 1]
            self._reached = before | (self._with_site <= rest[-1])
        else:
            self._reached = self._most_promising(_SPARE_IN_RING)
        self._rings.append(self.subnetworks.tree(self._reached, self.delivered, one_of, bound))
        self._rings[-1].score = self.cost

    def _screen(self, stop: Stop) -> None:
        least, self._with_site = self.subnetworks.screen.bounds(self.delivered)
        self.raise_bound(least)
        self._try(self._most_promising(0), False, stop)

    def _try_tier(self, role: str, stop: Stop) -> None:
        """Let one tier change its sites. Tiers hardly interact, so this finds plans quickly."""
        in_tier = self.subnetworks.whole.sites.tier == SITES.index(role)
        self._try_with(self._most_promising(_SPARE_IN_TRIAL) & in_tier, stop)

    def _try_with(self, sites: np.ndarray, stop: Stop) -> None:
        if self.flows is not None:
            self._try(self.subnetworks.used(self.flows) | sites, False, stop)

    def _try(self, sites: np.ndarray, thorough: bool, stop: Stop) -> None:
        tree = self.subnetworks.tree(sites, self.delivered)
        tree.score, tree.thorough = self.cost * (1 if thorough else _UNPOLISHED), thorough
        tree.grow(lambda cost: 0.001 * cost, lambda: stop() or tree.nodes >= _NODES_IN_TRIAL)
        self._take(tree)

    def _swap(self, stop: Stop) -> None:
        assert self.flows is not None
        used = self.subnetworks.used(self.flows)
        sites = used | self._most_promising(_SPARE_IN_TRIAL)
        tree = self.subnetworks.tree(sites, self.delivered)
        tree.thorough, order = False, np.argsort(self._with_site[sites])
        swap_sites(tree, used[sites], order, lambda: stop() or tree.nodes >= _NODES_IN_SWAPS)
        self._take(tree)

    def _take(self, tree: Subtree) -> None:
        self.nodes += tree.nodes
        if (flows := tree.whole_flows()) is not None:
            self.offer(flows)
            if not tree.thorough and self.subnetworks.pricing.safety.any():
                self._unpolished = self.subnetworks.used(flows)

    def _polish(self, stop: Stop) -> None:
        """Search the last trial's sites again, this time branching on safety stock too."""
        sites, self._unpolished = self._unpolished, None
        if sites is not None and sites.tobytes() not in self._polished:
            self._polished.add(sites.tobytes())
            self._try(sites, True, stop)

    def _most_promising(self, spare: int) -> np.ndarray:
        sites, with_site = self.subnetworks.whole.sites, self._with_site
        ring = np.zeros(len(sites), dtype=bool)
        for tier, load in enumerate(sites.load * self.delivered / self.subnetworks.whole.unit):
            mine = np.flatnonzero(sites.tier == tier)
            order = mine[np.argsort(with_site[mine])]
            count = np.searchsorted(sites.largest[order].cumsum(), load) + 1 + spare
            ring[mine] = with_site[mine] <= with_site[order[:count]].max(initial=0)
        return ring
