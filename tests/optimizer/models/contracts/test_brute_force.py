from itertools import product

import numpy as np
import pytest

import optimizer
from tests.optimizer.models.contracts.enumeration import tiny_network, true_front
from tests.optimizer.solver.fronts import figures, true_gaps


def listed(result):
    return sorted(tuple(point) for point in figures(result).round(6).tolist())


@pytest.mark.parametrize("seed", range(30))
def test_every_plan_of_a_tiny_network_is_found(seed):
    document = tiny_network(seed)
    result = optimizer.solve(optimizer.parse(document), points="all", gap=0)
    assert listed(result) == true_front(document)
    assert result.status == ("complete" if result.plans else "infeasible")


def test_the_tiny_networks_include_infeasible_ones_and_long_fronts():
    sizes = [len(true_front(tiny_network(seed))) for seed in range(30)]
    assert min(sizes) == 0
    assert max(sizes) > 20


@pytest.mark.parametrize("method", ["exact", "epsilon", "weighted", "th"])
@pytest.mark.parametrize(("seed", "cost_scale"), [(15, 1), (18, 1), (16, 10**10), (25, 10**10)])
def test_proven_optima_lie_on_the_true_front(method, seed, cost_scale):
    document = tiny_network(seed, cost_scale)
    front = true_front(document)
    result = optimizer.solve(optimizer.parse(document), method, points=9, gap=0)
    assert front and result.plans
    assert set(listed(result)) <= set(front)
    if method in ("exact", "epsilon"):
        for key in (
            lambda p: (p[0], -p[1], -p[2]),
            lambda p: (-p[1], p[0], -p[2]),
            lambda p: (-p[2], p[0], -p[1]),
        ):
            assert min(front, key=key) in listed(result)


@pytest.mark.parametrize("seed", [8, 9, 15, 16, 18, 25])
def test_a_loose_gap_is_still_a_proof(seed):
    document = tiny_network(seed)
    result = optimizer.solve(optimizer.parse(document), points=8, gap=0.2)
    claimed = np.array([plan.gap for plan in result.plans])
    assert np.all(true_gaps(result, true_front(document)) <= claimed + 1e-9)
    assert claimed.max() <= 0.2 + 1e-9


def test_the_papers_products_of_binaries_allow_exactly_what_the_linear_rows_do():
    """Equations 2-3, 20, 22, 26 and 30 of the paper, for one partner and period."""
    paper = {
        (before, on, on * (1 - before), cancel * before, idle)
        for before, on, cancel, idle in product((0, 1), repeat=4)
        if cancel <= before
        and on >= before * (1 - cancel)
        and (1 - on) * (1 - cancel) + cancel == idle
        and on + cancel <= 1
    }
    linear = {
        (before, on, sign, cancel, 1 - on)
        for before, on, sign, cancel in product((0, 1), repeat=4)
        if on - before == sign - cancel and sign + cancel <= 1
    }
    assert paper == linear
    assert len(linear) == 4
