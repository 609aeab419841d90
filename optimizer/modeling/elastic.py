"""Diagnosis by minimising slack: how little each kind of rule must give for a plan to exist."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.core.control import Control, Stopped
from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, Infeasible
from optimizer.modeling.builder import Builder, Sense, Term, answered, flattened
from optimizer.modeling.causes import MOST_LINKS, Change, Remedy, listed
from optimizer.solver.matrices import Matrices, Values, compile_model
from optimizer.solver.questions import Question

# A remedy need not be the very least: the search for a smaller one stops after this long.
_SECONDS_A_REMEDY = 3.0
_NOISE = 1e-7
# The amount of each slack that is used, by its cell, for each rule.
Slacks = dict[str, dict[tuple[int, ...], float]]


class Elastic(Builder):
    """A builder in which each rule that has a remedy gets slack variables.

    Slack raises the limit of a `<=` rule, and lowers that of a `>=` or `==` rule. A rule named
    "demand" tells how much goes undelivered.
    """

    def __init__(self) -> None:
        super().__init__()
        self.remedies: dict[str, Remedy] = {}
        self._slacks: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        self._hopeless = False

    def gives(self, remedy: Remedy | None) -> bool:
        return remedy is not None

    def rule(
        self,
        name: str,
        terms: Sequence[Term],
        sense: Sense,
        limits: Any,
        remedy: Remedy | None = None,
    ) -> None:
        limits = np.atleast_1d(np.asarray(limits, dtype=float))
        if remedy is not None:
            self.remedies[name] = remedy
            terms = [*terms, self._slack(name, terms, sense, limits)]
        try:
            super().rule(name, terms, sense, limits)
        except Infeasible:
            self._hopeless = True

    def _slack(self, name: str, terms: Sequence[Term], sense: Sense, limits: np.ndarray) -> Term:
        remedy = self.remedies[name]
        may_give = limits < 0 if sense == "<=" else limits > 0
        if sense != "==":
            may_give.ravel()[flattened(terms, limits.shape)[0]] = True
        cells = np.nonzero(may_give & np.isfinite(limits))
        axes = list(range(limits.ndim) if remedy.axes is None else remedy.axes)
        keys, owner = np.unique(np.column_stack(cells)[:, axes], axis=0, return_inverse=True)
        most = np.full(len(keys), np.inf)
        if sense == "==":
            np.minimum.at(most, owner, limits[cells])
        slack = self.variables(f"{name}_slack", most, remedy.whole)
        if len(keys):
            self._slacks[name] = keys, slack
        return Term(cells, slack[owner], -1.0 if sense == "<=" else 1.0)

    def feasible(self, control: Control) -> bool:
        """Whether every rule can hold with no slack."""
        parts = [(slack, self.remedies[name].weight) for name, (_, slack) in self._slacks.items()]
        self.objective("slack", parts)
        self._matrices: Matrices = compile_model(self.model, ["slack"], self.usually_whole)
        return self._least((), control) is not None

    def explain(self, control: Control, place: str = "") -> Iterator[Cause]:
        """Nothing if there is a plan. Otherwise the conflict, then each way out of it.

        `place` opens each sentence, such as "March".
        """
        if self.feasible(control):
            return
        ways: list[Slacks] = []
        try:
            giving = [name for name in self.remedies if name in self._slacks]
            for name in sorted(giving, key=lambda n: (n != "demand", self.remedies[n].rank)):
                ways += filter(None, [self._least([name], control)])
            if not ways:
                ways += filter(None, [self._least(list(self._slacks), control)])
        except Stopped:
            if control.stopped == "cancelled":
                raise
        yield self._conflict(ways, place)
        for position, way in enumerate(ways):
            yield self._way_out(way, place, "another" if position else "one")

    def _least(self, giving: Sequence[str], control: Control) -> Slacks | None:
        """The least slack when only these rules give, or None if that is not enough."""
        if self._hopeless:
            return None
        families = {name: self.model.component(f"{name}_slack") for name in self._slacks}
        upper = self._matrices.upper.copy()
        for name in families.keys() - set(giving):
            upper[self._matrices.layout(families[name])[0]] = 0.0
        question = Question.weighted(np.ones(1), np.full(1, np.inf), relative=1e-4)
        found = answered(replace(self._matrices, upper=upper), question, control, _SECONDS_A_REMEDY)
        if found is None:
            return None
        used = {name: self._used(name, found.values, families[name]) for name in giving}
        return {name: amounts for name, amounts in used.items() if amounts}

    def _used(self, name: str, found: Values, family: Any) -> dict[tuple[int, ...], float]:
        keys, amounts = self._slacks[name][0], found[family]
        largest_first = [at for at in np.argsort(-amounts, kind="stable") if amounts[at] > _NOISE]
        return {tuple(keys[at].tolist()): float(amounts[at]) for at in largest_first}

    def _conflict(self, ways: list[Slacks], place: str) -> Cause:
        blamed = [self.remedies[name].subject for way in ways for name in way]
        subjects = listed(list(dict.fromkeys(blamed)), most=9)
        sentence = f"no plan fits the {subjects or 'rules'}{' together' * (len(blamed) > 1)}."
        unmet = next((sum(way["demand"].values()) for way in ways if [*way] == ["demand"]), None)
        if unmet is not None:
            sentence += f" At best, deliveries fall short of demand by {amount_text(unmet)}."
        return Cause("together", _opened(place, sentence), unmet)

    def _way_out(self, way: Slacks, place: str, which: str) -> Cause:
        slacks = [(name, *slack) for name, amounts in way.items() for slack in amounts.items()]
        changes: list[Change] = [
            self.remedies[name].change(*cell, amount) for name, cell, amount in slacks[:MOST_LINKS]
        ]
        texts = [change.text for change in changes[:6]]
        rule, amount = "together", None
        if len(way) == 1:
            rule, amount = slacks[0][0], sum(amount for *_, amount in slacks)
        if len(slacks) > len(texts):
            in_all = f", of {amount_text(amount)} in all" if amount else ""
            texts[-1] = f"make {len(slacks) - len(texts) + 1:,} more such changes{in_all}"
        rows = tuple(dict.fromkeys(link for change in changes for link in change.rows))
        sentence = f"{which} way out is to {listed(texts, len(texts))}."
        return Cause(rule, _opened(place, sentence), amount, rows[:MOST_LINKS])


class Giving(Elastic):
    """A builder in which just the rules with a weight give way, cell by cell and without words."""

    def __init__(self, weights: Mapping[str, float]) -> None:
        super().__init__()
        self.giving = {
            name: Remedy(name, lambda *slack: Change("", ()), weight=weight)
            for name, weight in weights.items()
        }

    def rule(
        self,
        name: str,
        terms: Sequence[Term],
        sense: Sense,
        limits: Any,
        remedy: Remedy | None = None,
    ) -> None:
        super().rule(name, terms, sense, limits, self.giving.get(name))


def _opened(place: str, sentence: str) -> str:
    return f"{place}: {sentence}" if place else sentence[0].upper() + sentence[1:]
