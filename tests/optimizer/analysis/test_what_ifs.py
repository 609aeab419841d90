import pytest

import optimizer
from optimizer.analysis.choice import Filters
from optimizer.analysis.schedules import facilities_used, outline_of
from optimizer.analysis.what_ifs import WhatIf, varied, within_filters
from optimizer.models import get_model
from tests.cases import two_producers


def rules_of(network, name):
    terms = network.expanded("contract_terms").records()
    return [row["rule"] for row in terms if row["facility"] == name]


def test_a_rule_overrides_the_partners_own_terms_and_leaves_the_network_alone():
    network = optimizer.parse(two_producers())
    assert rules_of(varied(network, WhatIf(require=("Swift",))), "Swift") == ["required"] * 2
    assert rules_of(network, "Swift") == ["excluded", "free"]


def test_a_partner_without_terms_can_be_excluded():
    document = two_producers()
    del document["tables"]["contract_terms"]
    variant = varied(optimizer.parse(document), WhatIf(exclude=("Hub",)))
    assert rules_of(variant, "Hub") == ["excluded"] * 2


@pytest.mark.parametrize(("whole", "quantity"), [(True, 58), (False, 57.5)])
def test_demand_is_rounded_only_for_whole_units(whole, quantity):
    document = two_producers() | {"settings": {"whole_units": whole}}
    document["tables"]["demand"][0]["quantity"] = 50
    variant = varied(optimizer.parse(document), WhatIf(demand_change=15))
    assert variant.rows("demand")[0]["quantity"] == quantity


def test_every_corner_of_a_fuzzy_demand_is_scaled():
    network = get_model("resilience").demo()
    before = network.expanded("demand")["quantity"]
    after = varied(network, WhatIf(demand_change=-50)).expanded("demand")["quantity"]
    assert before.shape[1] == 3
    assert after == pytest.approx(before / 2)


@pytest.mark.parametrize(
    ("what_if", "said"),
    [
        (WhatIf(), "Name a partner"),
        (WhatIf(exclude=("Swiftt",)), 'Did you mean "Swift"'),
        (WhatIf(require=("Shop",)), "is not a partner"),
        (WhatIf(require=("Hub",), exclude=("Hub",)), "both required and excluded"),
        (WhatIf(demand_change=-101), "-100% to 1,000%"),
    ],
)
def test_a_question_that_cannot_be_asked_says_why(what_if, said):
    with pytest.raises(optimizer.InputError, match=said):
        varied(optimizer.parse(two_producers()), what_if)


@pytest.mark.parametrize("model", ["closed_loop", "sourcing"])
def test_a_plan_within_the_partner_filters_is_a_plan_of_the_network_itself(model):
    network = optimizer.generate(model, "demo")
    avoided, *_, used = outline_of(network).partners
    filters = Filters(using=frozenset([used]), avoiding=frozenset([avoided]))
    copy, phrases = within_filters(network, filters, [])
    (plan,) = optimizer.solve(copy, "weighted", gap=0.5).plans
    assert facilities_used(plan) & {used, avoided} == {used}
    assert phrases == [f"with {used}", f"without {avoided}"]
    assert optimizer.evaluate(network, plan).feasible


def test_a_model_without_a_rule_to_require_a_partner_says_so():
    network = optimizer.generate("distribution", "demo")
    with pytest.raises(optimizer.InputError, match="no rule that requires"):
        within_filters(network, Filters(using=frozenset(["Madrid Depot"])), [])
