import random

import numpy as np
import pytest
from pytest import approx

import optimizer
from optimizer.analysis.changes import (
    actions_of,
    apply_changes,
    changeable,
    entries,
    parse_changes,
    with_new_names,
)
from optimizer.analysis.schedules import outline_of
from optimizer.analysis.studies import parse_study, steps_of
from optimizer.models import all_models, get_model
from optimizer.models.contracts.lanes import KEYS, lanes_of
from tests.cases import two_producers

# A degree of the equator, on the WGS 84 ellipsoid.
DEGREE = 111.31949


def scale(target, value, **where):
    return {"action": "scale", "target": target, "value": value, "where": where}


def put(target, value, **where):
    return scale(target, value, **where) | {"action": "set"}


def close(**where):
    return {"action": "close", "where": where}


def changed(document, *changes):
    network = optimizer.parse(document)
    return apply_changes(network, parse_changes(changes, network.model))


def cells(network, table, column):
    keys = [key.name for key in network.schema.by_name[table].keys]
    return {tuple(map(row.get, keys)): row[column] for row in network.expanded(table).records()}


def on_the_equator():
    """Lanes come from rules. Rail reaches only Near, and Far's road lane is amended in Feb."""
    places = {"Works": 0, "Hub": 1, "Near": 2, "Far": 4}
    roles = ["producer", "distributor", "customer", "customer"]
    last = {"origin_role": "distributor", "destination_role": "customer"}
    tables = {
        "periods": [{"name": "Jan"}, {"name": "Feb"}],
        "products": [{"name": "Box"}],
        "modes": [{"name": "road"}, {"name": "rail"}],
        "facilities": [
            {"name": name, "role": role, "latitude": 0, "longitude": east}
            | ({"group": "East"} if east > 2 else {})
            for (name, east), role in zip(places.items(), roles, strict=True)
        ],
        "capabilities": [{"facility": "Works"}, {"facility": "Hub"}],
        "lane_rules": [
            {"origin_role": "producer", "destination_role": "distributor", "unit_cost": 7},
            last | {"mode": "road", "unit_cost": 10, "cost_per_distance": 1},
            last | {"mode": "rail", "cost_per_distance": 0.5, "max_distance": 200},
        ],
        "lanes": [
            {
                "origin": "Hub",
                "destination": "Far",
                "mode": "road",
                "period": "Feb",
                "unit_cost": 40,
            }
        ],
        "demand": [{"customer": "Near", "quantity": 10}, {"customer": "Far", "quantity": 10}],
    }
    return {"model": "contracts", "tables": tables}


def freight(network):
    """What a unit costs on each lane in force, by destination, period and mode."""
    lanes, labels = lanes_of(network), network.expanded("lanes").labels
    named = (
        [labels[key][at] for at in getattr(lanes, key)]
        for key in KEYS
        if key[0] in "dm" or key == "period"
    )
    return dict(zip(zip(*named, strict=True), lanes.unit_cost.tolist(), strict=True))


BY_HAND = {
    **{("Hub", month, mode): 7 for month in ("Jan", "Feb") for mode in ("road", "rail")},
    **{("Near", month, "road"): 10 + DEGREE for month in ("Jan", "Feb")},
    **{("Near", month, "rail"): DEGREE / 2 for month in ("Jan", "Feb")},
    ("Far", "Jan", "road"): 10 + 3 * DEGREE,
    ("Far", "Feb", "road"): 40 + 3 * DEGREE,
}


