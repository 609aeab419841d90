"""Order lines added up, and their dates put into periods."""

from datetime import datetime

import pytest

from tests.optimizer.files.mapping.mapped import guessed, mapped, network, notes, problems, rows

LINES = {"table": "demand", "map": {"customer": "Shop", "quantity": "Qty"}}
ORDERS = {
    "table": "demand",
    "map": {"customer": "Shop", "period": "Date", "quantity": "Qty"},
    "create": {"period": ""},
    "periods": "months",
    "sum": True,
}


def orders(*dates):
    """Quantities 1, 10, 100 and so on, so that each sum shows its lines."""
    return [["Shop", "Date", "Qty"], *(["Leeds", day, 10**n] for n, day in enumerate(dates))]


def by_period(outcome):
    return {period: quantity for _, period, quantity in rows(outcome, "demand")}


def test_lines_with_the_same_keys_are_refused_or_added_up_with_their_returns():
    sheet = "Shop,Qty\nLeeds,5\nYork,1\nLeeds,5\nLeeds,-2\n"
    assert "Rows 2 and 4 have the same keys" in problems(sheet, LINES)[0]
    outcome = mapped(sheet, LINES | {"sum": True})
    assert rows(outcome, "demand") == [("Leeds", 8), ("York", 1)]
    assert "4 lines were added up into 2" in notes(outcome)


def test_a_rate_is_never_added_up_and_a_blank_is_not_taken_for_zero():
    feed = LINES | {"sum": True, "map": LINES["map"] | {"shortage_cost": "Fine"}}
    assert rows(mapped("Shop,Qty,Fine\nYork,1,7\nYork,2,7\n", feed), "demand") == [("York", 3, 7)]
    assert "row 3, column Fine" in problems("Shop,Qty,Fine\nYork,1,7\nYork,2,8\n", feed)[0]
    assert "row 3, column Qty" in problems("Shop,Qty,Fine\nYork,1,7\nYork,,7\n", feed)[0]


@pytest.mark.parametrize(
    ("length", "sums", "count"),
    [
        ("months", {"Mar 2027": 1, "Dec 2026": 10, "Jan 2027": 1100}, 4),
        ("quarters", {"2027 Q1": 1101, "2026 Q4": 10}, 2),
        ("years", {"2027": 1101, "2026": 10}, 2),
        # 1 January 2027 is a Friday, in the last week of 2026.
        ("weeks", {"2027 W09": 1, "2026 W53": 110, "2027 W01": 1000}, 10),
        ("days", {"2027-03-02": 1, "2026-12-31": 10, "2027-01-01": 100, "2027-01-04": 1000}, 62),
    ],
)
def test_dates_make_periods_in_time_order_without_gaps(length, sums, count):
    sheet = orders(datetime(2027, 3, 2, 14, 30), "2026-12-31", "1 Jan 2027", 20270104)
    outcome = mapped(sheet, ORDERS | {"periods": length}, into=network(periods=[]))
    periods = outcome.network.names("periods")
    assert by_period(outcome) == sums and len(periods) == count
    assert sums[periods[0]] in (10, 110) and sums[periods[-1]] % 10 == 1


@pytest.mark.parametrize(
    "known",
    [["Jan", "Feb"], ["January", "February"], ["2027-01", "2027-02"], ["2027-01-01", "2027-02-01"]],
)
def test_dates_fall_into_the_periods_that_the_network_has(known):
    outcome = mapped(orders("2027-01-20", "2027-02-03"), ORDERS, into=network(periods=known))
    assert by_period(outcome) == dict(zip(known, (1, 10), strict=True))
    assert outcome.network.names("periods") == known


def test_two_januaries_are_not_added_into_one():
    found = problems(orders("2026-01-20", "2027-01-20"), ORDERS | {"create": {}})
    assert '"Jan 2026" is not in periods' in found[0]


