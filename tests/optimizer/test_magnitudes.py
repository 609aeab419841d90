"""Units, absurd prices and the order of rows must not change the best plans, in any model."""

import numpy as np
import pyomo.environ as pyo
import pytest

import optimizer
from tests.cases import DATA, two_producers
from tests.optimizer.solver.fronts import figures, knapsack, menu, textbook, to_minimise
from tests.optimizer.solver.magnitudes import (
    SMALL,
    assert_same_front,
    forbidding,
    generated,
    in_old_units,
    restated,
    shuffled,
    solved,
    whole_units,
)

# Two fronts, each within the default gap of the truth.
WITHIN = 0.002


@pytest.fixture(scope="module", params=SMALL)
def typed(request):
    """A small random network, and its front in the units in which it was made."""
    document = generated(request.param, seed=1)
    return document, solved(document)


@pytest.mark.parametrize(("money", "goods"), [(1e-6, 1), (1e7, 1), (1, 1e-3), (1e6, 100_003)])
def test_the_units_of_money_and_goods_do_not_matter(typed, money, goods):
    document, front = typed
    result = solved(whole_units(restated(document, money, goods), goods > 1))
    assert_same_front(result, in_old_units(result, money, goods), front, WITHIN)


def test_the_order_of_rows_does_not_matter(typed):
    document, front = typed
    result = solved(shuffled(document, seed=2))
    assert_same_front(result, to_minimise(result), front, WITHIN)


@pytest.mark.parametrize(("price", "gap"), [(999_999, 0.001), (1e12, 0)])
def test_an_absurdly_dear_lane_is_as_good_as_none(typed, price, gap):
    document, front = typed
    options = {"gap": gap}
    if document["model"] == "resilience":
        # The best that could be done in a disruption does change with the lane.
        document = document | {"tables": document["tables"] | {"disruptions": []}}
    if document["model"] == "closed_loop":
        # Its least cost is that of delivering nothing.
        options = {"limits": {"shortage": figures(front)[:, 1].mean()}}
    without, dear = (solved(each, **options) for each in forbidding(document, 3, price))
    assert dear.status == "complete"
    assert figures(dear)[0, 0] == pytest.approx(figures(without)[0, 0], rel=WITHIN)


def test_most_lanes_may_be_absurdly_dear():
    document = generated("contracts", seed=4, size="6x6x3x1x1")
    without, dear = (solved(each, gap=0) for each in forbidding(document, 1, 1e12, share=0.6))
    assert figures(dear)[0, 0] == pytest.approx(figures(without)[0, 0], rel=1e-9)


# The values are from a separate implementation.
@pytest.mark.parametrize(
    ("name", "options", "best"),
    [
        ("forbidden-lane", {"points": 10}, 639),
        ("forbidden-lane-periods", {"points": 10}, 6593),
        ("forbidden-lane-gap0", {"gap": 0}, 1122),
        ("resilience-forbidden-lane", {}, 953338.05975),
        ("resilience-forbidden-lane-gap0", {"gap": 0}, 733206.59814),
        ("resilience-forbidden-lanes-crash", {"gap": 0}, 458767.0904),
        ("resilience-large-quantities", {}, 95085231439.83),
        ("large-demand-epsilon", {"points": 10, "method": "epsilon"}, 33236805126),
        ("large-demand-gap0", {"gap": 0}, 32554302327),
    ],
)
def test_networks_with_extreme_figures_give_their_best_value(name, options, best):
    network = optimizer.read(DATA / "magnitudes" / f"{name}.json")
    result = optimizer.solve(network, **{"points": 3} | options)
    assert figures(result)[0, 0] == pytest.approx(best, rel=1e-9)
    assert ("A high figure does not forbid" in result.details.get("notice", "")) == (
        "forbidden" in name
    )


def test_a_front_through_a_dear_lane_says_which_and_how_to_close_it():
    document = two_producers()
    swift = document["tables"]["lanes"][1]
    assert "notice" not in solved(document).details
    swift["unit_cost"] = 999_999
    result = solved(document)
    assert figures(result)[:, 0].tolist() == [75, 128 - 50 + 9_999_990]
    assert result.details["notice"] == (
        '1 of the 2 plans uses the lane from "Swift" to "Hub", whose unit_cost of 999,999 (lanes, '
        "row 2) is over 1,000 times the ordinary ones. A high figure does not forbid it: to do "
        "that, set its closed column to true."
    )
    assert "notice" not in solved(document, limits={"cost": 1000}).details


