"""Best-first branch and bound on the warm relaxation, for a large programme with a plan in hand.

HiGHS would spend seconds on its first node, with every lane loaded, and forget its tree when
stopped. This raises the bound from the first branching on, and a later call resumes the tree.
"""

import heapq
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optimizer.solver.mip import Outcome
from optimizer.solver.program import WHOLE
from optimizer.solver.relaxation import Unsolved
from optimizer.solver.rounding import Rounding

_SPLITS_BETWEEN_DIVES = 12
# Fewer broken links than this raise a node's bound by less than another solve is worth.
_WORTH_CUTTING = 10
_MOST_NODES = 2000


@dataclass(frozen=True, order=True)
class _Node:
    """The designs between `lower` and `upper`, and the decisions of their relaxed optimum."""

    bound: float
    lower: np.ndarray = field(compare=False)
    upper: np.ndarray = field(compare=False)
    decisions: np.ndarray = field(compare=False)
    mark: Any = field(compare=False)


@dataclass
class Tree:
    """Every design that could beat the best plan is in a node, or costs at least `floor`."""

    nodes: list[_Node]
    # Pseudocosts, by side (down, up) and decision: the summed rises in bound, and their number.
    rises: np.ndarray
    tries: np.ndarray
    floor: float = np.inf
    splits: int = 0

    @classmethod
    def from_root(cls, rounding: Rounding) -> "Tree":
        """A tree whose root is the relaxation's present optimum."""
        tree = cls([], *np.zeros((2, 2, len(rounding.design))))
        tree._keep(rounding, -np.inf)
        return tree

    def starting_from(self, mark: Any) -> "Tree":
        """A copy whose nodes all start from one basis, as theirs belong to an older relaxation."""
        nodes = [replace(node, mark=mark) for node in self.nodes]
        return replace(self, nodes=nodes, rises=self.rises.copy(), tries=self.tries.copy())

    @property
    def bound(self) -> float:
        return min(self.nodes[0].bound, self.floor) if self.nodes else self.floor

    @property
    def can_grow(self) -> bool:
        return 0 < len(self.nodes) < _MOST_NODES and self.nodes[0].bound < self.floor

    def grow(self, rounding: Rounding) -> None:
        """Split the node of least bound until the goal is met, or is late, or nothing is left."""
        goal, program = rounding.goal, rounding.program
        while self.can_grow and not goal.late:
            if goal.met(program, Outcome(rounding.best, self.bound)):
                return
            node = heapq.heappop(self.nodes)
            try:
                self._split(rounding, node)
            except Unsolved:
                heapq.heappush(self.nodes, node)
                raise
            self.splits += 1
            if self.nodes and self.splits % _SPLITS_BETWEEN_DIVES == 0:
                best = self.nodes[0]
                if self._solve(rounding, best, best.lower, best.upper) < np.inf:
                    rounding.dive()

    def _split(self, rounding: Rounding, node: _Node) -> None:
        at = self._by_pseudocost(node.decisions)
        value = node.decisions[at]
        below, above = node.upper.copy(), node.lower.copy()
        below[at], above[at] = np.floor(value), np.ceil(value)
        for side, bounds in enumerate(((node.lower, below), (above, node.upper))):
            if (bound := self._solve(rounding, node, *bounds)) < np.inf:
                self.rises[side, at] += max(bound - node.bound, 0.0) / abs(side - value % 1)
                self.tries[side, at] += 1
                self._keep(rounding, node.bound)

    def _by_pseudocost(self, decisions: np.ndarray) -> int:
        """The fractional decision likeliest to raise the bound on both sides."""
        usual = self.rises.sum(axis=1, keepdims=True) / max(self.tries.sum() / 2, 1)
        rise = np.where(self.tries > 0, self.rises / np.maximum(self.tries, 1), usual) + 1e-9
        part = decisions % 1
        return int(np.argmax(np.where(_open(decisions), part * (1 - part) * rise.prod(axis=0), -1)))

    def _solve(
        self, rounding: Rounding, near: _Node, lower: np.ndarray, upper: np.ndarray
    ) -> float:
        relaxation = rounding.relaxation
        relaxation.restrict(rounding.design, lower, upper)
        relaxation.return_to(near.mark)
        if relaxation.solve() < rounding.program.cost(rounding.best):
            broken = relaxation.structure.links.broken(relaxation.solution)
            if len(broken) >= _WORTH_CUTTING:
                relaxation.add_cuts(broken)
                relaxation.solve()
        return relaxation.bound

    def _keep(self, rounding: Rounding, least: float) -> None:
        """Record the relaxation's optimum as a node, or as a leaf if its decisions are whole."""
        relaxation, design = rounding.relaxation, rounding.design
        bound, decisions = max(relaxation.bound, least), relaxation.solution[design]
        if bound >= rounding.program.cost(rounding.best):
            return
        if _open(decisions).any():
            bounds = relaxation.lower[design], relaxation.upper[design]
            heapq.heappush(self.nodes, _Node(bound, *bounds, decisions, relaxation.mark()))
        else:
            rounding.offer()
            self.floor = min(self.floor, bound)


def _open(decisions: np.ndarray) -> np.ndarray:
    return np.abs(decisions - np.round(decisions)) > WHOLE
