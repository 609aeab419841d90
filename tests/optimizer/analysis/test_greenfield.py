import numpy as np
import pytest
from pytest import approx

import optimizer
from optimizer.analysis.greenfield import Site, lanes, proposals, propose, with_sites
from optimizer.models.contracts.lanes import lanes_of
from optimizer.models.contracts.scores import scores
from tests.support.equator import DEGREE, equator
from tests.support.judged import judged_producers

NEW = Site("New", 0, 9)


def added(document, like=None):
    """The network with a site at 9 degrees east, and the rows that this added to each table."""
    before = optimizer.parse(document)
    after = with_sites(before, [NEW], like)
    for name, rows in before.tables.items():
        assert after.tables[name][: len(rows)] == rows
    return after, {name: rows[len(before.tables[name]) :] for name, rows in after.tables.items()}


def costs(network):
    found, names = lanes_of(network), np.array(network.names("facilities"))
    ends = zip(names[found.origin].tolist(), names[found.destination].tolist(), strict=True)
    return dict(zip(ends, found.unit_cost.tolist(), strict=True))


def test_the_curve_is_that_worked_out_by_hand():
    one, two, three = propose(optimizer.parse(equator()), 5)
    assert [(site.latitude, site.longitude) for site in one.sites] == [(0, 10)]
    assert one.mean_distance == approx((10 * 10 + 20 * 6) / 100 * DEGREE)
    assert one.longest_distance == approx(10 * DEGREE)
    assert one.share_within(7 * DEGREE) == approx(0.9)
    assert [(site.longitude, site.share) for site in two.sites] == [
        (10, approx(0.7)),
        (4, approx(0.3)),
    ]
    assert two.mean_distance == approx(0.4 * DEGREE)
    assert three.mean_distance == approx(0, abs=1e-6)


def test_kept_sites_go_on_serving_and_distances_are_in_the_networks_unit():
    document = equator() | {"settings": {"distance_unit": "mi"}}
    none, one = propose(optimizer.parse(document), 1, keep=["D2"])
    assert none.sites == ()
    assert none.mean_distance == approx((10 * 2 + 20 * 2 + 70 * 8) / 100 * DEGREE / 1.609344)
    assert [(site.longitude, site.share) for site in one.sites] == [(10, approx(0.7))]


def test_a_site_is_named_for_its_town_and_takes_no_name_in_use():
    document = equator()
    document["tables"]["facilities"][-1] |= {"place": "Shiraz", "latitude": None, "longitude": None}
    document["tables"]["facilities"].append({"name": "shiraz site", "role": "distributor"})
    (site,) = propose(optimizer.parse(document), 1)[0].sites
    assert (site.name, site.town) == ("Shiraz site 2", "Shiraz, Fars, IR")


def test_terms_are_the_distributors_medians_or_those_of_one():
    document = equator()
    document["tables"]["stock"] = [
        {"facility": name, "holding_cost": cost, "opening": 5}
        for name, cost in (("D1", 1), ("D2", 2))
    ]
    document["tables"]["sizes"] = [
        {"facility": f"D{n}", "size": f"Hall {n}", "capacity": 100 * n} for n in (1, 2, 3)
    ]
    _, rows = added(document)
    where = {"latitude": 0, "longitude": 9}
    assert rows["facilities"] == [
        {"name": "New", "role": "distributor", "group": "greenfield"} | where
    ]
    assert rows["contract_terms"] == [{"facility": "New", "keep_cost": 20}]
    assert rows["capabilities"] == [{"facility": "New", "capacity": 200}]
    assert rows["stock"] == [{"facility": "New", "holding_cost": 1.5}]
    assert rows["sizes"] == [{"facility": "New", "size": "Hall 2", "capacity": 200}]
    _, rows = added(document, like="D3")
    assert rows["contract_terms"] == [{"facility": "New", "keep_cost": 90}]
    assert (rows["capabilities"], rows["stock"]) == ([{"facility": "New"}], [])


def test_lanes_follow_the_existing_rates_and_the_site_is_used_at_once():
    after, rows = added(equator())
    new = {ends: cost for ends, cost in costs(after).items() if "New" in ends}
    assert new == approx(
        {("Near", "New"): 50 + 9, ("Far", "New"): 1 + 21}
        | {("New", "West"): 3 + 2 * 9, ("New", "Middle"): 3 + 2 * 5, ("New", "East"): 3 + 2 * 1}
    )
    assert len(rows["lanes"]) == 5
    # In each period New serves all from Far: 100 * 22 + 10 * 21 + 20 * 13 + 70 * 5 + 20 = 3,040.
    # D1, kept for 10, would bring West's 10 for 30 + 5 against 22 + 21, which saves 70 in all.
    # D3, kept for 90, would bring West's for 28 + 9 and Middle's for 28 + 5, which saves 10.
    # D2, kept for 20, would bring West's for 29 + 7, which saves 50. No two save more than D1.
    assert optimizer.solve(after).plans[0].objectives["cost"] == approx(2 * (3040 - 70))


