"""What holds for the sourcing, distribution and resilience models alike."""

import json
from functools import cache

import pytest

import optimizer
from optimizer.analysis.views_of_plan import plan_views
from optimizer.analysis.what_ifs import WhatIf, next_horizon, varied
from optimizer.core.results import Plan
from optimizer.models import get_model

VIEWS = {
    "sourcing": {"calendar", "vehicle-fill", "stock"},
    "distribution": {"grade-mix", "stores", "budgets"},
    "resilience": {"sites", "cash", "outcomes", "regret"},
}
SIZES = {
    "sourcing": ["case", "1x1x1", "2x1x3"],
    "distribution": ["small", "1x1x1x1x1x1"],
    "resilience": ["1x1x1x1x1x1x1x1", "2x2x2x2x2x1x2x2x4"],
}
each_model = pytest.mark.parametrize("name", VIEWS)


def cheap_plan(network):
    return optimizer.solve(network, points=1, gap=0.05, threads=1).plans[0]


@cache
def demo(name):
    network = get_model(name).demo()
    return network, cheap_plan(network)


@each_model
def test_a_demo_plan_has_its_views_and_a_map(name):
    network, plan = demo(name)
    views = plan_views(network, plan)
    assert VIEWS[name] | {"map"} <= {view.name for view in views}
    for view in views:
        assert view.select({}).rows, view.name
        json.dumps(view.to_document(), allow_nan=False)
    assert "illustrative" in network.name


@each_model
def test_a_stored_plan_evaluates_to_its_own_figures(name):
    network, plan = demo(name)
    evaluation = optimizer.evaluate(network, json.loads(json.dumps(plan.to_document())))
    assert evaluation.feasible
    assert evaluation.objectives == plan.objectives


@each_model
def test_a_plan_that_does_nothing_is_shown_with_its_faults(name):
    network = get_model(name).demo()
    tables = {table.name: [] for table in get_model(name).plan_tables}
    evaluation = optimizer.evaluate(network, tables)
    assert "demand" in {cause.rule for cause in evaluation.violations}
    plan = Plan(evaluation.objectives, None, tables | evaluation.tables, evaluation.summary)
    for view in plan_views(network, plan):
        json.dumps(view.to_document(), allow_nan=False)
    assert get_model(name).presentation.measures[0].value(plan) is None


@pytest.mark.parametrize(("name", "size"), [(n, size) for n in SIZES for size in SIZES[n]])
def test_generated_networks_are_repeatable_and_have_plans(name, size):
    network = optimizer.generate(name, size, 1)
    assert network.to_document() == optimizer.generate(name, size, 1).to_document()
    assert network.tables != optimizer.generate(name, size, 2).tables
    assert cheap_plan(network).summary["delivered"] > 0


@each_model
@pytest.mark.parametrize(
    "size", ["huge", "0x1x1", "2x2", "x".join(["99999"] * 3), "9999x" * 5 + "9"]
)
def test_a_bad_size_is_refused(name, size):
    with pytest.raises(optimizer.InputError, match="[Ss]ize"):
        optimizer.generate(name, size)


@each_model
def test_a_network_with_only_its_required_tables_has_the_empty_plan(name):
    document = get_model(name).demo().to_document()
    document["tables"] = {t: document["tables"][t] for t in ("periods", "products", "facilities")}
    plan = cheap_plan(optimizer.parse(document))
    assert plan.summary["delivered"] == 0


@each_model
def test_a_network_with_demand_and_nothing_else_is_told_why(name):
    document = get_model(name).demo().to_document()
    kept = "periods", "products", "facilities", "demand"
    document["tables"] = {table: document["tables"][table] for table in kept}
    causes = optimizer.check(optimizer.parse(document))
    assert causes
    assert all(cause.rows and cause.amount for cause in causes)


def test_a_supplier_can_be_required_and_excluded():
    network, plan = demo("sourcing")
    assert "1" not in plan.summary["schedule"]["Seine Estates"]
    what_if = WhatIf(require=("Seine Estates",), exclude=("Adria Importers",))
    schedule = cheap_plan(varied(network, what_if)).summary["schedule"]
    assert "1" in schedule["Seine Estates"]
    assert "1" not in schedule["Adria Importers"]


def test_the_next_horizon_has_paid_for_the_open_sites():
    network, plan = demo("resilience")
    following, _ = next_horizon(network, plan, "Next")
    assert optimizer.evaluate(following, {"sites": plan.tables["sites"]}).summary["investment"] == 0
