import threading

import numpy as np
import pytest

import optimizer
from optimizer.analysis.views_of_plan import plan_views
from optimizer.models import get_model
from optimizer.models.closed_loop.presentation import PRESENTATION
from optimizer.models.closed_loop.search import least_cost, subnetworks
from tests.cases import case, case_document, expected
from tests.optimizer.models.closed_loop.loops import (
    HAND_COST,
    brute_force,
    crossed,
    hand_plan,
    one_path,
    row,
    running_cost,
)


def solved(document, **options):
    return optimizer.solve(optimizer.parse(document), **options)


def cheapest_at(document, delivered, **options):
    demand = sum(each.get("demand_mean", 0) for each in document["tables"]["facilities"])
    limits = {"shortage": demand - delivered}
    return solved(document, method="weighted", weights=[1, 0], limits=limits, **options).plans[0]


def bound(plan):
    return plan.objectives["cost"] / (1 + plan.summary["cost_gap"])


@pytest.mark.parametrize("name", ["closed-loop-1", "closed-loop-3"])
def test_reference_costs_are_reached(name):
    for known in expected(name)["cheapest_plan"]:
        limit = known["shortage_at_most"]
        plans = optimizer.solve(case(name), points=2, limits={"shortage": limit}).plans
        assert plans[0].objectives["shortage"] <= limit + 1e-9
        assert (
            known["cost_at_least"] <= plans[0].objectives["cost"] <= 1.005 * known["cost_at_most"]
        )
        assert bound(plans[0]) <= known["cost_at_most"]
        assert plans[-1].objectives["shortage"] == pytest.approx(
            expected(name)["best"]["shortage"], abs=0.011
        )


@pytest.mark.parametrize("method", ["exact", "epsilon"])
def test_one_path_has_the_front_worked_out_by_hand(method):
    plans = solved(one_path(), method=method, points=5, gap=0).plans
    # Linear costs and safety stock follow the amount, and cycle stock its root.
    costs = [600 + 2816 * share + 330 * share**0.5 for share in (0.25, 0.5, 0.75, 1)]
    assert [plan.objectives["cost"] for plan in plans] == pytest.approx([0, *costs])
    assert [plan.objectives["shortage"] for plan in plans] == pytest.approx([100, 75, 50, 25, 0])
    assert max(plan.gap for plan in plans) < 1e-6


@pytest.mark.parametrize(
    ("table", "name", "column", "value", "shortage", "rule", "reason"),
    [
        ("facilities", "Homes", "returns", 100, 20, "returns", "returns of 100 yield only 80"),
        ("sizes", "Yard", "capacity", 75, 40, "capacity", "collection centres can take only 75"),
        ("sizes", "Shop", "capacity", 10, 60, "capacity", "repair centres can take only 10"),
        ("sizes", "Depot", "capacity", 30, 70, "capacity", "distribution centres can take only 30"),
    ],
)
def test_each_limit_binds_and_is_blamed(table, name, column, value, shortage, rule, reason):
    document = one_path()
    row(document, table, name)[column] = value
    assert solved(document, points=2).plans[-1].objectives["shortage"] == pytest.approx(shortage)
    (cause,) = solved(document, limits={"shortage": 5}).diagnosis
    assert (cause.rule, cause.amount) == (rule, pytest.approx(shortage - 5))
    assert reason in cause.message
    assert (cause.rows[0].table, cause.rows[0].column) == (table, column)


def test_a_loop_that_cannot_deliver_says_why():
    document = one_path()
    del document["tables"]["lanes"][3]
    result = solved(document)
    assert [plan.objectives for plan in result.plans] == [{"cost": 0, "shortage": 100}]
    assert "no lane from collection to disposal" in result.details["notice"]


@pytest.mark.parametrize("method", ["exact", "th"])
@pytest.mark.parametrize("table", ["sizes", "lanes", "facilities"])
def test_a_bare_network_has_one_plan(method, table):
    document = one_path()
    document["tables"][table] = []
    if table == "facilities":
        document["tables"] = {table: [row(one_path(), table, "Homes")]}
    assert [plan.objectives["cost"] for plan in solved(document, method=method).plans] == [0]


