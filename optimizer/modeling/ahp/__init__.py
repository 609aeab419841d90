"""The analytic hierarchy process: from experts' pairwise comparisons to scores."""

from optimizer.modeling.ahp.panel import Pair, Panel, Question, Ranking, Weighing, missing_problems
from optimizer.modeling.ahp.priorities import SCALE, revisions
from optimizer.modeling.ahp.questionnaire import Step, asked_pairs, questions, steps

__all__ = [
    "SCALE",
    "Pair",
    "Panel",
    "Question",
    "Ranking",
    "Step",
    "Weighing",
    "asked_pairs",
    "missing_problems",
    "questions",
    "revisions",
    "steps",
]
