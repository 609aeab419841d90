"""Everything that a panel's answers give, as the document of `scnd weights` and REST."""

from typing import Any

from optimizer.core.errors import InputError
from optimizer.core.results import FORMAT, Tables
from optimizer.modeling.ahp.panel import Panel, Question, Ranking, Weighing, missing_problems
from optimizer.modeling.ahp.priorities import revisions
from optimizer.modeling.ahp.scoring import Scoring
from optimizer.models import get_model
from optimizer.tables.network import Network


def scoring(model: str) -> Scoring:
    if found := get_model(model).scoring:
        return found
    raise InputError(f"The {model} model takes no expert judgments.")


def panel_of(network: Network) -> Panel:
    return scoring(network.model).panel(network)


def rankings_of(network: Network) -> list[Ranking]:
    return scoring(network.model).rankings(network)


def weights(network: Network) -> dict[str, Any]:
    """The scores that the experts' judgments give, with their priorities and consistency."""
    panel, rankings = panel_of(network), rankings_of(network)
    judged = [ranking for ranking in rankings if ranking.judged]
    # Criteria may have been weighed before any partner is.
    questions = [Question(name, None, None, (*items,)) for name, items in panel.criteria.items()]
    questions = [each for each in questions if each.items and panel.weighing(each).answered]
    questions += [each.question for ranking in judged for each in ranking.weighings]
    return {
        "format": FORMAT,
        "scores": _score_rows(panel, rankings),
        "priorities": [_question(panel, question) for question in dict.fromkeys(questions)],
        "reliability": [
            {"objective": objective} | vars(panel.reliability(objective))
            for objective, criteria in panel.criteria.items()
            if criteria
        ],
        "missing": [problem.message for problem in missing_problems(judged)],
        "notes": _unjudged(rankings),
    }


def _unjudged(rankings: list[Ranking]) -> list[str]:
    products: dict[tuple[str, str], list[str]] = {}
    for each in rankings:
        if not each.judged:
            products.setdefault((each.objective, each.group.role), []).append(each.group.product)
    return [
        f"Nobody has judged the {objective} of the {role}s of {', '.join(names)}."
        for (objective, role), names in products.items()
    ]


def _score_rows(panel: Panel, rankings: list[Ranking]) -> list[dict[str, Any]]:
    rows = {
        (partner, group.product): {"facility": partner, "product": group.product}
        | dict.fromkeys(panel.criteria)
        for group in panel.groups
        for partner in group.partners
    }
    for ranking in rankings:
        for partner, score in (ranking.scores or {}).items():
            rows[partner, ranking.group.product][ranking.objective] = score
    return list(rows.values())


def _question(panel: Panel, question: Question) -> dict[str, Any]:
    own = {expert: panel.weighing(question, expert) for expert in panel.weights}
    return {
        "objective": question.objective,
        "criterion": question.criterion,
        "product": question.product,
        **_weighing(panel.weighing(question), advise=False),
        "agreement": panel.agreement(question),
        "experts": [
            {"expert": expert} | _weighing(weighing, advise=True)
            for expert, weighing in own.items()
            if weighing.answered
        ],
    }


def _weighing(weighing: Weighing, advise: bool) -> dict[str, Any]:
    items, found = weighing.question.items, weighing.priorities
    document: dict[str, Any] = {
        "items": list(items),
        "weights": found and found.weights.tolist(),
        "consistency_ratio": found and found.consistency_ratio,
        "random_index": found and found.random_index.value,
        "random_index_name": found and found.random_index.name,
        "missing": [list(pair) for pair in weighing.missing],
    }
    if advise:
        document["revisit"] = [
            vars(each) | {"first": items[each.first], "second": items[each.second]}
            for each in revisions(weighing.matrix)
        ]
    return document


def weight_sheets(document: dict[str, Any]) -> Tables:
    """The document as flat tables. A row without an expert is the whole panel's."""
    sheets: Tables = {"scores": document["scores"], "priorities": [], "consistency": []}
    sheets |= {"reliability": document["reliability"], "revisit": []}
    for question in document["priorities"]:
        topic = {name: question[name] for name in ("objective", "criterion", "product")}
        for answers in (question, *question["experts"]):
            if answers["weights"] is None:
                continue
            keys = topic | {"expert": answers.get("expert")}
            sheets["priorities"] += [
                keys | {"item": item, "weight": weight}
                for item, weight in zip(answers["items"], answers["weights"], strict=True)
            ]
            index = f"{answers['random_index']:.2f} ({answers['random_index_name']})"
            sheets["consistency"].append(
                keys
                | {"items": len(answers["items"])}
                | {"consistency_ratio": answers["consistency_ratio"], "random_index": index}
                | {"agreement": answers.get("agreement")}
            )
            sheets["revisit"] += [keys | each for each in answers.get("revisit", ())]
    return sheets
