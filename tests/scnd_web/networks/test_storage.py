import json
from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

import optimizer
from optimizer.models import all_models, get_model
from optimizer.tables.schema import Column, Schema, Table, name_key, number, reference
from scnd_web.common.errors import Conflict
from scnd_web.experts.models import Link
from scnd_web.networks import services, writing
from scnd_web.networks.editing import Change, dependants, edit_rows
from scnd_web.networks.layout import layouts
from scnd_web.networks.models import (
    Criterion,
    Edition,
    Expert,
    Facility,
    Judgment,
    Name,
    Network,
    ParameterRow,
    Period,
    Product,
)
from tests.cases import two_producers

pytestmark = pytest.mark.django_db


def stored(document):
    return services.create_network(optimizer.parse(document))


def judged():
    """One word names a criterion under both objectives, and a producer too."""
    document = two_producers()
    judgment = {"expert": "Buyer", "objective": "values"}
    document["tables"] |= {
        "criteria": [
            {"objective": "agility", "name": "Swift"},
            {"objective": "values", "name": "Swift"},
            {"objective": "values", "name": "Fair"},
        ],
        "experts": [{"name": "Buyer", "weight": 2}, {"name": "Auditor"}],
        "judgments": [
            judgment | {"first": "Swift", "second": "Fair", "ratio": 3},
            judgment | {"criterion": "Swift", "first": "Swift", "second": "Thrift", "ratio": 0.2},
        ],
    }
    return document


@pytest.mark.parametrize("model", all_models())
def test_every_model_keeps_its_rows_and_their_order(model):
    demo = get_model(model).demo()
    document = services.load_document(services.create_network(demo))
    assert document == demo.to_document()
    assert list(document["tables"]) == list(demo.to_document()["tables"])


def test_names_and_judgments_are_real_models():
    network = stored(judged())
    assert [each.name for each in Period.objects.of(network)] == ["Jan", "Feb"]
    assert Product.objects.of(network).get().name == "Fridge"
    assert Expert.objects.of(network)[0].weight == 2
    producer = Facility.objects.of(network).get(role="producer", name="Swift")
    criterion = Criterion.objects.of(network).get(objective="values", name="Swift")
    of_criteria, of_partners = Judgment.objects.of(network)
    assert (of_criteria.first_id, of_criteria.criterion) == (criterion.pk, None)
    assert (of_partners.first_id, of_partners.criterion) == (producer.pk, criterion)
    assert ParameterRow.objects.filter(table="lanes", key1=producer).count() == 1


def test_twin_rows_of_a_name_become_one():
    document = two_producers()
    document["tables"]["facilities"].append({"name": "Hub", "min_shipment": 2})
    facilities = services.load_document(stored(document))["tables"]["facilities"]
    assert facilities[2:] == [
        {"name": "Hub", "role": "distributor", "min_shipment": 2},
        {"name": "Shop", "role": "customer"},
    ]


def test_a_sixth_model_needs_only_its_schema(monkeypatch, client_as):
    stops = [reference(name, "docks", "") for name in ("start", "via", "end")]
    tables = (
        Table("tours", "", (*stops, reference("crew", "crews", ""), number("hours", ""))),
        Table("crews", "", (reference("dock", "docks", ""), name_key("crew", ""))),
        Table("docks", "", (name_key("dock", ""), Column("note", "text", "", default=None))),
    )
    sixth = replace(get_model("contracts"), schema=Schema("ferries", tables, ()))
    monkeypatch.setitem(all_models(), "ferries", sixth)
    rows = {
        "tours": [{"start": "A", "via": "B", "end": "A", "crew": "Day", "hours": 3}],
        "crews": [{"dock": "A", "crew": "Day"}],
        "docks": [{"dock": "A", "note": "tidal"}, {"dock": "B"}],
    }
    network = stored({"model": "ferries", "tables": rows})
    dock = Name.objects.of(network).get(name="A").pk
    edit_rows(network, "docks", [Change(dock, {"dock": "Z"})])
    assert services.load_document(network)["tables"] == json.loads(
        json.dumps(rows).replace('"A"', '"Z"')
    )
    assert dependants(network, "docks", [dock]) == {"tours": 1, "crews": 1}
    assert client_as("analyst").get(f"/networks/{network.pk}/data/tours/").status_code == 200


