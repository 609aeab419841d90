import pytest

from optimizer import files
from optimizer.models import get_model
from tests.support.sheets import SHEETS, csv_zip, network_of, notes_of, problems_of, workbook

HEADER = ["customer", "period", "quantity"]
ORDERS = [["C1", "T1", 10], ["C1", "T2", 20], ["C1", "T3", 45]]
MORE = [["C2", "T1", 1], ["C2", "T2", 2], ["C2", "T3", 4]]
PERIODS = [["name"], ["T1"], ["T2"], ["T3"], ["T4"]]


def sheets(*rows, customers=("C2",), **others):
    facilities = SHEETS["facilities"] + [[name, "customer"] for name in customers]
    return {"demand": [HEADER, *rows], "periods": PERIODS, "facilities": facilities} | others


def as_csv(tables):
    lines = {
        name: "\n".join(";".join("" if c is None else str(c) for c in row) for row in rows)
        for name, rows in tables.items()
    }
    return csv_zip(**lines)


def quantities(data):
    return [row["quantity"] for row in network_of(data).rows("demand")]


@pytest.mark.parametrize(
    "total",
    [
        [None, None, "=SUM(C2:C4)"],
        ["C1", None, "=SUBTOTAL(9,$C$2:$C$4)"],
        [None, None, "=SUBTOTAL(109,Orders[quantity])"],
        [None, None, "=C2+C3+C4"],
        [None, None, "=ROUND(SUM(C2:C4),0)"],
        ["Yhteensä", None, "=SUM(C2:C4)"],
        ["Total", None, "=AVERAGE(C2:C4)"],
    ],
    ids=lambda total: total[2],
)
def test_a_total_is_known_by_its_formula(total):
    data = workbook(**sheets(*ORDERS, total))
    assert quantities(data) == [10, 20, 45]
    assert "demand, row 5: This row was left out as a total" in notes_of(data)


@pytest.mark.parametrize(
    "total",
    [
        *([label, None, 999] for label in ("Grand Total:", "Summe", "جمع كل", "Итого", "合计")),
        [None, "TOTAL", 999],
        [None, None, 999, "Total"],
        ["C1 Total", None, 75],
        ["C1", "Total", 75],
        [None, None, 75],
        ["C1", None, "75,0"],
    ],
    ids=str,
)
def test_a_total_is_known_by_its_label_or_value(total):
    data = as_csv(sheets(*ORDERS, total))
    assert quantities(data) == [10, 20, 45]
    assert "demand, row 5: This row was left out as a total" in notes_of(data)


def test_subtotals_and_their_grand_total():
    rows = [*ORDERS, ["C1", None, 75], *MORE, ["C2", None, 7], [None, None, 82]]
    assert quantities(as_csv(sheets(*rows))) == [10, 20, 45, 1, 2, 4]


def test_a_total_of_rounded_numbers_with_separators():
    settings = [["model", "contracts"], ["whole_units", "no"]]
    rows = [["C1", f"T{n}", "1.000,4"] for n in (1, 2, 3)]
    data = as_csv(sheets(*rows, [None, None, "3.001,3"], settings=settings))
    assert quantities(data) == [1000.4] * 3


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ([["C1", None, 75], *ORDERS], [75, 10, 20, 45]),
        ([*ORDERS, ["C1", "T4", 75]], [10, 20, 45, 75]),
        ([*ORDERS, ["C2", None, 75]], [10, 20, 45, 75]),
        ([*ORDERS, ["C1", None, 74]], [10, 20, 45, 74]),
        ([ORDERS[0], ["C1", None, 10]], [10, 10]),
        ([*ORDERS, ["Total", "T1", 8], ["Total", None, 9]], [10, 20, 45, 8, 9]),
        ([*ORDERS, ["Total Energies", None, 8]], [10, 20, 45, 8]),
    ],
)
def test_real_rows_that_resemble_totals_are_kept_without_a_word(rows, kept):
    data = as_csv(sheets(*rows, customers=("C2", "Total Energies", "Total")))
    assert (quantities(data), notes_of(data)) == (kept, "")


@pytest.mark.parametrize("row", [["C1", None, 30], ["Total", None, 30], ["Total", "T1", 30]])
def test_what_could_be_a_coincidence_is_asked_and_can_be_kept(row):
    first = [["C1", "T1", 10], ["C2" if row[1] else "C1", row[1] or "T2", 20]]
    tables = sheets(*first, row, customers=("C2", "Total"))
    (problem,) = problems_of(as_csv(tables))
    assert problem.startswith("demand, row 4: This row may be a total") and "keep_as_is" in problem
    tables["demand"] = [[*HEADER, "Keep as is"], *first, [*row, "yes"]]
    assert quantities(as_csv(tables)) == [10, 20, 30]


@pytest.mark.parametrize("row", [["C1", None, "=AVERAGE(C2:C4)"], ["C2", None, "=C2+C3"]])
def test_a_mean_or_another_customers_sum_could_be_meant(row):
    data = workbook(**sheets(*ORDERS, row))
    assert "row 5: This row may be a total" in problems_of(data)[0]


def test_a_misspelt_customer_is_not_taken_for_a_total():
    (problem,) = problems_of(as_csv(sheets(*ORDERS, ["Total Energy", None, 8])))
    assert '"Total Energy" is not in facilities' in problem


def test_prices_that_add_up_by_chance_are_kept():
    costs = [["P1", "D1", period, cost] for period, cost in (("T1", 1), ("T2", 2), ("T3", 2))]
    lanes = [["origin", "destination", "period", "unit_cost"], *costs, ["P1", "D1", None, 5]]
    assert len(network_of(as_csv(sheets(*ORDERS, lanes=lanes))).rows("lanes")) == 4


def test_a_last_name_total_is_a_footer_unless_something_uses_it():
    periods = [*PERIODS, ["Total"]]
    assert len(network_of(as_csv(sheets(*ORDERS, periods=periods))).names("periods")) == 4
    used = as_csv(sheets(["C1", "Total", 5], periods=periods))
    assert (network_of(used).names("periods")[-1], notes_of(used)) == ("Total", "")


def test_a_stale_total_with_blank_keys_gets_a_note():
    table = get_model("sourcing").schema.by_name["demand"]
    read = files.read_table("period,quantity\nT1,10\nT2,20\nT3,45\n,70\n", table)
    assert len(read.rows) == 4 and "row 5: This row applies to everyone" in str(read.notes[0])
