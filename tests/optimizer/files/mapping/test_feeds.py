"""Mappings that a person gives in full: lists, matrices, ranges, constants, scales and names."""

import pytest

from tests.optimizer.files.mapping.mapped import empty, mapped, network, notes, problems, rows, xlsx

DEMAND = {"table": "demand", "map": {"customer": "Shop", "quantity": "Qty"}}
LANES = {"table": "lanes", "map": {"origin": "@A"}, "across": "destination", "value": "unit_cost"}
FROM_TO = {"table": "lanes", "map": {"origin": "From", "destination": "To", "unit_cost": "Rate"}}
NEW_ENDS = {"create": {"origin": "producer", "destination": "customer"}}


def test_headings_constants_and_scales_fill_a_table_and_the_rest_is_noted():
    feed = DEMAND | {"set": {"period": "Feb"}, "scale": {"quantity": 1000}}
    outcome = mapped("Rep,Shop,Qty\nAB,Leeds,1.1\nCD,york,0.007\n", feed)
    assert rows(outcome, "demand") == [("Leeds", "Feb", 1100), ("York", "Feb", 7)]
    assert 'export: Left out: "Rep".' in notes(outcome)
    assert 'row 3, column Shop: "york" was read as "York"' in notes(outcome)


def test_rows_with_the_same_keys_are_updated_cell_by_cell_and_others_kept_or_replaced():
    stored = [
        {"customer": "Leeds", "quantity": 1, "shortage_cost": 9},
        {"customer": "York", "quantity": 2},
    ]
    into = network(demand=stored)
    assert rows(mapped("Shop,Qty\nLeeds,5\n", DEMAND, into=into), "demand") == [
        ("Leeds", 5, 9),
        ("York", 2),
    ]
    assert rows(mapped("Shop,Qty\nLeeds,5\n", DEMAND | {"replace": True}, into=into), "demand") == [
        ("Leeds", 5)
    ]
    assert into.rows("demand") == stored


def test_a_stored_row_that_would_override_the_new_one_is_noted():
    into = network(demand=[{"customer": "Leeds", "period": "Jan", "quantity": 1}])
    said = notes(mapped("Shop,Qty\nLeeds,5\n", DEMAND, into=into))
    assert "still override the new ones: 1" in said and "each row holds for all 2 periods" in said


def test_a_matrix_makes_no_row_of_a_blank_a_dash_a_total_or_a_skipped_column():
    sheet = ",Hub,Leeds,York,Region,Total,Notes\nWorks,4,,-,N,4,ok\nHub,0,2,3,S,5\nTotal,4,2,3,,9\n"
    outcome = mapped(sheet, LANES | {"skip": ["Region"], "scale": {"unit_cost": "1/4"}})
    assert rows(outcome, "lanes") == [
        ("Works", "Hub", 1),
        ("Hub", "Leeds", 0.5),
        ("Hub", "York", 0.75),
    ]


def test_a_range_and_its_header_row_pick_one_table_of_several():
    sheet = [
        ["Shop", "Qty"],
        ["York", 1],
        [],
        [None, "Shop", "Qty", None, "x"],
        [None, "Leeds", 2],
        [None, "York", 3],
    ]
    assert rows(mapped(sheet, DEMAND | {"range": "B4:C"}), "demand") == [("Leeds", 2), ("York", 3)]
    assert rows(mapped(sheet, DEMAND | {"range": "B6:C6", "header_row": 4}), "demand") == [
        ("York", 3)
    ]
    cut = mapped(sheet, DEMAND | {"range": "b4:c5"})
    assert rows(cut, "demand") == [("Leeds", 2)] and "row 6: The rows go on below" in notes(cut)


def test_a_sheet_without_a_header_is_read_by_letters():
    feed = {"table": "demand", "header_row": 0, "map": {"customer": "@A", "quantity": "@b"}}
    assert rows(mapped("Leeds;1\nYork;2\n", feed), "demand") == [("Leeds", 1), ("York", 2)]


def test_titles_a_row_of_units_and_a_remark_below_are_no_data():
    sheet = [["Sales"], [], ["Shop", "Qty"], [None, "pcs"], ["Leeds", 1], [], ["Source: ERP"]]
    outcome = mapped(sheet, DEMAND | {"create": {"customer": "customer"}})
    assert rows(outcome, "demand") == [("Leeds", 1)] and len(rows(outcome, "facilities")) == 4
    assert "row 4: This row names nothing" in notes(outcome) and "row 7: " in notes(outcome)
    # A first row like the others has merely lost its name.
    assert problems("Shop,Qty\n,1\nYork,2\n", DEMAND) == [
        "export, row 2, column Shop: This must be filled in."
    ]