def test_a_value_that_is_inherited_changes_for_the_named_entries_alone():
    document = two_producers()
    document["tables"]["products"].append({"name": "Oven"})
    document["tables"]["demand"].append({"customer": "Shop", "product": "Oven", "quantity": 25})
    result = changed(document, scale("demand.quantity", 1.5, period="Feb"))
    assert cells(result.network, "demand", "quantity") == {
        ("Shop", "Fridge", "Jan"): 10,
        ("Shop", "Fridge", "Feb"): 15,
        ("Shop", "Oven", "Jan"): 25,
        ("Shop", "Oven", "Feb"): 38,
    }
    (effect,) = result.effects
    assert (effect.sentence, effect.rows) == ("Raise demand in Feb by 50%.", 2)
    assert (effect.reach, effect.values) == ("1 customer", "10–25 → 15–38")


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_general_rows_and_changes_agrees_with_changing_each_entry(seed):
    chance, document = random.Random(seed), two_producers()
    document["tables"]["products"].append({"name": "Oven"})
    names = {
        "facility": ["Thrift", "Swift"],
        "product": ["Fridge", "Oven"],
        "period": ["Jan", "Feb"],
    }
    column = chance.choice(["capacity", "capacity_use", "unit_cost"])
    rows = []
    for _ in range(6):
        row = {
            k: chance.choice(v)
            for k, v in names.items()
            if k == "facility" or chance.random() < 0.5
        }
        # Equally specific rows agree, as they must where they overlap.
        rows.append(row | ({column: 10 * len(row)} if chance.random() < 0.7 else {}))
    document["tables"]["capabilities"] = rows
    expected, changes = cells(optimizer.parse(document), "capabilities", column), []
    for _ in range(3):
        where = {key: [chance.choice(each)] for key, each in names.items() if chance.random() < 0.5}
        make, value = chance.choice([scale, put]), chance.choice([2, 3, 5])
        changes.append(make(f"capabilities.{column}", value, **where))
        for keys, cell in expected.items():
            if all(name in where.get(key, [name]) for key, name in zip(names, keys, strict=True)):
                expected[keys] = cell * value if make is scale else value
    assert cells(changed(document, *changes).network, "capabilities", column) == expected


@pytest.mark.parametrize(
    "where",
    [
        {},
        {"mode": "road"},
        {"destination": "Near"},
        {"destination": "Far", "period": "Jan"},
        {"destination_group": "East"},
        {"period": "Feb", "mode": "rail"},
    ],
)
def test_freight_is_scaled_on_the_chosen_lanes_that_rules_make_and_no_lane_is_added(where):
    result = changed(on_the_equator(), scale("lanes.cost", 2, **where))
    wanted = {*where.values()} - {"East"} | ({"Far"} if "East" in where.values() else set())
    chosen = [lane for lane in BY_HAND if wanted <= {*lane}]
    assert freight(result.network) == approx(
        {k: v * (1 + (k in chosen)) for k, v in BY_HAND.items()}
    )
    assert result.effects[0].rows == len(chosen)


def test_names_roles_and_groups_of_one_key_add_up():
    result = changed(on_the_equator(), close(destination="Hub", destination_group="East"))
    assert {lane[0] for lane in freight(result.network)} == {"Near"}
    assert result.effects[0].sentence == "Close the lanes to Hub and the group East."


def test_a_lane_that_a_rule_makes_is_closed_and_can_be_opened_again():
    shut = close(origin="Hub", destination="Near", mode="rail")
    result = changed(on_the_equator(), shut)
    assert set(BY_HAND) - set(freight(result.network)) == {
        ("Near", m, "rail") for m in ("Jan", "Feb")
    }
    assert (result.effects[0].rows, result.effects[0].reach) == (2, "1 lane")
    again = changed(on_the_equator(), shut, put("lanes.closed", False, period="Feb"))
    assert set(BY_HAND) - set(freight(again.network)) == {("Near", "Jan", "rail")}


def test_a_distance_from_coordinates_is_scaled_and_a_lane_that_no_rule_makes_is_not_found():
    result = changed(
        on_the_equator(),
        scale("lanes.distance", 2, destination="Far"),
        close(destination="Far", mode="rail"),
    )
    assert freight(result.network)["Far", "Jan", "road"] == approx(10 + 6 * DEGREE)
    assert [effect.problem for effect in result.effects] == ["", "No row matches."]


def test_a_study_of_lanes_and_their_rules_changes_each_lane_once():
    network = optimizer.parse(on_the_equator())
    given = {"vary": ["lane_rules.unit_cost", "lanes.unit_cost"], "values": [3, 1]}
    assert (
        freight(steps_of(network, parse_study(given, network))[0].network)["Hub", "Jan", "road"]
        == 21
    )


