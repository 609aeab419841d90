"""Expected figures are worked by hand on `depots`, or found by trying every set of contracts."""

import itertools
import threading

import numpy as np
import pytest

import optimizer
from optimizer.analysis import Outcome, for_holding, hold_plans, standing, why_nothing_is_held
from optimizer.analysis.what_ifs import WhatIf, varied
from optimizer.models import get_model
from tests.support.depots import BOTH, FAR, NEAR, depots, signing


def held(document, *summaries, lost=None, **options):
    network = for_holding(optimizer.parse(document), lost)
    result = hold_plans(network, summaries, **{"gap": 0} | options)
    return result, [Outcome(**each) for each in result.details["held"]]


def figures(outcomes):
    return [(each.value, each.shortage, each.regret) for each in outcomes]


def test_on_the_same_network_regret_is_the_cost_of_the_contracts():
    result, outcomes = held(depots(), NEAR, FAR, BOTH)
    assert figures(outcomes) == [(200, 0, 0), (310, 0, 110), (260, 0, 60)]
    assert [each.regret_at_most for each in outcomes] == pytest.approx([0, 110, 60])
    assert (result.status, result.plans[0].objectives["cost"]) == ("complete", 200)


def test_a_plan_that_falls_short_has_no_regret_and_comes_last_however_cheap():
    _, outcomes = held(depots(demand=80), NEAR, FAR, BOTH)
    # Both: 160 + 60 * 2 + 20 * 5.
    assert figures(outcomes) == [(220, 20, None), (460, 0, 80), (380, 0, 0)]
    assert [(each.unmet, each.avoidable) for each in outcomes] == [(20, 20), (0, 0), (0, 0)]
    assert sorted(range(3), key=lambda at: standing([outcomes[at]]).order) == [2, 1, 0]


def test_shortage_with_a_price_is_part_of_the_cost():
    document = depots(demand=80)
    document["tables"]["demand"][0]["shortage_cost"] = 10
    _, [near] = held(document, NEAR)
    assert (near.value, near.shortage, near.unmet, near.regret) == (420, 20, 0, 40)


def test_where_no_plan_exists_the_best_is_the_one_that_delivers_most():
    result, outcomes = held(depots(demand=200), NEAR, BOTH)
    assert (result.status, result.plans) == ("infeasible", [])
    assert "200" in result.diagnosis[0].message
    assert figures(outcomes) == [(220, 140, None), (780, 40, 0)]
    assert [each.avoidable for each in outcomes] == [100, 0]


def test_where_the_contracts_rules_contradict_the_plans_are_judged_against_each_other():
    document = depots(site_counts=[{"group": "producer", "least": 2}])
    result, outcomes = held(document, NEAR, BOTH, lost="Near")
    assert result.status == "infeasible"
    assert figures(outcomes) == [(0, 50, None), (310, 0, 0)]
    assert outcomes[1].regret_at_most is None


def test_a_lost_partner_takes_its_stock_with_it():
    document = depots(stock=[{"facility": "Near", "opening": 30}])
    _, outcomes = held(document, NEAR, FAR, BOTH, lost="Near")
    assert figures(outcomes) == [(0, 50, None), (310, 0, 0), (310, 0, 0)]
    assert [each.overruled for each in outcomes] == [["without Near"], [], ["without Near"]]


def test_a_required_partner_is_signed_though_the_plan_does_not():
    network = varied(optimizer.parse(depots()), WhatIf(require=("Far",)))
    _, [near] = held(network.to_document(), NEAR)
    assert (near.value, near.regret, near.overruled) == (260, 0, ["with Far"])


def test_a_minimum_shipment_gives_way_and_is_reported():
    document = depots(demand=20)
    document["tables"]["facilities"][0]["min_shipment"] = 30
    _, [near, far] = held(document, NEAR, FAR)
    assert (near.value, near.regret, near.breaks_more) == (140, 0, True)
    assert near.broken == ["Year: Near ships 20 but its minimum is 30."]
    assert (far.value, far.broken) == (160, [])
    assert standing([far]).order < standing([near]).order


def test_a_limit_is_kept_if_it_can_be_and_missed_by_the_least_if_not():
    document = depots(limits=[{"measure": "emissions", "value": 110}])
    for row, emitted in zip(document["tables"]["capabilities"], (3, 1), strict=True):
        row["emissions"] = emitted
    _, [near, both] = held(document, NEAR, BOTH)
    # 30 units from Near and 20 from Far emit 110.
    assert (both.value, both.broken) == (160 + 60 + 100, [])
    assert (near.shortage, near.objectives["emissions"], near.breaks_more) == (0, 150, True)


