"""A panel of experts: what they are asked, and the scores that their answers give."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.modeling.ahp.agreement import combined, concordance, cronbach_alpha
from optimizer.modeling.ahp.priorities import Priorities, islands, priorities

MOST_ITEMS = 100
Pair = tuple[str, str]
# An objective, a criterion (None when criteria are compared) and a product (None for all).
Topic = tuple[str, str | None, str | None]


@dataclass(frozen=True)
class Group:
    """The partners of one role who compete for one product."""

    role: str
    product: str
    partners: tuple[str, ...]


@dataclass(frozen=True)
class Question:
    """One set of items to compare pair by pair: criteria, or else partners on a criterion."""

    objective: str
    criterion: str | None
    product: str | None
    items: tuple[str, ...]

    @property
    def topic(self) -> Topic:
        return self.objective, self.criterion, self.product

    @property
    def subject(self) -> str:
        """Such as: on "Speed" for "Fridge"."""
        on = (
            f"on {quoted(self.criterion)}" if self.criterion else f"as criteria of {self.objective}"
        )
        return f"{on} for {quoted(self.product)}" if self.product else on


@dataclass(frozen=True)
class Weighing:
    """The answers to a question. Without `priorities`, `missing` pairs would give some."""

    question: Question
    matrix: np.ndarray
    priorities: Priorities | None
    missing: list[Pair]

    @property
    def answered(self) -> int:
        return int(np.triu(~np.isnan(self.matrix), 1).sum())


@dataclass(frozen=True)
class Ranking:
    """A group's scores in one objective. Without `judged`, nobody has begun on them."""

    objective: str
    group: Group
    criteria: Weighing
    by_criterion: list[Weighing]
    judged: bool

    @cached_property
    def scores(self) -> dict[str, float] | None:
        """Each partner's score; together they make 1."""
        if not self.judged or self.gaps:
            return None
        if len(self.group.partners) == 1:
            return {self.group.partners[0]: 1.0}
        weights = [each.priorities.weights for each in self.weighings if each.priorities]
        totals = weights[0] @ np.array(weights[1:])
        return dict(zip(self.group.partners, totals.tolist(), strict=True))

    @property
    def weighings(self) -> list[Weighing]:
        return [self.criteria, *self.by_criterion]

    @property
    def gaps(self) -> list[Weighing]:
        """The questions that must be answered further before there are scores."""
        if len(self.group.partners) == 1:
            return []
        return [each for each in self.weighings if each.priorities is None]


@dataclass(frozen=True)
class Reliability:
    """Cronbach's alpha, with experts as its items and the comparisons they share as its cases."""

    alpha: float | None
    experts: int
    comparisons: int


