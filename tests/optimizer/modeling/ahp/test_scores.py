import json
from itertools import combinations

import pytest
from pytest import approx

import optimizer
from optimizer import InputError
from optimizer.analysis.expert_weights import panel_of, weights
from optimizer.modeling.ahp.questionnaire import asked_pairs, steps
from optimizer.models import get_model
from optimizer.models.contracts.scores import missing_comparisons, recorded_scores
from tests.cases import shared_path
from tests.support.judged import judged_producers, judgment


def agility(document):
    rows = weights(optimizer.parse(document))["scores"]
    return {(row["facility"], row["product"]): row["agility"] for row in rows}


def extended(**rows):
    document = judged_producers()
    for table, more in rows.items():
        document["tables"][table] += more
    return document


def with_third_producer(capability, **rows):
    third = [{"name": "Third", "role": "producer"}]
    return extended(facilities=third, capabilities=[{"facility": "Third"} | capability], **rows)


def test_the_published_choice_of_a_leader():
    case = json.loads(shared_path("public/wikipedia_leader.json").read_text())
    tables = {
        "products": [{"name": "Lead"}],
        "facilities": [{"name": name, "role": "producer"} for name in case["alternatives"]],
        "criteria": [{"objective": "agility", "name": n} for n in case["nodes"]["Goal"]["items"]],
        "experts": [{"name": "Buyer"}],
        "judgments": [
            judgment(first, second, node["matrix"][i][j], None if name == "Goal" else name)
            for name, node in case["nodes"].items()
            for (i, first), (j, second) in combinations(enumerate(node["items"]), 2)
        ],
    }
    document = weights(optimizer.parse({"model": "contracts", "tables": tables}))
    scores = [row["agility"] for row in document["scores"]]
    assert scores == approx(case["published_overall"], abs=0.001)
    ratios = [round(each["consistency_ratio"], 3) for each in document["priorities"][:3]]
    assert ratios == approx([0.044, 0.035, 0.062], abs=0.0011)


def test_scores_feed_the_run_which_records_them():
    result = optimizer.solve(optimizer.parse(judged_producers()), gap=0)
    # Hub ships 20 at 1, and a producer 10 in each period.
    assert [plan.objectives["agility"] for plan in result.plans] == approx([20 + 19 / 3, 30])
    thrift = result.details["scores"][0]
    assert (thrift["agility"], thrift["values"]) == approx((19 / 60, 0.5))
    assert (thrift["agility_from"], thrift["values_from"]) == ("experts", "typed")


def test_a_typed_score_wins_even_for_one_period():
    document = extended(capabilities=[{"facility": "Swift", "period": "Feb", "agility": 0}])
    rows = recorded_scores(optimizer.parse(document))["scores"]
    swift = {row["period"]: row["agility"] for row in rows if row["facility"] == "Swift"}
    assert swift == approx({"Jan": 41 / 60, "Feb": 0})


def test_a_judgment_for_one_product_overrides_the_general_one_either_way_round():
    override = judgment("Thrift", "Swift", 1, "Speed", product="Stove")
    scores = agility(extended(products=[{"name": "Stove"}], judgments=[override]))
    assert scores["Swift", "Fridge"] == approx(41 / 60)
    assert scores["Swift", "Stove"] == approx(3 / 8 + 1 / 12)


@pytest.mark.parametrize(("weight", "speed_share"), [(1, 1 / 2), (0, 4 / 5)])
def test_a_second_expert_counts_by_weight(weight, speed_share):
    other = judgment("Thrift", "Swift", 4, "Speed", expert="Other")
    scores = agility(extended(experts=[{"name": "Other", "weight": weight}], judgments=[other]))
    assert scores["Swift", "Fridge"] == approx(3 / 4 * speed_share + 1 / 12)


def test_alpha_treats_experts_as_items():
    # The second expert's logarithms are twice the first's: 2 * (1 - (1 + 4) / 9).
    doubled = [
        row | {"expert": "Other", "ratio": ratio}
        for row, ratio in zip(
            judged_producers()["tables"]["judgments"], (9, 16, "1/4"), strict=True
        )
    ]
    document = weights(optimizer.parse(extended(experts=[{"name": "Other"}], judgments=doubled)))
    expected = {"objective": "agility", "alpha": approx(8 / 9), "experts": 2, "comparisons": 3}
    assert document["reliability"] == [expected]
    assert [each["agreement"] for each in document["priorities"][:3]] == [1, 1, 1]


