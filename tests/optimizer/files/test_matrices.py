from datetime import date

import pytest

from optimizer import files
from optimizer.models import get_model
from tests.support.sheets import csv_zip, network_of, notes_of, problems_of, workbook

LANES = [("P1", "D1", 5), ("D1", "C1", 2)]


def rows(data, table):
    return [tuple(row.values()) for row in network_of(data).rows(table)]


@pytest.mark.parametrize(
    "text",
    [
        "customer,T1,T2\nC1,10,20\n",
        ",T1,T2\nC1,10,20\n",
        "Demand 2027\n\nShop \\ Month;t1;T2;notes\nC1;10;20,0;firm\n",
        "customer,T1,T2,Total\nC1,10,20,30\nTotal,10,20,30\n",
        "period,C1\nT1,10\nT2,20\n",
        ",C1\nT1,10\nT2,20\n",
    ],
)
def test_demand_with_names_across_the_top(text):
    assert rows(csv_zip(demand=text), "demand") == [("C1", "T1", 10), ("C1", "T2", 20)]
    assert "read as a matrix of quantity" in notes_of(csv_zip(demand=text))


def test_a_total_that_the_periods_list_too_is_no_period():
    data = csv_zip(periods="name\nT1\nT2\nTotal\n", demand="customer,T1,T2,Total\nC1,1,2,3\n")
    assert network_of(data).names("periods") == ["T1", "T2"]


def test_dates_as_headings_and_a_column_of_sums():
    january, february = date(2027, 1, 1), date(2027, 2, 1)
    demand = [["customer", january, "Feb-27", "Year", "shortage_cost"], ["C1", 1, 2, "=B2+C2", 9]]
    data = workbook(periods=[["name"], [january], [february]], demand=demand)
    assert rows(data, "demand") == [("C1", "2027-01-01", 1, 9), ("C1", "2027-02-01", 2, 9)]


@pytest.mark.parametrize(
    "text",
    [
        "Transport cost per unit\norigin,D1,C1\nP1,5,\nD1,,2\n",
        "From / To,P1,D1,C1\nP1,0,5,-\nD1,-,0,2\n",
        "destination,P1,D1\nD1,5,\nC1,,2\n",
        "To \\ From,P1,D1\nD1,5,\nC1,,2\n",
        "unit_cost,D1,C1\nP1,$5,\nD1,,$2\n",
    ],
)
def test_lanes_as_origins_by_destinations(text):
    assert rows(csv_zip(lanes=text), "lanes") == LANES


def test_a_title_says_which_column_a_matrix_fills():
    matrix = "facility,T1,T2\nP1,7,8\n"
    assert "does not say what its numbers are" in problems_of(csv_zip(capabilities=matrix))[0]
    read = network_of(csv_zip(capabilities=f"Capacity\n{matrix}")).rows("capabilities")
    assert [row["capacity"] for row in read] == [7, 8]


@pytest.mark.parametrize(
    ("title", "reason"),
    [("Road distances", "does not say"), ("km", "does not say"), ("Distances (miles)", "is in km")],
)
def test_distances_are_not_taken_for_costs_nor_miles_for_km(title, reason):
    assert reason in problems_of(csv_zip(lanes=f"{title}\norigin,D1,C1\nP1,5,\nD1,,2\n"))[0]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("customer,T1,T2\nC1,10,x\n", 'demand, row 2, column T2: "x" is not a number'),
        ("customer,T1,T2,T9\nC1,1,2,3\n", "demand, row 1, column T9: Unknown column"),
        ("customer,T1,T1\nC1,1,2\n", "the same heading"),
        ("customer,T1,T2\nC1,1,2\nC1,1,\n", "Rows 2 and 3 are alike"),
        ("In thousands,T1,T2\nC1,1,2\n", "never scaled"),
        ("customer,T1,T2\nC9,1,2\n", 'row 2, column customer: "C9" is not in facilities'),
    ],
)
def test_a_fault_in_a_matrix_names_its_cell(text, problem):
    (found,) = problems_of(csv_zip(demand=text))
    assert problem in found


def test_a_matrix_of_fuzzy_numbers_into_one_table():
    table = get_model("resilience").schema.by_name["demand"]
    names = {"facilities": ["Shop"], "periods": ["Y1", "Y2"]}
    read = files.read_table(
        "customer,expected_days,Y1,Y2\nShop,3,8 / 10 / 13,9\n", table, names=names
    )
    assert [(row["period"], row["quantity"]) for row in read.rows] == [
        ("Y1", [8, 10, 13]),
        ("Y2", 9),
    ]
