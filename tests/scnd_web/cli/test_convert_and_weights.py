import json
import sys

import openpyxl
import pytest

import optimizer
from scnd_web.cli import main
from tests.cases import two_producers
from tests.support.judged import judged_producers
from tests.support.sheets import csv_zip, zipped


@pytest.fixture
def scnd(monkeypatch, capsys, tmp_path):
    """Runs the command in a scratch folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["scnd", *line.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


def test_a_network_goes_round_every_format(scnd, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(judged_producers()))
    for step in ("a.json b.xlsx", "b.xlsx c", "c d.zip", "d.zip e.json"):
        assert scnd(f"convert {step}") == (0, "", "")
    expected = optimizer.parse(judged_producers()).to_document()
    assert json.loads((tmp_path / "e.json").read_text()) == expected


def test_convert_stops_at_an_ambiguity_and_says_what_it_assumed(scnd, tmp_path):
    (tmp_path / "a.zip").write_bytes(csv_zip(demand="May\ncustomer;quantity\nC1;1.200\n"))
    status, _, errors = scnd("convert a.zip b.json")
    assert status == 2 and "--decimal" in errors and not (tmp_path / "b.json").exists()
    status, _, errors = scnd("convert a.zip b.json --decimal comma")
    assert status == 0 and errors.startswith('Note: demand, row 1: "May" is above the header')
    assert optimizer.read("b.json").rows("demand")[0]["quantity"] == 1200
    assert scnd("convert b.json c.pdf")[0] == scnd("convert absent.json c.json")[0] == 2


def test_convert_refuses_a_file_of_which_it_read_nothing(scnd, tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"Sheet1.csv": "Town,Sales\nYazd,5\n"}))
    status, _, errors = scnd("convert a.zip b.json --model contracts")
    assert status == 2 and "No table of contracts was read" in errors
    assert not (tmp_path / "b.json").exists()


def test_check_takes_the_model_and_lists_warnings(scnd, tmp_path):
    sheets = csv_zip(settings=None, capabilities="facility\nP1\nD1\n")
    (tmp_path / "a.zip").write_bytes(sheets)
    assert scnd("check a.zip --model contracts") == (0, "a: no problems found.\n", "")
    document = two_producers()
    document["tables"]["demand"] *= 2
    (tmp_path / "a.json").write_text(json.dumps(document))
    status, output, _ = scnd("check a.json")
    assert status == 0 and output.startswith(
        "Warning: demand, row 2, column quantity: Rows 1 and 2"
    )
    assert scnd("convert a.json b.zip")[2].startswith("Warning: demand, row 2")


def test_template(scnd):
    assert scnd("template sourcing --output t.xlsx")[0] == 0
    assert optimizer.read("t.xlsx").model == "sourcing"


def test_weights(scnd, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(judged_producers()))
    status, output, _ = scnd("weights a.json --output w.json")
    assert status == 0 and "0.683" in output and "Saaty 2005" in output
    swift = {"facility": "Swift", "product": "Fridge", "agility": pytest.approx(41 / 60)}
    assert json.loads((tmp_path / "w.json").read_text())["scores"][1] == swift | {"values": None}
    assert scnd("weights a.json --output w.xlsx")[0] == 0
    assert openpyxl.load_workbook("w.xlsx")["scores"]["C3"].value == pytest.approx(41 / 60)


def test_weights_says_what_is_missing(scnd, tmp_path):
    document = judged_producers()
    del document["tables"]["judgments"][0]
    for given, reason in ((document, '"Speed" with "Range"'), (two_producers(), "No expert")):
        (tmp_path / "a.json").write_text(json.dumps(given))
        status, _, errors = scnd("weights a.json")
        assert status == 2 and reason in errors


def test_check_warns_of_swapped_coordinates(scnd, tmp_path):
    document = optimizer.generate("contracts", "seasons").to_document()
    paris = document["tables"]["facilities"][10]
    paris["latitude"], paris["longitude"] = paris["longitude"], paris["latitude"]
    (tmp_path / "a.json").write_text(json.dumps(document))
    status, output, _ = scnd("check a.json")
    assert status == 3  # No lorry reaches it there.
    assert output.startswith('Warning: facilities, row 11, column latitude: "Paris" is ')
    assert "may be swapped" in output