def test_a_missing_comparison_is_named_and_stops_a_run():
    network = optimizer.parse(
        with_third_producer({}, judgments=[judgment("Third", "Swift", 2, "Speed")])
    )
    message = 'A comparison is missing on "Range": compare "Thrift" with "Third".'
    assert weights(network)["missing"] == [message]
    with pytest.raises(InputError, match=message):
        optimizer.solve(network)


def test_a_partner_whose_score_is_typed_need_not_be_compared():
    document = with_third_producer({"agility": 0.5})
    assert missing_comparisons(optimizer.parse(document)) == []
    assert agility(document)["Swift", "Fridge"] == approx(41 / 60)


def test_many_unjudged_partners_or_only_silenced_experts_do_not_stop_a_run():
    many = [f"D{n}" for n in range(150)]
    document = extended(
        facilities=[{"name": name, "role": "distributor"} for name in many],
        capabilities=[{"facility": name} for name in many],
    )
    assert missing_comparisons(optimizer.parse(document)) == []
    document["tables"]["experts"][0]["weight"] = 0
    assert set(agility(document).values()) == {None}


def test_rivals_may_be_linked_through_a_producer_of_something_else():
    document = with_third_producer({"product": "Stove"}, products=[{"name": "Stove"}])
    document["tables"]["judgments"][1:2] = [
        judgment("Swift", "Third", 2, "Speed"),
        judgment("Third", "Thrift", 2, "Speed"),
    ]
    assert agility(document)["Swift", "Fridge"] == approx(41 / 60)


def test_partners_that_nobody_has_begun_on_do_not_stop_a_run():
    document = judged_producers()
    del document["tables"]["judgments"][1:]
    network = optimizer.parse(document)
    assert missing_comparisons(network) == []
    assert weights(network)["notes"] == [
        "Nobody has judged the agility of the producers of Fridge."
    ]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (judgment("Swift", "Hub", 2, "Speed"), "partners of one role"),
        (judgment("Swift", "Shop", 2, "Speed"), "not a producer or distributor"),
        (judgment("Swift", "Thrift", 2), "fill in the criterion"),
        (judgment("Speed", "Range", 2, objective="values"), "not a criterion of values"),
        (judgment("Speed", "Speed", 2), "compared with itself"),
        (judgment("Range", "Speed", 3), "Rows 1 and 4 .* not reciprocals"),
    ],
)
def test_a_judgment_that_makes_no_sense(row, reason):
    with pytest.raises(InputError, match=f"judgments, row 4, .*{reason}"):
        optimizer.parse(extended(judgments=[row]))


def test_a_rounded_reciprocal_and_a_diagonal_are_accepted():
    rows = [judgment("Range", "Speed", 0.33), judgment("Speed", "Speed", 1)]
    assert agility(extended(judgments=rows))["Swift", "Fridge"] == approx(41 / 60, abs=0.001)


def test_twenty_criteria_are_asked_neighbours_first():
    criteria = [{"objective": "values", "name": f"V{n}"} for n in range(20)]
    asked = steps(panel_of(optimizer.parse(extended(criteria=criteria))), "Buyer")
    assert [step.enough for step in asked] == [True] * 3 + [False] * 21
    pairs = asked_pairs(asked[3].weighings[0])
    assert len(set(pairs)) == 190 and pairs[:19] == [(n, n + 1) for n in range(19)]


def test_the_demo_is_driven_by_complete_and_consistent_judgments():
    network = get_model("contracts").demo()
    document = weights(network)
    assert document["missing"] == document["notes"] == []
    assert not [e for each in document["priorities"] for e in each["experts"] if e["revisit"]]
    rows = recorded_scores(network)["scores"]
    assert {row[f"{name}_from"] for row in rows for name in ("agility", "values")} == {"experts"}
