"""Scores arranged for the page: by objective, then by group of rivals."""

from typing import Any

from optimizer import Network
from optimizer.analysis import panel_of, rankings_of, scoring
from optimizer.modeling.ahp import Panel, Question, Ranking, Weighing, missing_problems
from scnd_web.experts.comparison_text import agreement_word, alpha_word


def objective_summaries(network: Network) -> list[dict[str, Any]]:
    panel, rankings = panel_of(network), rankings_of(network)
    typed = scoring(network.model).typed_scores(network)
    summaries = []
    for objective, criteria in panel.criteria.items():
        if not criteria:
            continue
        own = [ranking for ranking in rankings if ranking.objective == objective]
        weighing = panel.weighing(Question(objective, None, None, tuple(criteria)))
        reliability = panel.reliability(objective)
        summaries.append(
            {
                "name": objective,
                "criteria": _column(panel, weighing) | {"rows": _criteria_rows(panel, weighing)},
                "groups": _groups(panel, own, typed[objective]),
                "missing": missing_problems(ranking for ranking in own if ranking.judged),
                "reliability": reliability,
                "alpha_word": alpha_word(reliability.alpha),
            }
        )
    return summaries


def _column(panel: Panel, weighing: Weighing) -> dict[str, Any]:
    agreement = panel.agreement(weighing.question)
    return {
        "name": weighing.question.criterion,
        "priorities": weighing.priorities,
        "agreement": agreement,
        "agreement_word": agreement_word(agreement),
    }


def _shares(weighing: Weighing) -> list[float | None]:
    found = weighing.priorities
    return found.weights.tolist() if found else [None] * len(weighing.question.items)


def _spread(values: list[float]) -> dict[str, float]:
    return {"least": min(values), "most": max(values)} if len(values) > 1 else {}


def _criteria_rows(panel: Panel, weighing: Weighing) -> list[dict[str, Any]]:
    own = [panel.weighing(weighing.question, expert).priorities for expert in panel.voices]
    return [
        {"name": name, "share": share} | _spread([each.weights[i] for each in own if each])
        for i, (name, share) in enumerate(
            zip(weighing.question.items, _shares(weighing), strict=True)
        )
    ]


def _groups(
    panel: Panel, rankings: list[Ranking], typed: set[tuple[str, str]]
) -> list[dict[str, Any]]:
    """Products for which the same rivals were judged alike share a table."""
    alike: dict[tuple, list[Ranking]] = {}
    for ranking in rankings:
        key = (ranking.group.partners, *(each.question for each in ranking.weighings))
        alike.setdefault(key, []).append(ranking)
    return [_group(panel, same, typed) for same in alike.values()]


def _group(panel: Panel, same: list[Ranking], typed: set[tuple[str, str]]) -> dict[str, Any]:
    ranking, products = same[0], [each.group.product for each in same]
    shares = [_shares(weighing) for weighing in ranking.by_criterion]
    own = [panel.ranking(ranking.objective, ranking.group, name).scores for name in panel.voices]
    rows = [
        {
            "name": name,
            "shares": [column[i] for column in shares],
            "score": (ranking.scores or {}).get(name),
            "typed": any((name, product) in typed for product in products),
        }
        | _spread([scores[name] for scores in own if scores])
        for i, name in enumerate(ranking.group.partners)
    ]
    columns = zip(ranking.by_criterion, _shares(ranking.criteria), strict=False)
    return {
        "role": ranking.group.role,
        "products": products,
        "judged": ranking.judged,
        "rows": sorted(rows, key=lambda row: -(row["score"] or 0)),
        "columns": [_column(panel, weighing) | {"weight": weight} for weighing, weight in columns],
    }
