"""A paste is read as an upload is, and a stored network's doubts are warnings."""

import pytest

from optimizer.core.errors import InputError
from scnd_web.networks import services
from scnd_web.networks.editing import save_rows
from tests.cases import two_producers

DEMAND = ["customer", "product", "period", "quantity"]


@pytest.fixture
def paste(network, client_as):
    services.change_settings(network, {"currency": "EUR"})
    client = client_as("analyst")

    def send(table, text, columns=DEMAND, **more):
        body = {"text": text, "columns": columns, **more}
        url = f"/networks/{network.pk}/data/{table}/paste/"
        return client.post(
            url, body, content_type="application/json", headers={"HX-Request": "true"}
        ).json()

    return send


def messages(answer, kind):
    return " ".join(each["message"] for each in answer[kind])


def test_what_no_cell_could_mend_refuses_the_paste(paste):
    for table, text, columns, said in [
        ("demand", "Customer\tQuantity (thousands)\nShop\t5", DEMAND, "thousand"),
        ("demand", "Shop\t\tJan\t5\nShop\t\tJan\t5", DEMAND, "alike"),
        ("products", "Stove\nSTOVE", ["name"], "spelt in two ways"),
        ("lanes", "€5\n₹400", ["unit_cost"], "₹"),
        ("lanes", "$5", ["unit_cost"], "EUR"),
        ("demand", "1\t2", ["quantity"], "room for 1"),
        ("products", "x\n" * 20_001, ["name"], "10,000 rows"),
    ]:
        assert said in messages(paste(table, text, columns), "problems"), text[:50]
    assert "errors" in paste("demand", "1", ["colour"])


def test_a_total_is_left_out_and_names_and_numbers_are_made_plain(paste):
    answer = paste("demand", "shop\t\tJan\t1 200\nShop\t\tFeb\t-\nTotal\t\t\t1 200\n")
    assert answer["cells"] == [["Shop", "", "Jan", "1200"], ["Shop", "", "Feb", "0"]]
    assert "total" in messages(answer, "notes")


def test_a_percentage_does_not_become_money(paste, network):
    answer = paste("lanes", "5%\n€2.50", ["unit_cost"])
    assert answer["cells"] == [["5%"], ["2.5"]]
    with pytest.raises(InputError, match="percent"):
        save_rows(network, "lanes", [{"origin": "Hub", "destination": "Shop", "unit_cost": "5%"}])


def test_a_matrix_takes_values_alone_or_with_their_names(paste):
    def cells(text, value="quantity"):
        answer = paste("demand", text, [value], matrix=True)
        return sorted(answer["cells"]) if "cells" in answer else messages(answer, "problems")

    assert cells("1,5\t\n2\t1.000") == [["1.5", ""], ["2", "1000"]]
    assert cells("\tEvery period\tJan\tfeb\tTotal\nShop\t3\t\t4\t7", "shortage_cost") == [
        ["Shop", "", "3"],
        ["Shop", "Feb", "4"],
        ["Shop", "Jan", ""],
    ]
    assert '"Shop" and "Jan" have a value already' in cells("\tJan\nShop\t3\nShop\t4")
    assert "thousand" in cells("Quantity (thousands)\tJan\nShop\t3")
    assert "values of quantity alone" in cells("Shortage cost\tJan\nShop\t3")


def test_doubts_are_warnings_on_the_page_and_over_rest(api_as, client_as):
    document, api = two_producers(), api_as("analyst")
    document["tables"]["products"].append({"name": "FRIDGE"})
    made = api.post("/api/v1/networks/", document).json()
    check = api.get(f"/api/v1/networks/{made['id']}/check/").json()
    assert check["ready"] and check["warnings"] == made["notes"]
    assert [(each["table"], each["row"]) for each in made["notes"]] == [("products", 2)]
    page = client_as("viewer").get(f"/networks/{made['id']}/check/").text
    assert "Ready to run" in page and "/data/products/?row=2&amp;column=name" in page
    rows = document["tables"]["demand"] * 2
    notes = api.put(f"/api/v1/networks/{made['id']}/tables/demand/", rows).json()["notes"]
    assert [each["message"][:22] for each in notes] == ["Rows 1 and 2 are alike"]


def test_a_network_that_is_not_ready_still_gets_its_warnings(network, api_as):
    save_rows(network, "products", [{"name": "FRIDGE"}])
    save_rows(network, "site_counts", [{"group": "Nowhere"}])
    check = api_as("viewer").get(f"/api/v1/networks/{network.pk}/check/").json()
    assert (len(check["problems"]), len(check["warnings"])) == (1, 1)
