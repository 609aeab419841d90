"""Branch and Benders cut for one question, least bound first, so that it can stop at any time."""

import heapq
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest

import numpy as np

from optimizer.solver.location.branching import (
    WHOLE,
    Pseudocosts,
    by_period,
    by_site,
    narrowed,
    rounded_by_period,
)
from optimizer.solver.location.incumbent import Incumbent
from optimizer.solver.location.master import Region, Relaxed

_ROOT_ROUNDS, _NODE_ROUNDS = 300, 30
# A local search ends after this many failures in a row.
_PATIENCE = 5
_ROOT_DIVES = (8, 30)
# The share of the master's solves that go to dives.
_DIVING = 0.15
# How many sites are tried in both directions before one is branched on.
_CANDIDATES = 3
# Cutting stops once it could close no more than this share of the gap that is left.
_ROOT_PATIENCE, _NODE_PATIENCE = 0.15, 0.5


@dataclass(order=True)
class Node:
    bound: float
    region: Region = field(compare=False)
    basis: np.ndarray | None = field(default=None, compare=False)


class Tree:
    def __init__(self, best: Incumbent, pseudocosts: Pseudocosts, stop: Callable[[], bool]) -> None:
        self.best, self.pseudocosts, self.stop = best, pseudocosts, stop
        self.master, self.problem = best.master, best.problem
        self.nodes = [Node(-np.inf, Region(self.problem.allowed, self.problem.source & False))]
        # Nodes whose solution is whole and routed, yet scores above their bound.
        self.stuck: list[Node] = []
        self.solves = self.visited = 0
        # The bound of the node in hand, which is the least of all.
        self.proven = -np.inf

    @property
    def bound(self) -> float:
        return min([self.best.score, *(node.bound for node in self.nodes[:1] + self.stuck)])

    @property
    def exhausted(self) -> bool:
        return not self.nodes or self.nodes[0].bound >= self.best.target

    def leaves(self) -> list[Node]:
        """What another tree needs to resume: every node that may hold a better solution."""
        nodes = self.nodes + self.stuck
        return [replace(node, basis=None) for node in nodes if node.bound < self.best.score]

    def resume(self, leaves: Iterable[Node]) -> None:
        self.nodes = sorted(replace(node) for node in leaves)

    def cut_root(self) -> None:
        """Cut between the master's solution and a point inside, which takes far fewer rounds than
        cutting at the solution (the in-out method of Ben-Ameur and Neto, 2007)."""
        root, best, value = self.nodes[0], self.best, np.inf
        inner, fixed = self.master.features.widest, None
        for turn in range(_ROOT_ROUNDS):
            relaxed = self._raise_bound(root)
            self.proven = root.bound
            if turn in _ROOT_DIVES and root.bound < best.target:
                self._dive(root.region, relaxed)
            left = min(best.target - root.bound, 0.02 * self.master.size)
            if left <= 0 or self.stop():
                return
            if turn > 4 and value - root.bound < _ROOT_PATIENCE * left:
                break
            inner = (relaxed.opened + np.where(inner < 2e-3, 0.0, inner)) / 2
            fixed = relaxed.fixed if fixed is None else (relaxed.fixed + fixed) / 2
            value = self._cut(inner, fixed)
        self._dive(root.region, relaxed)

    def grow(self, most_nodes: float) -> None:
        """Branch until the question is settled, or there is a solution and enough was done."""
        diving = 0
        while not self.exhausted and not self.stop():
            if self.best.solution and self.visited >= most_nodes:
                return
            node = heapq.heappop(self.nodes)
            self.visited += 1
            self.proven = node.bound
            relaxed = self._tighten(node)
            if node.bound >= self.best.target or self.stop():
                self._keep(node)
                continue
            if diving + 10 < _DIVING * self.solves:
                diving -= self.solves
                self._dive(node.region, relaxed)
                diving += self.solves + 5
            self._branch(node, relaxed)

    def _keep(self, node: Node) -> None:
        if node.bound < self.best.score:
            heapq.heappush(self.nodes, node)

    def _relax(self, region: Region, basis: np.ndarray | None) -> Relaxed:
        self.solves += 1
        return self.master.solve(region, basis, self.best.score, self.best.slack / 5)

    def _raise_bound(self, node: Node) -> Relaxed:
        relaxed = self._relax(node.region, node.basis)
        node.bound, node.basis = max(node.bound, relaxed.bound), relaxed.basis
        return relaxed

    def _cut(self, opened: np.ndarray, fixed: np.ndarray) -> float:
        """Cut at partly open sites. Returns about what the relaxation scores there."""
        # A little more capacity keeps rounding from making the flows infeasible.
        best, opened = self.best, opened * (1 + 1e-7)
        outcome = best.subproblem.solve(opened, fixed, best.target, best.slack / 4, False)
        self.master.add_rows(outcome.cuts)
        return outcome.least

    def _route(self, relaxed: Relaxed) -> bool:
        """Route a whole solution of the master, unless that has been done."""
        pattern = (relaxed.opened > 0.5) @ np.arange(1, self.problem.sizes + 1)
        if self.best.has_tried(pattern):
            return False
        self.best.route(pattern)
        self.best.polish(_PATIENCE, lambda: self.proven >= self.best.target or self.stop())
        return True

    def _tighten(self, node: Node) -> Relaxed:
        """Cut until the node is settled, or splitting it promises more."""
        last = False
        for _ in range(_NODE_ROUNDS):
            relaxed = self._raise_bound(node)
            left = self.best.target - node.bound
            if left <= 0 or last or self.stop():
                break
            if np.minimum(relaxed.opened, 1 - relaxed.opened).max() <= WHOLE:
                if not self._route(relaxed):
                    break
                continue
            value = self._cut(relaxed.opened, relaxed.fixed)
            if value - node.bound < _NODE_PATIENCE * left:
                break
            # No cut can lift the bound past what this point scores.
            last = value < self.best.target
        return relaxed

    def _branch(self, node: Node, relaxed: Relaxed) -> None:
        """Strong branching by the cuts alone, which costs far less than routing."""
        region = narrowed(node.region, relaxed, self.best.score)
        sites = self.pseudocosts.ranked(relaxed.ever)[:_CANDIDATES]
        splits = [by_site(region, site) for site in sites]
        splits += islice(by_period(region, relaxed), 0 if sites else _CANDIDATES)
        left = min((self.best.target - node.bound) / self.master.size, 0.1)
        children, most = [], -np.inf
        for site, halves in zip_longest(sites, splits):
            trial = [Node(node.bound, half, node.basis) for half in halves]
            for child in trial:
                self._raise_bound(child)
            rises = np.minimum(
                [(child.bound - node.bound) / self.master.size for child in trial], left
            )
            if site is not None:
                self.pseudocosts.learn(site, relaxed.ever[site], rises)
            if (merit := (rises + 1e-3 * left).prod()) > most:
                children, most = trial, merit
        if not children and not self._route(relaxed):
            self.stuck.append(node)
            return
        for child in children or [node]:
            self._keep(child)

    def _dive(self, region: Region, relaxed: Relaxed) -> None:
        """Round by the cuts alone, the most open site first, and route the pattern reached."""
        for _ in range(2 * relaxed.opened.size + self.problem.sites):
            if relaxed.bound >= self.best.score or self.stop():
                return
            ever = np.where(relaxed.ever < 1 - WHOLE, relaxed.ever, 0.0)
            if ever.max() > WHOLE:
                halves = by_site(region, int(ever.argmax()))[::-1]
            elif not (halves := next(by_period(region, relaxed), [])):
                self._route(relaxed)
                return
            else:
                halves[0] = rounded_by_period(region, relaxed)
            solved = [(self._relax(halves[0], relaxed.basis), halves[0])]
            if solved[0][0].bound >= self.best.score or WHOLE < ever.max() < 0.7:
                solved.append((self._relax(halves[1], relaxed.basis), halves[1]))
            relaxed, region = min(solved, key=lambda pair: pair[0].bound)
