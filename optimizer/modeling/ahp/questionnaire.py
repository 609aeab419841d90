"""What one expert is asked, step by step."""

import math
from dataclasses import dataclass, replace

from optimizer.modeling.ahp.panel import MOST_ITEMS, Panel, Question, Weighing

# Past this many pairs, a question asks only for those of near neighbours in its list.
_MOST_PAIRS = 300


@dataclass(frozen=True)
class Step:
    """An objective's criteria, or the partners on one criterion."""

    objective: str
    criterion: str | None
    weighings: list[Weighing]

    @property
    def pairs(self) -> int:
        return sum(len(asked_pairs(each)) for each in self.weighings)

    @property
    def answered(self) -> int:
        return sum(each.answered for each in self.weighings)

    @property
    def enough(self) -> bool:
        return all(each.priorities for each in self.weighings)

    @property
    def inconsistent(self) -> bool:
        return any(each.priorities and not each.priorities.consistent for each in self.weighings)


def steps(panel: Panel, expert: str) -> list[Step]:
    found = []
    for objective, criteria in panel.criteria.items():
        for criterion in (None, *criteria):
            asked = questions(panel, expert, objective, criterion)
            if asked:
                found.append(Step(objective, criterion, [panel.weighing(q, expert) for q in asked]))
    return found


def questions(
    panel: Panel, expert: str, objective: str, criterion: str | None, opened: str | None = None
) -> list[Question]:
    """Rivals for every product are compared once, unless a product is `opened` or set apart."""
    if criterion is None:
        criteria = tuple(panel.criteria[objective])
        sets = [(None, criteria), *((group.product, criteria) for group in panel.groups)]
    else:
        sets = [(group.product, group.partners) for group in panel.groups]
    found = []
    for product, items in dict.fromkeys(sets):
        if not 2 <= len(items) <= MOST_ITEMS:
            continue
        own = Question(objective, criterion, product, items)
        general = criterion is None or panel.is_general(items)
        apart = any(set(pair) <= set(items) for pair in panel.own_answers(expert, own.topic))
        found += [replace(own, product=None)] if general else []
        found += [own] if not general or apart or product == opened else []
    return list(dict.fromkeys(found))


def asked_pairs(weighing: Weighing) -> list[tuple[int, int]]:
    """Neighbours come first, so that the first answers already link every item."""
    size = len(weighing.question.items)
    pairs = [(i, i + gap) for gap in range(1, size) for i in range(size - gap)]
    return pairs[:_MOST_PAIRS] + [
        pair for pair in pairs[_MOST_PAIRS:] if not math.isnan(weighing.matrix[pair])
    ]
