import threading

import numpy as np
import pytest

import optimizer
from optimizer.analysis.studies import parse_study, presets_of, run_study, steps_of, targets_of
from optimizer.models import all_models, get_model
from tests.cases import two_producers
from tests.optimizer.models.closed_loop.loops import HAND_COST, one_path

CHEAPEST = {"weights": [1, 0, 0]}


def steps(document, **given):
    network = optimizer.parse(document)
    return steps_of(network, parse_study(given, network))


def studied(document, **given):
    network = optimizer.parse(document)
    return run_study(network, parse_study(given, network))


def test_a_step_without_a_plan_keeps_its_cause_and_the_study_goes_on():
    document = two_producers()
    document["tables"]["capabilities"][2]["capacity"] = 25
    report = studied(document, vary="demand.quantity", values=[1, 3, 2], options=CHEAPEST)
    # Signing costs 15, and each of the 2 periods' units costs 3.
    assert [row["cost"] for row in report.rows()] == [75, None, 135]
    assert [row["status"] for row in report.rows()] == ["complete", "infeasible", "complete"]
    assert "demand is 30" in report.rows()[1]["cause"]


def test_the_weights_preset_counts_signings_and_says_what_changed():
    rows = studied(two_producers(), preset="weights", values=[1, 0]).rows()
    assert [(r["cost"], r["signings"], r["cancellations"]) for r in rows] == [
        (75, 2, 0),
        (128, 3, 1),
    ]
    assert rows[1]["changes"] == "cancel Thrift in Feb; sign Swift in Feb"


def test_the_holding_preset_follows_the_hand_calculation():
    rows = studied(one_path(), preset="holding", values=[1, 4]).rows()
    assert [row["cost"] for row in rows] == pytest.approx([HAND_COST, HAND_COST + 330 + 48])
    assert [row["repair_sites"] for row in rows] == [1, 1]


def test_a_varying_weight_leaves_the_rest_to_the_others_in_proportion():
    given = {"vary": "weights.agility", "how": "set", "values": [0.2, 1]}
    first, last = steps(two_producers(), **given, options={"weights": [3, 9, 1]})
    assert (first.options["weights"], last.options["weights"]) == ([0.6, 0.2, 0.2], [0, 1, 0])


def test_whole_demand_stays_whole():
    found = steps(two_producers(), preset="demand", values=[1.15, 1.24])
    assert [step.network.rows("demand")[0]["quantity"] for step in found] == [12, 12]


def test_only_reaches_entries_that_a_blank_key_stands_for():
    step, _ = steps(two_producers(), vary="lanes.unit_cost", values=[10, 1], only="Feb")
    costs = {
        (e["origin"], e["period"]): e["unit_cost"] for e in step.network.expanded("lanes").records()
    }
    assert (costs["Thrift", "Jan"], costs["Thrift", "Feb"], costs["Hub", "Feb"]) == (2, 20, 10)


def test_only_takes_a_role():
    step, _ = steps(
        two_producers(), vary="contract_terms.sign_cost", values=[2, 1], only="producer"
    )
    assert step.network.expanded("contract_terms").dense("sign_cost")[:3, 0].tolist() == [20, 40, 5]


def test_setting_a_column_skips_the_roles_and_lanes_that_do_not_have_it():
    given = {"vary": ["facilities.unit_cost", "lanes.lead_time"], "how": "set", "values": [0.5, 1]}
    tables = steps(one_path(), **given)[0].network.tables
    assert [row["name"] for row in tables["facilities"] if "unit_cost" in row] == [
        "Yard",
        "Depot",
        "Tip",
    ]
    assert [row.get("lead_time") for row in tables["lanes"]] == [*[None] * 4, 0.5, None]


def test_scaling_reaches_defaults_and_fuzzy_numbers():
    network = get_model("resilience").demo()
    vary = ["products.plant_use", "demand.quantity", "settings.feasibility"]
    half = steps(network.to_document(), vary=vary, values=[0.5, 1])[0].network
    for table, column in (("products", "plant_use"), ("demand", "quantity")):
        assert np.allclose(half.expanded(table)[column], network.expanded(table)[column] / 2)
    assert half.setting("feasibility") == network.setting("feasibility") / 2


def test_the_other_shares_make_up_the_rest():
    step, _ = steps(one_path(), vary="settings.reuse_share", how="set", values=[0.2, 1])
    assert (step.network.setting("repair_share"), step.network.setting("scrap_share")) == (0.4, 0.4)


@pytest.mark.parametrize("model", all_models())
def test_every_preset_and_target_fits_the_demo(model):
    demo = get_model(model).demo()
    for name, preset in presets_of(model, get_model(model).goals(demo)).items():
        ends = preset.fields["values"][0], preset.fields["values"][-1]
        first, last = steps_of(demo, parse_study({"preset": name, "values": ends}, demo))
        assert (first.options, first.network.to_document()) != (
            last.options,
            last.network.to_document(),
        )
    small = get_model(model).generate()
    for name, target in targets_of(model).items():
        if target.in_table and small.rows(target.place):
            study = parse_study({"vary": name, "how": "set", "values": [1, 2]}, demo)
            (step,) = steps_of(small, type(study)(study.vary, (1,), "set"))
            assert (step.network.expanded(target.place)[target.key] == 1).any(), name


@pytest.mark.parametrize(
    ("given", "column", "words"),
    [
        ({"vary": "demand.quantty"}, "vary", 'Did you mean "demand.quantity"'),
        ({"vary": "capabilities.capacity"}, "vary", "scaling changes nothing"),
        ({"vary": "weights.cost"}, "how", "set, but not scaled"),
        ({"vary": "weights.cost", "how": "set"}, "values", "from 0 to 1"),
        ({"vary": "options.eta", "how": "set", "values": [0, 1]}, "method", "TH compromise"),
        ({"values": [1]}, "values", "2 to 50"),
        ({"values": [1, 1.0]}, "values", "twice"),
        ({"values": [1, float("nan")]}, "values", "not a usable number"),
        ({"values": [1, True]}, "values", "not a usable number"),
        ({"how": "set", "values": [1, -4]}, "values", "At -4: demand, row 1, column quantity"),
        ({"only": "Shpo"}, "only", 'Did you mean "Shop"'),
        ({"options": {"method": "exact"}}, "method", "one plan"),
        ({"options": {"gap": 7}}, "gap", "from 0 to 1"),
        ({"preset": "eta"}, "preset", "demand, weights"),
        ({"title": "a\0"}, "title", "plain text"),
        ({"step": 3}, "step", "Unknown field"),
    ],
)
def test_a_bad_study_is_refused_before_any_solve(given, column, words):
    with pytest.raises(optimizer.InputError) as caught:
        steps(two_producers(), **{"vary": "demand.quantity", "values": [1, 2]} | given)
    assert caught.value.problems[0].column == column
    assert words in caught.value.problems[0].message


def test_a_cancel_keeps_the_steps_done():
    network, cancel = optimizer.parse(two_producers()), threading.Event()
    study = parse_study({"preset": "demand"}, network)
    report = run_study(network, study, lambda progress: progress.plans and cancel.set(), cancel)
    assert [each.status for each in report.outcomes] == ["complete", *["cancelled"] * 7]
