"""Files in our own layout."""

import pytest

from scnd_web.networks import services
from scnd_web.networks.editing import save_rows
from scnd_web.networks.models import Network
from tests.cases import two_producers
from tests.scnd_web.imports.pages import MappingPage, sent, text
from tests.support.sheets import workbook


def accepted(client, preview, **fields):
    return client.post(f"/networks/imports/{preview.context['preview']['token']}/", fields)


def test_nothing_is_saved_before_the_preview_is_accepted_and_then_only_once(client):
    preview = sent(client, "/networks/upload/", two_producers())
    assert "Preview of" in text(preview) and not Network.objects.exists()
    assert accepted(client, preview).status_code == 302
    assert accepted(client, preview).status_code == 409
    assert services.load_document(Network.objects.get()) == two_producers()


def test_a_preview_is_its_owners_alone(client, client_as):
    preview = sent(client, "/networks/upload/", two_producers())
    assert accepted(client_as("admin"), preview).status_code == 409


def test_uploading_twice_duplicates_nothing_unless_asked(client, network):
    again = sent(client, "/networks/upload/", two_producers())
    assert "would change nothing" in text(again)
    accepted(client, again)
    assert Network.objects.get().revision == 1
    accepted(client, sent(client, "/networks/upload/", two_producers()), separate="")
    assert Network.objects.count() == 2


def test_all_errors_are_listed_with_their_places(client, network):
    csv = b"customer,period,quantity\nShop,Jan,10\nShop,Jan,15\nShoq,Feb,abc\n"
    url = f"/networks/{network.pk}/data/demand/import/"
    problems = sent(client, url, csv, "demand.csv", mode="replace").context["problems"]
    assert {(each.row, each.column) for each in problems} == {
        (3, "quantity"),
        (4, "quantity"),
        (4, "customer"),
    }


def test_the_preview_warns_of_rows_that_would_go(client, network):
    document = two_producers() | {"name": "From elsewhere"}
    del document["tables"]["contract_terms"]
    preview = sent(client, f"/networks/{network.pk}/import/", document)
    assert "4 rows that the file lacks will be removed" in text(preview)
    accepted(client, preview)
    assert services.load_document(network) == document | {"name": "Two producers"}


def test_an_edit_since_the_preview_is_not_overwritten(client, network):
    url = f"/networks/{network.pk}/data/periods/import/"
    preview = sent(client, url, b"name\nMar\n", "periods.csv", mode="merge")
    save_rows(network, "products", [{"name": "Stove"}])
    assert accepted(client, preview).status_code == 409
    assert len(services.load_document(network)["tables"]["products"]) == 2


@pytest.mark.parametrize("content", [b"", b"\x00\x01", b"PK\x03\x04", b'{"model": "sourcing"}'])
def test_an_unsuitable_file_is_explained(client, network, content):
    assert "Nothing was saved: 1 problem" in text(
        sent(client, f"/networks/{network.pk}/import/", content)
    )


def test_a_faulty_workbook_of_ours_gets_its_problems_and_can_still_be_mapped(client):
    book = workbook(demand=[["customer", "quantity"], ["C9", 1]])
    assert "Map its columns" in text(answer := sent(client, "/networks/upload/", book, "a.xlsx"))
    assert [(each.table, each.row) for each in answer.context["problems"]] == [("demand", 2)]
    assert (
        "sheet"
        in MappingPage(client, sent(client, "/networks/upload/", book, "a.xlsx", map="")).fields
    )
