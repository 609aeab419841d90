import csv
import json

import numpy as np
import pytest
from pytest import approx

from optimizer.modeling.ahp.agreement import combined, concordance, cronbach_alpha
from optimizer.modeling.ahp.priorities import SCALE, islands, priorities, random_index, revisions
from tests.cases import shared_path

NAN = np.nan


def public(name):
    return json.loads(shared_path(f"public/{name}.json").read_text())


def test_saatys_drinks():
    case = public("saaty_drinks")
    found = priorities(np.array(case["matrix"]))
    assert found.weights == approx(case["published"]["priorities"], abs=0.001)
    assert round(found.consistency_ratio, 3) == case["published"]["cr"]
    assert found.random_index.value == case["published"]["ri"]
    assert revisions(np.array(case["matrix"])) == []


def test_saatys_house_points_to_the_published_judgment():
    case = public("saaty_house_inconsistent")
    matrix, published = np.array(case["matrix"]), case["published"]
    assert priorities(matrix).consistency_ratio == approx(published["cr"], abs=0.001)
    best = revisions(matrix)[0]
    assert [best.first + 1, best.second + 1] == published["most_inconsistent_cell_1_based"]
    assert (round(best.implied, 3), best.suggested) == (published["replacement"], 0.5)
    assert best.consistency_ratio == approx(published["cr_after_replacement"], abs=0.001)


def test_the_random_index_is_saatys_table():
    table = public("random_index")["saaty_2005"]
    assert {size: random_index(int(size)).value for size in table} == table


def test_the_random_index_beyond_the_table_is_that_of_random_answers():
    upper = np.triu(np.random.default_rng(1).choice(np.log(SCALE), (300, 20, 20)), 1)
    eigenvalues = np.linalg.eigvals(np.exp(upper - upper.transpose(0, 2, 1))).real.max(axis=1)
    assert random_index(20).value == approx((eigenvalues.mean() - 20) / 19, abs=0.02)


def test_the_published_alpha():
    with shared_path("public/cronbach_alpha.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: (row["Subj"], row["Items"]))
    scores = np.array([float(row["Scores"]) for row in rows])
    by_subject = scores.reshape(len({row["Subj"] for row in rows}), -1)
    assert cronbach_alpha(by_subject) == approx(0.59172, abs=1e-5)


@pytest.mark.parametrize("scores", [[[1, 2]], [[1], [2]], [[1, 2], [2, 1]]])
def test_alpha_is_undefined_without_two_of_each_or_any_variance(scores):
    assert cronbach_alpha(np.array(scores)) is None


@pytest.mark.parametrize("size", [1, 2, 3, 20, 60])
@pytest.mark.parametrize("chain_only", [False, True])
def test_consistent_answers_give_back_their_weights(size, chain_only):
    weights = 9.0 ** np.arange(size)
    matrix = weights[:, None] / weights
    if chain_only:
        matrix[np.abs(np.subtract.outer(range(size), range(size))) > 1] = NAN
    found = priorities(matrix)
    assert found.weights == approx(weights / weights.sum(), rel=1e-9, abs=0)
    assert found.consistency_ratio == 0
    assert found.checked == (size > 2 and not chain_only)


def test_inconsistent_answers_about_three_items():
    # For three items the eigenvector is the rows' geometric means, and with d = a13 / (a12 * a23)
    # the eigenvalue is 1 + d^(1/3) + d^(-1/3). Here d = 1/8, so that is 3.5.
    found = priorities(np.array([[1, 4, 2], [1 / 4, 1, 4], [1 / 2, 1 / 4, 1]]))
    assert found.weights == approx(np.array([2, 1, 0.5]) / 3.5)
    assert found.consistency_ratio == approx(0.25 / 0.52)


def test_priorities_of_many_items_are_the_limit_of_repeated_weighing():
    upper = np.triu(np.random.default_rng(3).choice(np.log(SCALE), (6, 6)), 1)
    matrix = np.exp(upper - upper.T)
    limit = np.linalg.matrix_power(matrix / 6, 200).sum(axis=1)
    assert priorities(matrix).weights == approx(limit / limit.sum())


def test_the_one_slip_among_consistent_answers_is_pointed_out():
    weights = np.array([8, 4, 2, 1, 1])
    matrix = weights[:, None] / weights
    matrix[0, 2], matrix[2, 0] = 1 / 4, 4
    best = revisions(matrix)[0]
    assert (best.first, best.second, best.suggested) == (0, 2, 4)
    assert best.consistency_ratio == approx(0, abs=1e-9)


def test_alpha_by_hand():
    # The items' variances are 1 and 4, and that of the sums 1 + 4 + 2 * 1.
    assert cronbach_alpha(np.array([[1, 2], [2, 6], [3, 4]])) == approx(2 * (1 - 5 / 7))


def test_a_circle_of_preferences():
    # Each beats the next 3 times, so the eigenvalue is 1 + 3 + 1/3 and the index 2/3.
    found = priorities(np.array([[1, 3, 1 / 3], [1 / 3, 1, 3], [3, 1 / 3, 1]]))
    assert found.consistency_ratio == approx(2 / 3 / 0.52)


def test_an_answer_that_alone_links_an_item_is_never_questioned():
    matrix = np.array(
        [[1, 3, 1 / 3, NAN], [1 / 3, 1, 3, NAN], [3, 1 / 3, 1, 9], [NAN, NAN, 1 / 9, 1]]
    )
    assert priorities(matrix).random_index.value == approx(0.89 / 3)
    advice = {(each.first, each.second): each.suggested for each in revisions(matrix, most=9)}
    assert advice == {(0, 1): 1 / 9, (1, 2): 1 / 9, (0, 2): 9}


def test_unlinked_items_have_no_priorities():
    matrix = np.array([[1, NAN, 2], [NAN, 1, NAN], [0.5, NAN, 1]])
    assert islands(matrix) == [[0, 2], [1]]
    with pytest.raises(ValueError, match="do not link"):
        priorities(matrix)


def test_experts_combine_by_weighted_geometric_mean_of_those_who_answered():
    matrices = np.array([[[1, 8], [1 / 8, 1]], [[1, 1], [1, 1]], [[1, NAN], [NAN, 1]]])
    assert combined(matrices, np.array([2, 1, 5]))[0, 1] == approx(4)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[1, 2, 3], [2, 3, 9]], 1),
        ([[1, 2, 3], [3, 2, 1]], 0),
        ([[1, 2, 3], [1, 3, 2]], 0.75),  # Rank sums 2, 5, 5: 12 * 6 / (4 * 24).
        ([[1, 1, 3], [1, 1, 2]], 1),
        ([[1, 2, 3]], None),
    ],
)
def test_agreement(rows, expected):
    assert concordance(np.array(rows)) == expected
