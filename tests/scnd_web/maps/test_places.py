import json

import pytest
from pytest import approx

import optimizer
from optimizer import model_files
from optimizer.modeling import places
from optimizer.models import all_models
from scnd_web.networks.services import create_network, load_document
from tests.support.sheets import zipped

ISFAHAN, SHIRAZ = approx((32.65, 51.67), abs=0.05), approx((29.61, 52.53), abs=0.05)


def document(*rows):
    facilities = [{"name": f"C{n}", "role": "customer"} | row for n, row in enumerate(rows, 1)]
    return {"model": "contracts", "tables": {"facilities": facilities}}


def where(row):
    return row["latitude"], row["longitude"]


def problems_of(*rows):
    with pytest.raises(optimizer.InputError) as refused:
        optimizer.parse(document(*rows))
    return refused.value.problems


@pytest.mark.parametrize("model", all_models())
def test_a_place_supplies_coordinates_in_every_model(model):
    given = optimizer.generate(model, "demo").to_document()
    first = given["tables"]["facilities"][0]
    first |= {"latitude": None, "longitude": None, "place": "اصفهان"}
    network = optimizer.parse(given)
    assert where(network.to_document()["tables"]["facilities"][0]) == ISFAHAN
    (note,) = network.notes
    assert str(note).startswith('facilities, row 1, column place: "اصفهان" was taken as Isfahan')


def test_typed_coordinates_are_kept_whatever_the_place():
    rows = [{"place": place, "latitude": 0, "longitude": 2} for place in ("Paris", "Qwxzzy")]
    network = optimizer.parse(document(*rows))
    assert [*map(where, network.rows("facilities"))] == [(0, 2), (0, 2)]
    assert not network.notes


def test_every_doubtful_place_is_reported_with_its_towns():
    doubtful, unknown, elsewhere, half, faulty = problems_of(
        {"place": "Springfield, US"},
        {"place": "Qwxzzy"},
        {"place": "Isfahan, France"},
        {"place": "Isfahan", "latitude": 32},
        {"place": "Isfahan", "latitude": 132, "longitude": 51},
    )
    assert str(doubtful).startswith("facilities, row 1, column place")
    assert "Springfield, Missouri, US" in doubtful.message
    assert "Springfield, Illinois, US" in doubtful.message
    assert (unknown.row, unknown.column) == (2, "place") and "No town" in unknown.message
    assert "Elsewhere there is Isfahan, IR" in elsewhere.message
    assert [(each.row, each.column) for each in (half, faulty)] == [
        (4, "longitude"),
        (5, "latitude"),
    ]


def test_of_many_notes_those_about_namesakes_are_kept(monkeypatch):
    monkeypatch.setattr(places, "MOST_NOTES", 1)
    network = optimizer.parse(document({"place": "Bandar Abbas"}, {"place": "Paris"}))
    assert [note.row for note in network.notes] == [2, None]


def test_a_sheet_names_its_own_rows_and_is_written_with_the_coordinates(tmp_path):
    sheets = {
        "settings.csv": "name,value\nmodel,contracts\n",
        "facilities.csv": 'name,role,place\nA,customer,"Shiraz, IR"\n',
    }
    read = model_files.read_network(zipped(sheets), "towns.zip")
    assert [(note.table, note.row) for note in read.notes] == [("facilities", 2)]
    optimizer.write(read.network, tmp_path / "towns.xlsx")
    again = optimizer.read(tmp_path / "towns.xlsx")
    assert where(again.rows("facilities")[0]) == SHIRAZ and not again.notes


def test_rest_stores_coordinates_and_looks_up_a_changed_place(api_as):
    api = api_as("analyst")
    made = api.post("/api/v1/networks/", document({"place": "Isfahan"})).json()
    assert "was taken as Isfahan" in made["notes"][0]["message"]
    table = f"/api/v1/networks/{made['id']}/tables/facilities/"

    def stored():
        return api.get(table).json()["results"][0]

    assert where(stored()) == ISFAHAN
    merged = api.put(f"{table}?merge=true", [{"name": "C1", "place": "Shiraz"}]).json()
    assert where(stored()) == SHIRAZ and merged["notes"][0]["row"] == 1
    row = f"{table}{stored()['id']}/"
    assert where(api.patch(row, {"place": "Isfahan"}).json()) == ISFAHAN
    assert where(api.patch(row, {"place": "Yazd", "latitude": 1, "longitude": 2}).json()) == (1, 2)
    assert where(api.patch(row, {"name": "Shop"}).json()) == (1, 2)
    (error,) = api.patch(row, {"place": "Springfield"}).json()["errors"]
    assert (error["table"], error["row"], error["column"]) == ("facilities", 1, "place")
    assert stored()["place"] == "Yazd"


def test_the_grid_stores_a_new_rows_coordinates_and_says_what_it_matched(client_as):
    network = create_network(optimizer.parse(document()))
    changes = [{"cells": {"name": "Shop", "role": "customer", "place": "Shiraz"}}]
    answer = client_as("analyst").post(
        f"/networks/{network.pk}/data/facilities/save/",
        json.dumps({"changes": changes}),
        content_type="application/json",
    )
    assert answer.json()["notes"][0].startswith('"Shiraz" was taken as Shiraz, Fars, IR')
    assert where(load_document(network)["tables"]["facilities"][0]) == SHIRAZ