def test_with_nothing_to_repair_no_repair_centre_opens():
    plan = solved(one_path(reuse_share=0.8, repair_share=0), points=2).plans[-1]
    assert plan.summary["sites"] == {"Yard": "Only", "Depot": "Only"}
    assert plan.objectives["cost"] == pytest.approx(400 + 425 + 350 + 270)


def test_a_required_site_opens_even_when_idle():
    document = one_path()
    row(document, "facilities", "Shop")["required"] = True
    plans = solved(document, points=2).plans
    assert [plan.objectives["cost"] for plan in plans] == pytest.approx([200, HAND_COST])
    assert solved(document, limits={"cost": 199}).status == "infeasible"
    del document["tables"]["sizes"][1]
    assert "Shop must open, but it has no size" in solved(document).diagnosis[0].message


def test_a_shortage_that_no_lane_can_cure_names_the_customer():
    document = one_path()
    island = {"name": "Island", "role": "secondary_customer", "demand_mean": 30, "demand_sd": 1}
    document["tables"]["facilities"].append(island)
    (cause,) = solved(document, limits={"shortage": 10}).diagnosis
    assert (cause.rule, cause.amount) == ("no_lane", pytest.approx(20))
    assert cause.message.endswith("The least is 30, because no lane reaches Island.")


def test_the_plan_before_a_jump_fills_its_sites():
    document = one_path()
    small = {"facility": "Depot", "size": "Small", "fixed_cost": 1, "capacity": 47}
    document["tables"]["sizes"].append(small)
    plans = solved(document, points=21).plans
    on_small = [p.summary["delivered"] for p in plans if p.summary["sites"].get("Depot") == "Small"]
    assert max(on_small) == pytest.approx(47)


def test_a_limit_on_cost_is_spent_in_full():
    plans = solved(one_path(), points=3, gap=0, limits={"cost": 600 + 704 + 165}).plans
    assert plans[-1].objectives == pytest.approx({"cost": 1469, "shortage": 75})


def test_th_balances_both_satisfactions():
    (plan,) = solved(one_path(), method="th", eta=1, gap=1e-5).plans
    # 600 + 2816 s + 330 sqrt(s) = 3746 (1 - s), a quadratic in sqrt(s).
    share = max(np.roots([2816 + 3746, 330, 600 - 3746])) ** 2
    assert plan.summary["delivered"] == pytest.approx(100 * share, rel=1e-4)


@pytest.mark.parametrize("money", [1e-4, 1e5])
@pytest.mark.parametrize("amount", [1e-2, 1e6])
def test_the_size_of_the_numbers_does_not_matter(money, amount):
    document = one_path(holding_factor=0)
    for table, column, factor in (
        ("sizes", "fixed_cost", money * amount),
        ("sizes", "capacity", amount),
        ("facilities", "returns", amount),
        ("facilities", "demand_mean", amount),
        ("facilities", "unit_cost", money),
        ("facilities", "supplier_distance", money),
        ("repairs", "repair_cost", money),
        ("lanes", "distance", money),
    ):
        for each in document["tables"][table]:
            each.update({column: each[column] * factor} if column in each else {})
    cost = solved(document, points=3).plans[-1].objectives["cost"]
    assert cost == pytest.approx(3400 * money * amount)


@pytest.mark.parametrize(("seed", "holding_factor"), [(0, 1), (1, 10), (2, 60), (3, 60), (4, 30)])
def test_cost_and_bound_agree_with_brute_force(seed, holding_factor):
    document = crossed(seed, holding_factor)
    most = solved(document, points=2, gap=0.1).plans[-1].summary["delivered"]
    for delivered in (0.55 * most, 0.97 * most):
        plan, (found, _) = cheapest_at(document, delivered), brute_force(document, delivered)
        assert plan.summary["cost_gap"] <= 0.005
        assert bound(plan) <= found * (1 + 1e-9)
        assert plan.objectives["cost"] <= 1.005 * found
        # The grid may miss the best, so a cheaper plan is priced again by the plain formula.
        flows = {(f["origin"], f["destination"]): f["quantity"] for f in plan.tables["flows"]}
        running = plan.objectives["cost"] - plan.tables["costs"][0]["amount"]
        assert running == pytest.approx(running_cost(document, flows))


