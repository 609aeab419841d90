"""Illustrative judgments for the demo network. They are generated: no person gave them."""

from itertools import combinations
from typing import Any

import numpy as np

from optimizer.modeling.ahp.priorities import ACCEPTABLE_RATIO, SCALE, priorities
from optimizer.models.contracts.judgments import DEFAULT_CRITERIA

# Each post's weight, and how it leans on each criterion of agility and of values.
_EXPERTS = {
    "Head of procurement": (2, (2, 4, 5, 4, 2, 1), (6, 3, 2, 4, 1, 1)),
    "Logistics manager": (1, (2, 5, 8, 2, 2, 2), (5, 6, 1, 3, 1, 1)),
    "Compliance officer": (1, (1, 2, 3, 6, 3, 1), (4, 1, 4, 6, 3, 2)),
}
# Each partner's standing in agility and in values. The cheap ones are the least agile.
_STANDING = {
    "Polar Works": (0.17, 0.24),
    "Nordfrost": (0.54, 0.29),
    "Alpine Cooling": (0.29, 0.47),
    "Ember & Co": (0.19, 0.31),
    "Delta Kitchens": (0.55, 0.20),
    "Hearthstone": (0.26, 0.49),
    "Ironwood": (0.21, 0.18),
    "Quickflame": (0.52, 0.33),
    "Summit Outdoor": (0.27, 0.49),
    "Rhine Logistics": (0.66, 0.38),
    "Danube Freight": (0.34, 0.62),
}


def judgment_tables(tables: dict[str, list[dict[str, Any]]]) -> dict[str, list[dict[str, Any]]]:
    """The criteria, experts and judgments for the demo's other tables."""
    random = np.random.default_rng(2018)
    rivals: dict[str | None, list[str]] = {}
    for row in tables["capabilities"]:
        rivals.setdefault(row.get("product"), []).append(row["facility"])
    rows: dict[str, list[dict[str, Any]]] = {expert: [] for expert in _EXPERTS}
    for position, (objective, criteria) in enumerate(DEFAULT_CRITERIA.items()):
        for expert, (_, *leanings) in _EXPERTS.items():
            topic = {"expert": expert, "objective": objective}
            rows[expert] += _answers(topic, criteria, np.array(leanings[position]), random)
        for product, partners in rivals.items():
            standing = np.array([_STANDING[name][position] for name in partners])
            for criterion in criteria:
                merit = standing * random.lognormal(0, 0.25, len(partners))
                for expert in _EXPERTS:
                    topic = {"expert": expert, "objective": objective, "criterion": criterion}
                    topic |= {"product": product} if product else {}
                    rows[expert] += _answers(topic, tuple(partners), merit, random)
    return {
        "criteria": [
            {"objective": objective, "name": name}
            for objective, criteria in DEFAULT_CRITERIA.items()
            for name in criteria
        ],
        "experts": [{"name": name, "weight": weight} for name, (weight, *_) in _EXPERTS.items()],
        "judgments": [row for own in rows.values() for row in own],
    }


def _answers(
    topic: dict[str, str], items: tuple[str, ...], merit: np.ndarray, random: np.random.Generator
) -> list[dict[str, Any]]:
    """Every pair on the scale, with a person's wobble but acceptably consistent."""
    pairs, scale = list(combinations(range(len(items)), 2)), np.log(SCALE)
    while True:
        matrix = np.ones((len(items), len(items)))
        for i, j in pairs:
            felt = np.log(merit[i] / merit[j]) + random.normal(0, 0.25)
            matrix[i, j] = SCALE[np.abs(scale - felt).argmin()]
            matrix[j, i] = 1 / matrix[i, j]
        if priorities(matrix).consistency_ratio < 0.8 * ACCEPTABLE_RATIO:
            return [
                topic | {"first": items[i], "second": items[j], "ratio": float(matrix[i, j])}
                for i, j in pairs
            ]
