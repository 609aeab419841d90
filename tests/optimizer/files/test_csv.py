import pytest

import optimizer
from optimizer import InputError, files
from optimizer.models.contracts.schema import DEMAND, SCHEMA
from tests.support.sheets import csv_zip, network_of, notes_of, problems_of, unzipped, zipped

CLEAN = "customer,period,quantity\nC1,T1,1200\nC1,T2,15\n"
ROWS = [
    {"customer": "C1", "period": "T1", "quantity": 1200},
    {"customer": "C1", "period": "T2", "quantity": 15},
]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "old line ends": CLEAN.replace("\n", "\r") + "\x1a",
    "declared delimiter": "sep=|\n" + CLEAN.replace(",", "|"),
    "decimal commas": "customer;period;quantity\r\nC1;T1;1.200\r\nC1;T2;15,0\r\n",
    "thousands": 'customer,period,quantity\nC1,T1,"1,200"\nC1,T2,15.00\n',
    "Persian digits": "customer,period,quantity\nC1,T1,۱٬۲۰۰\nC1,T2,١٥\n",
    "headings": " Quantity (units) ,CUSTOMER*,Period\n1200,C1,T1\n15,C1,T2\n",
    "title": "Demand, all customers\nas of May;;\n\n" + CLEAN.replace(",", ";"),
    "gaps": ",,,,\n,customer,,period,quantity,\n\n,C1,,T1,1200,\n,,,,\n,C1,,T2,15,\n",
    "padded quotes": 'customer, period, quantity\n"C1" , "T1" , 1200\n"C1", T2, "15" \n',
    "row index": ",customer,period,quantity\n0,C1,T1,1200\n1,C1,T2,15\n",
    "own columns": "customer,period,quantity,Notes,# rep\nC1,T1,1200,firm,A\nC1,T2,15\n",
    "joined files": "customer,period,quantity\nC1,T1,1200\ncustomer,period,quantity\nC1,T2,15\n",
    "fenced": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(way):
    assert network_of(csv_zip(demand=SAVED[way])).rows("demand") == ROWS


def test_a_blank_period_means_all_periods_not_the_one_above():
    periods = "name\nT1\nT2\nT3\n"
    network = network_of(csv_zip(periods=periods, demand=CLEAN.replace("C1,T2", "C1,")))
    assert network.expanded("demand")["quantity"].tolist() == [1200, 15, 15]


def test_conflicting_rows_are_named_by_their_numbers_in_the_file():
    (problem,) = problems_of(csv_zip(demand="customer,period,quantity\nC1,T1,10\n\nC1,T1,15\n"))
    assert "Rows 2 and 4" in problem


@pytest.mark.parametrize("cost", ["abc", "NaN", "-1", "#DIV/0!"])
def test_a_bad_cost_names_its_sheet_row_and_column(cost):
    (problem,) = problems_of(csv_zip(lanes=f"origin,destination,unit_cost\nP1,D1,{cost}\n"))
    assert problem.startswith(f'lanes, row 2, column unit_cost: "{cost}"')


def test_faults_of_layout_and_of_cells_are_listed_together():
    lanes, demand = "origin,destination,unit_cots\nP1,D1,5\n", CLEAN.replace("C1,T2,15", "C2,T2,x")
    assert problems_of(csv_zip(lanes=lanes, demand=demand)) == [
        'lanes, row 1, column unit_cots: Unknown column "unit_cots". Did you mean "unit_cost"?',
        'demand, row 3, column quantity: "x" is not a number.',
        'demand, row 3, column customer: "C2" is not in facilities.',
    ]


@pytest.mark.parametrize(
    ("demand", "reason"),
    [
        (CLEAN.replace("1200", "1,200"), "row 2, column D"),
        ("customer,quantity,period\nC1,1,200,\nC1,15,T2\n", "more cells than the header"),
        (CLEAN.replace("C1,T2", '"C1,T2'), "row 3: A quotation mark"),
        ("C1,T1,10\n", "No header was found"),
        ("C1,T1,10\ncustomer,period,quantity\nC1,T2,5\n", "above the header"),
        ("customer,quantity,Quantity\nC1,1,2\n", "Columns B and C have the same heading"),
        ("customer,quantity (thousands)\nC1,2\n", "never scaled"),
    ],
)
def test_a_layout_that_would_be_misread_is_refused(demand, reason):
    assert reason in problems_of(csv_zip(demand=demand))[0]


