"""A network's relaxations: the whole, and those in which only some sites take part."""

from functools import cached_property, lru_cache

import numpy as np

from optimizer.core.control import Control
from optimizer.models.closed_loop.pricing import Pricing
from optimizer.models.closed_loop.search.relaxation import Relaxation
from optimizer.models.closed_loop.search.screening import Screen
from optimizer.models.closed_loop.search.tree import Tree
from optimizer.solver.questions import Question

_LEAST_COST = Question.weighted(np.array([1.0, 0.0]), np.full(2, np.inf))
# With more sites than this, screening them saves more than it costs.
FEW_SITES = 30


class Subnetworks:
    def __init__(self, pricing: Pricing, control: Control) -> None:
        self.pricing, self._control = pricing, control
        self.large = bool(pricing.is_site.sum() > FEW_SITES)
        self.whole = Relaxation(pricing, control)
        self._among = lru_cache(maxsize=64)(self._restricted)

    @cached_property
    def screen(self) -> Screen:
        return Screen(self.whole)

    def used(self, flows: np.ndarray) -> np.ndarray:
        """By site: whether the flows pass through it."""
        return self.pricing.inflow(flows)[self.whole.sites.facility] > 0

    def tree(
        self,
        sites: np.ndarray,
        delivered: float,
        one_of: np.ndarray | None = None,
        bound: float = -np.inf,
    ) -> "Subtree":
        """A search for the least cost in which only these sites take part."""
        relaxation, lanes = self._among(tuple(np.flatnonzero(sites).tolist()))
        new = None if one_of is None else one_of[sites]
        tree = Subtree(relaxation, _LEAST_COST, (delivered, delivered), new, bound)
        tree.lanes, tree.all_lanes = lanes, len(self.pricing.per_unit)
        return tree

    def _restricted(self, sites: tuple[int, ...]) -> tuple[Relaxation, np.ndarray]:
        if len(sites) == len(self.whole.sites):
            return self.whole, np.arange(len(self.pricing.per_unit))
        kept = ~self.pricing.is_site
        kept[self.whole.sites.facility[list(sites)]] = True
        pricing, lanes = self.pricing.among(kept)
        return Relaxation(pricing, self._control), lanes


class Subtree(Tree):
    """A tree over some of a network's lanes."""

    lanes: np.ndarray
    all_lanes: int

    def whole_flows(self) -> np.ndarray | None:
        if self.flows is None:
            return None
        flows = np.zeros(self.all_lanes)
        flows[self.lanes] = self.flows
        return flows