def test_a_forbidding_price_is_no_rate_and_a_dear_season_stays_one():
    document = equator()
    typed = document["tables"]["lanes"]
    onward = [row for row in typed if row["origin"].startswith("D")]
    onward[0]["unit_cost"] = 999_999
    typed += [row | {"period": "Feb", "unit_cost": 2 * row["unit_cost"]} for row in onward]
    east = [row for row in added(document)[1]["lanes"] if row["destination"] == "East"]
    assert {row["period"]: row["unit_cost"] for row in east} == approx({"Jan": 5, "Feb": 10})


def test_rules_make_the_lanes_that_they_can():
    document = equator()
    tables = document["tables"]
    tables["lanes"] = [row for row in tables["lanes"] if row["destination"].startswith("D")]
    rule = {"origin_role": "distributor", "destination_role": "customer", "cost_per_distance": 0.1}
    tables["lane_rules"] = [rule]
    after, rows = added(document)
    assert {row["destination"] for row in rows["lanes"]} == {"New"}
    assert costs(after)["New", "East"] == approx(0.1 * DEGREE)
    assert costs(optimizer.parse(document)).items() <= costs(after).items()


def test_typed_distances_and_delays_are_carried_over():
    document = equator()
    for row in document["tables"]["lanes"]:
        if row["origin"].startswith("D"):
            degrees = (row["unit_cost"] - 3) / 2
            row |= {"distance": 1.25 * DEGREE * degrees, "delay_days": degrees / 4}
    west = next(row for row in added(document)[1]["lanes"] if row["destination"] == "West")
    assert (west["distance"], west["delay_days"]) == approx((1.25 * 9 * DEGREE, 9 / 4), rel=1e-5)


def test_experts_need_not_judge_a_new_site_and_their_scores_stay():
    before = optimizer.parse(judged_producers())
    after = with_sites(before, [NEW])
    assert not after.missing()
    # Hub, the only distributor, has the whole score of its role, and New copies it.
    assert scores(after)["agility"].tolist() == [*scores(before)["agility"], 1, 1]


def test_a_bare_customer_list_gets_sites_and_is_told_what_they_lack():
    document = equator()
    tables = {name: document["tables"][name] for name in ("periods", "products", "demand")}
    document["tables"] = tables | {"facilities": document["tables"]["facilities"][-3:]}
    after, rows = added(document)
    assert rows["capabilities"] == [{"facility": "New"}]
    assert "no lanes to customers" in after.notes[-1].message


def test_without_distributors_the_direct_lanes_give_the_rates():
    document = equator()
    tables = document["tables"]
    tables["facilities"] = [row for row in tables["facilities"] if row["role"] != "distributor"]
    tables |= {"contract_terms": [], "capabilities": [{"facility": "Near"}]}
    tables["lanes"] = [
        {"origin": "Near", "destination": name, "unit_cost": 1 + east}
        for name, east in (("West", 0), ("Middle", 4), ("East", 10))
    ]
    found = costs(added(document)[0])
    assert (found["Near", "New"], found["New", "East"]) == approx((1 + 9, 1 + 1))


def test_many_customers_get_lanes_from_their_nearest_sites_only(monkeypatch):
    monkeypatch.setattr(lanes, "_MOST_PAIRS", 1)
    after = with_sites(optimizer.parse(equator()), [Site(f"S{n}", 0, n) for n in range(6, 11)])
    assert {a for a, b in costs(after) if b == "West" and a.startswith("S")} == {"S6", "S7", "S8"}


def test_what_cannot_be_done_is_refused_with_its_place(monkeypatch):
    def refusal(action, *arguments):
        with pytest.raises(optimizer.InputError) as refused:
            action(*arguments)
        return str(refused.value)

    document = equator()
    network = optimizer.parse(document)
    assert "1 to 100" in refusal(propose, network, 0) == refusal(propose, network, 101)
    assert 'Did you mean "Near"?' in refusal(propose, network, 1, ["Naer"])
    assert "no distributor" in refusal(with_sites, network, [NEW], "Near")
    assert "sites, row 2, column name" in refusal(with_sites, network, [NEW, Site("west", 0, 0)])
    assert "column latitude" in refusal(with_sites, network, [Site("North", 91, 0)])
    assert "not to sourcing" in refusal(with_sites, optimizer.generate("sourcing", "demo"), [NEW])
    monkeypatch.setattr(lanes, "MOST_ROWS", 4)
    assert "need 5 rows" in refusal(with_sites, network, [NEW])
    monkeypatch.setattr(proposals, "MOST_PAIRS", 7)
    assert "room for 2 new sites" in refusal(propose, network, 3)
    del document["tables"]["facilities"][-1]["longitude"]
    assert "facilities, row 8, column place" in refusal(propose, optimizer.parse(document), 1)
    del document["tables"]["demand"]
    assert "has none" in refusal(propose, optimizer.parse(document), 1)
