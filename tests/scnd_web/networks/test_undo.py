"""An undo takes back one change, keeps the later ones, and refuses where it cannot do both."""

import copy
import json
import random

import pytest

import optimizer
from optimizer.core import InputError
from optimizer.models import get_model
from scnd_web.common.errors import Conflict
from scnd_web.networks import services
from scnd_web.networks.editing import Change, edit_rows, move_row, save_rows
from scnd_web.networks.layout import layouts
from scnd_web.networks.reading import edition_of
from scnd_web.networks.services import load_document
from scnd_web.networks.undoing import ChangedSince, undo
from tests.cases import two_producers
from tests.scnd_web.imports.pages import text
from tests.scnd_web.networks.full_network import full_network
from tests.scnd_web.networks.test_storage import judged, stored

pytestmark = pytest.mark.django_db
LANE = {"origin": "Hub", "destination": "Shop"}


def rows_of(network, table):
    return layouts(network.model)[table].rows(edition_of(network))


def delete(network, table, name):
    edit_rows(network, table, [Change(rows_of(network, table).get(name=name).pk)])
    return network.history.first()


def rename(network, table, old, new):
    edit_rows(network, table, [Change(rows_of(network, table).get(name=old).pk, {"name": new})])


def imported(network, **tables):
    document = load_document(network)
    document["tables"] |= tables
    services.replace_network(network, optimizer.parse(document))
    return network.history.first()


def conflicts(network, entry):
    before = load_document(network), network.history.count()
    with pytest.raises(ChangedSince) as refusal:
        undo(network, entry)
    assert (load_document(network), network.history.count()) == before
    return [(each.table, each.row, each.message) for each in refusal.value.conflicts]


def test_a_facility_comes_back_with_all_that_went_with_it(api_as):
    network, api = stored(full_network()), api_as("analyst")
    entry = delete(network, "facilities", "Oven")
    removed = {table: counts["removed"] for table, counts in entry.counts.items()}
    assert removed == {"lanes": 2} | dict.fromkeys(
        ("facilities", "contract_terms", "capabilities", "sizes", "recipes"), 1
    )
    url = f"/api/v1/networks/{network.pk}/history/{entry.pk}/"
    assert api.post(f"{url}undo/", headers={"If-Match": '"1"'}).status_code == 409
    made = api.post(f"{url}undo/")
    assert (made.status_code, load_document(network)) == (201, full_network())
    assert made.json()["title"] == 'Undid: Deleted "Oven" with 6 rows'
    assert api.get(url).json()["undone_by"] == made.json()["id"]
    assert "already" in api.post(f"{url}undo/").json()["detail"]
    undo(network, network.history.first())
    assert "Oven" not in json.dumps(load_document(network))


def test_later_edits_of_other_rows_and_other_cells_stay(network):
    lanes = two_producers()["tables"]["lanes"]
    entry = imported(network, lanes=[row | {"unit_cost": 50} for row in lanes[::-1]])
    save_rows(network, "lanes", [LANE | {"delay_days": 2}])
    save_rows(network, "demand", [{"customer": "Shop", "quantity": 12}])
    undo(network, entry)
    tables = load_document(network)["tables"]
    assert tables["lanes"] == [*lanes[:2], lanes[2] | {"delay_days": 2}]
    assert tables["demand"] == [{"customer": "Shop", "quantity": 12}]


def test_every_conflicting_row_is_named_and_nothing_is_undone(network, api_as, client_as):
    first, second, third = two_producers()["tables"]["lanes"]
    added = LANE | {"period": "Feb", "unit_cost": 8}
    entry = imported(network, lanes=[second | {"unit_cost": 6}, third | {"unit_cost": 7}, added])
    later = [first | {"unit_cost": 3}, third | {"unit_cost": 9}, added | {"delay_days": 1}]
    save_rows(network, "lanes", later, remove=[second])
    told = conflicts(network, entry)
    assert [(row, message.removeprefix("The row of origin ")) for _, row, message in told] == [
        (None, '"Swift" and destination "Hub" has since been deleted, or given other keys.'),
        (1, '"Hub" and destination "Shop" has since been changed to "9".'),
        (2, '"Hub", destination "Shop" and period "Feb" has since been changed to "1".'),
        (3, '"Thrift" and destination "Hub" has since been entered again.'),
    ]
    page = f"/networks/{network.pk}/history/{entry.pk}/"
    answer, shown = api_as("analyst").post(f"/api/v1{page}undo/"), client_as("analyst").post(page)
    assert (answer.status_code, shown.status_code) == (409, 409)
    assert answer.json()["conflicts"][1]["column"] == "unit_cost"
    assert "/data/lanes/?row=1&column=unit_cost" in text(shown)
    undo(network, network.history.first())
    undo(network, entry)
    assert load_document(network) == two_producers()


def test_a_name_is_not_taken_from_under_a_later_row(network):
    facilities = [*two_producers()["tables"]["facilities"], {"name": "Kiosk", "role": "customer"}]
    entry = imported(network, facilities=facilities)
    save_rows(network, "demand", [{"customer": "Kiosk", "quantity": 1}])
    ((table, row, message),) = conflicts(network, entry)
    assert (table, row) == ("demand", 2) and message.startswith('The row of customer "Kiosk" would')


