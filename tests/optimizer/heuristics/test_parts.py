"""Routing, operators and the archive, on cases small enough to follow by hand."""

import numpy as np
import pytest
from pymoo.algorithms.moo.spea2 import SPEA2Survival
from pymoo.core.population import Population
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from optimizer.heuristics import algorithms, operators
from optimizer.heuristics.archive import distinct_best, extremes, thinned
from optimizer.heuristics.frog_leaping import FrogLeaping
from optimizer.heuristics.routing import route, split, totals
from optimizer.modeling.site_genes import first_to_cover

INF = np.inf


def sent(paths, shape):
    return totals(shape, tuple(paths.stops.T), paths.amount).tolist()


def test_scarce_room_goes_to_the_customer_with_most_to_lose():
    # Both prefer shipper 0, which has room for 12. The second would pay 8 more elsewhere.
    costs = np.array([[[[1.0, 3], [2, 10]]]])
    paths = route([costs], [np.array([[12.0, INF]])], np.array([[[10.0, 10]]]))
    assert sent(paths, (2, 2)) == [[2, 10], [8, 0]]


def test_a_path_is_cheapest_over_both_legs_and_stops_where_room_ends():
    first, second = np.array([[[[9.0], [1]]]]), np.array([[[[1.0, 4]]]])
    rooms = [np.array([[30.0]]), np.array([[INF, 8.0]])]
    # A unit takes 2 of the second tier's room, so the cheaper way (1 + 4) carries only 4.
    paths = route([first, second], rooms, np.array([[[50.0]]]), np.array([[1.0], [2.0]]))
    assert sent(paths, (1, 2, 1)) == [[[26], [4]]]


def test_shares_are_repaired_to_fit_the_room():
    shares = np.array([[[0.5, 0.25, 0.25], [1.0, 0, 0.5]]])
    flows = split(np.array([[10.0, 9]]), shares, np.array([[7.0, 9, 5]]), whole=True)
    # 5, 2, 2 and the odd unit to the largest share; then only 1 + 3 is left where lanes are.
    assert flows.tolist() == [[[6, 2, 2], [1, 0, 3]]]


def test_sites_open_by_priority_until_they_hold_the_need():
    opened = first_to_cover(np.array([[0.1, 0.9, 0.5]] * 3), np.array([[5.0, 3, 4]] * 3), [0, 7, 8])
    assert opened.tolist() == [[False] * 3, [False, True, True], [True] * 3]


def test_the_papers_mutations_only_move_genes():
    genes, random = np.tile(np.arange(8.0), (50, 1)), np.random.default_rng(0)
    for mutated in (operators.swapped(genes, random), operators.reverted(genes, random)):
        assert (np.sort(mutated) == genes).all() and (mutated != genes).any()
    assert set((operators.swapped(genes, random) != genes).sum(axis=1)) <= {0, 2}
    assert set(np.diff(operators.reverted(genes, random)).min(axis=1)) == {-1, 1}


@pytest.mark.parametrize(("one_point", "most_cuts"), [(True, 1), (False, 2)])
def test_point_crossovers(one_point, most_cuts):
    shares = operators.stretch((50, 8), one_point, np.random.default_rng(0))
    children = operators.blended(np.ones((50, 8)), np.zeros((50, 8)), shares)
    assert np.abs(np.diff(children[0])).sum(axis=1).max() == most_cuts
    assert (children.sum(axis=0) == 1).all()


def test_thinning_keeps_the_ends_and_the_knee():
    points = np.array([[0, 10], [1, 9.5], [2, 2], [2.1, 1.9], [10, 0.0]])
    assert extremes(points) == [0, 4]
    assert thinned(points, 3, [0, 4]).tolist() == [0, 2, 4]


def test_dominated_and_repeated_points_are_dropped():
    points = np.array([[1, 2], [1 + 1e-14, 2 - 1e-14], [2, 2], [2, 1.0]])
    assert distinct_best(points).tolist() == [0, 3]


@pytest.mark.parametrize("survivors", [5, 20, 35])
def test_quick_truncation_keeps_what_pymoo_keeps(survivors):
    random = np.random.default_rng(0)
    share = random.random(30)
    scores = np.vstack([np.column_stack([share, 1 - share**0.5]), 1 + random.random((10, 2))])
    kept = [
        survival.do(get_problem("zdt1"), Population.new(F=scores), n_survive=survivors).get("F")
        for survival in (SPEA2Survival(), algorithms._Truncation())
    ]
    assert kept[0].tolist() == kept[1].tolist()


def test_frog_leaping_nears_the_known_front_of_any_pymoo_problem():
    found = minimize(
        get_problem("zdt1", n_var=3), FrogLeaping(10, 4, 3, 2.0), ("n_gen", 20), seed=1
    )
    first, second = found.F.T
    assert len(first) >= 20 and np.ptp(first) > 0.8
    assert np.median(second - (1 - np.sqrt(first))) < 0.01