def test_a_dear_lane_that_adds_nothing_stays_off_the_front():
    """Through either hub the scores are the same, so only a broken tie keeps the dear one out."""
    document = two_producers()
    tables = document["tables"]
    tables["facilities"].append({"name": "Depot", "role": "distributor"})
    tables["capabilities"].append({"facility": "Depot"})
    tables["lanes"][:0] = [
        {"origin": "Swift", "destination": "Depot", "unit_cost": 1e12},
        {"origin": "Depot", "destination": "Shop", "unit_cost": 0},
    ]
    for method in ("exact", "epsilon"):
        result = solved(document, method=method)
        assert (figures(result)[:, 0].tolist(), result.details.get("notice")) == ([75, 128], None)


def test_a_small_order_beside_a_huge_one_still_needs_its_contract():
    document = two_producers()
    tables = document["tables"]
    tables["facilities"] = [
        {"name": row["name"], "role": row["role"]} for row in tables["facilities"]
    ]
    tables["facilities"] += [
        {"name": "Van", "role": "distributor"},
        {"name": "Kiosk", "role": "customer"},
    ]
    tables["contract_terms"].append({"facility": "Van", "sign_cost": 700})
    tables["capabilities"].append({"facility": "Van"})
    tables["lanes"] += [
        {"origin": "Thrift", "destination": "Van", "unit_cost": 2},
        {"origin": "Van", "destination": "Shop", "unit_cost": 4},
        {"origin": "Van", "destination": "Kiosk", "unit_cost": 1},
    ]
    tables["demand"] = [
        {"customer": "Shop", "quantity": 1e10},
        {"customer": "Kiosk", "quantity": 1},
    ]
    result = solved(document | {"settings": {"objectives": "cost"}}, gap=0)
    assert figures(result)[0, 0] == 10 + 5 + 700 + 2 * 3 * (1e10 + 1)


@pytest.mark.parametrize("factor", [1e-11, 1e11])
def test_a_pyomo_models_tiny_or_huge_coefficients_count(factor):
    """Of two items that weigh 6, one fits in 10."""
    case = {"name": "tiny", "weights": [[6 * factor] * 2], "capacities": [10 * factor]}
    model = knapsack(case | {"profits": [[3 * factor, factor], [1, 2]]})
    result = optimizer.pareto_front(model, points="all", gap=0)
    assert figures(result) == pytest.approx(np.array([[3 * factor, 1], [factor, 2]]), abs=0)


def test_a_tiny_coefficient_on_a_huge_variable_counts():
    model = pyo.ConcreteModel()
    model.grams, model.tonnes = pyo.Var(bounds=(0, 1e12)), pyo.Var(bounds=(0, 50))
    model.room = pyo.Constraint(expr=1e-10 * model.grams + model.tonnes <= 60)
    model.fine = pyo.Objective(expr=model.grams, sense=pyo.maximize)
    model.bulk = pyo.Objective(expr=model.tonnes, sense=pyo.maximize)
    points = figures(optimizer.pareto_front(model, points=3))
    assert points == pytest.approx(
        np.array([[6e11, 0], [3.5e11, 25], [1e11, 50]]), rel=1e-4, abs=0.01
    )


def test_a_generous_bound_does_not_set_the_scale():
    model = textbook()
    model.x1.setub(1e15)
    model.spare = pyo.Var(bounds=(0, 1e15))
    model.first.expr += model.spare
    points = figures(optimizer.pareto_front(model, points=3))
    assert points == pytest.approx(np.linspace([10, -130], [40, -250], 3), abs=1e-4)


@pytest.mark.parametrize("options", [{"points": "all"}, {"points": 10}, {"points": 10, "gap": 0}])
def test_one_absurd_point_hides_no_best_value(options):
    points = [[639, 9], [640, 8], [928, 3], [1e13, 1]]
    found = figures(optimizer.pareto_front(menu(points), **options)).tolist()
    assert (found[0], found[-1]) == (points[0], points[-1])
    assert found == points or options["points"] != "all"
