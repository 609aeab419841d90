"""The worth of one more unit of capacity: by hand, and against solving a changed network."""

import copy
import random
import threading

import pytest
from pytest import approx

import optimizer
from optimizer.analysis import worth_view
from optimizer.core.control import Control
from optimizer.models import get_model
from optimizer.models.contracts.worth import capacity_worth
from tests.optimizer.analysis.choices import bakery
from tests.optimizer.models.checks import changed, solved
from tests.optimizer.models.contracts.depots import FAR, NEAR, add, best, depots, edit, hub, lane
from tests.optimizer.models.contracts.mixtures import mixture


def worth_of(document, plan=None):
    return capacity_worth(optimizer.parse(document), plan or best(document), Control())


def savings(worth, period="Jan", column="saving"):
    rows = [row for row in worth.rows if row["period"] == period]
    return {(row["facility"], row["capacity_for"]): row[column] for row in rows}


@pytest.mark.parametrize("unit", [1, 10**7])
def test_a_unit_is_worth_the_dearer_one_that_it_replaces(unit):
    demand = edit("demand", 1, quantity=10 * unit), edit("demand", 2, quantity=6 * unit)
    worth = worth_of(depots(edit("capabilities", NEAR, capacity=12 * unit), *demand))
    assert worth.rows == [
        {"facility": "Near", "capacity_for": "Tea", "period": period}
        | {"used": 12 * unit, "capacity": 12 * unit, "saving": 2}
        for period in ("Jan", "Feb")
    ]
    assert (worth.least_cost, worth.kept, worth.complete) == (48 * unit, [], True)


def test_a_capacity_that_just_meets_all_demand_is_worth_nothing():
    document = depots(edit("capabilities", NEAR, capacity=16))
    assert savings(worth_of(document)) == {("Near", "Tea"): 0}


def test_neither_of_two_equal_capacities_in_a_row_is_worth_anything_alone():
    document = depots(
        *hub("Hub", capacity=5),
        lane("Far", "Hub", 0),
        lane("Hub", "Shop", 0),
        add("lane_limits", origin="Far", destination="Hub", capacity=5),
    )
    assert savings(worth_of(document)) == {("Hub", "All products"): 0, ("Far", "Weight to Hub"): 0}


def test_no_partner_is_signed_to_use_the_unit():
    document = depots(
        edit("capabilities", NEAR, capacity=1),
        add("contract_terms", facility="Near", sign_cost=5),
        edit("capabilities", FAR, capacity=16),
    )
    assert savings(worth_of(document)) == {("Far", "Tea"): 0}


@pytest.mark.parametrize(("capacity", "worth"), [(10, {("Near", "Tea"): 0}), (14, {})])
def test_a_unit_is_no_use_to_a_customer_that_must_move_whole(capacity, worth):
    document = depots(edit("capabilities", NEAR, capacity=capacity), single_source=True)
    assert savings(worth_of(document)) == worth


def test_a_unit_that_lets_a_whole_customer_move_counts_though_the_site_is_not_full():
    document = depots(edit("capabilities", NEAR, capacity=15), single_source=True)
    row = worth_of(document).rows[0]
    assert (row["used"], row["capacity"], row["saving"]) == (10, 15, 6 * 2)


def test_a_larger_oven_in_february_saves_a_month_of_holding():
    worth = worth_of(bakery())
    assert savings(worth, "Jan") == {("Bakery", "All products"): 0}
    assert savings(worth, "Feb") == {("Bakery", "All products"): 1}


def test_a_plan_that_pays_for_agility_gains_only_by_giving_some_up():
    document = depots(
        edit("capabilities", NEAR, capacity=12),
        edit("capabilities", FAR, agility=1),
        add("contract_terms", facility="Near", rule="required"),
        objectives="cost, agility, values",
    )
    agile = solved(document).plans[-1]
    worth = worth_of(document, agile)
    assert (agile.objectives["cost"], worth.least_cost, worth.kept) == (96, 48, ["agility"])
    assert savings(worth) == {("Near", "Tea"): 2}
    said = worth_view(optimizer.parse(document), agile, worth).help
    assert "no worse agility" in said and "would cost 48 less" in said
    assert savings(worth, column="saving_no_worse") == {("Near", "Tea"): 0}