def test_the_sheet_is_the_one_named_or_the_only_one_with_the_headings():
    book = xlsx(Notes=[["Read me"]], March=[["Shop", "Qty"], ["Leeds", 3]])
    assert rows(mapped(book, DEMAND), "demand") == [("Leeds", 3)]
    book = xlsx(March=[["Shop", "Qty"], ["Leeds", 3]], April=[["Shop", "Qty"], ["Leeds", 4]])
    assert rows(mapped(book, DEMAND | {"sheet": "april"}), "demand") == [("Leeds", 4)]
    assert "Say which sheet" in problems(book, DEMAND)[0]


def test_one_sheet_fills_several_tables_and_a_range_holds_after_scaling():
    towns = {
        "table": "facilities",
        "map": {"name": "Shop", "longitude": "West"},
        "set": {"role": "customer"},
        "scale": {"longitude": -1},
    }
    outcome = mapped("Shop,West,Qty\nReno,119.8,7\n", DEMAND, towns, into=empty())
    assert rows(outcome, "facilities") == [("Reno", "customer", -119.8)]
    assert rows(outcome, "demand") == [("Reno", 7)] and "Left out" not in notes(outcome)
    assert problems("Shop,West,Qty\nReno,190,7\n", DEMAND, towns, into=empty()) == [
        'export, row 2, column West: "-190" must be at least -180.'
    ]


def test_a_planners_words_for_roles_are_understood():
    feed = {"table": "facilities", "map": {"name": "Site", "role": "Type"}}
    outcome = mapped("Site,Type\nA,Factory\nB,Regional DC\nC,stores\n", feed, into=empty())
    assert rows(outcome, "facilities") == [
        ("A", "producer"),
        ("B", "distributor"),
        ("C", "customer"),
    ]
    assert "row 2, column Type" in problems("Site,Type\nA,Port\n", feed)[0]


def test_low_and_high_make_a_fuzzy_number_and_are_scaled_with_it():
    into = network("resilience", facilities=[{"name": "Leeds", "role": "customer"}])
    feed = DEMAND | {"set": {"expected_days": 1}, "scale": {"quantity": 10}}
    feed["map"] = feed["map"] | {"quantity_low": "Min", "quantity_high": "Max"}
    outcome = mapped("Shop,Min,Qty,Max\nLeeds,1,2,4\n", feed, into=into)
    assert outcome.network.rows("demand")[0]["quantity"] == [10, 20, 40]


class TestNames:
    def test_unknown_ones_are_refused_once_each_or_created_with_a_role(self):
        sheet = "Shop,Qty\nHull,1\nLeeds,2\nHULL,3\n"
        (problem,) = problems(sheet, DEMAND)
        assert (
            'row 2, column Shop: "Hull" is not in facilities' in problem and "--create" in problem
        )
        outcome = mapped(sheet, DEMAND | {"create": {"customer": "customer"}, "sum": True})
        assert rows(outcome, "facilities")[4:] == [("Hull", "customer")]
        assert rows(outcome, "demand") == [("Hull", 4), ("Leeds", 2)]

    def test_a_new_name_that_is_close_to_a_known_one_is_pointed_out(self):
        outcome = mapped("Shop,Qty\nLeedss,1\n", DEMAND | {"create": {"customer": "customer"}})
        assert '"Leedss" is new. Did you mean "Leeds"?' in notes(outcome)

    def test_new_names_that_differ_in_punctuation_alone_are_pointed_out(self):
        sheet = "Shop,Qty\nSt Ives,1\nSt. Ives,9\n"
        outcome = mapped(sheet, DEMAND | {"create": {"customer": "customer"}})
        assert '"St. Ives" and "St Ives" were added as two' in notes(outcome)

    def test_a_total_is_never_created_as_a_name(self):
        (problem,) = problems(
            "Shop,Qty\nLeeds,1\nTotal,9\n", DEMAND | {"create": {"customer": "customer"}}
        )
        assert 'row 3, column Shop: "Total" looks like a total' in problem

    def test_a_plant_and_a_market_of_one_name_are_told_apart(self):
        sheet = ",Chile,Peru\nChile,0,5\n"
        assert "--suffix origin=" in problems(sheet, LANES | NEW_ENDS, into=empty())[0]
        outcome = mapped(sheet, LANES | NEW_ENDS | {"suffix": {"origin": "plant"}}, into=empty())
        assert rows(outcome, "lanes") == [("Chile plant", "Chile", 0), ("Chile plant", "Peru", 5)]

    def test_a_suffix_spares_the_names_that_already_have_the_right_role(self):
        feed = FROM_TO | {"create": {"origin": "producer"}, "suffix": {"origin": "plant"}}
        outcome = mapped("From,To,Rate\nWorks,York,1\nLeeds,York,2\nHub,York,3\n", feed)
        assert [row[0] for row in rows(outcome, "lanes")] == ["Works", "Leeds plant", "Hub"]

    def test_a_list_of_customers_does_not_turn_a_plant_into_one(self):
        feed = {"table": "facilities", "map": {"name": "Shop"}, "set": {"role": "customer"}}
        assert '"Works" in another role' in problems("Shop\nWorks\nYork\n", feed)[0]
        outcome = mapped("Shop\nWorks\nYork\n", feed | {"suffix": {"name": "market"}})
        assert rows(outcome, "facilities")[4:] == [("Works market", "customer")]

    def test_new_names_at_both_ends_need_a_role_of_their_own(self):
        sheet = "From,To,Rate\nA,B,1\nB,C,2\n"
        assert "--both-ends" in problems(sheet, FROM_TO | NEW_ENDS, into=empty())[0]
        outcome = mapped(sheet, FROM_TO | NEW_ENDS | {"both_ends": "distributor"}, into=empty())
        assert dict(rows(outcome, "facilities")) == {
            "A": "producer",
            "B": "distributor",
            "C": "customer",
        }