@pytest.mark.parametrize("model", all_models())
def test_no_column_is_named_like_the_id_of_a_row(model):
    assert all("id" not in layout.table.by_name for layout in layouts(model).values())


def test_the_revision_follows_content_alone(network):
    services.rename_network(network, "Other")
    services.replace_network(network, optimizer.parse(two_producers()))
    assert (network.name, network.revision) == ("Two producers", 1)
    services.change_settings(network, {"currency": "EUR"})
    services.replace_network(network, optimizer.parse(judged()))
    assert Network.objects.get().revision == 3
    assert services.load_document(network) == judged()
    assert Edition.objects.count() == 1


def test_an_import_that_fails_midway_leaves_nothing(network, monkeypatch):
    append, rows = writing.append_rows, ParameterRow.objects.count()

    def failing(layout, *rest):
        if layout.name == "judgments":
            raise OSError("disk full")
        append(layout, *rest)

    monkeypatch.setattr(writing, "append_rows", failing)
    with pytest.raises(OSError):
        services.replace_network(network, optimizer.parse(judged()))
    assert services.load_document(network) == two_producers()
    assert (Edition.objects.count(), ParameterRow.objects.count()) == (1, rows)


def test_an_edit_during_an_import_is_not_overwritten(network, monkeypatch):
    append = writing.append_rows

    def interrupted(layout, *rest):
        if layout.name == "judgments":
            edit_rows(Network.objects.get(), "periods", [Change(cells={"name": "Mar"})])
        append(layout, *rest)

    monkeypatch.setattr(writing, "append_rows", interrupted)
    with pytest.raises(Conflict):
        services.replace_network(network, optimizer.parse(judged()), revision=1)
    assert [each.name for each in Period.objects.of(network)] == ["Jan", "Feb", "Mar"]


def test_a_large_import_and_its_removal_go_in_short_statements(monkeypatch):
    monkeypatch.setattr(writing, "ROWS_PER_TRANSACTION", 10)
    document = two_producers()
    weeks = [f"W{number}" for number in range(35)]
    document["tables"]["periods"] += [{"name": week} for week in weeks]
    document["tables"]["demand"] += [
        {"customer": "Shop", "period": w, "quantity": 1} for w in weeks
    ]
    network, sizes = stored(document), []
    assert services.load_document(network) == document

    def counted(execute, sql, *rest):
        result = execute(sql, *rest)
        sizes.append(rest[-1]["cursor"].rowcount)
        return result

    with connection.execute_wrapper(counted):
        services.delete_network(network)
        services.erase_network(network)
    assert max(sizes) == 10
    assert not (Name.objects.exists() or ParameterRow.objects.exists() or Edition.objects.exists())


def test_rows_left_by_a_crash_are_swept_but_not_an_import_under_way(network):
    filling = Edition.objects.create(reserved_until=timezone.now() + timedelta(hours=1))
    Edition.objects.create(reserved_until=timezone.now() - timedelta(hours=1))
    writing.sweep()
    assert set(Edition.objects.all()) == {network.edition, filling}


def test_an_experts_link_outlives_an_import_that_keeps_the_expert():
    network = stored(judged())
    for expert in Expert.objects.of(network):
        Link.objects.create(expert=expert, digest=expert.name)
    document = judged()
    del document["tables"]["experts"][1]
    services.replace_network(network, optimizer.parse(document))
    assert Link.objects.get().expert == Expert.objects.of(network).get(name="Buyer")