@pytest.mark.parametrize(
    ("row", "by_point", "by_comma"),
    [('P1,D1,"1,234"', 1234, 1.234), ("P1;D1;1.234", 1.234, 1234), ("P1\tD1\t1,234", 1234, 1.234)],
)
def test_an_ambiguous_number_waits_for_the_decimal_mark(row, by_point, by_comma):
    data = csv_zip(lanes=row[2].join(["origin", "destination", "unit_cost"]) + f"\n{row}\n")
    assert "could mean 1234 or 1.234" in problems_of(data)[0]
    assert network_of(data, decimal="point").rows("lanes")[0]["unit_cost"] == by_point
    assert network_of(data, decimal="comma").rows("lanes")[0]["unit_cost"] == by_comma


def test_other_files_saved_alike_settle_a_number_and_a_note_says_so():
    lanes = "origin;destination;unit_cost\nP1;D1;2,5\n"
    data = csv_zip(lanes=lanes, demand="customer;quantity\nC1;1.200\n")
    assert network_of(data).rows("demand")[0]["quantity"] == 1200
    assert '"1.200" was read as 1200' in notes_of(data)


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [("2.5", "1,23", "decimal mark is a point"), ("$5", "6 €", "different currencies")],
)
def test_numbers_that_disagree_with_each_other_are_refused(first, second, reason):
    lanes = f"origin;destination;unit_cost\nP1;D1;{first}\nD1;C1;{second}\n"
    (problem,) = problems_of(csv_zip(lanes=lanes))
    assert problem.startswith("lanes, row 3") and reason in problem


def products(names, codec):
    return csv_zip(products="\n".join(["name", *names]).encode(codec))


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("cp1252", ["Kühlschrank", "Réfrigérateur", "Fogão – größer"]),
        ("cp1256", ["يخچال", "اجاق گاز", "کباب پز"]),
        ("cp1256", ["تهران"]),
        ("cp1251", ["Холодильник", "Плита", "Гриль электрический"]),
        ("cp1251", ["Омск"]),
        ("cp1253", ["Ψυγείο", "Κουζίνα", "Ψησταριά κήπου"]),
        ("cp1250", ["Łódź", "Płyta"]),
    ],
)
def test_a_code_page_is_recognised_and_noted(codec, names):
    assert network_of(products(names, codec)).names("products") == names
    assert codec.replace("cp", "Windows-") in notes_of(products(names, codec))


@pytest.mark.parametrize(
    ("codec", "name"),
    [("cp932", "冷蔵庫"), ("gbk", "冰箱"), ("cp1254", "Buzdolabı")],
)
def test_a_doubtful_code_page_waits_for_the_encoding(codec, name):
    assert "--encoding" in problems_of(products([name], codec))[0]
    assert network_of(products([name], codec), encoding=codec).names("products") == [name]


def test_a_second_plausible_code_page_is_named():
    assert '"Săo" in Central European' in notes_of(products(["São"], "cp1252"))


def test_a_stray_byte_in_utf8_names_its_line():
    assert "Line 3" in problems_of(csv_zip(products="name\nKühler\n".encode() + b"Caf\xe9\n"))[0]


@pytest.mark.parametrize(
    ("known", "typed"),
    [
        ("یخچال", "يخچال"),
        ("007", "7"),
        ("1001", "۱۰۰۱"),
        ("2027-03", "Mar-27"),
        ("2027-01-31", "31/1/2027"),
    ],
)
def test_a_name_respelt_by_a_keyboard_or_spreadsheet_is_matched_and_noted(known, typed):
    data = csv_zip(periods=f"name\n{known}\n", demand=f"customer,period,quantity\nC1,{typed},1\n")
    assert network_of(data).rows("demand")[0]["period"] == known
    assert f'"{typed}" was read as "{known}"' in notes_of(data)


