"""Currencies, percentages, scales and units, in cells, formats, headings and titles."""

import pytest

from optimizer import InputError, files
from optimizer.files.units import scale_in
from optimizer.models.contracts.schema import SCHEMA
from tests.support.sheets import csv_zip, network_of, notes_of, problems_of, workbook


def typed(first, second, heading="unit_cost", **others):
    return csv_zip(lanes=f"origin;destination;{heading}\nP1;D1;{first}\nD1;C1;{second}\n", **others)


def formatted(first, second):
    lanes = [["origin", "destination", "unit_cost"], ["P1", "D1", (5, first)]]
    return workbook(lanes=[*lanes, ["D1", "C1", (2, second)]])


def costs(data):
    return [row["unit_cost"] for row in network_of(data).rows("lanes")]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("5 ریال", "2 ريال"),
        ("۵ تومان", "2"),
        ("EUR 5", "2 €"),
        ("5 euros", "2,- €"),
        ("US$5", "$ 2.00"),
        ("Rs. 5", "₹2"),
        ("5 kr.", "DKK 2"),
    ],
)
def test_one_currency_in_any_spelling(first, second):
    assert costs(typed(first, second)) == [5, 2]


@pytest.mark.parametrize(
    "data",
    [
        lambda: typed("5 ریال", "2 تومان"),
        lambda: typed("US$5", "C$2"),
        lambda: typed("$5", "2", heading="unit_cost (EUR)"),
        lambda: typed("$5", "2", contract_terms="Amounts in euros\nfacility,sign_cost\nP1,1\n"),
        lambda: formatted('0" €"', "[$CHF-807] 0"),
        lambda: formatted("[$$-409]0.00", "[$$-1009]0.00"),
        lambda: formatted('"$"#,##0_);("$"#,##0)', "\\£0"),
    ],
)
def test_two_currencies_are_refused(data):
    assert "different currencies" in problems_of(data())[0]


def test_a_currency_other_than_the_networks_is_refused():
    text, lanes = "origin,destination,unit_cost\nP1,D1,$5\n", SCHEMA.by_name["lanes"]
    assert files.read_table(text, lanes, settings={"currency": "USD"}).rows[0]["unit_cost"] == 5
    with pytest.raises(InputError, match="not in the network's currency"):
        files.read_table(text, lanes, settings={"currency": "EUR"})


@pytest.mark.parametrize(
    ("format", "reason"),
    [("0.0%", "percentage"), ('0"%"', "percentage"), ('0" k€"', "never scaled")],
)
def test_a_format_that_changes_an_amount_is_refused(format, reason):
    (problem,) = problems_of(formatted("General", format))
    assert problem.startswith("lanes, row 3, column unit_cost") and reason in problem


def test_two_units_in_one_column_are_refused_but_a_shortened_display_is_not():
    assert "different units" in problems_of(formatted('0" per kg"', '0" per t"'))[0]
    assert costs(formatted('#,##0,"K"', '0.0,," M"')) == [5, 2]


@pytest.mark.parametrize("dash", [" $-   ", " -   € ", " -   ", "-", "–"])
def test_an_accounting_dash_is_zero(dash):
    assert costs(typed(5, dash)) == [5, 0]


def test_a_bare_dash_is_refused_where_it_could_mean_no_limit():
    assert "zero or no limit" in problems_of(csv_zip(capabilities="facility,capacity\nP1,-\n"))[0]
    padded = csv_zip(capabilities="facility,capacity\nP1, -   \n")
    assert network_of(padded).rows("capabilities")[0]["capacity"] == 0


@pytest.mark.parametrize(
    ("typed", "read"),
    [("13640000.000000002", 13640000), ("6.9999999999999991", 7), ("7.001", 7.001)],
)
def test_a_count_that_is_whole_to_15_digits_is_whole(typed, read):
    demand = SCHEMA.by_name["demand"]
    assert files.read_table(f"customer,quantity\nC1,{typed}\n", demand).rows[0]["quantity"] == read


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        *((text, 1e3) for text in ("Qty (thousands)", "Demand in '000", "Cost (k€)", "qty (000s)")),
        *((text, 1e3) for text in ("Capacity (kUnits/month)", "qty (x 1,000)", "تقاضا (هزار عدد)")),
        *((text, 1e6) for text in ("Cost ($M)", "Kosten in Mio. €", "cost (m)", "cost_millions")),
        ("demands are divided by 10^5", 1e5),
        ("cost (per 100 units)", 0.01),
        ("share (%)", 0.01),
        *((text, None) for text in ("volume (m3)", "Demand (2027)", "distance (km)", "CO2 (kg)")),
        *((text, None) for text in ("Top 100 customers", "A budget of 5 million", "Plan K")),
    ],
)
def test_the_scale_that_a_heading_or_title_says(text, scale):
    assert scale_in(text) == scale


@pytest.mark.parametrize(
    ("sheet", "reason"),
    [
        ({"demand": "All figures in thousands\ncustomer,quantity\nC1,2\n"}, "A title says"),
        ({"demand": "customer,quantity\n,'000 units\nC1,2\n"}, "never scaled"),
        ({"demand": "customer,quantity (packs of 24)\nC1,2\n"}, "never scaled"),
        ({"lanes": "origin,destination,unit_cost,delay_days (weeks)\nP1,D1,1,2\n"}, "is in days"),
        ({"lanes": "origin,destination,unit_cost,distance (miles)\nP1,D1,1,2\n"}, "is in km"),
        ({"settings": "name,value,unit\nmodel,contracts\ndelay_cost_per_day,2,k€\n"}, "scaled"),
    ],
)
def test_numbers_in_another_scale_or_unit_are_refused(sheet, reason):
    assert reason in problems_of(csv_zip(**sheet))[0]


def test_a_row_of_units_under_the_header_is_not_data():
    data = csv_zip(demand="customer,quantity,shortage_cost\n,pcs,[EUR]\nC1,2,3\n")
    assert network_of(data).rows("demand") == [
        {"customer": "C1", "quantity": 2, "shortage_cost": 3}
    ]


def test_units_that_agree_are_taken():
    lanes = "origin,destination,unit_cost,distance (miles),emissions (kg CO2)\nP1,D1,1,2,3\n"
    settings, service = "model,contracts\ndistance_unit,mi\n", "within,share (%)\n50,95%\n"
    data = csv_zip(lanes=lanes + "D1,C1,1,2,3\n", settings=settings, service=service)
    assert network_of(data).rows("service") == [{"within": 50, "share": 0.95}]
    assert "read as they stand" in notes_of(data)
