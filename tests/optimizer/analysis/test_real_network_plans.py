"""Views, entered plans, the next horizon and studies, on the bakery that is worked by hand."""

import pytest

import optimizer
from optimizer.analysis.differences import flow_differences, schedule_differences
from optimizer.analysis.entered_plans import entry_tables, priced
from optimizer.analysis.schedules import agreement, outline_of, plan_actions, steps_between
from optimizer.analysis.studies import parse_study, presets_of, run_study, steps_of
from optimizer.analysis.views_of_plan import plan_views
from optimizer.analysis.what_ifs import next_horizon
from optimizer.models import get_model
from tests.optimizer.analysis.choices import bakery, bakery_flows, three_plans


@pytest.fixture(scope="module")
def network():
    return optimizer.parse(bakery())


@pytest.fixture(scope="module")
def best(network):
    return optimizer.solve(network, gap=0).plans[0]


@pytest.fixture(scope="module")
def today(network):
    return priced(network, {"flows": bakery_flows()}, {})[0]


def views_of(network, plan):
    return {view.name: view for view in plan_views(network, plan)}


def test_the_views_show_sizes_costs_emissions_production_stock_and_shortage(network, best):
    views = views_of(network, best)
    oven = next(row for row in views["schedule"].rows if row["label"] == "Bakery")
    assert [mark.text for mark in oven["marks"]] == ["Sign (small)", "Keep (small)"]
    assert {key: amount for key, amount in views["costs"].totals().items() if amount} == {
        ("Sizes", "Producers"): 40,
        ("Making and handling", "Producers"): 40,
        ("Transport", "Producers"): 58,
        ("Holding stock", "Producers"): 8,
        ("Shortage", "Customers"): 6,
    }
    assert views["emissions"].totals() == {("Transport by road", ""): 80}
    january = views["capacity"].select({"period": "Jan"})
    assert (january.totals(), january.limit_totals()) == ({("Bakery", ""): 10}, {"Bakery": 10})
    loaves = views["production-by-period"].select({"product": "Bread"}).totals()
    assert (loaves["Jan", "Bread"], loaves["Feb", "Bread"]) == (10, 10)
    assert views["stock-by-period"].totals() == {("Jan", "Bakery"): 6, ("Feb", "Bakery"): 2}
    assert [row["quantity"] for row in views["shortages"].rows] == [1, 1]
    assert views["modes"].totals() == {("Jan", "road"): 24, ("Feb", "road"): 34}
    lanes = {("Mill", "Bakery", "Flour", "road"): 40, ("Bakery", "Town", "Bread", "road"): 18}
    assert views["flow-diagram"].totals() == views["map"].totals() == lanes
    flour, _, bread, _ = views["flows"].rows
    assert (flour["emissions"], bread["distance"]) == (40, 10)
    assert [row["size"] for row in plan_actions(network, best) if row["facility"] == "Bakery"] == [
        "small"
    ]


def test_a_long_schedule_leaves_out_the_partners_without_a_contract(best):
    document = bakery()
    document["tables"]["facilities"] += [{"name": f"P{n}", "role": "producer"} for n in range(13)]
    schedule = views_of(optimizer.parse(document), best)["schedule"]
    assert [row["label"] for row in schedule.rows] == ["Mill", "Bakery"]
    assert "(13) are left out" in schedule.help


def test_flows_alone_give_todays_production_contracts_and_size(network, today):
    # Baked as needed, so 14 in Feb take the large oven: 36 + 72 + 70 + 18 + 6, and none is left.
    assert today.objectives == {"cost": 202, "emissions": 36, "distance": 9, "shortage": 2}
    assert [row["quantity"] for row in today.tables["production"]] == [8, 28, 4, 14]
    assert today.summary["sizes"] == {"Bakery": ["large", "large"]}
    broken = priced(network, {"flows": bakery_flows()}, {})[1]
    assert [cause.rule for cause in broken] == ["closing"]


def test_todays_production_draws_on_stock_and_makes_its_own_materials():
    document = bakery()
    document["tables"]["stock"][0] |= {"opening": 5, "closing": 0}
    document["tables"]["capabilities"].append({"facility": "Bakery", "product": "Flour"})
    plan, _ = priced(optimizer.parse(document), {"flows": bakery_flows()[2:]}, {})
    made = [(row["product"], row["period"], row["quantity"]) for row in plan.tables["production"]]
    assert made == [("Flour", "Feb", 26), ("Bread", "Feb", 13)]


def test_a_size_named_at_signing_holds_for_the_whole_contract(network):
    contracts = [
        {"facility": "Bakery", "period": "Jan", "event": "sign", "size": "small"},
        {"facility": "Bakery", "period": "Feb", "event": "keep"},
    ]
    plan, broken = priced(network, {"flows": bakery_flows(), "contracts": contracts}, {})
    assert plan.summary["sizes"] == {"Bakery": ["small", "small"]}
    assert "size_capacity" in [cause.rule for cause in broken]


