"""One question's branch and bound, which can pause and go on to a finer tolerance."""

import heapq
from collections.abc import Callable
from itertools import count

import numpy as np
from scipy import sparse

from optimizer.core.results import BrokenBound, SolverError
from optimizer.models.closed_loop.schema import SITES
from optimizer.models.closed_loop.search.branching import Half, halves
from optimizer.models.closed_loop.search.program import Program
from optimizer.models.closed_loop.search.relaxation import Relaxation, Setting
from optimizer.models.closed_loop.search.site_costs import LEVELS
from optimizer.solver.highs import TOO_FAR_APART
from optimizer.solver.questions import Question

_ROUNDS_OF_CUTS = 3
_ROUNDS_AT_FIRST = 12
_ROUNDING = 1e-4
_WORTH_A_LOOK = 0.004
# Up to half of all boxes are examined with a fifth of the slack, to find better plans.
_DEEP_NODES, _DEEPER = 0.5, 0.2


class Tree:
    """Minimises a question's score over the plans that deliver an amount within `delivered`.

    With `one_of`, only over those that use one of these sites. `bound` is one already proven.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        question: Question,
        delivered: tuple[float, float],
        one_of: np.ndarray | None = None,
        bound: float = -np.inf,
    ) -> None:
        self._one_of = one_of
        self.relaxation, self.question, self.delivered = relaxation, question, delivered
        self.flows: np.ndarray | None = None
        # The best flows' score, and the size of its terms.
        self.score, self.size = np.inf, 0.0
        self.nodes = self._deep_nodes = 0
        # Whether to split the ranges of safety stock too. A quick look for good sites does not.
        self.thorough = True
        self._scaled = delivered[0] / relaxation.unit, delivered[1] / relaxation.unit
        self._order = count(0, -1)
        # The boxes still open, by their bounds; and the least bound of those that cannot split.
        self._open: list[tuple[float, int, Half]] = [(bound, 0, ())]
        self._closed = np.inf
        self._program: Program | None = None
        # A score is `_base + _scale * the linear programme's objective`.
        units = np.array([relaxation.money, relaxation.unit])
        self._scale = float((question.weights + question.pull) @ units) or 1.0
        pricing = relaxation.pricing
        # The objectives of the plan in which nothing flows.
        self._origin = np.array([pricing.committed.sum(), pricing.data.demand.sum()])
        self._base = float(question.weights @ self._origin)

    @property
    def bound(self) -> float:
        return min(self.score, self._closed, self._open[0][0] if self._open else np.inf)

    def within(self, slack: float) -> bool:
        """Whether every box that can still be split has a bound within `slack` of the score."""
        enough = self.score - slack if self.score < np.inf else np.inf
        return not self._open or self._open[0][0] >= enough

    def offer(self, flows: np.ndarray) -> None:
        """Consider feasible flows, scaled down to the most delivered and the limit on cost."""
        pricing, most_cost = self.relaxation.pricing, self.question.limits[0]
        demand = pricing.data.demand.sum()
        delivered = float(pricing.delivered(flows))
        if delivered > self.delivered[1] * (1 + 1e-9):
            flows, delivered = flows * self.delivered[1] / delivered, self.delivered[1]
        cost = pricing.cost(flows)
        if cost > most_cost * (1 + 1e-9):
            share = _largest_share(lambda share: pricing.cost(share * flows) <= most_cost)
            flows, delivered = share * flows, share * delivered
            cost = pricing.cost(flows)
        if cost == np.inf or cost > most_cost * (1 + 1e-9):
            return
        point = np.array([cost, demand - delivered])
        score = self.question.score(point)
        if delivered >= self.delivered[0] * (1 - 1e-8) and score < self.score:
            self.flows, self.score = flows, score
            self.size = float((self.question.weights + self.question.pull) @ [cost, demand])

    def grow(self, slack: Callable[[float], float], stop: Callable[[], bool]) -> None:
        """Dive from the box with the least bound, until every box is within the score's slack."""
        while not self.within(slack(self.score)) and not stop():
            bound, _, limits = heapq.heappop(self._open)
            # Some dives go deeper, since a better plan makes every other box easier to rule out.
            deep = self._one_of is None and self._deep_nodes <= _DEEP_NODES * self.nodes
            while True:
                self._deep_nodes += deep
                bound, split = self._examine(limits, bound, slack, _DEEPER if deep else 1.0)
                if split is None:
                    break
                self._keep(bound, limits + split[1])
                limits += split[0]
                if stop():
                    self._keep(bound, limits)
                    return

    def look(self, sites: np.ndarray) -> None:
        """One dive among the plans that open just these sites. It proves nothing."""
        relaxation, kept = self.relaxation, (self._open, self._closed)
        limits = [
            (0 if used else 1, relaxation.at_opened.start + site, float(used))
            for site, used in enumerate(sites.tolist())
        ]
        counts = np.bincount(relaxation.sites.tier[sites], minlength=len(SITES))
        for tier, opened in enumerate(counts.tolist()):
            at = relaxation.at_counts.start + tier * len(LEVELS)
            limits += [(0, at, opened), (1, at, opened)]
        self._open, half = [], tuple(limits)
        while split := self._examine(half, -np.inf, lambda score: _WORTH_A_LOOK * score, 1.0)[1]:
            half += split[0]
        self._open, self._closed = kept

    def release(self) -> None:
        """Free the solver. Going on then starts cold."""
        self._program = None

    def _keep(self, bound: float, limits: Half) -> None:
        if bound < self.score:
            heapq.heappush(self._open, (bound, next(self._order), limits))

    def _examine(
        self, limits: Half, bound: float, slack: Callable[[float], float], share: float
    ) -> tuple[float, tuple[Half, Half] | None]:
        """Bound a box and price its flows. Returns its halves, unless it is pruned or queued."""
        self.nodes += 1
        relaxation, box = self.relaxation, self.relaxation.whole_box.copy()
        for side, at, value in limits:
            box[side, at] = value
        setting = relaxation.setting(box, self._scaled)
        if setting is None:
            return np.inf, None
        program = self._program = self._program or self._new_program(setting)
        program.change(setting.parameters, setting.lower, setting.upper)
        rounds = _ROUNDS_OF_CUTS if limits else _ROUNDS_AT_FIRST
        # The first box holds every plan, so its own flows can check the relaxation.
        check = not limits and self.thorough and self._one_of is None
        while True:
            value, solution = program.solve(
                np.inf if check else (self.score - self._base) / self._scale
            )
            if value == -np.inf:
                # The solver failed or ran out of time, so the box keeps the bound that it had.
                self._closed, self._program = min(self._closed, bound), None
            if solution is None:
                return np.inf, None
            bound = max(bound, self._base + self._scale * value)
            room = share * slack(self.score if self.score < np.inf else bound)
            if bound >= self.score - room:
                break
            rounds -= 1
            if not self._cut(solution, room / 10 if rounds >= 0 else np.inf):
                break
        errors = relaxation.site_errors(solution, setting)
        # Pricing takes long, and the sites alone often show that these flows are no better.
        at_best = self._base + self._scale * value
        if self.question.limits[0] == np.inf:
            at_best += self.question.weights[0] * (errors[2] - errors[1]).sum()
        if (check or at_best < self.score) and (flows := relaxation.flows(solution)) is not None:
            if check:
                self._check(flows, self._base + self._scale * value)
            self.offer(flows)
        if bound >= self.score - room:
            self._keep(bound, limits)
            return bound, None
        if self._cut(solution, (self.score - bound) / 2):
            self._keep(bound, limits)
            return bound, None
        split = halves(relaxation, box, solution, errors, self.thorough)
        if split is None:
            self._closed = min(self._closed, bound)
        return bound, split

    def _check(self, flows: np.ndarray, bound: float) -> None:
        pricing, question = self.relaxation.pricing, self.question
        point = np.array([pricing.cost(flows), pricing.shortage(flows)])
        size = (question.weights + question.pull) @ (np.abs(point) + self._origin) + self._scale
        if question.score(point) < bound - _ROUNDING * size:
            raise BrokenBound(
                "A plan costs less than the search proved possible, so no gap of this run can be "
                "trusted. Please report this network."
            )

    def _cut(self, solution: np.ndarray, worth: float) -> bool:
        """Add rows that the solution breaks: tangents only if they may add `worth` to its score."""
        assert self._program is not None
        for_each_cost = self.question.weights[0] + self.question.pull[0]
        money = worth / for_each_cost if for_each_cost else 0.0 if worth < np.inf else np.inf
        return self.relaxation.cut(self._program, solution, money)

    def _new_program(self, setting: Setting) -> Program:
        relaxation, question = self.relaxation, self.question
        # Each objective is `_origin + slopes . columns`.
        slopes, spare = np.zeros((2, len(relaxation.costs))), np.zeros(len(relaxation.costs))
        slopes[0], slopes[1, relaxation.delivered] = (
            relaxation.costs * relaxation.money,
            -relaxation.unit,
        )
        pulled = np.flatnonzero(question.pull > 0)
        spare[relaxation.spare] = bool(len(pulled))
        costs = question.weights @ slopes / self._scale + spare
        program = Program(relaxation.rows, costs, setting.parameters, relaxation.control)
        for each in pulled:
            pull = question.pull[each] / self._scale
            least = pull * (self._origin[each] - question.corner[each])
            program.add(sparse.csr_array([spare - pull * slopes[each]]), np.array([least]))
        if question.limits[0] < np.inf:
            program.add(
                sparse.csr_array([-relaxation.costs]),
                (self._origin - question.limits)[:1] / relaxation.money,
            )
        if self._one_of is not None:
            used = np.isin(np.arange(len(costs)), relaxation.opened[self._one_of])
            program.add(sparse.csr_array([used], dtype=float), np.ones(1))
        return program


def fullest_flows(relaxation: Relaxation) -> np.ndarray:
    """Flows that deliver the most. Any flows can be given sites, so the first box settles this."""
    most = Question.weighted(np.array([0.0, 1.0]), np.full(2, np.inf))
    tree = Tree(relaxation, most, (0.0, relaxation.pricing.data.demand.sum()))
    tree.grow(lambda _: 0.0, lambda: tree.nodes > 0)
    if tree.flows is None:
        relaxation.control.check()
        raise SolverError(TOO_FAR_APART)
    return tree.flows


def _largest_share(allowed: Callable[[float], bool]) -> float:
    low, high = 0.0, 1.0
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if allowed(middle) else (low, middle)
    return low
