"""Decomposition of a model with two objectives whose components only a few rows link.

Branching on all components at once multiplies their trees. So each is solved alone: their solutions
add up to plans, and their bounds to a bound that ignores the linking rows. The one whose bound is
furthest from any solution is solved next. What that leaves unproven goes to the whole programme.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np
from scipy import sparse

from optimizer.core.control import Control
from optimizer.core.results import Objective, Plan, Tables
from optimizer.solver.component_fronts import (
    Component,
    best_sum,
    least_sum,
    ranges,
    scores,
    unlinked,
)
from optimizer.solver.formulation import Formulation, SideLimits
from optimizer.solver.matrices import Matrices, Values, compile_model
from optimizer.solver.oracle import LinearOracle
from optimizer.solver.questions import Answer, Oracle, Question

# A rough answer is within this share of the ranges, or has had this many components solved for it.
_ROUGH_GAP, _ROUGH_SOLVES = 0.03, 1
_SOLVES_FOR_A_PLAN = 6
# Fine proofs are the slowest, so a rough answer leaves a component that is this near to its bound.
_ROUGH_DISTANCE = 0.01
# A component that is cut short loses its tree, so it gets at least this long.
_LEAST_SECONDS = 2.0
_TIE_WEIGHT = 1e-3


@dataclass(frozen=True)
class SplitFormulation(Formulation):
    # Vars, each with the component of every member. A row with members of two links them.
    components: Sequence[tuple[Any, np.ndarray]] = field(default=(), kw_only=True)

    def oracles(
        self,
        objectives: Sequence[Objective],
        price: Callable[[Tables], Plan],
        control: Control,
        side_limits: SideLimits | None = None,
    ) -> Callable[[], Oracle]:
        if side_limits or len(objectives) != 2:
            return super().oracles(objectives, price, control, side_limits)
        matrices = compile_model(self.model, [each.name for each in objectives], self.usually_whole)
        labels = np.full(len(matrices.lower), -1)
        for variable, component in self.components:
            columns = matrices.layout(variable)[0]
            labels[columns[columns >= 0]] = np.ravel(component)[columns >= 0]
        oracle = _SplitOracle(matrices, labels, lambda values: price(self.tables(values)), control)
        return lambda: oracle


def _components_of(
    matrices: Matrices, labels: np.ndarray, control: Control
) -> tuple[list[Component], np.ndarray]:
    """The components that the linking rows alone join, and the limits of those rows."""
    from scipy.sparse.csgraph import connected_components  # Slow to import.

    rows, labelled = matrices.rows.tocsr(), np.flatnonzero(labels >= 0)
    shape = len(labels), labels.max(initial=0) + 1
    members = sparse.csr_array((np.ones(len(labelled)), (labelled, labels[labelled])), shape)
    linking = np.diff((abs(rows) @ members).tocsr().indptr) > 1
    links = np.vstack([rows[linking].toarray(), -rows[linking].toarray()])
    room = np.append(matrices.row_upper[linking], -matrices.row_lower[linking])
    images, inner = np.vstack([matrices.objectives, links[room < np.inf]]), abs(rows[~linking])
    _, owner = connected_components(inner.T @ inner, directed=False)
    components, by_column = [], ("lower", "upper", "integer", "usually_whole")
    for columns in (np.flatnonzero(owner == each) for each in np.unique(owner)):
        own = ~linking & (np.diff(rows[:, columns].indptr) > 0)
        part = replace(
            matrices,
            objectives=images[:, columns],
            offsets=np.zeros(len(images)),
            rows=rows[own][:, columns].tocsc(),
            row_lower=matrices.row_lower[own],
            row_upper=matrices.row_upper[own],
            **{name: getattr(matrices, name)[columns] for name in by_column},
        )
        components.append(Component(part, columns, control))
    return components, room[room < np.inf]


def _others(pools: Sequence[np.ndarray], picks: np.ndarray, component: int) -> np.ndarray:
    """The sum of the images picked for all components but one."""
    picked = [pool[pick] for pool, pick in zip(pools, picks, strict=True)]
    return np.delete(picked, component, axis=0).sum(axis=0)


def _held(question: Question, others: np.ndarray) -> Question:
    """The question for one component, while the others add up to this image."""
    return replace(question, limits=question.limits - others, corner=question.corner - others)


class _SplitOracle:
    """All threads of a run share one, and so share the components' solutions."""

    def __init__(
        self,
        matrices: Matrices,
        labels: np.ndarray,
        read: Callable[[Values], Plan],
        control: Control,
    ) -> None:
        self.matrices, self.read, self.control = matrices, read, control
        self._whole = LinearOracle(matrices, self._split, control)
        self.components, self._room = _components_of(matrices, labels, control)

    @property
    def _pools(self) -> list[np.ndarray]:
        return [component.images for component in self.components]

    def _split(self, values: Values) -> Plan:
        for component in self.components:
            component.add(values.solution[component.columns])
        return self.read(values)

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        deadline, rough = time.monotonic() + seconds, question.effort != "full"

        def left() -> float:
            return max(deadline - time.monotonic(), 0.0)

        # The same question about the sum of the components' images, whose score lacks a constant.
        none, offsets = np.zeros(len(self._room)), self.matrices.offsets
        posed = replace(
            question,
            weights=np.append(question.weights, none),
            limits=np.append(question.limits - offsets, self._room),
            pull=np.append(question.pull, none),
            corner=np.append(question.corner - offsets, none),
        )
        constant = float(question.weights @ offsets)
        weighted = not question.pull.any() and np.isinf(question.limits).all()
        if not weighted and not question.slack(1.0):
            # A staircase cannot prove an answer with no gap at all.
            start = self._whole.start_at(start) if isinstance(start, np.ndarray) else start
            return self._whole.answer(question, seconds, start)
        least = self._weighted(posed, left) if weighted else self._narrow(posed, left)
        bound = least + constant
        if bound == np.inf or not all(component.solutions for component in self.components):
            return Answer(None, bound, bound == np.inf)
        solution, score = self._linked(posed, least, left)
        settled = score < np.inf and score - least <= question.slack(score + constant)
        if settled or (score < np.inf and (rough or not left())):
            return Answer(self.read(Values(self.matrices, solution)), bound, settled, solution)
        if rough and start is not None and best_sum(unlinked(posed), self._pools)[1] == np.inf:
            # Showing that a part of the front is empty takes long, and a rough answer need not.
            return Answer(None, bound, False)
        known = self._whole.start_at(solution, question, bound) if score < np.inf else None
        answer = self._whole.answer(question, left(), known)
        return replace(answer, bound=max(answer.bound, bound))

    def _weighted(self, question: Question, left: Callable[[], float]) -> float:
        """A weighted sum is the sum of each component's."""
        components = len(self.components)
        limits, tolerance = (
            np.full(len(question.limits), np.inf),
            question.tolerance / components / 2,
        )
        each = replace(question, limits=limits, tolerance=tolerance, relative=question.relative / 2)
        bounds = [component.solve(each, left() / components) for component in self.components]
        return np.inf if np.inf in bounds else sum(bounds)

    def _narrow(self, question: Question, left: Callable[[], float]) -> float:
        """Solve components near the points that give the bound, until solutions come close."""
        free = np.full(len(question.limits), np.inf)
        for objective, weights in enumerate(np.eye(2, len(free))):
            unknown = any(component.ideal[objective] == -np.inf for component in self.components)
            alone = Question.weighted(weights, free, relative=1e-6)
            bound = self._weighted(alone, left) if unknown else 0.0
            if not np.isfinite(bound) or not all(
                component.solutions for component in self.components
            ):
                return np.inf if bound == np.inf else -np.inf
        before = None
        for solves in count():
            if question.pull.any() and best_sum(unlinked(question), self._pools)[1] == np.inf:
                self._slide(question)
            pools = self._pools
            bound, points, step = least_sum(question, self.components)
            score, units = best_sum(unlinked(question), pools)[1], np.maximum(ranges(pools), step)
            slack = 0.9 * question.slack(bound)
            if question.effort != "full":
                slack = max(slack, _ROUGH_GAP * units @ (question.weights + question.pull / 2)[:2])
                if solves >= (_ROUGH_SOLVES if score < np.inf else _SOLVES_FOR_A_PLAN):
                    break
            state = points.tobytes(), sum(map(len, pools))
            done = bound == np.inf or score - bound <= slack or state == before
            if done or not left() or self.control.should_stop():
                break
            # Each component's Chebyshev distance from the point that gives its bound.
            before, links = state, (0, len(self._room))
            pull, corners = np.pad(1 / units, links), np.pad(points, ((0, 0), links))
            near = [Question(_TIE_WEIGHT * pull, free, pull, corner) for corner in corners]
            apart = [
                scores(each, pool).min() - each.score(each.corner)
                for each, pool in zip(near, pools, strict=True)
            ]
            at = int(np.argmax(apart))
            if apart[at] < max(2 * step / units[1], _ROUGH_DISTANCE * (question.effort != "full")):
                break
            self.components[at].solve(
                replace(near[at], tolerance=apart[at] / 3), max(left(), _LEAST_SECONDS)
            )
        return bound

    def _slide(self, question: Question) -> None:
        """Move the nearest sum towards the question's limits, by one component's quantities."""
        nearest = replace(question, limits=np.full(len(question.limits), np.inf))
        pools = self._pools
        picks, _ = best_sum(nearest, pools)
        for at, component in enumerate(self.components):
            component.slide(_held(nearest, _others(pools, picks, at)), picks[at])

    def _linked(
        self, question: Question, bound: float, left: Callable[[], float]
    ) -> tuple[np.ndarray, float]:
        """The best solution found that keeps the linking rows, and its score; inf without one.

        Where those rows rule out the best sum, each component is solved with the others held.
        """
        pools = self._pools
        best, score = best_sum(question, pools)
        picks, apart = best_sum(unlinked(question), pools)
        for at, component in enumerate(self.components if apart < score else ()):
            if score < np.inf and (score - bound <= question.slack(score) or not left()):
                break
            others = _others(pools, picks, at)
            component.solve(_held(question, others), left() / 2)
            if (found := scores(question, others + component.images)).min() < score:
                best, score = picks.copy(), float(found.min())
                best[at] = found.argmin()
        solution = np.zeros(len(self.matrices.lower))
        for component, pick in zip(self.components, best, strict=True):
            solution[component.columns] = component.solutions[pick]
        return solution, score
