import pytest

import optimizer
from scnd_web.networks.services import create_network
from tests.cases import two_producers


def reader(client, document, table, column):
    network = create_network(optimizer.parse(document))

    def read(query):
        answer = client.get(f"/networks/{network.pk}/data/{table}/rows/?{query}").json()
        return [row[column] for row in answer["rows"]]

    return read


@pytest.fixture
def viewer(client_as):
    return client_as("viewer")


def test_rows_are_filtered_and_sorted(viewer):
    document = two_producers()
    document["tables"]["products"].append({"name": "Fridge XL"})
    document["tables"]["facilities"].append({"name": "Émile", "role": "producer"})
    document["tables"]["capabilities"] = [
        {"facility": "Thrift", "product": "Fridge", "period": "Feb", "capacity": 100},
        {"facility": "Swift", "product": "Fridge XL", "period": "Jan", "capacity": "unlimited"},
        {"facility": "Hub", "capacity": 9.5},
        {"facility": "Émile"},
    ]
    numbers = reader(viewer, document, "capabilities", "number")
    expected = {
        "ordering=capacity": [3, 1, 2, 4],
        "ordering=-capacity": [2, 1, 3, 4],
        "ordering=period": [2, 1, 3, 4],
        "ordering=facility&search=i+t": [2, 1],
        "search=éMILE": [4],
        "search=fridge+feb": [1],
        "where.product=Fridge": [1],
        "where.product=fri": [1, 2],
        "where.product=(blank)": [3, 4],
        "where.capacity=(blank)": [4],
        "where.capacity=9,5": [3],
        "where.capacity=>=100": [1, 2],
        "where.capacity=9..100": [1, 3],
        "where.capacity=unlimited": [2],
        "rows=4,2,9": [2, 4],
        "offset=1&limit=2": [2, 3],
        "offset=900&limit=3": [4],
    }
    assert {query: numbers(query) for query in expected} == expected


def test_a_choice_or_flag_filter_counts_the_default(viewer):
    document = two_producers()
    assert reader(viewer, document, "contract_terms", "number")("where.rule=free") == [1, 2, 4]
    document["tables"]["facilities"][1]["under_contract"] = True
    document["tables"]["facilities"][2]["under_contract"] = False
    numbers = reader(viewer, document, "facilities", "number")
    assert numbers("where.under_contract=yes") == [2]
    assert numbers("where.under_contract=no&where.role=distributor") == [3]
    assert numbers("search=produ&ordering=name") == [2, 1]


def test_a_fuzzy_number_sorts_by_its_likely_value(viewer):
    periods = [
        {"name": "a", "tax_rate": [0, 0.3, 0.4]},
        {"name": "b", "tax_rate": 0.2},
        {"name": "c", "tax_rate": [0.05, 0.1, 0.9]},
    ]
    document = {"model": "resilience", "tables": {"periods": periods}}
    assert reader(viewer, document, "periods", "number")("ordering=tax_rate") == [3, 2, 1]


def test_a_blank_cell_shows_what_it_inherits(viewer):
    inherited = reader(viewer, two_producers(), "contract_terms", "inherited")
    assert inherited("where.period=Jan") == [{"sign_cost": "20", "cancel_cost": "4"}]


def test_the_matrix_marks_cells_that_hidden_rows_override(viewer):
    document = two_producers()
    document["tables"]["lanes"].append(
        {"origin": "Swift", "destination": "Hub", "period": "Feb", "unit_cost": 6}
    )
    url = f"/networks/{create_network(optimizer.parse(document)).pk}/data/lanes/matrix/"
    window = {"origin": ["Thrift", "Swift"], "destination": ["Hub"], "product": [""]}

    def cells(period):
        answer = viewer.post(url, window | {"period": [period]}, content_type="application/json")
        return [line[0] for line in answer.json()["cells"]]

    assert [cell.get("varies") for cell in cells("")] == [None, True]
    thrift, swift = cells("Feb")
    assert (thrift, swift["values"]["unit_cost"]) == ({"inherited": {"unit_cost": "2"}}, 6)
