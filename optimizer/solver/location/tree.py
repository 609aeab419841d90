"""Branch and Benders cut for one question, best bound first, so that it can stop at any time."""

import heapq
import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from optimizer.solver.location.cuts import Features
from optimizer.solver.location.master import Master, Region, Relaxed
from optimizer.solver.location.problem import Solution
from optimizer.solver.location.routing import Router
from optimizer.solver.location.subproblem import Subproblem
from optimizer.solver.location.swaps import promising_neighbours
from optimizer.solver.location.whole_units import in_whole_units
from optimizer.solver.questions import Question

_WHOLE = 1e-7
# Scores this close, as a share of their size, cannot be told apart.
PRECISION = 2e-9
KAPPA, SKIP, STRONG, DIVE, INOUT = 0.5, 0, 3, 0.15, 0.5
SWAPS = 6
ROOTDIVES=(3,12,40)
ROOTSTOP=0.15


@dataclass(order=True)
class Node:
    bound: float
    number: int
    region: Region = field(compare=False)
    basis: np.ndarray | None = field(default=None, compare=False)
    # The parent's bound, and the site, way and distance of the branch, until it has been solved.
    branch: tuple[float, int, int, float] | None = field(default=None, compare=False)


class Tree:
    def __init__(
        self,
        features: Features,
        router: Router,
        question: Question,
        rows: np.ndarray,
        pseudocosts: np.ndarray,
    ) -> None:
        self.features, self.problem, self.question = features, features.problem, question
        self.router, self.pseudocosts = router, pseudocosts
        self.master = Master(features, question, rows)
        self.subproblem = Subproblem(features, router, question)
        self.everywhere = Region(self.problem.allowed, np.zeros(self.problem.sites, dtype=bool))
        self.numbers = itertools.count(1)
        self.nodes = [Node(-np.inf, 0, self.everywhere)]
        # Nodes whose one pattern is not proven further, and cannot be split.
        self.stuck: list[Node] = []
        self.best: Solution | None = None
        self.score = np.inf
        self.tried: dict[bytes, float] = {}
        self.counts: Counter[str] = Counter()
        self.error = np.inf
        self.polished = None

    @property
    def bound(self) -> float:
        return min([self.score, *(node.bound for node in self.nodes[:1] + self.stuck)])

    @property
    def slack(self) -> float:
        score = self.score if self.best else 0.0
        return max(self.question.slack(score), PRECISION * self.master.size)

    @property
    def target(self) -> float:
        """The bound that settles the question."""
        return min(self.score - self.slack, self.master.ceiling)

    def offer(self, solution: Solution) -> None:
        within = solution.point <= self.question.limits + 1e-9 * self.features.units
        if within.all() and (score := self.question.score(solution.point)) < self.score:
            self.best, self.score = solution, score

    def try_pattern(self, schedules: np.ndarray) -> float:
        """Find the best flows for whole schedules. Returns the least that they can score."""
        if (key := schedules.tobytes()) in self.tried:
            return self.tried[key]
        problem = self.problem
        self.counts["patterns"] += 1
        fixed = problem.fixed(np.arange(problem.sites), schedules).sum(axis=0)
        enough = min(self.score, self.master.ceiling)
        outcome = self.subproblem.solve(
            problem.opened(schedules), fixed, enough, self.slack / 8, True
        )
        self.master.add_rows(outcome.cuts)
        self.tried[key] = outcome.least
        if outcome.score < self.score and outcome.lanes is not None:
            flows = outcome.lanes, outcome.amounts
            if problem.whole_units:
                flows = in_whole_units(problem, self.question, schedules, *flows)
            if flows is not None:
                self.offer(
                    Solution(schedules, *flows, fixed + problem.rates[:, flows[0]] @ flows[1])
                )
        return outcome.least

    def polish(self) -> None:
        """Local search: route the best solution's most promising neighbour, until several fail."""
        failures = 0
        while self.best is not None and self.best is not self.polished and failures < SWAPS:
            best, weights = self.best, self.subproblem.weights()
            near = promising_neighbours(self.master, best, weights, 4 * SWAPS)
            untried = [pattern for pattern in near if pattern.tobytes() not in self.tried]
            if not untried:
                break
            self.try_pattern(untried[0])
            failures = failures + 1 if self.best is best else 0
        self.polished = self.best

    def _cut(self, opened: np.ndarray, fixed: np.ndarray) -> float:
        """Cut at fractional sites. Returns about what the relaxation scores there."""
        self.counts["cuts"] += 1
        # A little more capacity keeps rounding from making the flows infeasible.
        outcome = self.subproblem.solve(
            opened * (1 + 1e-7), fixed, self.target, self.slack / 4, False
        )
        self.master.add_rows(outcome.cuts)
        return outcome.least

    def _relax(self, region: Region, basis: np.ndarray | None) -> Relaxed:
        self.counts["solves"] += 1
        return self.master.solve(region, basis, self.score)

    def start(self, stop: Callable[[], bool], core: np.ndarray | None) -> None:
        """Cut at the root between its solution and an inner point (Ben-Ameur and Neto's in-out)."""
        root, inner, least = self.nodes[0], self.features.widest if core is None else core, np.inf
        for turn in range(300):
            relaxed = self._relax(root.region, root.basis)
            root.bound, root.basis = max(root.bound, relaxed.bound), relaxed.basis
            if turn in ROOTDIVES and root.bound < self.target:
                self.dive(root.region, relaxed)
            left = min(self.target - root.bound, 0.02 * self.master.size)
            if left <= 0 or least - root.bound < ROOTSTOP * left or (stop() and self.best):
                break
            inner = INOUT * relaxed.opened + (1 - INOUT) * inner
            inner[inner < 1e-3] = 0
            point = inner if turn < 100 else relaxed.opened
            self.inner_fixed = (
                relaxed.fixed
                if turn == 0
                else INOUT * relaxed.fixed + (1 - INOUT) * self.inner_fixed
            )
            value = self._cut(np.maximum(point, INOUT * relaxed.opened), self.inner_fixed)
            least = value if turn > 3 else np.inf
        self.core = relaxed.opened
        if root.bound < self.target:
            self.dive(root.region, relaxed)

    def dive(self, region: Region, relaxed: Relaxed) -> None:
        """Round by the cuts alone, one site after another, and route the pattern reached."""
        self.counts["dives"] += 1
        for _ in range(4 * self.problem.sites * self.problem.periods):
            if relaxed.bound >= self.score:
                return
            ever = np.where(relaxed.ever < 1 - _WHOLE, relaxed.ever, 0.0)
            if ever.max() > _WHOLE:
                closed, opened = self._split_ever(region, int(ever.argmax()))
                choices = [opened, closed] if ever.max() > 0.3 else [closed, opened]
            elif (halves := self._split_period(region, relaxed)) is not None:
                choices = halves
            else:
                self.try_pattern(self._pattern(relaxed))
                self.polish()
                return
            solved = [(self._relax(each, relaxed.basis), each) for each in choices[:1]]
            if solved[0][0].bound >= self.score or ever.max() < 0.7:
                solved.append((self._relax(choices[1], relaxed.basis), choices[1]))
            relaxed, region = min(solved, key=lambda pair: pair[0].bound)

    def _pattern(self, relaxed: Relaxed) -> np.ndarray:
        return (relaxed.opened > 0.5) @ np.arange(1, self.problem.sizes + 1)

    def grow(self, stop: Callable[[], bool]) -> None:
        diving = 0
        while self.nodes and self.nodes[0].bound < self.target and not stop():
            node = heapq.heappop(self.nodes)
            self.counts["nodes"] += 1
            relaxed = self._tighten(node)
            if relaxed is not None:
                if diving < DIVE * self.counts["solves"] - 10:
                    before = self.counts["solves"]
                    self.dive(node.region, relaxed)
                    diving += self.counts["solves"] - before + 5
                self._branch(node, relaxed)
            elif node.bound < self.score:
                heapq.heappush(self.nodes, node)

    def _tighten(self, node: Node) -> Relaxed | None:
        """Cut until the node is settled, or more cuts are not worth it and it must be split."""
        done = False
        for turn in range(30):
            relaxed = self._relax(node.region, node.basis)
            node.bound, node.basis = max(node.bound, relaxed.bound), relaxed.basis
            if node.branch is not None:
                self._learn(node.branch, node.bound)
                node.branch = None
            if node.bound >= self.target:
                return None
            whole = np.minimum(relaxed.opened, 1 - relaxed.opened).max() < _WHOLE
            if whole:
                pattern = self._pattern(relaxed)
                if pattern.tobytes() in self.tried:
                    break
                self.try_pattern(pattern)
                self.polish()
                continue
            left = self.target - node.bound
            if done or (
                turn == 0 and left > SKIP * self.error and SKIP and self.counts["nodes"] % 8
            ):
                break
            value = self._cut(relaxed.opened, relaxed.fixed)
            if turn == 0 and value < np.inf:
                self.error = (
                    0.8 * min(self.error, 1e3 * left) + 0.2 * (value - node.bound)
                    if self.error < np.inf
                    else value - node.bound
                )
            done = value < self.target or value - node.bound < 0.05 * left
            if value - node.bound < KAPPA * left:
                break
        return relaxed

    def _learn(self, branch: tuple[float, int, int, float], bound: float) -> None:
        before, site, way, distance = branch
        if (rise := min(bound, self.score) - before) < np.inf:
            self.pseudocosts[:, way, site] += rise / self.master.size / distance, 1.0

    def _branch(self, node: Node, relaxed: Relaxed) -> None:
        room = self.score - relaxed.bound
        allowed = node.region.allowed.copy()
        allowed[relaxed.rise_if_open >= room, :, 1:] = False
        region = Region(allowed, node.region.needed | (relaxed.rise_if_closed >= room))
        distances = np.array([relaxed.ever, 1 - relaxed.ever])
        if (split := distances.min(axis=0) > _WHOLE).any():
            sums, counts = self.pseudocosts
            rates = (
                sums
                + (sums.sum(axis=1, keepdims=True) + 1e-9) / (counts.sum(axis=1, keepdims=True) + 1)
            ) / (counts + 1)
            merit = np.where(split, (rates * distances + 1e-9).prod(axis=0), -1)
            site = int(merit.argmax())
            if STRONG:
                tries = []
                for site in np.argsort(-merit)[: int(min(STRONG, split.sum()))].tolist():
                    halves = self._split_ever(region, site)
                    solved = [self._relax(half, node.basis) for half in halves]
                    rises = [
                        max(
                            min(each.bound, self.target) - node.bound,
                            1e-3 * (self.target - node.bound),
                        )
                        for each in solved
                    ]
                    for way in (0, 1):
                        self._learn(
                            (node.bound, site, way, distances[way, site]),
                            max(node.bound, solved[way].bound),
                        )
                    tries.append((rises[0] * rises[1], site, halves, solved))
                _, site, halves, solved = max(tries, key=lambda t: t[0])
                for half, each in zip(halves, solved, strict=True):
                    if each.bound < self.score:
                        heapq.heappush(
                            self.nodes,
                            Node(max(node.bound, each.bound), next(self.numbers), half, each.basis),
                        )
                return
            for way, half in enumerate(self._split_ever(region, site)):
                branch = (node.bound, site, way, distances[way, site])
                heapq.heappush(
                    self.nodes, Node(node.bound, next(self.numbers), half, node.basis, branch)
                )
        elif (halves := self._split_period(region, relaxed)) is not None:
            for half in halves:
                heapq.heappush(self.nodes, Node(node.bound, next(self.numbers), half, node.basis))
        elif self._pattern(relaxed).tobytes() in self.tried:
            self.stuck.append(node)
        else:
            heapq.heappush(self.nodes, node)

    def _split_ever(self, region: Region, site: int) -> list[Region]:
        """The site is never open, or is at some time."""
        allowed, needed = region.allowed.copy(), region.needed.copy()
        allowed[site, :, 1:], needed[site] = False, True
        return [replace(region, allowed=allowed), replace(region, needed=needed)]

    def _split_period(self, region: Region, relaxed: Relaxed) -> list[Region] | None:
        """In one period a site has at least some size, or less. The likelier half is first."""
        at_least = relaxed.opened[:, :, ::-1].cumsum(axis=2)[:, :, ::-1]
        doubt = np.minimum(at_least, 1 - at_least)
        site, period, size = np.unravel_index(doubt.argmax(), doubt.shape)
        if doubt[site, period, size] <= _WHOLE:
            return None
        larger, smaller = region.allowed.copy(), region.allowed.copy()
        larger[site, period, : size + 1] = smaller[site, period, size + 1 :] = False
        halves = [replace(region, allowed=larger), replace(region, allowed=smaller)]
        return halves if at_least[site, period, size] > 0.5 else halves[::-1]
