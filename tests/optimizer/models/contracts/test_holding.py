"""Random contracts held on random mixtures of every rule, against brute force."""

import random

import pytest

import optimizer
from optimizer.analysis import Outcome, hold_plans
from tests.optimizer.models.contracts.mixtures import PARTNERS, mixture, true_front


def least_cost(document):
    settings = document["settings"] | {"objectives": "cost"}
    front = true_front(document | {"settings": settings})
    return front[0][0] if front else None


@pytest.mark.parametrize("seed", range(16))
def test_held_contracts_cost_what_brute_force_finds_or_say_what_gives_way(seed):
    document, draw = mixture(seed), random.Random(seed)
    periods = [row["name"] for row in document["tables"]["periods"]]
    schedule = {name: "".join(draw.choices("0111", k=len(periods))) for name in PARTNERS}
    result = hold_plans(optimizer.parse(document), [{"schedule": schedule}], gap=0, threads=1)
    held, best = Outcome(**result.details["held"][0]), least_cost(document)
    assert result.status == ("infeasible" if best is None else "complete")
    for row in document["tables"]["contract_terms"]:
        if row["rule"] == "free":
            on = schedule[row["facility"]][periods.index(row["period"])] == "1"
            row["rule"] = "required" if on else "excluded"
    if (cost := least_cost(document)) is None:
        assert held.value is not None and (held.unmet or held.broken)
    else:
        assert (held.value, held.regret) == pytest.approx((cost, cost - best))
        assert (held.unmet, held.broken) == (0, [])