def test_a_site_count_that_the_plan_breaks_is_reported():
    _, [both] = held(depots(site_counts=[{"group": "producer", "most": 1}]), BOTH)
    assert both.value == 260
    assert both.broken == [
        "Year: the count under contract for producer is 2, but must be at most 1."
    ]


def test_a_size_is_held_too():
    sizes = [("small", 40, 0), ("large", 60, 30)]
    rows = [{"facility": "Near", "size": s, "capacity": c, "keep_cost": k} for s, c, k in sizes]
    small, large = (BOTH | {"sizes": {"Near": [size]}} for size in ("small", "large"))
    _, outcomes = held(depots(demand=60, sizes=rows), small, large)
    assert [each.value for each in outcomes] == [160 + 80 + 100, 190 + 120]


def test_single_sourcing_holds_even_when_demand_goes_unmet():
    document = depots(demand=120) | {"settings": {"single_source": True}}
    _, [both] = held(document, BOTH)
    assert (both.value, both.shortage, both.broken) == (160 + 500, 20, [])


@pytest.mark.parametrize(
    ("summary", "said"),
    [
        (signing("Gone"), 'signs "Gone", which is not in the network'),
        ({"schedule": {"Near": "11"}}, "other periods"),
        (NEAR | {"sizes": {"Near": ["huge"]}}, 'no longer has the size "huge"'),
    ],
)
def test_a_plan_that_does_not_fit_has_no_figures_and_spoils_no_other(summary, said):
    document = depots(sizes=[{"facility": "Near", "size": "small", "capacity": 60}])
    _, [unfit, far] = held(document, summary, FAR)
    assert said in unfit.problem
    assert (unfit.value, far.regret) == (None, 110)
    assert standing([far]).order < standing([unfit]).order


def test_a_cancel_leaves_no_figures():
    cancel = threading.Event()
    cancel.set()
    result, [near] = held(depots(), NEAR, cancel=cancel)
    assert (result.status, near.problem) == ("cancelled", "Cancelled.")


@pytest.mark.parametrize("gap", [0, 0.5])
def test_the_true_regret_lies_between_the_two_that_are_given(gap):
    rng = np.random.default_rng(1)
    names, shops = list("ABCD"), list("uvwxyz")
    fixed, rates = rng.integers(50, 200, 4), rng.integers(1, 20, (4, 6))
    document = depots(
        facilities=[{"name": n, "role": "producer"} for n in names]
        + [{"name": n, "role": "customer"} for n in shops],
        capabilities=[{"facility": name} for name in names],
        contract_terms=[{"facility": n, "sign_cost": int(fixed[i])} for i, n in enumerate(names)],
        lanes=[
            {"origin": names[i], "destination": shops[j], "unit_cost": int(rate)}
            for (i, j), rate in np.ndenumerate(rates)
        ],
    )
    document["tables"]["demand"] = [{"customer": shop, "quantity": 10} for shop in shops]
    sets = [list(each) for n in (1, 2, 3, 4) for each in itertools.combinations(range(4), n)]
    costs = np.array([fixed[each].sum() + 10 * rates[each].min(axis=0).sum() for each in sets])
    tried = np.argsort(costs)[1::3]
    summaries = [signing(*(names[i] for i in sets[at])) for at in tried]
    _, outcomes = held(document, *summaries, gap=gap)
    assert [each.value for each in outcomes] == costs[tried].tolist()
    for each, true in zip(outcomes, costs[tried] - costs.min(), strict=True):
        assert 0 <= each.regret <= true <= each.regret_at_most + 1e-6
        assert gap or each.regret == true


def test_resilience_holds_sites_and_counts_regret_in_npv():
    network = for_holding(get_model("resilience").generate("2x2x2x2x3x1x1x1x1"))
    best = optimizer.solve(network, points=3, gap=0).plans[0]
    _, [same] = held(network.to_document(), best.summary)
    assert (same.value, same.regret) == (pytest.approx(best.objectives["npv"]), 0)
    plants = [row["facility"] for row in best.tables["site_use"] if row["role"] == "plant"]
    one_plant = {"sites": {n: s for n, s in best.summary["sites"].items() if n not in plants[1:]}}
    _, [lost] = held(network.to_document(), one_plant, lost=plants[0])
    assert lost.shortage == pytest.approx(best.summary["delivered"])
    assert (lost.regret, lost.overruled) == (None, [f"without {plants[0]}"])


@pytest.mark.parametrize("model", ["closed_loop", "sourcing", "distribution"])
def test_the_other_models_say_why_it_has_no_meaning(model):
    with pytest.raises(optimizer.InputError, match=f"no meaning in the {model} model: "):
        hold_plans(get_model(model).demo(), [])
    assert not why_nothing_is_held("contracts")