def test_the_saving_is_measured_against_locating_first():
    document = crossed(2, 60)
    plan = cheapest_at(document, 400, gap=1e-5)
    (integrated, _), (_, located_first) = (brute_force(document, 400, on) for on in (True, False))
    assert located_first > 1.01 * integrated
    assert plan.summary["integration_saving"] == pytest.approx(located_first - integrated, rel=0.01)


@pytest.mark.parametrize("holding_factor", [1, 60])
def test_screening_sites_never_overstates_a_bound(monkeypatch, holding_factor):
    document = optimizer.generate("closed_loop", "5x5x5x1x4x4x1x2", holding_factor).to_document()
    document["settings"]["holding_factor"] = holding_factor
    plain = solved(document, method="epsilon", points=4).plans
    monkeypatch.setattr(subnetworks, "FEW_SITES", 0)
    monkeypatch.setattr(least_cost, "_SPARE_IN_RING", 0)
    monkeypatch.setattr(least_cost, "_NODES_IN_SWAPS", 40)
    screened = solved(document, method="epsilon", points=4).plans
    for first, second in zip(plain, screened, strict=True):
        assert bound(second) <= first.objectives["cost"] * (1 + 1e-9)
        assert bound(first) <= second.objectives["cost"] * (1 + 1e-9)
        assert second.summary["cost_gap"] <= 0.005


def test_the_default_gap_proves_half_a_percent_at_the_highest_holding_factor():
    document = case_document("closed-loop-3")
    document["settings"]["holding_factor"] = 60
    result = solved(document, points=6)
    assert (result.status, len(result.plans)) == ("complete", 6)
    assert all(plan.summary["cost_gap"] <= 0.005 and plan.gap <= 0.001 for plan in result.plans)


def test_parts_merge_into_the_whole_front():
    parts = [solved(one_path(), points=6, part=(index, 2)) for index in range(2)]
    shortages = [plan.objectives["shortage"] for plan in optimizer.merge(parts).plans]
    assert shortages == pytest.approx([100, 80, 60, 40, 20, 0])


def test_a_cancelled_run_keeps_its_plans():
    cancel = threading.Event()

    def stop_at_first_plans(progress):
        if progress.plans:
            cancel.set()

    result = optimizer.solve(case("closed-loop-3"), cancel=cancel, on_progress=stop_at_first_plans)
    assert result.status == "cancelled"
    assert 0 < len(result.plans) < 100


def test_a_continuous_front_has_no_list_of_all_plans():
    with pytest.raises(optimizer.InputError, match="continuous"):
        solved(one_path(), points="all")


def test_a_demo_plan_shows_its_stock_its_proof_and_its_saving():
    network = get_model("closed_loop").demo()
    plans = optimizer.solve(network, points=8).plans
    plan = max(plans, key=lambda each: each.summary["integration_saving"])
    assert optimizer.evaluate(network, plan).objectives == plan.objectives
    views = {view.name: view for view in plan_views(network, plan)}
    figures = {f.label: f.value for name in ("figures", "integration") for f in views[name].figures}
    assert 0 <= figures["Cost proven within"] <= 0.005
    assert figures["Saved"] > 0
    assert {"Drain pump", "Goods for resale"} <= {each["item"] for each in views["stock"].rows}
    assert "map" in views
    assert plan_views(network, plans[0])


def test_flows_alone_are_completed_with_sites():
    network = optimizer.parse(one_path())
    assert PRESENTATION.complete(network, hand_plan(sites=())) == hand_plan()