def test_an_agile_plan_gains_from_a_site_that_the_cheapest_flows_leave_idle():
    document = depots(
        add("facilities", name="Swift", role="producer"),
        add("capabilities", facility="Swift", capacity=4, agility=1),
        lane("Swift", "Shop", 2.25),
        edit("capabilities", FAR, agility=1),
        add("contract_terms", facility="Near", rule="required"),
        objectives="cost, agility",
    )
    worth = worth_of(document, solved(document).plans[-1])
    assert savings(worth) == {("Swift", "Tea"): 0}
    assert savings(worth, column="saving_no_worse") == {("Swift", "Tea"): 0.75}


def test_one_unit_among_billions_still_has_its_worth():
    document = depots(
        edit("capabilities", NEAR, capacity=4e9, agility=1),
        edit("capabilities", FAR, agility=1),
        edit("demand", 1, quantity=3e12),
        objectives="cost, agility",
    )
    [plan] = solved(document).plans
    row = worth_of(document, plan).rows[0]
    assert (row["saving"], row["saving_no_worse"]) == approx((2, 2), rel=1e-3)


def test_the_limits_of_the_run_still_bind():
    document = depots(edit("capabilities", NEAR, capacity=12, emissions=1))
    network = get_model("contracts").for_run(optimizer.parse(document), {"emissions": 24})
    plan = best(document, limits={"emissions": 24})
    assert savings(capacity_worth(network, plan, Control())) == {("Near", "Tea"): 0}


def test_work_that_is_cut_short_leaves_blanks_and_says_so():
    document, cancel = depots(edit("capabilities", NEAR, capacity=12)), threading.Event()
    control = Control(cancel=cancel, on_progress=lambda _: cancel.set())
    worth = capacity_worth(optimizer.parse(document), best(document), control)
    assert ([row["saving"] for row in worth.rows], worth.complete) == ([2, None], False)


def tight(seed):
    """A mixture of rules in one period or two, with enough demand to fill its capacities."""
    document, draw = (
        changed(mixture(seed), objectives="cost", whole_units=False),
        random.Random(seed),
    )
    document["tables"].pop("limits", None)
    for row in document["tables"]["demand"]:
        row.update(quantity=draw.randint(2, 5), shortage_cost=draw.randint(30, 60))
    return document


def least_cost(document, plan, raised):
    """By the ordinary solver, with the plan's contracts typed in as rules."""
    document = copy.deepcopy(document)
    tables = document["tables"]
    held = {
        (r["facility"], r["period"]) for r in plan.tables["contracts"] if r["event"] != "cancel"
    }
    for row in tables["contract_terms"]:
        row["rule"] = "required" if (row["facility"], row["period"]) in held else "excluded"
    for table, position in raised:
        tables[table][position]["capacity"] += 1
    if sizes := {row.get("size") for row in plan.tables["contracts"]} - {None}:
        tables["sizes"] = [row for row in tables["sizes"] if row["size"] in sizes]
    return best(document).objectives["cost"]


def capacity_cells(tables, period, once):
    """The cells behind each capacity. Some hold for every period, so cannot be raised for one."""
    cells = {}
    for at, row in enumerate(tables["capabilities"]):
        if "capacity" in row and row["period"] == period:
            cells[row["facility"], row["product"]] = [("capabilities", at)]
    if once:
        for table, key in (("facilities", "name"), ("sizes", "facility")):
            for at, row in enumerate(tables.get(table, ())):
                if "capacity" in row:
                    cells.setdefault((row[key], "All products"), []).append((table, at))
        for row in tables.get("lane_limits", ()) if not tables["modes"] else ():
            cells[row["origin"], f"Weight to {row['destination']}"] = [("lane_limits", 0)]
    return cells


def test_it_is_what_solving_again_with_one_more_unit_saves():
    positive = []
    # Between them these have recipes, stock, single sourcing and each kind of capacity.
    for seed in (3, 11, 20, 22, 43, 55, 78):
        document = tight(seed)
        plan = best(document)
        worth, once = worth_of(document, plan), len(document["tables"]["periods"]) == 1
        assert worth.least_cost == approx(plan.objectives["cost"]), seed
        for key, cells in capacity_cells(document["tables"], "Jan", once).items():
            saved = worth.least_cost - least_cost(document, plan, cells)
            assert savings(worth).get(key, 0) == approx(saved, abs=1e-5), (seed, key)
            positive += [cells[0][0]] * (saved > 1e-5)
    assert set(positive) == {"capabilities", "facilities", "sizes", "lane_limits"}


def test_more_room_for_stock_saves_the_dear_period():
    document = depots(
        add("capabilities", facility="Near", period="Feb", capacity=0),
        add("stock", facility="Near", holding_cost=0.5, capacity=4),
    )
    worth = worth_of(document)
    assert savings(worth) == {("Near", "Stock of Tea"): 1.5}
