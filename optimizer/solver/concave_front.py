"""The front of two objectives where economies of scale make it concave between jumps.

Weighted sums find little of such a front, so the first objective is minimised at evenly spaced
limits on the second. The oracle works at a limit for one short turn, starting from the answers at
the limits beside it, and the widest gaps get the next turns.
"""

from dataclasses import replace

import numpy as np

from optimizer.core.results import Plan
from optimizer.solver.complete_front import CONTINUOUS, refusal
from optimizer.solver.payoff_table import best_alone
from optimizer.solver.questions import Question
from optimizer.solver.search import Incumbent, Search

# A plan's first objective is also proven within this many times `gap` of the least at its limit.
_OWN_GAP_FACTOR = 4.9
# A step in the first objective this many times the usual one is a jump.
_JUMP = 2.0


def concave_front(search: Search, to_jumps: bool) -> list[Plan]:
    """With `to_jumps`, the plan before each jump moves as far as its design reaches."""
    search.stage = "Finding the best plan for each objective"
    best_alone(search, "first")
    grid = _Grid(search)
    count = len(grid.limits)
    # The ends, then two sweeps: a run cut short spans the front, and most turns have a neighbour.
    for sweep in ({0, count - 1}, range(count - 1, 0, -6), range(count)):
        search.stage, search.fraction = "Filling in the front", 0.5 * len(grid.found) / count
        grid.take_turns([at for at in sweep if at not in grid.asked])
    if to_jumps and not search.control.stopped:
        search.stage, search.fraction = "Finding the jumps", 0.5
        grid.take_turns(grid.move_to_jumps())
    while (wide := grid.too_wide()) and not search.control.should_stop():
        spent = search.control.elapsed / search.control.time_limit
        search.stage = "Proving the gaps"
        search.fraction = max(search.fraction, 1 - 0.45 * len(wide) / count, spent)
        grid.take_turns(wide[: max(len(wide) // 8, 2 * search.options.threads)])
    if search.options.part is not None:
        search.control.details["ranges"] = search.ranges(search.front()).tolist()
    return search.plans()


class _Grid:
    def __init__(self, search: Search) -> None:
        self.search, ends, options = search, search.incumbents, search.options
        self.limits, self.step = np.array([ends[0].point[1]]), 0.0
        self.found: dict[int, Incumbent] = {0: ends[0]}
        # The tolerance to which each limit is settled so far.
        self.asked: dict[int, float] = {}
        # The ends are rough, so a front is a single plan if they agree in the first to about 2%.
        close = np.array([max(options.gap, 0.02), options.gap]) * np.abs(ends[-1].point)
        if ends[-1].point[1] >= ends[0].point[1] or np.all(search.ranges(ends) <= close):
            return
        if options.points == "all":
            raise refusal(CONTINUOUS)
        ranging = ends[0].point[1], ends[-1].point[1], max(options.points, 2)
        limits, step = np.linspace(*ranging, retstep=True)
        index, count = options.part or (0, 1)
        # Every part has both ends, which give the ranges that gaps are shares of.
        self.limits = np.array([limits[0], *limits[1:-1][index::count], limits[-1]])
        self.step, self.found[len(self.limits) - 1] = -float(step), ends[-1]

    def take_turns(self, cells: list[int]) -> None:
        search, known = self.search, np.array(sorted(self.found))
        questions, starts = [], []
        for at in cells:
            limits = np.array([search.limits[0], self.limits[at]])
            questions.append(Question.weighted(np.array([1.0, 0.0]), limits, self._tolerance(at)))
            beside = (*known[known < at][-1:], *known[known > at][:1], *known[known == at])
            starts.append([self.found[other].answer.start for other in beside])
        answers = search.ask(questions, np.inf, starts)
        for at, question, (answer, new) in zip(cells, questions, answers, strict=True):
            # A limit at which the oracle fails is not tried again.
            self.asked[at] = question.tolerance if answer.settled else np.inf if new else 0.0
            if new is not None:
                self.found[at] = replace(new, best_in=None if at else 0)
            search.incumbents = list(self.found.values())

    def move_to_jumps(self) -> list[int]:
        """The plan that fills its design just before a jump is the one that a planner wants."""
        if len(self.found) < max(len(self.limits), 4):
            return []
        steps, moved = np.diff([self.found[at].point[0] for at in sorted(self.found)]), []
        for at in (np.flatnonzero(steps[1:] > _JUMP * np.median(steps)) + 1).tolist():
            reach = self.search.oracle.reach(self.found[at].plan)  # type: ignore[attr-defined]
            if 0 < self.limits[at] - reach < 0.99 * self.step:
                self.limits[at] = reach
                moved.append(at)
        return moved

    def too_wide(self) -> list[int]:
        """The limits whose plans need more turns, widest gap first."""
        shares = {
            at: each.absolute_gap / max(abs(each.point[0]), 1e-300)
            for at, each in self.found.items()
            if self._tolerance(at) < min(each.absolute_gap, self.asked.get(at, np.inf))
        }
        return sorted(shares, key=lambda at: -shares[at])

    def _tolerance(self, at: int) -> float:
        """What meets the gap as a share of the range, and of the first objective's own value."""
        gap, first, last = self.search.options.gap, self.found[0], self.found[max(self.found)]
        own = gap * (_OWN_GAP_FACTOR if at else 1)
        size = abs(self.found.get(at, last).point[0]) * own / (1 + own)
        return size if last is first else min(size, gap * max(last.point[0] - first.point[0], 0))