def test_a_row_does_not_come_back_without_its_other_end(network):
    entry = delete(network, "facilities", "Swift")
    delete(network, "facilities", "Hub")
    ((table, row, message),) = conflicts(network, entry)
    assert (table, row) == ("lanes", None) and '"Hub" cannot come back' in message


def test_rows_come_back_under_todays_names():
    network = stored(judged())
    entry = delete(network, "experts", "Buyer")
    lanes = imported(network, lanes=[])
    # The two end with their names swapped, while a criterion is still called Swift.
    for old, new in (("Swift", "Spare"), ("Thrift", "Swift"), ("Spare", "Thrift")):
        rename(network, "facilities", old, new)
    undo(network, lanes)
    undo(network, entry)
    tables = load_document(network)["tables"]
    assert [(row["origin"], row["unit_cost"]) for row in tables["lanes"][:2]] == [
        ("Swift", 2),
        ("Thrift", 5),
    ]
    pairs = [(row.get("criterion"), row["first"], row["second"]) for row in tables["judgments"]]
    assert pairs == [(None, "Swift", "Fair"), ("Swift", "Thrift", "Swift")]


def test_a_deleted_names_rows_do_not_pass_to_a_namesake(network):
    entry = delete(network, "facilities", "Swift")
    rename(network, "facilities", "Thrift", "Swift")
    assert conflicts(network, entry)[0] == (
        "facilities",
        1,
        '"Swift" has since been entered again.',
    )
    rename(network, "facilities", "Swift", "Thrift")
    save_rows(network, "facilities", [{"name": "Swift", "role": "producer"}])
    rename(network, "facilities", "Swift", "Other")
    undo(network, entry)
    assert load_document(network)["tables"]["lanes"] == two_producers()["tables"]["lanes"]


def test_a_period_goes_back_to_its_place_in_time_or_not_at_all(network):
    save_rows(network, "periods", [{"name": "Mar"}])
    february = delete(network, "periods", "Feb")
    january = delete(network, "periods", "Jan")
    assert "order is in doubt" in conflicts(network, february)[0][2]
    save_rows(network, "periods", [{"name": "Apr"}])
    undo(network, january)
    undo(network, february)
    assert [row.name for row in rows_of(network, "periods")] == ["Jan", "Feb", "Mar", "Apr"]


def test_one_of_two_rows_with_the_same_keys_comes_back():
    document = two_producers()
    document["tables"]["lanes"].append(LANE | {"delay_days": 3})
    network = stored(document)
    edit_rows(network, "lanes", [Change(rows_of(network, "lanes").last().pk)])
    undo(network, network.history.first())
    undo(network, imported(network, lanes=two_producers()["tables"]["lanes"]))
    assert load_document(network) == document


def test_an_imports_name_and_settings_go_back_too(network):
    services.replace_network(network, optimizer.parse(full_network()))
    entry = network.history.first()
    services.change_settings(network, {"currency": "CHF"})
    assert conflicts(network, entry) == [("settings", None, 'It is now "CHF".')]
    services.change_settings(network, {"currency": "EUR"})
    undo(network, entry)
    assert load_document(network) == two_producers()


def test_what_cannot_be_undone_says_why(network):
    with pytest.raises(Conflict, match="delete it"):
        undo(network, network.history.get())
    # Another criterion keeps the old name.
    panel = stored(judged())
    edit_rows(panel, "criteria", [Change(rows_of(panel, "criteria")[1].pk, {"name": "Quick"})])
    with pytest.raises(Conflict, match="type the old one"):
        undo(panel, panel.history.first())
    entry = imported(network, demand=[])
    save_rows(network, "demand", two_producers()["tables"]["demand"])
    with pytest.raises(Conflict, match="nothing to undo"):
        undo(network, entry)


@pytest.mark.parametrize("model", ["contracts", "distribution"])
def test_undoing_random_changes_from_the_last_passes_through_every_earlier_state(model):
    start = full_network() if model == "contracts" else get_model(model).demo().to_document()
    network, draw, states = stored(start), random.Random(model), []
    while len(states) < 6:
        before = load_document(network)
        table = draw.choice(sorted(before["tables"]))
        ids, kind = list(rows_of(network, table).values_list("pk", flat=True)), draw.randrange(3)
        try:
            if kind == 0:
                edit_rows(
                    network, table, [Change(pk) for pk in draw.sample(ids, len(ids) // 3 + 1)]
                )
            elif kind == 1:
                move_row(network, table, draw.choice(ids), up=True)
            else:
                rows = copy.deepcopy(before["tables"][table])
                imported(network, **{table: draw.sample(rows, len(rows) - draw.randrange(2))})
        except InputError:
            continue
        if load_document(network) != before:
            states.append((network.history.first(), before))
    for entry, before in reversed(states):
        undo(network, entry)
        assert load_document(network) == before
