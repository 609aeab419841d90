"""Answers for a linear model: relax for a bound, round for a plan, branch if they differ."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Plan
from optimizer.solver.branch_and_bound import Tree
from optimizer.solver.limit_prices import priced_basis
from optimizer.solver.matrices import Matrices, Values
from optimizer.solver.mip import Goal, Outcome, better, branch
from optimizer.solver.program import LARGE, Program, extended, pose
from optimizer.solver.questions import Answer, Question
from optimizer.solver.relaxation import Relaxation, Unsolved
from optimizer.solver.rounding import Rounding
from optimizer.solver.structure import Structure
from optimizer.solver.warm_start import Basis, has_many_columns

_ROUNDS_OF_CUTS = 3


@dataclass(frozen=True)
class _Start:
    """An answer's solution (its non-zero entries) and basis, and what was proven for it."""

    question: Question
    columns: np.ndarray
    values: np.ndarray
    basis: Basis | None
    bound: float
    tree: Tree | None


class LinearOracle:
    def __init__(
        self, matrices: Matrices, read: Callable[[Values], Plan], control: Control
    ) -> None:
        self.matrices, self.read, self.control = matrices, read, control
        self.large = matrices.rows.nnz > LARGE
        self.structure = Structure(matrices)

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        if self.large and question.effort == "optional":
            return Answer(None, -np.inf, False)
        program = pose(self.matrices, question)
        goal = Goal(question.tolerance * program.scale, time.monotonic() + seconds, self.control)
        known, basis = Outcome(self._solution(start, question, program)), start and start.basis
        tree = None
        if start is not None and start.question.asks_the_same(question):
            known = replace(known, bound=(start.bound - program.constant) * program.scale)
            tree = start.tree
        elif len(program.costs):
            known, basis = self._relax_and_round(question, program, goal, known, basis)
        goal = _widened(goal, question, program, known.bound)
        in_hand = self.large and known.solution is not None
        wait = in_hand and question.effort == "first"
        # HiGHS, with its cuts, is the quicker to prove an optimum with no gap at all.
        if in_hand and not wait and basis and goal.slack > 0 and not goal.met(program, known):
            known, tree = self._grow(program, goal, known, basis, tree)
            wait = goal.late
        if goal.met(program, known):
            known = replace(known, settled=True)
        elif not wait and not self.control.should_stop():
            known = branch(program, goal, known)
        return self._answer(question, program, known, basis, tree)

    def _solution(self, start: Any, question: Question, program: Program) -> np.ndarray | None:
        if start is None:
            return None
        solution = np.zeros(program.model_columns)
        solution[start.columns] = start.values
        return program.rounded(extended(self.matrices, question, program, solution))

    def _relax_and_round(
        self, question: Question, program: Program, goal: Goal, known: Outcome, basis: Basis | None
    ) -> tuple[Outcome, Basis | None]:
        """Any trouble here, infeasibility included, is left for branching to settle."""
        bound, rounding = -np.inf, None
        try:
            basis = self._priced_start(program, goal, known, basis) or basis
            relaxation = self._relaxation(program, goal, basis)
            if relaxation.solve() == np.inf:
                return known, basis
            bound, basis = max(bound, relaxation.bound), relaxation.basis()
            goal = _widened(goal, question, program, bound)
            rounding = Rounding(relaxation, goal, known.solution)
            if not program.fractional(relaxation.solution)[program.design].any():
                rounding.offer()
                return better(program, known, Outcome(rounding.best, bound)), basis
            # Where neighbours needed cuts, plain rounding will not do here either.
            if not len(basis.tight_links) or self.control.remaining < 2:
                rounding.attempt(rounding.least_upsetting(relaxation.solution))
                if goal.met(program, Outcome(rounding.best, bound)):
                    return Outcome(rounding.best, bound), basis
                relaxation = self._relaxation(program, goal, basis)
                relaxation.solve()
                rounding = Rounding(relaxation, goal, rounding.best)
            for _ in range(_ROUNDS_OF_CUTS):
                if len(broken := self.structure.links.broken(relaxation.solution)):
                    relaxation.add_cuts(broken)
                    if relaxation.solve() == np.inf:
                        raise Unsolved
                    bound, basis = max(bound, relaxation.bound), relaxation.basis()
            rounding.dive()
        except Unsolved:
            pass
        return better(program, known, Outcome(rounding.best if rounding else None, bound)), basis

    def _priced_start(
        self, program: Program, goal: Goal, known: Outcome, near: Basis | None
    ) -> Basis | None:
        if not (self.large and program.has_own_rows and has_many_columns(program)):
            return None
        if not len(self.structure.routes.places):
            return None
        relax = partial(self._relaxation, goal=goal, basis=near)
        with suppress(Unsolved):
            return priced_basis(program, self.structure.routes, known.solution, relax)
        return None

    def _grow(
        self, program: Program, goal: Goal, known: Outcome, basis: Basis, tree: Tree | None
    ) -> tuple[Outcome, Tree | None]:
        rounding = Rounding(self._relaxation(program, goal, basis), goal, known.solution)
        with suppress(Unsolved):
            if rounding.relaxation.solve() < np.inf:
                tree = tree.marked(rounding.relaxation.mark()) if tree else Tree.planted(rounding)
                tree.grow(rounding)
        found = Outcome(rounding.best, tree.bound if tree else -np.inf)
        return better(program, known, found), tree and tree.marked(None)

    def _relaxation(self, program: Program, goal: Goal, basis: Basis | None) -> Relaxation:
        relaxation = Relaxation(program, self.structure, self.control, basis)
        relaxation.negligible = goal.slack / 20
        return relaxation

    def _answer(
        self,
        question: Question,
        program: Program,
        outcome: Outcome,
        basis: Basis | None,
        tree: Tree | None,
    ) -> Answer:
        bound = program.score(outcome.bound)
        if outcome.solution is None:
            return Answer(None, bound, outcome.settled)
        solution = outcome.solution[: program.model_columns]
        columns = np.flatnonzero(solution)
        start = _Start(question, columns, solution[columns], basis, bound, tree)
        whole = columns[self.matrices.integer[columns]]
        design = whole.tobytes() + solution[whole].tobytes()
        plan = self.read(Values(self.matrices, solution))
        return Answer(plan, bound, outcome.settled, start, design=design)


def _widened(goal: Goal, question: Question, program: Program, bound: float) -> Goal:
    """A relative tolerance can be turned into cost once there is a bound."""
    if not np.isfinite(bound):
        return goal
    return replace(goal, slack=question.slack(program.score(bound)) * program.scale)