def test_a_new_period_goes_before_the_stored_ones_and_is_named_like_them():
    outcome = mapped(orders("2026-12-05"), ORDERS, into=network(periods=["Jan 2027", "Feb 2027"]))
    assert outcome.network.names("periods") == ["Dec 2026", "Jan 2027", "Feb 2027"]
    outcome = mapped(orders("2026-12-05"), ORDERS, into=network(periods=["2027-01", "2027-02"]))
    assert outcome.network.names("periods") == ["2026-12", "2027-01", "2027-02"]


def test_periods_across_a_matrix_are_created_oldest_first():
    feed = {"table": "demand", "map": {"customer": "Shop"}, "across": "period", "value": "quantity"}
    sheet = "Shop,Mar 2027,Feb 2027,Jan 2027\nLeeds,3,2,1\n"
    outcome = mapped(sheet, feed | {"create": {"period": ""}}, into=network(periods=[]))
    assert outcome.network.names("periods") == ["Jan 2027", "Feb 2027", "Mar 2027"]


def test_day_and_month_are_told_by_the_other_dates_or_asked_for():
    into = network(periods=[])
    assert by_period(mapped(orders("01/02/2027", "13/02/2027"), ORDERS, into=into)) == {
        "Feb 2027": 11
    }
    unclear = orders("01/02/2027", "03/02/2027")
    (problem,) = problems(unclear, ORDERS, into=into)
    assert "row 2, column Date" in problem and "1 February 2027 or 2 January 2027" in problem
    assert by_period(mapped(unclear, ORDERS | {"dates": "mdy"}, into=into)) == {
        "Jan 2027": 1,
        "Mar 2027": 10,
    }
    assert (
        "row 3"
        in problems(orders("01/02/2027", "13/02/2027"), ORDERS | {"dates": "mdy"}, into=into)[0]
    )


def test_dates_that_have_lost_their_format_are_still_dates():
    sheet, into = "Shop,Order date,Qty\nLeeds,46418,1\nLeeds,46419.5,10\n", network(periods=[])
    outcome = mapped(sheet, *guessed(sheet, into), into=into)
    # 1 January 2027 is day 46388.
    assert by_period(outcome) == {"Jan 2027": 1, "Feb 2027": 10} and "2027-01-31" in notes(outcome)


def test_jalali_dates_fall_into_jalali_months():
    # The first two are in different Gregorian months, and the last two in the same one.
    outcome = mapped(
        orders("1405/01/05", "۱۴۰۵/۰۱/۳۱", "1405/02/01"), ORDERS, into=network(periods=[])
    )
    assert by_period(outcome) == {"1405/01": 11, "1405/02": 100}
    named = mapped(
        orders("1405/01/05", "1405/02/01"), ORDERS, into=network(periods=["فروردین", "اردیبهشت"])
    )
    assert by_period(named) == {"فروردین": 1, "اردیبهشت": 10}


@pytest.mark.parametrize(
    ("odd", "words"), [("soon", "not a date"), (None, "no date"), ("2127-01-01", "limit of 1,100")]
)
def test_a_line_that_falls_in_no_period_is_refused(odd, words):
    (problem,) = problems(orders("2027-01-01", odd), ORDERS, into=network(periods=[]))
    assert "row 3, column Date" in problem and words in problem


def test_a_month_is_not_put_into_its_first_week():
    (problem,) = problems(
        orders("Jan 2027"), ORDERS | {"periods": "weeks"}, into=network(periods=[])
    )
    assert "longer than" in problem


def test_fractions_are_refused_rounded_after_adding_up_or_allowed():
    sheet, feed = "Shop,Qty\nLeeds,1.25\nLeeds,1.25\n", LINES | {"sum": True}
    assert "--fractions" in problems(sheet, feed)[0]
    assert rows(mapped(sheet, feed | {"fractions": "round"}), "demand") == [("Leeds", 3)]
    allowed = mapped(sheet, feed | {"fractions": "allow"})
    assert rows(allowed, "demand") == [("Leeds", 2.5)]
    assert allowed.network.settings == {"whole_units": False}
