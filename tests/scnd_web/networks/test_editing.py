import pytest

import optimizer
from optimizer.core.errors import InputError
from scnd_web.common.errors import TooLarge
from scnd_web.networks import scope, services
from scnd_web.networks.editing import (
    MOST_CHANGES,
    Change,
    dependants,
    edit_rows,
    move_row,
    save_rows,
)
from scnd_web.networks.layout import layouts
from scnd_web.networks.models import ParameterRow
from scnd_web.networks.row_edit import Stale
from scnd_web.networks.signals import renamed
from tests.cases import two_producers


@pytest.fixture(params=["whole", "scoped"], autouse=True)
def checking(request, monkeypatch):
    """Each test runs again with every table treated as too large to check whole."""
    if request.param == "scoped":
        monkeypatch.setattr(scope, "SMALL_TABLE", 0)


def ids(network, table):
    return [row.pk for row in layouts(network.model)[table].rows(network.edition.pk)]


def rows(network, table):
    return services.load_document(network)["tables"].get(table, [])


def refusal(network, table, *changes):
    before, revision = services.load_document(network), network.revision
    with pytest.raises(InputError) as caught:
        edit_rows(network, table, changes)
    assert (services.load_document(network), network.revision) == (before, revision)
    return [str(problem) for problem in caught.value.problems]


def test_names_can_be_swapped_and_other_apps_are_told(network):
    thrift, swift, *_ = ids(network, "facilities")
    heard = []

    def listen(names, **_):
        heard.append(names)

    renamed.connect(listen)
    edit_rows(
        network,
        "facilities",
        [Change(thrift, {"name": "Swift"}), Change(swift, {"name": "Thrift"})],
    )
    renamed.disconnect(listen)
    assert [(row["origin"], row["unit_cost"]) for row in rows(network, "lanes")[:2]] == [
        ("Swift", 2),
        ("Thrift", 5),
    ]
    assert heard == [{"Thrift": "Swift", "Swift": "Thrift"}]
    assert network.revision == 2


def test_an_edit_that_changes_nothing_keeps_the_revision(network):
    edit_rows(network, "lanes", [Change(ids(network, "lanes")[0], {"unit_cost": "2.0"})])
    assert network.revision == 1


def test_every_fault_of_an_edit_is_reported_at_once(network):
    first = ids(network, "lanes")[0]
    assert refusal(
        network,
        "lanes",
        Change(first, {"unit_cost": "NaN", "cost": 1}),
        Change(cells={"origin": "Shop", "destination": "Hub", "unit_cost": 1}),
        Change(cells={"origin": "Hub", "unit_cost": 1}),
        Change(cells={"origin": " "}),
    ) == [
        'lanes, row 1, column unit_cost: "NaN" is not a number.',
        'lanes, row 1, column cost: Unknown column "cost". Did you mean "unit_cost"?',
        'lanes, row 4, column origin: "Shop" has the role customer, '
        "but this column takes producer or distributor.",
        "lanes, row 5, column destination: This must be filled in.",
        "lanes, row 6: This row is empty. Fill it in, or delete it.",
    ]


def test_keys_and_names_cannot_be_repeated(network):
    assert refusal(network, "periods", Change(ids(network, "periods")[0], {"name": " Feb"})) == [
        "periods, row 1, column name: Row 2 already has this name."
    ]
    assert refusal(network, "demand", Change(cells={"customer": "Shop", "quantity": 15})) == [
        "demand, row 2, column customer: Row 1 already has this customer, product and period."
    ]


def test_problems_use_row_numbers_that_skip_deleted_rows(network):
    shop = {"customer": "Shop"}
    save_rows(network, "demand", [shop | {"period": "Jan", "quantity": 1}], remove=[shop])
    (problem,) = refusal(
        network, "demand", Change(cells=shop | {"product": "Fridge", "quantity": 2})
    )
    assert problem.startswith("demand, row 2, column quantity: Rows 1 and 2 give different values")