def test_closing_by_role_reaches_the_lanes_of_materials_too():
    network = get_model("resilience").demo()
    result = changed(network.to_document(), close(origin_role="supplier")).network
    assert network.rows("supply_lanes") != result.rows("supply_lanes") == []
    assert result.rows("lanes") == network.rows("lanes")


def test_a_count_a_fee_and_a_limit_can_be_set_where_no_row_has_one():
    document = two_producers()
    del document["tables"]["contract_terms"]
    document["tables"]["site_counts"] = [{"group": "Producer", "least": 2}]
    network = changed(
        document,
        put("site_counts.most", 1, group="producer"),
        put("site_counts.least", 1, group=["producer", "distributor"], period="Feb"),
        put("site_counts.least", 0, group="producer", period="Jan"),
        put("contract_terms.keep_cost", 9, facility_role="producer"),
        put("limits.value", 500, measure="cost"),
        put("service.share", 0.5, within="250"),
    ).network
    assert cells(network, "site_counts", "least") == {
        ("Producer", "Jan"): 0,
        ("Producer", "Feb"): 1,
        ("distributor", "Feb"): 1,
    }
    assert network.expanded("contract_terms").dense("keep_cost")[:, 0].tolist() == [9, 9, 0, 0]
    assert network.rows("limits") == [{"measure": "cost", "value": 500}]
    assert network.rows("service") == [{"within": 250, "share": 0.5}]


def test_setting_a_capacity_gives_nobody_a_new_capability():
    document = two_producers()
    document["tables"]["capabilities"][0]["period"] = "Jan"
    result = changed(document, put("capabilities.capacity", 5, facility="Thrift", period="Feb"))
    assert [effect.problem for effect in result.lapsed] == ["No row matches."]


def test_a_score_from_judgments_is_scaled_like_a_typed_one():
    document = two_producers()
    document["tables"]["capabilities"] = [{"facility": n} for n in ("Thrift", "Swift", "Hub")]
    document["tables"] |= {
        "criteria": [{"objective": "agility", "name": "Speed"}],
        "experts": [{"name": "Buyer"}],
        "judgments": [
            {"expert": "Buyer", "objective": "agility", "criterion": "Speed", "ratio": 3}
            | {"first": "Swift", "second": "Thrift"}
        ],
    }
    network = changed(document, scale("capabilities.agility", 0.5, facility="Swift")).network
    assert cells(network, "capabilities", "agility")["Swift", "Fridge", "Jan"] == approx(0.375)


@pytest.mark.parametrize(
    ("change", "rows", "problem"),
    [
        (
            scale("demand.quantity", 2, customer="Shpo"),
            0,
            'no customer "Shpo". Did you mean "Shop"',
        ),
        (scale("demand.quantity", 2, period=["Jan", "Mar"]), 1, 'no period "Mar"'),
        (scale("demand.quantity", 2, customer_group="North"), 0, 'no group "North"'),
        (scale("capabilities.capacity", 2), 0, "blank, unlimited or 0"),
        (scale("settings.delay_cost_per_day", 2), 0, "blank, unlimited or 0"),
        (close(origin="Thrift", destination="Shop"), 0, "No row matches"),
        (put("site_counts.most", 1, group="West"), 0, 'no group "West"'),
        (put("site_counts.most", 1), 0, "Pick the group"),
        ({"action": "exclude", "partner": "Shop"}, 0, "not a partner"),
    ],
)
def test_a_change_that_does_not_apply_says_why_and_the_others_still_do(change, rows, problem):
    result = changed(two_producers(), change, put("settings.single_source", "yes"))
    (lapsed,) = result.lapsed
    assert lapsed.rows == rows
    assert problem in lapsed.problem
    assert result.network.setting("single_source")
    assert sum(cells(result.network, "demand", "quantity").values()) == 20 + 10 * rows


