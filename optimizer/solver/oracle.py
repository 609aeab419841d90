"""The oracle of a linear model: it scales each question, solves it, and checks the answer."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import InputError
from optimizer.core.results import Plan, SolverError, Tables
from optimizer.solver.branch_and_cut import State, solve_program
from optimizer.solver.highs import TOO_FAR_APART
from optimizer.solver.matrices import Matrices, Values
from optimizer.solver.mip import Goal, Outcome, Unbounded
from optimizer.solver.posing import better_scale, extended, first_scale, pose
from optimizer.solver.program import LARGE
from optimizer.solver.questions import NO_ANSWER, Answer, Question
from optimizer.solver.scaling import unscaled
from optimizer.solver.structure import Structure, structure_of

# The values that a plan's tables give to integer Vars, each in index order. NaN leaves one open.
Decisions = Callable[[Tables], Sequence[tuple[Any, np.ndarray]]]
_MOST_SCALES = 5


@dataclass(frozen=True)
class _Start:
    """A solution, by its non-zero entries in the user's units, and how it was reached."""

    columns: np.ndarray
    values: np.ndarray
    question: Question | None = None
    # What is proven for that question, as a score.
    bound: float = -np.inf
    structure: Structure | None = None
    scale: float = 1.0
    state: State = field(default_factory=State)


@dataclass(frozen=True)
class _SavedDesign:
    """The integer decisions of a plan from an earlier run."""

    columns: np.ndarray
    values: np.ndarray


class LinearOracle:
    def __init__(
        self,
        matrices: Matrices,
        read: Callable[[Values], Plan],
        control: Control,
        decisions: Decisions | None = None,
    ) -> None:
        self.matrices, self.read, self.control, self.decisions = matrices, read, control, decisions
        self.structure = structure_of(matrices)

    def answer(self, question: Question, seconds: float, start: Any = None) -> Answer:
        """Raises SolverError only when the model fails both as scaled and as it was typed."""
        if question.effort == "optional" and self.matrices.rows.nnz > LARGE:
            return NO_ANSWER
        goal = Goal(0.0, time.monotonic() + seconds, self.control)
        try:
            return self._answer(self.structure, question, goal, start)
        except SolverError:
            pass
        try:
            return self._answer(self._as_typed, question, goal, None)
        except Unbounded:
            if self._is_bounded(question):
                raise
            raise InputError(
                "An objective can improve without limit. Give its variables bounds."
            ) from None

    def start_from(self, plan: Plan) -> _SavedDesign | None:
        if self.decisions is None:
            return None
        design = np.full(len(self.matrices.integer), np.nan)
        for variable, values in self.decisions(plan.tables):
            columns = self.matrices.layout(variable)[0]
            design[columns[columns >= 0]] = np.ravel(values)[columns >= 0]
        columns = np.flatnonzero(~np.isnan(design))
        return _SavedDesign(columns, design[columns])

    def start_at(
        self, solution: np.ndarray, question: Question | None = None, bound: float = -np.inf
    ) -> _Start:
        """A start from a solution found elsewhere, and a `bound` proven there for `question`."""
        columns = np.flatnonzero(solution)
        return _Start(columns, solution[columns], question, bound)

    @cached_property
    def _as_typed(self) -> Structure:
        return Structure(unscaled(self.matrices))

    def _is_bounded(self, question: Question) -> bool:
        matrices = self._as_typed.matrices
        factors = matrices.objectives[question.weights + question.pull > 0]
        falling = (factors > 0) & (matrices.lower == -np.inf)
        return not (falling | (factors < 0) & (matrices.most == np.inf)).any()

    def _answer(self, structure: Structure, question: Question, goal: Goal, start: Any) -> Answer:
        matrices, near, state, bound = structure.matrices, None, State(), -np.inf
        if isinstance(start, _SavedDesign):
            design = np.full(len(matrices.units), np.nan)
            design[start.columns] = start.values
            state = State(design=design)
        elif isinstance(start, _Start):
            near = np.zeros(len(matrices.units))
            near[start.columns] = start.values
            near = matrices.restated(near)
            same = start.question is not None and start.question.asks_the_same(question)
            bound = start.bound if same else -np.inf
            if start.structure is structure:
                state = start.state if same else State(basis=start.state.basis)
        # A search that is resumed has its bounds in the scale at which it began.
        scale = start.scale if state.begun else first_scale(matrices, question, near)

        for _ in range(_MOST_SCALES):
            program = pose(matrices, question, scale)
            if near is not None:
                known = program.rounded(extended(matrices, question, program, near))
                least = min((bound - program.constant) * scale, program.cost(known))
                state = replace(state, outcome=Outcome(known, least))
            state = solve_program(program, structure, question, goal, state)
            outcome = state.outcome
            if outcome.solution is None:
                return Answer(None, program.score(outcome.bound), outcome.settled)
            near = outcome.solution[: program.model_columns]
            if (rescale := better_scale(matrices, question, scale, near)) is None:
                break
            scale, state = rescale, State(basis=state.basis)
        else:
            raise SolverError(TOO_FAR_APART)

        solution = matrices.original(near)
        columns = np.flatnonzero(solution)
        bound, state = program.score(outcome.bound), replace(state, outcome=Outcome())
        start = _Start(columns, solution[columns], question, bound, structure, scale, state)
        whole = columns[matrices.integer[columns]]
        design = whole.tobytes() + solution[whole].tobytes()
        plan = self.read(Values(self.matrices, solution))
        return Answer(plan, bound, outcome.settled, start, design=design)
