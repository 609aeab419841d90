"""The tables, columns and settings that a contracts network adds as it needs them."""

import html
import io
import json
import re

import openpyxl
import pytest

import optimizer
from optimizer import model_files
from optimizer.core.errors import InputError
from scnd_web.networks import scope, services
from scnd_web.networks.api.description import components
from scnd_web.networks.checklist import checklist
from scnd_web.networks.editing import Change, dependants, edit_rows, save_rows
from scnd_web.networks.groups import renamed_groups
from scnd_web.networks.layout import layouts
from scnd_web.networks.readiness import readiness
from scnd_web.networks.signals import renamed
from tests.scnd_web.networks.full_network import full_network

EXPERTS_TABLES = {"criteria", "experts", "judgments"}


@pytest.fixture
def full(db):
    return services.create_network(optimizer.parse(full_network()))


@pytest.fixture
def every_table_large(monkeypatch):
    monkeypatch.setattr(scope, "SMALL_TABLE", 0)


@pytest.fixture
def client(client_as):
    return client_as("analyst")


def ids(network, table):
    return [row.pk for row in layouts(network.model)[table].rows(network.edition.pk)]


def tables(network):
    return services.load_document(network)["tables"]


def refusal(network, table, *changes):
    before = tables(network)
    with pytest.raises(InputError) as caught:
        edit_rows(network, table, changes)
    assert tables(network) == before
    return "\n".join(map(str, caught.value.problems))


def test_the_example_fills_every_column_and_openapi_describes_each(full):
    document, described = full_network(), components()
    assert document["settings"].keys() == full.schema.settings_by_name.keys()
    for name in full.schema.by_name.keys() - EXPERTS_TABLES:
        row = described[f"Contracts{name.title().replace('_', '')}Row"]
        assert set().union(*document["tables"][name]) == row["properties"].keys()
    assert readiness(full).problems == []


def test_nothing_is_lost_in_storing_copying_or_exporting(full, client):
    copy = services.copy_network(full, "Everything")
    assert services.load_document(copy) == full_network()
    for kind in ("json", "zip", "xlsx"):
        content = client.get(f"/networks/{copy.pk}/export/{kind}/").content
        assert model_files.read_network(content).network.to_document() == full_network()


@pytest.mark.parametrize("order", [1, -1])
def test_a_draft_can_be_typed_in_any_order_once_its_names_exist(db, every_table_large, order):
    wanted = full_network()
    del wanted["tables"]["lanes"][3]  # With no price of its own, it needs its rule first.
    network = services.create_network(optimizer.parse(wanted | {"tables": {}}))
    places = [{"name": row["name"], "role": row["role"]} for row in wanted["tables"]["facilities"]]
    save_rows(network, "facilities", places)
    for name in ("periods", "products", "modes"):
        save_rows(network, name, wanted["tables"][name])
    for name in [*wanted["tables"]][::order]:
        save_rows(network, name, wanted["tables"][name])
    assert services.load_document(network) == wanted


@pytest.mark.parametrize(
    ("table", "column", "old"), [("modes", "name", "Rail"), ("products", "name", "Flour")]
)
def test_a_new_name_reaches_every_table(full, table, column, old):
    edit_rows(full, table, [Change(ids(full, table)[1], {column: "New"})])
    assert tables(full) == json.loads(json.dumps(full_network()["tables"]).replace(old, "New"))


def test_a_size_is_renamed_at_its_own_site_alone(full):
    heard = []

    def listen(names, rows, **_):
        heard.append((names, [(old["facility"], old["size"], new["size"]) for old, new in rows]))

    renamed.connect(listen)
    edit_rows(full, "sizes", [Change(ids(full, "sizes")[1], {"size": "Big"})])
    renamed.disconnect(listen)
    assert [row["size"] for row in tables(full)["sizes"]] == ["Large", "Big"]
    assert heard == [({}, [("Hub", "Large", "Big")])]


def test_site_counts_follow_a_group_that_is_renamed_whole(full):
    _, oven, hub, _ = ids(full, "facilities")
    edit_rows(full, "facilities", [Change(pk, {"group": "Upper"}) for pk in (oven, hub)])
    assert [row["group"] for row in tables(full)["site_counts"]] == ["Upper", "producer"]
    for pk in (oven, hub):
        edit_rows(full, "facilities", [Change(pk, {"group": f"Own {pk}"})])
    # The last member to leave takes the group's name with it.
    assert tables(full)["site_counts"][0]["group"] == f"Own {hub}"
    edit_rows(full, "facilities", [Change(hub, {"group": f"Own {oven}"})])
    (problem,) = readiness(full).problems
    assert str(problem).startswith("site_counts, row 1, column group: No producer or distributor")


@pytest.mark.parametrize(
    ("before", "after", "in_use", "wanted"),
    [
        ("AAB", "BBA", "AB", {"A": "B", "B": "A"}),
        ("AA", "BC", "A", {}),
        ("AB", "CC", "A", {}),
        ("A", "B", "AB", {}),
        ("A", "R", "A", {}),
    ],
)
def test_only_a_plain_rename_moves_a_groups_rows(before, after, in_use, wanted):
    members = [({"group": old}, {"group": new}) for old, new in zip(before, after, strict=True)]
    assert renamed_groups("group", members, set(in_use), ["r"]) == wanted


@pytest.mark.parametrize(
    ("table", "at", "gone"),
    [
        ("modes", 1, {"lanes": 1, "lane_rules": 1, "lane_limits": 1}),
        ("products", 1, {"lanes": 1, "recipes": 2}),
        (
            "facilities",
            2,
            {"capabilities": 1, "lanes": 3, "lane_limits": 1, "sizes": 1, "stock": 1},
        ),
    ],
)
def test_a_deleted_name_takes_the_rows_that_it_said(full, table, at, gone):
    pk = ids(full, table)[at]
    assert dependants(full, table, [pk]) == gone
    edit_rows(full, table, [Change(pk)])
    left = tables(full)
    lost = {n: len(rows) - len(left.get(n, ())) for n, rows in full_network()["tables"].items()}
    assert {name: count for name, count in lost.items() if count} == gone | {table: 1}


