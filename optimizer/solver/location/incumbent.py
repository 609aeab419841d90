"""The best solution to one question, and the search for better ones by routing whole patterns."""

from collections.abc import Callable

import numpy as np

from optimizer.solver.location.master import Master
from optimizer.solver.location.problem import Solution
from optimizer.solver.location.subproblem import Subproblem
from optimizer.solver.location.swaps import promising_neighbours
from optimizer.solver.location.whole_units import in_whole_units

# Scores this close, as a share of their size, cannot be told apart.
_PRECISION = 2e-9
_MOST_MOVES = 40
# A move is worth routing if it promises this share of the slack.
_LEAST_GAIN = 0.2


class Incumbent:
    """A pattern is a schedule for every site."""

    def __init__(self, master: Master, subproblem: Subproblem) -> None:
        self.master, self.subproblem = master, subproblem
        self.problem, self.question = master.problem, subproblem.question
        self.solution: Solution | None = None
        self.score = np.inf
        self._tried: set[bytes] = set()
        self._polished: Solution | None = None

    @property
    def slack(self) -> float:
        """How far above the bound the score may be."""
        score = self.score if self.solution else 0.0
        return max(self.question.slack(score), _PRECISION * max(self.master.size, abs(score)))

    @property
    def target(self) -> float:
        """The bound that settles the question."""
        return min(self.score - self.slack, self.master.ceiling)

    def offer(self, solution: Solution) -> None:
        within = solution.point <= self.question.limits + 1e-9 * self.master.features.units
        if within.all() and (score := self.question.score(solution.point)) < self.score:
            self.solution, self.score = solution, score

    def has_tried(self, pattern: np.ndarray) -> bool:
        return pattern.tobytes() in self._tried

    def route(self, pattern: np.ndarray) -> None:
        """Find a pattern's best flows, and give the master the cut that is tight there."""
        if self.has_tried(pattern):
            return
        self._tried.add(pattern.tobytes())
        problem, enough = self.problem, min(self.score, self.master.ceiling)
        fixed = problem.fixed(np.arange(problem.sites), pattern).sum(axis=0)
        tolerance = max(self.slack, self.question.relative * self.master.size / 2) / 8
        outcome = self.subproblem.solve(problem.opened(pattern), fixed, enough, tolerance, True)
        self.master.add_rows(outcome.cuts)
        flows = (
            outcome.mixtures.flows() if outcome.mixtures and outcome.score < self.score else None
        )
        if flows and problem.whole_units:
            flows = in_whole_units(problem, self.question, pattern, *flows)
        if flows:
            lanes, amounts = flows
            self.offer(Solution(pattern, lanes, amounts, fixed + problem.rates[:, lanes] @ amounts))

    def polish(self, patience: int, stop: Callable[[], bool]) -> None:
        """Local search, in which each neighbour routed adds a cut that ranks the others better."""
        failures = 0
        for _ in range(_MOST_MOVES):
            best, score = self.solution, self.score
            if best is None or best is self._polished or failures == patience or stop():
                break
            near = promising_neighbours(
                self.master, best, self.subproblem.weights(), _LEAST_GAIN * self.slack
            )
            if (pattern := next((each for each in near if not self.has_tried(each)), None)) is None:
                break
            self.route(pattern)
            failures = 0 if self.score < score - self.slack / 20 else failures + 1
        self._polished = self.solution
