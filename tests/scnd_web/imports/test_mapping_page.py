"""Sheets in a planner's own layout, on the pages."""

import json

import pytest

from scnd_web.imports.models import HeldFile, SavedMapping
from scnd_web.networks import services
from scnd_web.networks.editing import Change, edit_rows, save_rows
from scnd_web.networks.models import Network, Product
from tests.optimizer.files.mapping.mapped import xlsx
from tests.scnd_web.imports.pages import MappingPage, sent, text

SALES = "Client,Month,Boxes,Rep\nShop,Jan,2,AB\nKiosk,Feb,3,CD\n"


@pytest.fixture
def opened(client, network):
    def open_page(content=SALES, name="sales.csv", url="import/", **fields):
        return MappingPage(
            client, sent(client, f"/networks/{network.pk}/{url}", content, name, **fields)
        )

    return open_page


def stored(network, table):
    return [tuple(row.values()) for row in services.load_document(network)["tables"].get(table, ())]


def test_a_customer_list_makes_a_new_network_with_two_tables(client):
    towns = xlsx(Towns=[["Town", "Lat", "Lon", "Demand"], ["Reno", 39.5, 119.8, 7]])
    page = MappingPage(client, sent(client, "/networks/upload/", towns, "towns.xlsx"))
    assert (
        page.response.context["tabs"] == ["Facilities", "Demand"] and not Network.objects.exists()
    )
    assert "-119.8" in page.send({"scale.longitude": "-1"}).text
    assert page.send(action="show:1").fields["from.quantity"] == "h:Demand"
    assert page.save(name="West").status_code == 302
    network = Network.objects.get(name="West")
    assert stored(network, "facilities") == [("Reno", "customer", 39.5, -119.8)]
    assert stored(network, "demand") == [("Reno", 7)]
    assert network.mappings.get().tables == ["facilities", "demand"]


def test_another_model_is_guessed_afresh(client):
    page = MappingPage(client, sent(client, "/networks/upload/", "Item,Qty\nBolt,4\n", "a.csv"))
    assert "Fill products too" in page.send(model="sourcing").problems[0]
    page.send(action="add").send(table="products")
    page.send({"from.holding_cost": "set", "set.holding_cost": "2"}).save()
    assert stored(Network.objects.get(model="sourcing"), "demand") == [("Bolt", 4)]


def test_next_months_export_is_read_by_the_saved_mapping_and_shows_what_changes(opened, network):
    opened().save({"scale.quantity": "12", "save_as": "Sales"})
    assert stored(network, "demand") == [("Shop", 10), ("Shop", "Jan", 24), ("Kiosk", "Feb", 36)]
    page = opened(
        "Export of March\nRep,Client,Month,Boxes\nAB,Shop,Jan,5\nCD,Kiosk,Feb,3\n", "x.csv"
    )
    assert (
        page.fields["save_as"] == "Sales"
        and "1 changed" in page.text
        and "<bdi>24</bdi></del>" in page.text
    )
    page.save()
    assert stored(network, "demand")[1] == ("Shop", "Jan", 60) and network.mappings.count() == 1
    # A file of another kind is guessed at, and takes no saved mapping's name.
    assert opened("From,To,Cost\nHub,Shop,4\n", "Sales.csv").fields["save_as"] == "Sales 2"


def test_a_saved_mapping_finds_its_sheet_under_another_name(opened, network):
    about, header = [["Made for the board"]], ["Client", "Boxes"]
    opened(xlsx(About=about, March=[header, ["Shop", 1]]), "a.xlsx").save({"scale.quantity": "12"})
    assert (
        opened(xlsx(About=about, April=[header, ["Shop", 2]]), "b.xlsx").save().status_code == 302
    )
    assert stored(network, "demand") == [("Shop", 24)]


def test_a_saved_mapping_can_be_set_aside_downloaded_and_deleted(opened, client, network):
    opened().save({"scale.quantity": "12"})
    assert opened().send(start="guess").fields["scale.quantity"] == ""
    url = f"/networks/{network.pk}/mappings/{network.mappings.get().pk}/"
    assert url in text(client.get(f"/networks/{network.pk}/data/demand/import/"))
    assert json.loads(client.get(url).content)["feeds"][0]["scale"] == {"quantity": "12"}
    assert client.post(url).status_code == 302 and not network.mappings.exists()


