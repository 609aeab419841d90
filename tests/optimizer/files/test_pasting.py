import pytest

from optimizer import InputError, files
from optimizer.models.contracts.schema import SCHEMA

NAMES = {"facilities": ["A", "B"], "periods": ["Jan", "Feb", "Mar"], "products": ["Fridge"]}


def paste(text, table="demand", columns=("customer", "period", "quantity")):
    text = text.replace("|", "\t")
    return files.read_pasted(text, SCHEMA.by_name[table], columns, NAMES, {"currency": "EUR"})


def test_cells_go_in_by_place_and_a_bad_one_keeps_its_text():
    pasted = paste("a|JAN|1,200\n\nA|Feb|2.5\nC||x\n")
    assert pasted.cells == [["A", "Jan", "1200"], ["", "", ""], ["A", "Feb", "2.5"], ["C", "", "x"]]
    assert not pasted.has_header


@pytest.mark.parametrize(
    "text",
    [
        "A|Jan|1\nA|Feb|2\nA|Mar|4\n||7\n",
        "Quantity (units)|Period|Customer\n1|Jan|A\n2|Feb|A\n4|Mar|A\n7||Total\n",
        "|Jan|Feb|Mar|Total\nA|1|2|4|7\n",
    ],
)
def test_totals_are_left_out_of_a_list_or_a_matrix(text):
    pasted = paste(text)
    expected = zip(NAMES["periods"], "124", strict=True)
    assert pasted.rows == [{"customer": "A", "period": p, "quantity": q} for p, q in expected]
    assert any("total" in note.message for note in pasted.notes)


@pytest.mark.parametrize(
    ("text", "columns", "reason"),
    [
        ("customer|quantity (thousands)\nA|1", ["customer", "quantity"], "never scaled"),
        ("Quantity ('000)\n1\n2", ["quantity"], "never scaled"),
        ("Units in thousands\n1\n2", ["quantity"], "never scaled"),
        ("A|5\nA|5", ["customer", "quantity"], "Rows 1 and 2 are alike"),
        ("$5", ["shortage_cost"], "network's currency"),
        ("1|2", ["quantity"], "room for 1"),
    ],
)
def test_a_paste_that_would_be_misread_is_refused(text, columns, reason):
    with pytest.raises(InputError, match=reason):
        paste(text, columns=columns)


def test_numbers_alone_are_never_left_out():
    pasted = paste("5\n5\n1\n11", columns=["quantity"])
    assert pasted.cells == [["5"], ["5"], ["1"], ["11"]] and "Is it a total?" in str(pasted.notes)
    assert paste("€5| -   \n3|4", "lanes", ["unit_cost"] * 2).cells == [["5", "0"], ["3", "4"]]


def test_pasted_names():
    assert paste("2027-02\n2027-01", "periods", ["name"]).cells == [["2027-01"], ["2027-02"]]
    assert paste("FRIDGE\nStove", "products", ["name"]).cells == [["Fridge"], ["Stove"]]
    assert paste("A|B\nB|A", "lanes", ["origin", "destination"]).cells == [["A", "B"], ["B", "A"]]


@pytest.mark.parametrize(
    "text", ['customer,quantity\nA,"1,200.5"\nB,3\n', "Customer;Quantity\nA;1200,5\nB;3\n"]
)
def test_the_text_of_a_csv_file_is_split_as_its_header_shows(text):
    assert paste(text).cells == [["A", "1200.5"], ["B", "3"]]


def test_names_with_commas_stay_whole():
    names = paste("Portland, Maine\nPortland, Oregon\n", "facilities", ["name", "role"])
    assert names.cells == [["Portland, Maine"], ["Portland, Oregon"]]


def test_a_first_line_of_units_is_named_as_row_one():
    with pytest.raises(InputError, match=r"row 1, column shortage_cost.*currency"):
        paste("|$\nA|3\nB|4\n", columns=("customer", "shortage_cost"))


def test_a_point_that_may_group_thousands_is_noted():
    (note,) = paste("A|Jan|3.600\nA|Feb|1.850\nB|Jan|560\n").notes
    assert note.row == 1 and "as 3.6. If it is 3600" in note.message
    assert paste("45.764\n", "facilities", ["latitude"]).notes == []
