"""Solving one programme: relax it for a bound, round for a plan, and branch if they differ."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from optimizer.solver.branch_and_bound import Tree
from optimizer.solver.limit_prices import priced_basis
from optimizer.solver.mip import Goal, Outcome, better, branch
from optimizer.solver.program import Program
from optimizer.solver.questions import Question
from optimizer.solver.relaxation import Relaxation, Unsolved
from optimizer.solver.rounding import Rounding
from optimizer.solver.structure import Structure
from optimizer.solver.warm_start import Basis, has_many_columns

_ROUNDS_OF_CUTS = 3
# Adding more cuts than this takes longer than a dive without them.
_MANY_CUTS = 300
# Up to so many linking cuts, HiGHS gets them all: the strong formulation. Otherwise the tight ones.
_FEW_LINKS = 20_000


@dataclass(frozen=True)
class State:
    """How far the work on a programme has come, so that a later call can go on from there."""

    outcome: Outcome = field(default_factory=Outcome)
    basis: Basis | None = None
    tree: Tree | None = None
    # Whether the root relaxation has been rounded, and whether it has had its cuts.
    begun: bool = False
    cut: bool = False
    # Integer decisions worth trying, such as a saved plan's; NaN where there is no hint.
    design: np.ndarray | None = None


def solve_program(
    program: Program, structure: Structure, question: Question, goal: Goal, state: State
) -> State:
    solver = _Solver(program, structure, question, goal, state)
    if not (state.cut or (state.begun and solver.done)) and len(program.costs):
        # Any trouble here, infeasibility included, is left for HiGHS to settle.
        with suppress(Unsolved):
            solver.solve_root(state)
    in_hand = program.large and solver.best.solution is not None
    wait = in_hand and (question.effort == "first" or goal.late)
    # HiGHS, with its cuts, is the quicker to prove an optimum with no gap at all.
    if in_hand and not wait and solver.basis and solver.goal.slack > 0 and not solver.done:
        solver.grow_tree()
        wait = goal.late
    if solver.done:
        solver.best = replace(solver.best, settled=True)
    elif not wait and not goal.control.should_stop():
        solver.best = branch(solver.strengthened(), solver.goal, solver.best)
    return State(solver.best, solver.basis, solver.tree, begun=True, cut=solver.cut)


class _Solver:
    def __init__(
        self, program: Program, structure: Structure, question: Question, goal: Goal, state: State
    ) -> None:
        self.program, self.structure, self.question, self._goal = program, structure, question, goal
        self.best, self.basis, self.tree = state.outcome, state.basis, state.tree
        self.cut = state.cut

    @property
    def goal(self) -> Goal:
        """A relative tolerance can be turned into cost once there is a bound."""
        program, bound = self.program, self.best.bound
        slack = self.question.slack(program.score(bound) if np.isfinite(bound) else 0.0)
        return replace(self._goal, slack=slack * program.scale)

    @property
    def done(self) -> bool:
        return self.goal.met(self.program, self.best)

    def solve_root(self, state: State) -> None:
        """Quick plans come first, from the relaxation as it is; then cuts, for a better bound."""
        program = self.program
        if not state.begun:
            self.basis = self._priced_start() or self.basis
        relaxation = self._relaxation(program)
        self._bound_by(relaxation)
        rounding = Rounding(relaxation, self.goal, self.best.solution)
        try:
            if not program.fractional(relaxation.solution)[program.design].any():
                self.cut = True
                rounding.offer()
                return
            if not state.begun:
                self._round(rounding, state.design)
            if self.done or self._out_of_time:
                return
            for _ in range(_ROUNDS_OF_CUTS):
                if len(broken := self.structure.links.broken(relaxation.solution)):
                    relaxation.add_cuts(broken)
                    self._bound_by(relaxation)
                if self.done or self._out_of_time:
                    break
            else:
                self.cut = True
            if not self.done:
                rounding.dive()
        finally:
            self._keep(rounding.best)

    def _round(self, rounding: Rounding, hint: np.ndarray | None) -> None:
        """Try ever slower ways to round. If none will do, return the relaxation to its optimum."""
        program, relaxation, root = self.program, rounding.relaxation, rounding.relaxation.mark()
        nearest = rounding.least_violating(relaxation.solution)
        ways: list[Callable[[], object]] = []
        if hint is not None:
            saved = np.where(np.isnan(hint[rounding.design]), nearest, hint[rounding.design])
            ways.append(lambda: rounding.attempt(saved))
        # Where neighbours needed cuts, plain rounding will not do here either.
        if not len(relaxation.cuts) or self._goal.control.remaining < 2:
            ways.append(lambda: rounding.attempt(nearest))
        if program.large and (
            not len(relaxation.cuts)
            or len(self.structure.links.broken(relaxation.solution)) > _MANY_CUTS
        ):
            ways.append(rounding.dive)
        for way in ways:
            way()
            self._keep(rounding.best)
            if self.done:
                return
            relaxation.restrict(
                rounding.design, program.lower[rounding.design], program.upper[rounding.design]
            )
            relaxation.return_to(root)
            if relaxation.solve() == np.inf:
                raise Unsolved

    @property
    def _out_of_time(self) -> bool:
        return self.program.large and self.best.solution is not None and self._goal.late

    def strengthened(self) -> Program:
        """The programme for HiGHS, which does not find the linking cuts by itself."""
        if self.basis is None or not len(chosen := self.basis.tight_links):
            return self.program
        links = self.structure.links
        chosen = np.arange(len(links.flow)) if len(links.flow) <= _FEW_LINKS else chosen
        return self.program.with_cuts(links.rows(chosen, len(self.program.costs)))

    def grow_tree(self) -> None:
        rounding = Rounding(self._relaxation(self.program), self.goal, self.best.solution)
        tree = self.tree
        with suppress(Unsolved):
            if rounding.relaxation.solve() < np.inf:
                root = rounding.relaxation.mark()
                tree = tree.starting_from(root) if tree else Tree.from_root(rounding)
                tree.grow(rounding)
        self._keep(rounding.best, tree.bound if tree else -np.inf)
        self.tree = tree and tree.starting_from(None)

    def _keep(self, solution: np.ndarray | None, bound: float = -np.inf) -> None:
        self.best = better(self.program, self.best, Outcome(solution, bound))

    def _bound_by(self, relaxation: Relaxation) -> None:
        if relaxation.solve() == np.inf:
            raise Unsolved
        self._keep(None, relaxation.bound)
        self.basis = relaxation.basis()

    def _priced_start(self) -> Basis | None:
        program = self.program
        if program.large and program.has_own_rows and has_many_columns(program):
            routes = self.structure.routes
            with suppress(Unsolved):
                if len(routes.places):
                    return priced_basis(program, routes, self.best.solution, self._relaxation)
        return None

    def _relaxation(self, program: Program) -> Relaxation:
        relaxation = Relaxation(program, self.structure, self._goal.control, self.basis)
        relaxation.negligible = self.goal.slack / 20
        return relaxation