def test_mappings_follow_a_copy_and_a_renamed_constant_and_go_with_their_network(opened, network):
    page = opened().send({"from.product": "set", "set.product": "Fridge"})
    page.save()
    copy = services.copy_network(network)
    fridge = Product.objects.of(network).get()
    edit_rows(network, "products", [Change(fridge.pk, {"name": "Cooler"})])
    constants = [each.mappings.get().mapping["feeds"][0]["set"] for each in (network, copy)]
    assert constants == [{"product": "Cooler"}, {"product": "Fridge"}]
    services.delete_network(network)
    services.erase_network(network)
    assert SavedMapping.objects.get().network == copy


def test_a_tables_own_page_fixes_the_table_and_whether_rows_are_replaced(opened, network):
    opened(url="data/demand/import/", mode="replace").save(remember=None)
    assert stored(network, "demand") == [("Shop", "Jan", 2), ("Kiosk", "Feb", 3)]
    assert not network.mappings.exists()


def test_changing_the_frame_guesses_again_and_a_form_that_was_redrawn_is_not_saved(opened, network):
    page = opened(
        xlsx(A=[["Shop", "Qty"], ["Shop", 1]], B=[["x", "Shop", "Note"], ["Hub", 6, 7]]), "a.xlsx"
    )
    assert page.send(action="add").fields["sheet"] != page.send(action="show:0").fields["sheet"]
    page.send(action="remove").send(sheet="B").send(table="lanes").send(layout="list")
    assert page.save(layout="matrix").status_code == 200 and page.fields["across"] == "destination"
    assert page.save({"skip": "Note", "create.destination": ""}).status_code == 302
    assert ("Hub", "Shop", 6) in stored(network, "lanes") and len(stored(network, "lanes")) == 3


def test_a_range_brings_its_own_header_or_keeps_the_one_above_it(opened):
    page = opened("Client,Boxes\nShop,1\nKiosk,2\n\nBuyer,Pcs\nShop,3\n")
    assert page.send(range="A3:B3").fields["header_row"] == "1" and not page.problems
    assert page.send(range="A5:B").fields["from.quantity"] == "h:Pcs" and not page.problems


def test_a_problem_in_one_table_saves_nothing_and_names_the_cell(opened, network):
    page = opened("Town,Lat,Lon,Demand\nReno,39,119,7\nElko,40,115,-1\n")
    assert page.save().status_code == 200
    assert page.problems == ['row 3, column Demand: "-1" must be at least 0.']
    assert (Network.objects.get().revision, network.mappings.count()) == (1, 0)


def test_an_edit_since_the_preview_brings_a_new_preview_and_a_file_is_saved_once(opened, network):
    page = opened()
    save_rows(network, "products", [{"name": "Stove"}])
    assert page.save().status_code == 200 and "has changed the network" in page.text
    fields = page.fields
    assert page.save().status_code == 302 and len(stored(network, "products")) == 2
    assert page.save(fields).status_code == 409


def test_a_held_file_is_its_owners_alone_and_few_are_kept(opened, client_as):
    assert client_as("admin").get(opened().url).status_code == 409
    for _ in range(11):
        opened("a\n1\n")
    assert HeldFile.objects.count() == 10


def test_text_in_a_sheet_stays_text(opened):
    page = opened('Client,"""><i>Qty"\n<b>x</b>,1\n', "<u>.csv")
    assert not any(tag in page.response.content for tag in (b"<i>", b"<b>", b"<u>"))


def test_odd_values_in_any_field_never_fail_the_page(opened, client):
    page = opened("Client,Jan,Feb\nShop,1,2\n")
    kinds = {name.split(".")[0]: name for name in reversed(page.fields)}
    assert {"across", "periods", "mapping", "header_row"} <= kinds.keys()
    for name in [*kinds.values(), "action", "skip", "scale.quantity"]:
        for odd in ("9" * 19, "h:a\0b"):
            fields = page.fields | {name: odd}
            assert client.post(page.url, fields, HTTP_HX_REQUEST="true").status_code < 500, fields