def test_a_row_that_others_inherit_from_must_stay(network):
    save_rows(network, "lanes", [{"origin": "Hub", "destination": "Shop", "period": "Feb"}])
    assert refusal(network, "lanes", Change(ids(network, "lanes")[2])) == [
        "lanes, row 4, column unit_cost: This must be filled in."
    ]


def test_a_new_role_must_suit_the_rows_that_use_the_facility(network):
    problems = refusal(
        network, "facilities", Change(ids(network, "facilities")[2], {"role": "customer"})
    )
    assert [problem.split(":")[0] for problem in problems] == [
        "contract_terms, row 4, column facility",
        "capabilities, row 3, column facility",
        "lanes, row 3, column origin",
    ]


def test_the_models_own_rules_apply(network):
    (problem,) = refusal(network, "demand", Change(ids(network, "demand")[0], {"quantity": 1.5}))
    assert "not a whole number" in problem


def test_a_network_with_faults_can_be_mended_one_at_a_time(network):
    ParameterRow.objects.filter(table="lanes").update(cells={})
    edit_rows(network, "lanes", [Change(ids(network, "lanes")[0], {"unit_cost": 4})])
    assert [row.get("unit_cost") for row in rows(network, "lanes")] == [4, None, None]


def test_only_an_edit_of_the_same_cell_or_a_deleted_row_conflicts(network):
    lane = ids(network, "lanes")[0]
    edit_rows(network, "lanes", [Change(lane, {"unit_cost": 3}, {"unit_cost": 2})])
    edit_rows(network, "lanes", [Change(lane, {"delay_days": 1}, {"delay_days": None})])
    with pytest.raises(Stale, match='changed unit cost to "3"'):
        edit_rows(network, "lanes", [Change(lane, {"unit_cost": 4}, {"unit_cost": 2})])
    edit_rows(network, "lanes", [Change(lane)])
    with pytest.raises(Stale, match="deleted this row"):
        edit_rows(network, "lanes", [Change(lane, {"unit_cost": 4})])


def test_another_networks_row_is_out_of_reach(network):
    other = services.create_network(optimizer.parse(two_producers()))
    with pytest.raises(Stale):
        edit_rows(network, "lanes", [Change(ids(other, "lanes")[0])])
    assert dependants(network, "facilities", ids(other, "facilities")) == {}


def test_a_grade_belongs_to_its_product(db):
    offer = {"facility": "Mill", "grade": "A", "price": 1}
    tables = {
        "products": [{"name": "Rice"}, {"name": "Tea"}],
        "facilities": [{"name": "Mill", "role": "producer"}],
        "grades": [{"product": p, "grade": "A", "worth": 1} for p in ("Rice", "Tea")],
        "offers": [offer | {"product": "Rice"}, offer | {"product": "Tea"}],
    }
    network = services.create_network(optimizer.parse({"model": "distribution", "tables": tables}))
    edit_rows(network, "grades", [Change(ids(network, "grades")[1], {"grade": "Gold"})])
    assert [row["grade"] for row in rows(network, "offers")] == ["A", "Gold"]
    rice = ids(network, "products")[0]
    assert dependants(network, "products", [rice]) == {"grades": 1, "offers": 1}
    edit_rows(network, "products", [Change(rice)])
    assert rows(network, "offers") == [offer | {"product": "Tea", "grade": "Gold"}]


def test_periods_can_be_reordered(network):
    (march,) = edit_rows(network, "periods", [Change(cells={"name": "Mar"})])
    for _ in range(3):
        move_row(network, "periods", march, up=True)
    assert [row["name"] for row in rows(network, "periods")] == ["Mar", "Jan", "Feb"]
    assert network.revision == 4


def test_too_many_changes_are_refused(network):
    with pytest.raises(TooLarge):
        edit_rows(network, "periods", [Change(cells={"name": "x"})] * (MOST_CHANGES + 1))