def test_a_date_that_could_be_two_periods_is_refused():
    data = csv_zip(periods="name\n2027-01-02\n2027-02-01\n", demand=CLEAN.replace("T1", "1/2/2027"))
    assert 'could be "2027-01-02" or "2027-02-01"' in problems_of(data)[0]


@pytest.mark.parametrize(
    ("text", "note"),
    [("name\n?????\n", "spoilt"), ("name\nFridge\nTotal\n", "left out as a total")],
)
def test_a_suspicious_name_is_noted(text, note):
    assert note in notes_of(csv_zip(products=text))


def test_a_zipped_folder_may_hold_litter_and_any_case():
    members = {f"My net/{name.upper()}": data for name, data in unzipped(csv_zip()).items()}
    members |= {"__MACOSX/My net/._DEMAND.CSV": b"\0\5\x16\7", "My net/readme.txt": "Hello"}
    assert network_of(zipped(members)).to_document() == network_of(csv_zip()).to_document()
    assert "Both" in problems_of(zipped(members | {"old/demand.csv": CLEAN}))[0]


def test_a_misnamed_table_is_one_fault_not_one_for_each_use_of_its_names():
    (problem,) = problems_of(csv_zip(periods=None, perods="name\nT1\n"))
    assert 'Unknown table "perods". Did you mean "periods"?' in problem


@pytest.mark.parametrize("header", ["", "Setting;Value\n"])
def test_settings_with_any_header_or_none(header):
    text = f"{header}Model;Contracts\nDelay cost per day;2,5\nWhole units;no\n"
    settings = network_of(csv_zip(settings=text)).settings
    assert settings == {"delay_cost_per_day": 2.5, "whole_units": False}


def test_bad_settings_name_their_rows():
    text = "name,value\nmodel,contracts\nwhole_units,yes\nwhole_units,no\ndelay_cost_per_day,x\n"
    assert problems_of(csv_zip(settings=text)) == [
        "settings, row 4, column whole_units: Rows 3 and 4 both set whole_units. Keep one of them.",
        'settings, row 5, column delay_cost_per_day: "x" is not a number.',
    ]


def test_sheets_that_name_no_model():
    assert network_of(csv_zip(settings=None), model="contracts").model == "contracts"
    assert "those of contracts" in notes_of(csv_zip(settings=None, capabilities="facility\nP1\n"))
    assert "No model is named" in problems_of(zipped({"other.csv": "a,b\n"}))[0]


@pytest.mark.parametrize("source", [SAVED["UTF-16 with tabs"], SAVED["decimal commas"]])
def test_one_file_or_pasted_text_into_one_table(source):
    read = files.read_table(source, DEMAND)
    assert (read.rows, read.row_numbers) == (ROWS, [2, 3])


def test_bad_cells_of_one_table_are_reported_when_its_document_is_parsed():
    read = files.read_table("\ncustomer\tquantity\nC1\t1,200\n", DEMAND)
    document = network_of(csv_zip()).to_document()
    document["tables"]["demand"] = read.rows
    with pytest.raises(InputError, match="demand, row 3, column quantity.*could mean"):
        optimizer.parse(document, {"demand": read.row_numbers})


def test_a_single_column_may_hold_commas_and_excel_text_formulas():
    read = files.read_table('name\nAcme, Inc\n="007"\n', SCHEMA.by_name["products"])
    assert read.rows == [{"name": "Acme, Inc"}, {"name": "007"}]


def test_the_clipboard():
    assert files.split_pasted('a\t"b\nc"\r\n\t2\r\n') == [["a", "b\nc"], ["", "2"]]
    assert files.split_pasted('"Big" Co\t1\n') == [['"Big" Co', "1"]]
    assert files.decimal_mark(["1.200", "2,5", "7"]) == ","
    assert files.decimal_mark(["1.200", "7"]) is None


def test_unknown_options_are_refused():
    with pytest.raises(InputError) as caught:
        files.ReadOptions.from_mapping({"encoding": "rot13", "decimal": ";", "model": ""})
    assert [problem.column for problem in caught.value.problems] == ["encoding", "decimal"]
