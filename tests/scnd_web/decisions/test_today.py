from django.core.files.uploadedfile import SimpleUploadedFile

from scnd_web.networks.editing import Change, edit_rows
from scnd_web.networks.models import Facility
from tests.optimizer.analysis.choices import three_plans, today
from tests.support.runs import solved_run, work_off


def route(run):
    return f"networks/{run.network_id}/current-plan/"


def test_todays_plan_is_priced_and_the_plans_that_beat_it_are_marked(run, manager):
    pricing = manager("put", route(run), {"tables": today()})["pricing"]
    assert pricing["objectives"] == {"cost": 129, "agility": 11, "values": 11}
    assert pricing["violations"] == []
    front = manager("get", f"runs/{run.pk}/front/")
    assert [plan["saving"] for plan in front["plans"]] == [None, 1, None]
    assert front["against_current"] == (
        "1 plan beats today's on every objective. Plan 2 saves 1\xa0EUR (0.78%) in cost."
    )
    manager("delete", route(run), status=204)
    manager("get", route(run), status=404)
    assert manager("get", f"runs/{run.pk}/front/")["current"] is None


def test_broken_rules_are_listed_and_a_change_is_priced_afresh(run, manager):
    manager("put", route(run), {"tables": today()})
    manager("get", f"runs/{run.pk}/front/")
    tables = today()
    tables["flows"][1]["quantity"] = 8
    manager("put", route(run), {"tables": tables})
    current = manager("get", f"runs/{run.pk}/front/")["current"]
    assert current["objectives"]["cost"] == 125
    assert [cause["message"] for cause in current["violations"]] == [
        "Fridge, Feb: Hub ships 10 but receives 8.",
        "Feb: Thrift ships 8 but its minimum is 10.",
    ]


def test_a_plan_that_cannot_be_read_leaves_the_old_one(run, manager):
    manager("put", route(run), {"tables": today()})
    tables = today()
    tables["flows"][1] |= {"origin": "Thrif", "quantity": "ten"}
    errors = manager("put", route(run), {"tables": tables}, 400)["errors"]
    assert {(e["table"], e["row"], e["column"]) for e in errors} == {
        ("flows", 2, "origin"),
        ("flows", 2, "quantity"),
    }
    for misread in ({}, today() | {"contract": [{"facility": "Hub"}]}):
        manager("put", route(run), {"tables": misread}, 400)
    assert manager("get", route(run))["pricing"]["objectives"]["cost"] == 129


def test_a_csv_file_as_a_spreadsheet_saves_it_is_read(run, manager):
    text = "Origin;Destination;Product;Period;Quantity\n" + "".join(
        f"{lane};Fridge;{period};10,0\n"
        for lane in ("Thrift;Hub", "Hub;Shop")
        for period in ("Jan", "Feb")
    )
    upload = {"file": SimpleUploadedFile("today.csv", text.encode("utf-16"))}
    assert (
        manager("put", route(run), upload, format="multipart")["pricing"]["objectives"]["cost"]
        == 75
    )


def test_todays_plan_follows_a_rename_and_reports_a_removal(run, manager, client_as):
    manager("put", route(run), {"tables": today()})
    swift = Facility.objects.of(run.network).get(name="Swift")
    edit_rows(run.network, "facilities", [Change(swift.pk, {"name": "Rapid"})], None)
    current = manager("get", route(run))
    assert current["tables"]["flows"][0]["origin"] == "Rapid"
    assert current["pricing"]["objectives"]["cost"] == 129
    # The run's frozen input still knows only the old name.
    assert (
        "cannot be priced against this run"
        in client_as("viewer").get(f"/runs/{run.pk}/front/").text
    )
    edit_rows(run.network, "facilities", [Change(swift.pk)], None)
    pricing = manager("get", route(run))["pricing"]
    assert (pricing["objectives"], pricing["problems"][0]["row"]) == (None, 1)


def typed(replacing="", quantity="10"):
    cells = {
        "origin": ["Thrift", "", "Hub"],
        "destination": ["Hub", "", "Shop"],
        "product": ["Fridge", " ", "Fridge"],
        "period": ["", "", ""],
        "quantity": ["10", "", quantity],
    }
    return {f"flows.{name}": texts for name, texts in cells.items()} | {"replacing": replacing}


def test_a_rejected_entry_keeps_what_was_typed(run, client_as):
    page = client_as("manager").post(f"/{route(run)}enter/", typed(quantity="1,000"))
    assert page.status_code == 400
    assert 'value="1,000" aria-label="Quantity" aria-invalid="true"' in page.text
    assert [(each.row, each.column) for each in page.context["problems"]] == [(2, "quantity")]


def test_a_point_beside_a_decimal_comma_is_queried(run, client_as):
    pasted = typed() | {"flows.quantity": ["10,5", "", "1.200"]}
    page = client_as("manager").post(f"/{route(run)}enter/", pasted)
    assert "write this as 1200 or as 1,2000" in page.context["problems"][0].message


def test_two_people_entering_at_once_get_a_conflict(run, client_as, manager):
    manager("put", route(run), {"tables": today()})
    client = client_as("analyst")
    page = client.post(f"/{route(run)}enter/", typed())
    assert page.status_code == 409
    assert manager("get", route(run))["pricing"]["objectives"]["cost"] == 129
    client.post(f"/{route(run)}enter/", typed(page.context["replacing"]))
    assert manager("get", route(run))["pricing"]["objectives"]["cost"] == 75


def test_the_most_to_gain_on_today_is_solved_for(db, manager, client_as):
    run, client = solved_run(three_plans(), method="weighted", gap=0), client_as("manager")
    manager("put", route(run), {"tables": today()})
    query = client.get(f"/runs/{run.pk}/front/").context["as_good_as_today"]
    client.post(f"/runs/{run.pk}/front/add-plan/", {"query": query, "best": "cost"})
    work_off()
    assert "Plan 2 saves 1\xa0EUR" in manager("get", f"runs/{run.pk}/front/")["against_current"]