@pytest.mark.parametrize(
    ("change", "column", "words"),
    [
        ("close", None, "must map"),
        ({"action": ["set"]}, "action", "Choose one of"),
        (scale("demand.quantiy", 2), "target", 'Did you mean "demand.quantity"'),
        (put("settings.objectives", "cost"), "target", "so that results can be compared"),
        (scale("contract_terms.rule", 2), "action", "only the action set"),
        (scale("demand.quantity", -1), "value", "at least 0"),
        (put("service.share", 2, within=5), "value", "at most 1"),
        (put("demand.quantity", None), "value", "filled in"),
        (scale("demand.quantity", 2, shop="Shop"), "where", "not one of customer"),
        (scale("demand.quantity", 2, customer=[]), "where", "leave the filter out"),
        (put("settings.whole_units", False, period="Jan"), "where", "no rows to filter"),
        (close(), "where", "which lanes"),
        ({"action": "exclude", "partner": "Hub", "where": {}}, "where", "but no"),
    ],
)
def test_a_malformed_change_is_refused_with_its_number_and_field(change, column, words):
    with pytest.raises(optimizer.InputError) as caught:
        parse_changes([scale("demand.quantity", 2), change], "contracts")
    (problem,) = caught.value.problems
    assert (problem.table, problem.row, problem.column) == ("changes", 2, column)
    assert words in problem.message


def test_changes_that_break_a_rule_are_named():
    counts = [
        put(f"site_counts.{end}", n, group="producer") for end, n in (("least", 2), ("most", 1))
    ]
    (problem,) = changed(two_producers(), *counts, scale("demand.quantity", 2)).problems()
    assert (problem.row, "At least 2 is more than at most 1" in problem.message) == (1, True)
    result = changed(on_the_equator(), scale("facilities.longitude", 100), scale("lanes.cost", 2))
    assert [(each.row, "at most 180" in each.message) for each in result.problems()] == [
        (1, True)
    ] * 2


def test_a_change_past_the_limit_on_rows_is_refused(monkeypatch):
    monkeypatch.setattr(entries, "MOST_NEW_ROWS", 1)
    result = changed(on_the_equator(), scale("lanes.cost", 2, destination="Near"))
    assert [(each.row, "the limit is 1" in each.message) for each in result.problems()] == [
        (1, True)
    ]


def test_a_new_name_is_followed_only_where_it_means_that_table():
    given = [scale("lanes.cost", 2, origin="A", origin_group="A", product="A")]
    given += [{"action": "require", "partner": "A"}, put("facilities.capacity", 1, name="A")]
    lanes, partner, site = (
        with_new_names(each, "contracts", "facilities", {"A": "B"})
        for each in parse_changes(given, "contracts")
    )
    assert lanes.where == {"origin": ["B"], "origin_group": ["A"], "product": ["A"]}
    assert (partner.partner, site.where) == ("B", {"name": ["B"]})


@pytest.mark.parametrize("model", all_models())
def test_every_figure_of_every_model_can_be_scaled_and_its_lanes_closed(model):
    scaled, network = [], optimizer.parse(two_producers()) if model == "contracts" else None
    network = network or get_model(model).demo()
    for target in changeable(model).values():
        if target.column and target.column.numeric and target.place != "settings":
            before = network.expanded(target.place)[target.key]
            result = apply_changes(network, parse_changes([scale(target.name, 0.5)], model))
            if result.effects[0].applies and not result.problems():
                after = result.network.expanded(target.place)[target.key]
                slack = 0.5 * (target.name == "demand.quantity")
                assert np.allclose(after, before / 2, atol=slack, equal_nan=True), target.name
                scaled.append((target.place, target.key))
    assert set(get_model(model).presentation.demand) < set(scaled)
    if "close" in actions_of(model):
        first = network.rows("lanes")[0]
        ends = {end: first[end] for end in ("origin", "destination")}
        result = apply_changes(network, parse_changes([close(**ends)], model))
        pairs = [
            {(r["origin"], r["destination"]) for r in each.rows("lanes") if not r.get("closed")}
            for each in (network, result.network)
        ]
        assert pairs[0] - pairs[1] == {(*ends.values(),)}
        assert result.problems() == []
    name = outline_of(network).partners[0]
    both = [{"action": action, "partner": name} for action in actions_of(model)[-2:]]
    if "require" in actions_of(model):
        (lapsed,) = apply_changes(network, parse_changes(both, model)).lapsed
        assert "both required and excluded" in lapsed.problem
