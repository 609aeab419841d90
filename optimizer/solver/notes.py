"""What the parts of a split front tell each other, as JSON. Numbers are text: JSON has no inf."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from optimizer.solver.questions import Question

Note = dict[str, Any]
# Stores a part's new notes, and returns the run's other notes not yet returned.
Exchange = Callable[[list[Note]], Sequence[Note]]


def written(question: Question) -> str:
    """Without its tolerance and effort, which a bound does not depend on."""
    parts = question.weights, question.limits, question.pull, question.corner
    return " ".join(map(repr, np.concatenate(parts).tolist()))


def read_question(text: str, *terms: Any) -> Question:
    """`terms` are the question's tolerance, relative tolerance and effort."""
    weights, limits, pull, corner = np.array(text.split(), dtype=float).reshape(4, -1)
    return Question(weights, limits, pull, corner, *terms)