def test_a_missing_mode_is_reported_at_the_row_that_was_entered(network):
    flour = {"origin": "Mill", "destination": "Bakery", "product": "Flour", "quantity": 8}
    with pytest.raises(optimizer.InputError) as caught:
        priced(network, {"flows": [*bakery_flows()[2:], flour]}, {})
    assert [(each.table, each.row, each.column) for each in caught.value.problems] == [
        ("flows", 3, "mode")
    ]


def test_the_entry_form_offers_only_what_the_network_uses(network):
    def offered(network):
        return {name for table in entry_tables(network) for name in (table.name, *table.by_name)}

    assert offered(network) - offered(optimizer.parse(three_plans())) == {
        "mode",
        "size",
        "production",
    }


def test_plans_that_differ_in_size_or_mode_are_told_apart(network, best, today):
    outline, plans = outline_of(network), [best, today]
    assert steps_between(best, today, outline) == ["have Bakery as large rather than small"]
    oven = agreement(plans, outline, plans)[1]
    assert (oven.verdict, oven.sizes) == ("open", {"small": 1, "large": 1})
    rows = schedule_differences(plans, "AB", outline).rows
    assert [row["marks"][0].text for row in rows] == ["Sign (small)", "Sign (large)"]
    flows = [views_of(network, plan)["flow-diagram"] for plan in plans]
    rows = flow_differences(flows, "AB", {}).rows
    assert [(row["mode"], row["plan_1"], row["plan_2"]) for row in rows] == [
        ("road", 40, 0),
        ("rail", 0, 36),
    ]


def test_a_step_does_not_name_the_only_period():
    document = three_plans()
    document["tables"]["periods"].pop()
    network = optimizer.parse(document)
    thrift, swift = optimizer.solve(network, gap=0).plans
    assert steps_between(thrift, swift, outline_of(network)) == ["do without Thrift", "sign Swift"]


def test_the_next_horizon_opens_with_the_stock_and_size_that_are_left():
    document = bakery()
    # The opening stock of a row for every product must not outlive the horizon.
    document["tables"]["stock"].append({"facility": "Mill", "opening": 3, "holding_cost": 9})
    document["tables"]["stock"].append({"facility": "Mill", "product": "Bread", "opening": 0})
    network = optimizer.parse(document)
    following, said = next_horizon(network, optimizer.solve(network, gap=0).plans[0], "Next")
    stock = following.expanded("stock").records()
    assert [(row["facility"], row["opening"]) for row in stock] == [
        *[("Mill", 0)] * 2,
        ("Bakery", 2),
    ]
    assert following.names("sizes") == ["small"]
    assert "Bakery (small)" in said and "opening stock is 2 units" in said
    # 18 loaves now do, 8 and then 10: 36 + 36 + 40 + (6 + 2) + 18 + 6.
    assert optimizer.solve(following, gap=0).plans[0].objectives["cost"] == 144


@pytest.mark.parametrize(
    ("given", "costs"),
    [
        ({"vary": "limits.emissions", "how": "set", "values": [80, 70, 40]}, [152, 162, 192]),
        ({"vary": "stock.holding_cost", "values": [0, 1]}, [139, 152]),
        ({"vary": "recipes.quantity", "how": "set", "values": [1, 3]}, [112, 192]),
        ({"vary": "lanes.unit_cost", "only": "rail", "values": [0, 1]}, [112, 152]),
        ({"vary": "sizes.keep_cost", "only": "large", "values": [0, 1]}, [106, 152]),
    ],
)
def test_a_study_varies_the_new_columns_and_limits(network, given, costs):
    report = run_study(network, parse_study(given | {"options": {"gap": 0}}, network))
    assert [row["cost"] for row in report.rows()] == pytest.approx(costs)
    assert [each.name for each in report.shown] == ["cost", "emissions", "distance", "shortage"]


def test_a_study_leaves_a_typed_lanes_blank_cells_to_its_rule():
    document = three_plans()
    rule = {"origin_role": "distributor", "destination_role": "customer", "cost_per_distance": 1}
    document["tables"]["lane_rules"] = [rule]
    network = optimizer.parse(document)
    study = parse_study({"vary": "lanes.unit_cost", "only": "Jan", "values": [1, 2]}, network)
    assert not any(
        "cost_per_distance" in row for row in steps_of(network, study)[0].network.rows("lanes")
    )


def test_a_study_of_a_weight_needs_that_objective_and_another(network):
    assert list(presets_of("contracts", get_model("contracts").goals(network))) == ["demand"]
    with pytest.raises(optimizer.InputError, match="this network's objectives: cost"):
        parse_study({"vary": "weights.agility", "how": "set", "values": [0, 1]}, network)
    both = optimizer.parse(bakery("emissions, cost"))
    study = parse_study({"vary": "weights.cost", "how": "set", "values": [1, 0.25]}, both)
    assert [step.options["weights"] for step in steps_of(both, study)] == [[0, 1], [0.75, 0.25]]