def shown_as(**formats):
    def edit(sheet):
        for cell, code in formats.items():
            sheet[cell].number_format = code

    return edit


class TestGuards:
    """What an upload would refuse or leave out, a mapping does too."""

    RATES = (["From", "To", "Rate"], ["Hub", "Leeds", 0.05], ["Hub", "York", 2])

    @pytest.mark.parametrize("total", ["Total,6", ",6"])
    def test_a_total_row_is_left_out(self, total):
        feed = DEMAND | {"sum": True, "create": {"customer": "customer"}}
        outcome = mapped(f"Shop,Qty\nLeeds,1\nYork,2\nYork,3\n{total}\n", feed)
        assert rows(outcome, "demand") == [("Leeds", 1), ("York", 5)]
        assert "row 5: This row was left out as a total" in notes(outcome)

    @pytest.mark.parametrize(
        ("formats", "start", "words"),
        [
            ({"C2": "0%"}, "rates, row 2, column Rate", "percentage"),
            (
                {"C2": "[$€-407]0.00", "C3": "[$₹-4009]0.00"},
                "rates, row 3, column Rate",
                "currencies",
            ),
        ],
    )
    def test_number_formats_are_heeded(self, formats, start, words):
        (problem,) = problems(xlsx(shown_as(**formats), rates=self.RATES), FROM_TO)
        assert problem.startswith(start) and words in problem

    def test_a_total_under_a_new_name_is_known_by_its_value(self):
        new = {"create": {"customer": "customer", "period": ""}}
        (problem,) = problems(
            "Shop,Qty\nLeeds,1\nYork,2\nHull,4\nAll shops,7\n",
            DEMAND | new | {"set": {"period": "Jan"}},
        )
        assert problem.startswith("export, row 5, column Shop") and "sum of the rows" in problem
        months = {
            "table": "demand",
            "map": {"customer": "Shop"},
            "across": "period",
            "value": "quantity",
        }
        outcome = mapped(
            "Shop,Jan,Feb,H1,Jul,FY\nLeeds,1,2,3,4,7\nYork,5,5,10,1,11\n", months | new
        )
        assert outcome.network.names("periods") == ["Jan", "Feb", "Jul"]
        assert "column H1: This column adds up others" in notes(outcome)
        # One sum may be chance.
        assert len(rows(mapped("Shop,Jan,Feb,Mar\nLeeds,1,2,3\n", months | new), "demand")) == 3

    def test_two_sheets_do_not_fill_one_cell(self):
        book = xlsx(
            A=[["Shop", "Qty"], ["York", 1]], B=[["Shop", "Qty"], ["Leeds", 2], ["York", 1]]
        )
        (problem,) = problems(book, DEMAND | {"sheet": "A"}, DEMAND | {"sheet": "B"})
        assert problem.startswith('B, row 3, column Qty: Row 2 of "A"')

    def test_a_name_is_what_the_sheet_shows(self):
        book = xlsx(shown_as(A2='"DC-"000'), shops=[["Shop", "Qty"], [7, 1]])
        outcome = mapped(book, DEMAND | {"create": {"customer": "customer"}})
        assert rows(outcome, "demand") == [("DC-007", 1)]

    def test_a_foreign_currency_needs_a_factor(self):
        feed = FROM_TO | {"map": FROM_TO["map"] | {"unit_cost": "Rate (USD)"}}
        sheet, into = "From,To,Rate (USD)\nHub,York,10\n", network(settings={"currency": "EUR"})
        assert "not in the network's currency" in problems(sheet, feed, into=into)[0]
        outcome = mapped(sheet, feed | {"scale": {"unit_cost": 0.9}}, into=into)
        assert rows(outcome, "lanes") == [("Hub", "York", 9)]

    @pytest.mark.parametrize(
        ("sheet", "feed", "column"),
        [
            (
                "Shop,Qty (thousands)\nLeeds,2\n",
                {"table": "demand", "map": {"customer": "@A", "quantity": "@B"}},
                "quantity",
            ),
            ("Sales in '000\nShop,Qty\nLeeds,2\n", DEMAND, "quantity"),
            ("Cost (kEUR),York\nHub,2\n", LANES, "unit_cost"),
            (
                "From,To,Rate,Miles\nHub,York,1,2\n",
                FROM_TO | {"map": FROM_TO["map"] | {"distance": "Miles"}},
                "distance",
            ),
        ],
    )
    def test_a_stated_scale_or_unit_needs_a_factor(self, sheet, feed, column):
        assert f"--scale {column}=" in problems(sheet, feed)[0]
        outcome = mapped(sheet, feed | {"scale": {column: 1}})
        assert outcome.network.rows(feed["table"])[0][column] == 2

    def test_a_number_with_two_readings_is_not_guessed(self):
        assert "could mean 1200 or 1.2" in problems("Shop;Qty\nLeeds;1.200\n", DEMAND)[0]
        outcome = mapped("Shop;Qty\nLeeds;1.200\n", DEMAND | {"decimal": "comma"})
        assert rows(outcome, "demand") == [("Leeds", 1200)]

    def test_data_that_a_sort_has_moved_above_the_header_is_not_lost(self):
        sheet = "Leeds,1\nShop,Qty\nYork,2\n"
        assert "row 1: This row looks like data" in problems(sheet, DEMAND)[0]
        assert "row 1: Rows like data" in notes(mapped(sheet, DEMAND | {"header_row": 2}))

    def test_a_row_that_has_slipped_sideways_is_refused(self):
        assert "row 3" in problems("Shop,Qty\nLeeds,1\nYork,1,200\n", DEMAND)[0]

    def test_every_problem_names_the_sheets_own_row_and_heading(self):
        found = problems("Rates\n,Leeds,Yrok\nHub,abc,3\nWroks,1,2\n", LANES)
        assert [problem.partition(":")[0] for problem in found] == [
            "export, row 3, column Leeds",
            "export, row 4, column A",
            "export, row 2, column Yrok",
        ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"table": "demnad"}, 'Did you mean "demand"'),
        ({"map": {"customer": "Shop", "quantity": "Qtty"}}, 'No column is headed "Qtty"'),
        ({"map": {"customer": "Shop", "quantity": "Note"}}, "@C or @D"),
        ({"map": {"quantity": "Qty"}}, "column customer: Say which heading"),
        ({"map": {"customer": "Shop"}}, "quantity: This must be filled in"),
        ({"set": {"quantity": 3}}, "filled in two ways"),
        ({"set": {"period": "Mar"}}, '"Mar" is not in periods'),
        ({"scale": {"quantity": 0}}, "not a factor"),
        ({"scale": {"customer": 2}}, "Only numbers"),
        ({"create": {"customer": "producer"}}, "a role: customer"),
        ({"across": "period"}, "--value"),
        ({"range": "C9:A1"}, "not a range"),
        ({"header_row": 9}, "cannot be the header"),
        ({"periods": "months"}, "a heading must fill the period"),
        ({"sum": "yes"}, "true or false"),
        ({"colour": "red"}, "Unknown field"),
    ],
)
def test_a_mapping_that_cannot_work_says_why(change, words):
    assert words in "\n".join(problems("Shop,Qty,Note,Note\nLeeds,1,a,b\n", DEMAND | change))


def test_a_sheet_or_matrix_past_the_limits_is_refused(monkeypatch):
    assert "limit of 16,384 columns" in problems("a," * 20_000 + "\n", DEMAND)[0]
    wide = ",".join(map(str, range(10_000))) + "\n" + "Hub\n" * 3000
    assert "limit of 20,000,000 cells" in problems(wide, LANES | {"header_row": 1})[0]
    monkeypatch.setattr("optimizer.files.mapping.reading.MOST_ROWS", 1)
    assert "limit of 1 rows" in problems(",Leeds,York\nHub,1,2\n", LANES)[0]