@dataclass
class Panel:
    criteria: Mapping[str, Sequence[str]]
    weights: Mapping[str, float]
    groups: Sequence[Group]
    # The logarithm of each ratio, by topic, by expert and by pair in sorted order.
    _logs: dict[Topic, dict[str, dict[Pair, float]]] = field(default_factory=dict)
    _weighed: dict[tuple[Question, str | None], Weighing] = field(default_factory=dict)

    def add_judgments(self, rows: Iterable[Mapping[str, Any]]) -> None:
        given: dict[tuple, dict[bool, float]] = {}
        for row in rows:
            first, second = row["first"], row["second"]
            if "ratio" in row and first != second:
                topic = (row["objective"], row.get("criterion"), row.get("product"))
                key = (topic, row["expert"], (min(first, second), max(first, second)))
                log = math.log(row["ratio"])
                given.setdefault(key, {})[first < second] = log if first < second else -log
        for (topic, expert, pair), ways in given.items():
            answers = self._logs.setdefault(topic, {}).setdefault(expert, {})
            answers[pair] = sum(ways.values()) / len(ways)

    @cached_property
    def voices(self) -> list[str]:
        """The experts who count, and who have answered something."""
        active = {expert for answers in self._logs.values() for expert in answers}
        return [name for name, weight in self.weights.items() if weight > 0 and name in active]

    def own_answers(self, expert: str, topic: Topic) -> dict[Pair, float]:
        """What an expert has said on just this topic, as logarithms."""
        return self._logs.get(topic, {}).get(expert, {})

    def _answers(self, expert: str, topic: Topic) -> dict[Pair, float]:
        """An answer for one product overrides the one for all products."""
        return self.own_answers(expert, (*topic[:2], None)) | self.own_answers(expert, topic)

    def compared(self, objective: str, product: str) -> set[str]:
        """The partners that someone who counts has compared."""
        return {
            name
            for criterion in self.criteria[objective]
            for expert in self.voices
            for pair in self._answers(expert, (objective, criterion, product))
            for name in pair
        }

    def weighing(self, question: Question, expert: str | None = None) -> Weighing:
        """One expert's answers to a question, or without one, the panel's combined."""
        if (question, expert) not in self._weighed:
            self._weighed[question, expert] = self._weigh(question, expert)
        return self._weighed[question, expert]

    def _weigh(self, question: Question, expert: str | None) -> Weighing:
        experts = self.voices if expert is None else [expert]
        answers = [self._answers(each, question.topic) for each in experts]
        weights = np.array([self.weights[each] if expert is None else 1.0 for each in experts])
        size = len(question.items)
        matrix = _matrix(question, question.items, answers, weights)
        if len(islands(matrix)) == 1:
            return Weighing(question, matrix, priorities(matrix), [])
        # Partners may be linked only through one who does not supply this product.
        others = _linked(question.items, answers)
        wider = _matrix(question, (*question.items, *others), answers, weights)
        parts = islands(wider)
        if len(parts) > 1:
            leaders = [question.items[part[0]] for part in parts]
            return Weighing(question, matrix, None, list(pairwise(leaders)))
        whole = priorities(wider)
        shares = np.maximum(whole.weights[:size], np.finfo(float).tiny)
        own = replace(whole, weights=shares / shares.sum())
        return Weighing(question, matrix, own, [])

    def question(
        self, objective: str, criterion: str | None, product: str | None, items: Sequence[str]
    ) -> Question:
        """The question for a product, which is the general one unless answers set it apart."""
        specific = self._logs.get((objective, criterion, product), {}).values()
        apart = any(not set(items).isdisjoint(pair) for given in specific for pair in given)
        general = criterion is None or self.is_general(items)
        return Question(objective, criterion, None if general and not apart else product, (*items,))

    def is_general(self, partners: Sequence[str]) -> bool:
        """Whether just these partners compete for every product that their role has a choice in."""
        roles = {group.role for group in self.groups if group.partners == tuple(partners)}
        rivals = {g.partners for g in self.groups if g.role in roles and len(g.partners) > 1}
        return rivals == {tuple(partners)}

    def ranking(self, objective: str, group: Group, expert: str | None = None) -> Ranking:
        criteria = self.criteria[objective]
        if len(group.partners) == 1:
            topics = [topic for topic in self._logs if topic[0] == objective]
            judged = any(name in self._logs[topic] for topic in topics for name in self.voices)
        else:
            judged = not self.compared(objective, group.product).isdisjoint(group.partners)
        questions = [self.question(objective, None, group.product, criteria)]
        for criterion in criteria if judged else ():
            questions.append(self.question(objective, criterion, group.product, group.partners))
        first, *rest = (self.weighing(question, expert) for question in questions)
        return Ranking(objective, group, first, rest, judged)

    def agreement(self, question: Question) -> float | None:
        """Kendall's W among the experts whose own answers rank the items."""
        own = [self.weighing(question, expert).priorities for expert in self.voices]
        return concordance(np.array([each.weights for each in own if each], ndmin=2))

    def reliability(self, objective: str) -> Reliability:
        answers = {
            expert: {
                (topic, pair): log
                for topic in self._logs
                if topic[0] == objective
                for pair, log in self.own_answers(expert, topic).items()
            }
            for expert in self.voices
        }
        # Someone who has barely begun would leave few comparisons that everyone shares.
        most = max(map(len, answers.values()), default=0)
        raters = [given for given in answers.values() if given and 2 * len(given) >= most]
        shared = [key for key in raters[0] if all(key in each for each in raters)] if raters else []
        logs = np.array([[each[key] for each in raters] for key in shared], ndmin=2)
        # Each pair counts both ways round, since which item comes first is arbitrary.
        alpha = cronbach_alpha(np.vstack([logs, -logs])) if len(shared) > 1 else None
        return Reliability(alpha, len(raters), len(shared))


def _linked(items: Sequence[str], answers: list[dict[Pair, float]]) -> list[str]:
    """The other names that a chain of answers reaches from these."""
    neighbours: dict[str, list[str]] = {}
    for first, second in dict.fromkeys(pair for given in answers for pair in given):
        neighbours.setdefault(first, []).append(second)
        neighbours.setdefault(second, []).append(first)
    reached, seen = list(items), set(items)
    for name in reached:
        new = [other for other in neighbours.get(name, ()) if other not in seen]
        reached += new
        seen.update(new)
    return reached[len(items) :]


def _matrix(
    question: Question, items: Sequence[str], answers: list[dict[Pair, float]], weights: np.ndarray
) -> np.ndarray:
    if len(items) > MOST_ITEMS:
        message = f"{len(items)} items are compared {question.subject}; the limit is {MOST_ITEMS}."
        raise InputError([Problem("judgments", None, None, message)])
    position = {name: index for index, name in enumerate(items)}
    logs = np.full((len(answers), len(items), len(items)), np.nan)
    for own, given in zip(logs, answers, strict=True):
        for (first, second), log in given.items():
            if first in position and second in position:
                own[position[first], position[second]] = log
                own[position[second], position[first]] = -log
    matrix = combined(np.exp(logs), weights)
    np.fill_diagonal(matrix, 1.0)
    return matrix


def missing_problems(rankings: Iterable[Ranking]) -> list[Problem]:
    """The comparisons that these rankings lack, one problem for each question."""
    gaps = {each.question: each for ranking in rankings for each in ranking.gaps}
    return [Problem("judgments", None, None, _missing_text(each)) for each in gaps.values()]


def _missing_text(weighing: Weighing) -> str:
    pairs = [f"{quoted(first)} with {quoted(second)}" for first, second in weighing.missing]
    listed = ", and ".join(pairs[:3]) + (f", and {len(pairs) - 3} more" if len(pairs) > 3 else "")
    count = "A comparison is" if len(pairs) == 1 else f"{len(pairs)} comparisons are"
    return f"{count} missing {weighing.question.subject}: compare {listed}."
