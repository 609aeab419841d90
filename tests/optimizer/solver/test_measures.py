"""Any number of objectives, objectives that never vary, and limits on other measures."""

import numpy as np
import pyomo.environ as pyo
import pytest

import optimizer
from optimizer import Objective, Options, Plan
from optimizer.core.control import Control
from optimizer.core.options import parse_options
from optimizer.core.outcome import unexplained
from optimizer.core.results import Infeasible
from optimizer.solver import methods
from optimizer.solver.formulation import Formulation, Instance
from tests.optimizer.solver.fronts import figures, menu

EXACT_METHODS = ["exact", "epsilon", "weighted", "th"]
COST, SMOKE, SPEED = Objective("cost", "min"), Objective("smoke", "min"), Objective("speed", "max")
# The cost, smoke and speed of sea, rail, road and air.
MODES = np.array([[10, 9, 1], [14, 2, 3], [18, 6, 5], [40, 30, 9]])


def modes(*objectives):
    measures = (COST, SMOKE, SPEED)

    def formulate(control):
        model = pyo.ConcreteModel()
        model.pick = pyo.Var(range(len(MODES)), domain=pyo.Binary)
        model.one = pyo.Constraint(expr=sum(model.pick.values()) == 1)
        for measure, values in zip(measures, MODES.T.tolist(), strict=True):
            total = sum(value * model.pick[at] for at, value in enumerate(values))
            model.add_component(measure.name, pyo.Objective(expr=total, sense=int(measure.sign)))
        return Formulation(model, lambda values: {"mode": [{"at": values[model.pick].argmax()}]})

    def price(tables):
        values = MODES[tables["mode"][0]["at"]].tolist()
        return Plan(dict(zip(("cost", "smoke", "speed"), values, strict=True)), None, tables)

    return Instance(objectives, measures, formulate, price)


def costs(instance, **options):
    return [
        plan.objectives["cost"] for plan in methods.run(instance, Options(**options), Control())
    ]


@pytest.mark.parametrize("method", EXACT_METHODS)
def test_a_limit_holds_on_a_measure_that_is_no_objective(method):
    assert costs(modes(COST), method=method) == [10]
    assert costs(modes(COST), method=method, limits={"smoke": 8}) == [14]
    assert costs(modes(COST), method=method, limits={"smoke": 8, "speed": 4}) == [18]


def test_a_front_keeps_limits_on_objectives_and_on_other_measures():
    assert costs(modes(COST, SPEED), limits={"smoke": 10, "speed": 2}) == [14, 18]


@pytest.mark.parametrize(
    ("limits", "said", "amount"),
    [
        ({"smoke": 1.5}, "smoke at most 1.5. The least smoke found without limits is 2.", 0.5),
        ({"speed": 12, "cost": 50}, "The most speed found without limits is 9.", 3),
        ({"cost": 15, "speed": 4}, "Each limit can be kept alone, but not all at once.", None),
    ],
)
def test_an_impossible_limit_is_explained_by_what_is_possible(limits, said, amount):
    instance = modes(COST)
    with pytest.raises(Infeasible):
        costs(instance, limits=limits)
    best = methods.best_values(instance, limits, Control())
    cause = unexplained(instance.measures, Options(limits=limits), best)
    assert said in cause.message
    assert cause.amount == amount


def test_limits_name_measures_and_weights_only_objectives():
    given = {"limits": {"smoke": 3}, "weights": [1]}
    assert parse_options(given, [COST], [COST, SMOKE]).limits == {"smoke": 3}
    with pytest.raises(optimizer.InputError, match="not one of cost, speed"):
        parse_options(given, [COST], [COST, SPEED])


@pytest.mark.parametrize("method", EXACT_METHODS)
@pytest.mark.parametrize("options", [{}, {"gap": 0}, {"points": "all"}])
@pytest.mark.parametrize("constants", [[], [0], [0, 0], [5, 0]])
def test_one_objective_that_varies_gives_one_plan(method, options, constants):
    model = menu([[cost, *constants] for cost in (7, 3, 4)])
    result = optimizer.pareto_front(model, method, **options)
    assert figures(result).tolist() == [[3, *constants]]
    assert (result.status, result.plans[0].gap) == ("complete", 0)
