"""Each rule binding in turn, against a hand calculation."""

import pytest

import optimizer
from tests.optimizer.models.contracts.depots import (
    FAR,
    NEAR,
    add,
    best,
    depots,
    distances,
    edit,
    hub,
    lane,
    rows,
)

NEAR_IDLE_IN_FEB = add("contract_terms", facility="Near", period="Feb", rule="excluded")
SMALL = add("sizes", facility="Near", size="small", capacity=8, keep_cost=1)
LEAF = [add("products", name="Leaf"), edit("capabilities", NEAR, product="Tea")]
RECIPE = add("recipes", facility="Near", product="Tea", material="Leaf", quantity=2)
RAIL = [
    add("modes", name="road"),
    add("modes", name="rail"),
    lane("Near", "Shop", 0, mode="rail"),
]

# Each binds a rule. The plan without it costs 32, and each unit from Far costs 2 more.
CASES = {
    "direct lanes": (32, []),
    "running cost": (32 + 2 * 20, [add("contract_terms", facility="Near", keep_cost=20)]),
    "running cost that does not pay": (96, [add("contract_terms", facility="Near", keep_cost=33)]),
    "work cost": (32 * 2.5, [edit("capabilities", NEAR, unit_cost=1.5)]),
    "shared capacity": (32 + 2 * 2 * 4, [edit("facilities", NEAR, capacity=12)]),
    "capacity use": (
        32 + 2 * 2 * 10,
        [edit("facilities", NEAR, capacity=13), edit("capabilities", NEAR, capacity_use=2)],
    ),
    "closed lane": (32 + 2 * 2 * 6, [edit("lanes", 2, closed=True)]),
    "lane limit by weight": (
        32 + 2 * 2 * 3,
        [
            edit("products", 1, weight=2),
            add("lane_limits", origin="Near", destination="Shop", capacity=14),
        ],
    ),
    "a limit on no lane": (32, [add("lane_limits", origin="Near", destination="Far", capacity=0)]),
    "modes": (12, RAIL),
    "a blank mode caps each": (
        12 + 2 * (4 * 0 + 4 * 1 + 2 * 3),
        [*RAIL, add("lane_limits", origin="Near", destination="Shop", capacity=4)],
    ),
    "rate by distance and weight": (
        12 + 20 * (1 + 0.01 * 50 * 3),
        [edit("products", 1, weight=3), edit("lanes", 1, distance=50, cost_per_distance=0.01)],
    ),
    "small size": (32 + 2 * (1 + 2 * 8), [SMALL]),
    "large size": (
        32 + 2 * 9,
        [SMALL, add("sizes", facility="Near", size="large", capacity=20, keep_cost=9)],
    ),
    # Feb needs 8, which the small size would do for 1, but the large one must be kept.
    "a size is kept": (
        24 + 2 * 9,
        [
            SMALL,
            add("sizes", facility="Near", size="large", capacity=20, keep_cost=9),
            add("demand", customer="Shop", product="Tea", period="Feb", quantity=2),
        ],
    ),
    "stock without a contract": (
        32 + 16 * 0.5,
        [NEAR_IDLE_IN_FEB, add("stock", facility="Near", holding_cost=0.5)],
    ),
    "stock capacity": (32 + 2 * 11, [NEAR_IDLE_IN_FEB, add("stock", facility="Near", capacity=5)]),
    "opening stock": (
        32 + 25 * 1,
        [edit("capabilities", NEAR, unit_cost=1), add("stock", facility="Near", opening=7)],
    ),
    "closing stock": (
        32 + 36 * 1 + 4 * 0.5,
        [
            edit("capabilities", NEAR, unit_cost=1),
            edit("capabilities", FAR, unit_cost=9),
            add("stock", facility="Near", closing=4, holding_cost=0.5),
        ],
    ),
    "one set-up for two periods": (
        32 + 10 + 16 * 0.25,
        [
            add("contract_terms", facility="Near", keep_cost=10),
            add("stock", facility="Near", holding_cost=0.25),
        ],
    ),
    # Hub ships nothing in Jan, but must be under contract to hold Shop's Feb order.
    "a distributor's stock needs a contract": (
        16 + 10 * 2 + 2 * 4 + 6 * 3,
        [
            NEAR_IDLE_IN_FEB,
            *hub("Hub"),
            lane("Near", "Hub", 1),
            lane("Hub", "Shop", 1),
            add("stock", facility="Hub"),
            add("contract_terms", facility="Hub", keep_cost=4),
        ],
    ),
    "transfer": (
        12 + 20 * 0.75,
        [
            *hub("A"),
            *hub("B"),
            *(lane(*ends, 0.25) for ends in ("AB", ("Near", "A"), ("B", "Shop"))),
        ],
    ),
    # A must ship 25 a period, of which Shop takes 10. The other 15 go to B and back.
    "goods circle to meet a minimum": (
        12 + 2 * (10 * 0.5 + 15 * 2),
        [
            *hub("A", min_shipment=25),
            *hub("B"),
            add("contract_terms", facility="A", rule="required"),
            *(lane(*ends, 1) for ends in ("AB", "BA")),
            *(lane(*ends, 0.25) for ends in (("Near", "A"), ("A", "Shop"))),
        ],
    ),
    "recipe": (32 + 64 * 0.25, [*LEAF, RECIPE, lane("Far", "Near", 0.25)]),
    "scarce material": (
        2 * (10 * 1.5 + 6 * 3),
        [
            *LEAF,
            RECIPE,
            lane("Far", "Near", 0.25),
            add("capabilities", facility="Far", product="Leaf", capacity=21),
        ],
    ),
    "own material": (
        32 + 64 * 0.5,
        [*LEAF, RECIPE, add("capabilities", facility="Near", product="Leaf", unit_cost=0.5)],
    ),
    "most sites": (
        96,
        [edit("facilities", NEAR, capacity=12), add("site_counts", group="producer", most=1)],
    ),
    "least sites of a group": (
        32 + 7,
        [
            edit("facilities", FAR, group="west"),
            add("contract_terms", facility="Far", keep_cost=7),
            add("site_counts", group="west", period="Feb", least=1),
        ],
    ),
    "service": (32 + 2 * 8, [*distances(90, 90, 40, 40), add("service", within=40, share=0.25)]),
    "shortage": (20 + 12 * 0.5, [edit("demand", 2, shortage_cost=0.5)]),
    "limit on emissions": (
        32 + 2 * 5,
        [edit("capabilities", NEAR, emissions=2), add("limits", measure="emissions", value=55)],
    ),
    "limit on a score": (
        32 + 2 * 4,
        [edit("capabilities", FAR, agility=1), add("limits", measure="agility", value=8)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_least_cost(name):
    cost, edits = CASES[name]
    plan = best(depots(*edits))
    assert plan.objectives["cost"] == pytest.approx(cost)
    assert sum(row["amount"] for row in plan.tables["costs"]) == pytest.approx(cost)


def test_a_single_source_takes_a_whole_customer():
    document = depots(edit("facilities", NEAR, capacity=12), single_source=True)
    assert best(document).objectives["cost"] == 32 + 2 * 2 * 6


def test_a_producer_does_not_pass_on_what_it_has_just_received():
    """Mall wants Leaf, which Near cannot make cheaply; through Near it would cost 1, not 3."""
    document = depots(
        add("products", name="Leaf"),
        RECIPE,
        add("capabilities", facility="Near", product="Leaf", unit_cost=50),
        lane("Far", "Near", 0, product="Leaf"),
        add("demand", customer="Mall", product="Leaf", period="Jan", quantity=5),
    )
    assert best(document).objectives["cost"] == 32 + 5 * 3


def test_transfers_score_nothing_and_a_direct_delivery_scores_twice():
    edits = [*hub("A"), *hub("B"), *(lane(*ends, 0) for ends in ("AB", "BA", ("Near", "A")))]
    edits += [lane("B", "Shop", 0), edit("capabilities", NEAR, agility=2)]
    edits += [edit("capabilities", 3, agility=100), edit("capabilities", 4, agility=3)]
    assert best(depots(*edits, objectives="agility")).objectives["agility"] == 20 * 5 + 12 * 4


def test_nothing_is_made_only_to_raise_a_score():
    edits = edit("capabilities", NEAR, agility=1), add("stock", facility="Near", opening=3)
    plan = best(depots(*edits, objectives="agility"))
    assert plan.objectives["agility"] == 32 + 32
    assert rows(plan, "stock")[-1] == ("Near", "Tea", "Feb", 3)


def test_a_plan_reports_its_objectives_first_and_then_what_it_has_data_for():
    edits = [*distances(100, 50, 20, 80), edit("demand", 2, shortage_cost=2)]
    edits += [edit("lanes", 1, emissions=1, emissions_per_distance=0.1)]
    edits += [add("contract_terms", facility="Far", emissions=7, rule="required")]
    assert best(depots(*edits)).objectives == {
        "cost": 32,
        "emissions": pytest.approx(20 * 11 + 14),
        "distance": (20 * 100 + 12 * 50) / 32,
        "shortage": 0,
    }
    nearest = best(depots(*edits, objectives="Distance")).objectives
    assert [*nearest] == ["distance", "cost", "emissions", "shortage"]
    assert (nearest["distance"], nearest["shortage"]) == (20 * 20 / 32, 12)


def test_the_tables_of_a_plan():
    edits = [*RAIL, NEAR_IDLE_IN_FEB, add("stock", facility="Near", holding_cost=0.5)]
    edits += [add("sizes", facility="Near", size="big", capacity=20, keep_cost=4)]
    edits += [edit("demand", 2, shortage_cost=0.25)]
    plan = best(depots(*edits, add("contract_terms", facility="Far", sign_cost=1)))
    assert rows(plan, "flows") == [
        ("Near", "Shop", "Tea", when, "rail", 10) for when in ("Jan", "Feb")
    ]
    assert rows(plan, "contracts") == [
        ("Near", "Jan", "sign", "big"),
        ("Near", "Feb", "cancel", None),
    ]
    assert rows(plan, "production") == [("Near", "Tea", "Jan", 20)]
    assert rows(plan, "stock") == [("Near", "Tea", "Jan", 10)]
    assert rows(plan, "shortages") == [("Mall", "Tea", "Jan", 6), ("Mall", "Tea", "Feb", 6)]
    assert rows(plan, "costs")[8:] == [
        ("producer", "size", 4),
        ("producer", "holding", 5),
        ("customer", "shortage", 3),
    ]
    assert (plan.summary["sizes"], plan.summary["short"]) == ({"Near": ["big", None]}, 12)


@pytest.mark.parametrize("method", ["exact", "nsga2"])
@pytest.mark.parametrize(("limit", "from_far"), [(None, 5), (60, 2), (40, 12)])
def test_a_runs_limit_replaces_the_networks(method, limit, from_far):
    document = depots(*CASES["limit on emissions"][1])
    options = {"parameters": {"population": 8, "generations": 1}} if method == "nsga2" else {}
    plan = best(document, method=method, limits={"emissions": limit} if limit else {}, **options)
    assert plan.objectives == {"cost": 32 + 2 * from_far, "emissions": 64 - 2 * from_far}


def test_a_saved_plan_with_sizes_starts_a_run():
    cost, edits = CASES["a size is kept"]
    document = depots(*edits)
    assert best(document, start=[best(document)]).objectives["cost"] == cost


def test_a_network_that_uses_nothing_new_reports_distance_only_when_it_is_limited():
    network = optimizer.generate("contracts", "demo")
    options = {"method": "nsga2", "points": 1, "parameters": {"population": 4, "generations": 1}}
    [plan] = optimizer.solve(network, **options).plans
    assert [*plan.objectives] == ["cost", "agility", "values"]
    assert [*plan.tables] == ["flows", "contracts", "costs", "cost_to_serve"]
    assert len(plan.tables["costs"]) == 8
    [limited] = optimizer.solve(network, limits={"distance": 500}, **options).plans
    assert 0 < limited.objectives["distance"] <= 500 * (1 + 1e-9)


def test_experts_score_the_producers_of_a_network_without_distributors():
    """Far is 3 times as agile as Near, so it scores 0.75, for making and again for delivering."""
    judged = {"expert": "Buyer", "objective": "agility", "criterion": "Speed", "ratio": 3}
    edits = [add("criteria", objective="agility", name="Speed"), add("experts", name="Buyer")]
    edits += [add("judgments", first="Far", second="Near", **judged)]
    plan = best(depots(*edits, objectives="agility"))
    assert plan.objectives["agility"] == pytest.approx(32 * 2 * 0.75)
