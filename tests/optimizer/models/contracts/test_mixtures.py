"""Random mixtures of every rule, against brute force."""

import re
from collections import Counter
from functools import cache

import pytest

import optimizer
from optimizer.core.control import Control
from tests.optimizer.models.checks import changed
from tests.optimizer.models.contracts.mixtures import mixture, true_front

SEEDS = range(40)
HEURISTICS = {
    "nsga2": {"population": 16, "generations": 3},
    "spea2": {"population": 16, "generations": 3, "archive": 16},
    "pso": {"population": 16, "generations": 3},
    "sfla": {"memeplexes": 4, "shuffles": 2},
    "ga": {"population": 12, "generations": 2},
}


@cache
def front_of(seed):
    return true_front(mixture(seed))


@cache
def exact(seed):
    return optimizer.solve(optimizer.parse(mixture(seed)), points="all", gap=0, threads=1)


def listed(result):
    names = [each.name for each in result.objectives]
    return sorted(tuple(round(plan.objectives[name], 6) for name in names) for plan in result.plans)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_plan_of_the_front_is_found(seed):
    assert listed(exact(seed)) == front_of(seed)
    assert exact(seed).status == ("complete" if front_of(seed) else "infeasible")


def test_every_table_is_in_several_mixtures_that_have_plans():
    feasible = [mixture(seed)["tables"] for seed in SEEDS if front_of(seed)]
    used = Counter(name for tables in feasible for name, rows in tables.items() if rows)
    assert len(used) == 15 and min(used.values()) >= 2, used


def typed_in(document, way):
    """The document with a way out's changes, or None if two of them are to one cell."""
    changes = re.findall(r"from [\d.]+ to (\d+(?:\.\d+)?)|(stop|turn) ", way.message)
    if len(changes) != len(way.rows):
        return None
    for link, (value, verb) in zip(way.rows, changes, strict=True):
        if verb == "turn":
            document = changed(document, single_source=False)
        else:
            cells = {link.column: "free" if verb else float(value)}
            document = changed(document, (link.table, link.row, cells))
    return document


def ways_out(seed):
    """Those for the whole horizon. One for a period leaves the other periods as they are."""
    document = mixture(seed)
    causes = optimizer.models.get_model("contracts").diagnose(optimizer.parse(document), Control())
    whole = len(document["tables"]["periods"]) == 1 or not re.match("Jan|Feb", causes[0].message)
    return [cause for cause in causes if "way out" in cause.message] if whole else []


def test_every_way_out_leads_to_a_plan():
    mended = []
    for seed in (seed for seed in SEEDS if not front_of(seed)):
        document = mixture(seed)
        # The limits are looked at only once the other rules have a plan.
        document["tables"].pop("limits", None)
        for way in ways_out(seed):
            if not way.rule.endswith("_limit") and (after := typed_in(document, way)):
                assert true_front(after), (seed, way.message)
                mended.append(way.rule)
    assert len(set(mended)) >= 5, mended


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", HEURISTICS)
@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_the_heuristics_reach_the_true_front(method, objectives):
    seeds = [seed for seed in SEEDS if front_of(seed) and len(front_of(seed)[0]) == objectives]
    seed = seeds[list(HEURISTICS).index(method) % len(seeds)]
    network = optimizer.parse(mixture(seed))
    result = optimizer.solve(network, method, parameters=HEURISTICS[method])
    assert "stand_in" not in result.details
    assert set(listed(result)) & set(front_of(seed))