@pytest.mark.usefixtures("every_table_large")
class TestRulesAcrossLargeTables:
    NO_COST = "lanes, row 4, column unit_cost: This must be filled in."

    def test_a_lane_rule_that_prices_a_typed_lane_must_stay(self, full):
        rule = ids(full, "lane_rules")[0]
        assert refusal(full, "lane_rules", Change(rule)) == self.NO_COST
        edit_rows(full, "lanes", [Change(ids(full, "lanes")[3], {"delay_days": 3})])
        edit_rows(full, "lane_rules", [Change(rule, {"mode": "Rail"})])
        assert "unit_cost" in refusal(full, "modes", Change(ids(full, "modes")[1]))

    def test_a_new_name_must_not_leave_a_blank_key_without_its_value(self, full):
        direct = {"origin": "Oven", "destination": "Shop"}
        priced = [direct | {"mode": mode, "unit_cost": 1} for mode in ("Road", "Rail")]
        save_rows(full, "lanes", [direct | {"delay_days": 1}, *priced])
        assert "lanes, row 5, column unit_cost" in refusal(
            full, "modes", Change(cells={"name": "Air"})
        )
        edit_rows(full, "periods", [Change(cells={"name": "Mar"})])

    def test_a_recipe_cannot_need_itself_by_way_of_other_sites(self, full):
        row = {"facility": "Mill", "product": "Wheat", "material": "Bread", "quantity": 1}
        assert "A recipe cannot need itself" in refusal(full, "recipes", Change(cells=row))

    def test_site_counts_and_limits_are_checked_with_what_they_inherit(self, full):
        row = {"group": "producer", "period": "Feb", "least": 3}
        assert "At least 3 is more than at most 2" in refusal(
            full, "site_counts", Change(cells=row)
        )
        row = {"measure": "costs", "value": 1}
        assert "limits, row 2, column measure" in refusal(full, "limits", Change(cells=row))
        row = {"within": "100.5", "share": 1}
        assert "Row 2 already has this within" in refusal(full, "service", Change(cells=row))


def test_lane_rules_stand_in_for_lanes_and_ask_for_coordinates(network, client):
    edit_rows(network, "lanes", [Change(pk) for pk in ids(network, "lanes")])
    assert [item.name for item in checklist(network) if item.lacking] == ["lanes"]
    save_rows(network, "lane_rules", [{"origin_role": "producer", "destination_role": "customer"}])
    page = client.get(f"/networks/{network.pk}/check/")
    assert page.context["lacking"] == []
    assert "/data/facilities/?row=4&amp;column=latitude" in page.text


def test_a_simple_network_lists_few_tables_and_is_offered_the_rest(network, client):
    def listed():
        page = client.get(network.get_absolute_url())
        return re.findall(r'id="item-(\w+)"', page.text), page.context["offers"]

    url = f"/networks/{network.pk}/data/"
    names, offers = listed()
    assert len(names) == 8
    assert offers["Hold stock between periods"] == {"Stock": f"{url}stock/"}
    assert offers["Count emissions"]["Lanes"] == f"{url}lanes/?column=emissions"
    save_rows(network, "stock", [{"facility": "Hub"}])
    names, offers = listed()
    assert "stock" in names and "Hold stock between periods" not in offers


def test_a_grid_is_told_of_units_groups_and_the_columns_in_use(full, client):
    def columns(table):
        grid = client.get(f"/networks/{full.pk}/data/{table}/").context["grid"]
        return {column["name"]: column for column in grid["columns"]}

    lanes = columns("lanes")
    assert lanes["cost_per_distance"]["unit"] == "EUR per weight and mi"
    assert not (lanes["mode"]["offered"] or lanes["emissions"]["offered"])
    assert lanes["closed"]["offered"] and not lanes["unit_cost"]["needed"]
    groups = [option["name"] for option in columns("site_counts")["group"]["options"]]
    assert groups == ["producer", "distributor", "North"]


def test_objectives_are_chosen_from_menus(network, client):
    def choose(*names):
        form = {"seen": json.dumps(network.settings), "whole_units": "on"}
        form |= dict(
            zip([f"objectives_{n}" for n in ("first", "second", "third")], names, strict=True)
        )
        page = html.unescape(client.post(url, form).text)
        network.refresh_from_db()
        return page

    url = f"/networks/{network.pk}/data/settings/"
    assert "at least one objective" in choose("", "", "")
    assert "only once" in choose("cost", "", "cost")
    assert '"speed" is not one of' in choose("speed", "", "")
    choose("emissions", "", "cost")
    assert network.settings == {"objectives": "emissions, cost"}
    assert re.findall(r'value="(\w+)" selected', client.get(url).text) == ["emissions", "cost"]
    choose("cost", "agility", "values")
    assert network.settings == {}


def test_the_template_leads_with_what_every_network_needs():
    book = openpyxl.load_workbook(io.BytesIO(model_files.template("contracts")))
    assert book.sheetnames[:9] == [
        *("settings", "periods", "products", "facilities", "contract_terms", "capabilities"),
        *("lanes", "demand", "help"),
    ]
    assert set(book.sheetnames) >= full_network()["tables"].keys()
    assert book.active.title == "help"
    assert ("stock", None, None, "Hold stock between periods") in book["help"].values
    assert next(book["lanes"].values)[3:7] == ("period", "unit_cost", "delay_days", "mode")
