"""Headers of two rows, and headings that give a place."""

import pytest

from tests.optimizer.files.mapping.mapped import (
    empty,
    guessed,
    mapped,
    network,
    problems,
    rows,
    xlsx,
)


def as_guessed(content, table, into=None):
    return mapped(content, *guessed(content, into), into=into).network.rows(table)


def merging(*areas):
    return lambda sheet: [sheet.merge_cells(area) for area in areas]


@pytest.mark.parametrize(
    "header",
    [
        "Site,Cost,\n,Fixed,Closing cost\n",
        ",Fixed,Closing\nSite,cost,cost\n",
        "Our sites\n\nSite,Fixed,Closing\n,cost,cost\n",
    ],
)
def test_both_rows_say_what_a_column_is(header):
    assert as_guessed(f"{header}Works,100,7\nHub,50,3\n", "contract_terms") == [
        {"facility": "Works", "keep_cost": 100, "cancel_cost": 7},
        {"facility": "Hub", "keep_cost": 50, "cancel_cost": 3},
    ]


@pytest.mark.parametrize("merged", [(), ("B1:D1", "E1:F1")])
def test_years_over_months_name_the_periods(merged):
    cells = [
        [None, 2027, None, None, 2028],
        ["Customer", "Nov", "Dec", "Total", "Jan", "Feb"],
        ["Leeds", 1, 2, 3, 4, 5],
        ["York", 6, 7, 13, 8, 9],
    ]
    demand = as_guessed(xlsx(merging(*merged), export=cells), "demand", network(periods=[]))
    assert [(row["period"], row["quantity"]) for row in demand if row["customer"] == "York"] == [
        ("2027 Nov", 6),
        ("2027 Dec", 7),
        ("2028 Jan", 8),
        ("2028 Feb", 9),
    ]


@pytest.mark.parametrize("header", ["Customer,Demand,\n,Jan,Feb", "Year,2027\nCustomer,Jan,Feb"])
def test_a_label_over_known_periods_is_not_joined_to_them(header):
    demand = as_guessed(f"{header}\nLeeds,1,2\nYork,3,4\n", "demand")
    assert demand[-1] == {"customer": "York", "period": "Feb", "quantity": 4}


def test_a_scale_under_its_heading_is_applied_to_that_column_alone():
    sheet = "Site,Fixed cost,Closing cost\n,(thousands),\nWorks,100,7\nHub,50,3\n"
    terms = as_guessed(sheet, "contract_terms")
    assert terms[0] == {"facility": "Works", "keep_cost": 100_000, "cancel_cost": 7}


def test_a_merged_label_ends_with_its_cells():
    cells = [[None, "Where"], ["Site", "Lat", "Lon", "Cap"], ["Works", 50, 3, 9]]
    headings = {
        "name": "Site",
        "latitude": "Where Lat",
        "longitude": "Where Lon",
        "capacity": "Cap",
    }
    feed = {"table": "facilities", "two_row_header": True, "map": headings}
    book = xlsx(merging("B1:C1"), export=cells, other=[["Site"], ["Hub"]])
    assert rows(mapped(book, feed), "facilities")[0] == ("Works", "producer", 9, 50, 3)


def test_a_first_row_without_its_number_is_not_taken_for_a_header():
    (feed,) = guessed("Customer,Demand\nLeeds,n/a\nYork,4\nHull,5\nBath,6\n", table="demand")
    assert not feed.keys() & {"two_row_header", "header_row"}


def test_a_header_of_two_rows_needs_two():
    feed = {"table": "products", "two_row_header": True, "map": {"name": "SKU"}}
    assert "needs a filled row above" in problems("SKU\nA\n", feed)[0]


@pytest.mark.parametrize(
    ("sheet", "name"),
    [
        ("Customer,City,State,Demand\nAcme,Paris,Texas,5\nBolt,Leeds,,6\n", "Acme"),
        ('Name,Town,Country,Demand\nAcme,"Paris, Texas",US,5\nBolt,Leeds,GB,6\n', "Acme"),
        ("City,State,Country,Demand\nParis,Texas,US,5\nLeeds,,GB,6\n", "Paris"),
    ],
)
def test_a_town_with_its_state_or_country_places_a_customer(sheet, name):
    first, second = as_guessed(sheet, "facilities", empty())
    assert (first["name"], round(first["latitude"]), round(first["longitude"])) == (name, 34, -96)
    assert round(second["latitude"]) == 54
    assert as_guessed(sheet, "demand", empty())[0] == {"customer": name, "quantity": 5}


def test_towns_that_are_known_or_have_coordinates_take_no_place():
    assert [feed["table"] for feed in guessed("Town,Demand\nLeeds,1\nYork,2\n")] == ["demand"]
    (feed,) = guessed("Town,Country,Lat,Lon\nAtlantis,GB,50.5,1.5\n", empty())
    assert feed["map"] == {"name": "Town", "latitude": "Lat", "longitude": "Lon"}


def test_a_country_needs_its_place():
    feed = {"table": "facilities", "map": {"name": "Site"}, "set": {"place_country": "FR"}}
    assert "Say which heading fills place" in problems("Site\nWorks\n", feed)[0]
