"""`scnd import`."""

import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import optimizer
from optimizer import InputError
from scnd_web.cli.importing import app
from tests.cases import two_producers
from tests.support.sheets import workbook

SALES = "Client,Month,Boxes,Rep\nShop,Jan,2,AB\n"
MAPPED = "--table demand --map customer=Client --map quantity=Boxes"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    optimizer.write(optimizer.parse(two_producers()), "net.json")
    return tmp_path


def run(options, sheet=SALES, into="net.json"):
    Path("sheet.csv").write_text(sheet)
    arguments = ["sheet.csv", "--into", into, *shlex.split(options)]
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def stored(table, path="net.json"):
    return [tuple(row.values()) for row in optimizer.read(path).rows(table)]


def contents(folder):
    return {p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and p.name != "sheet.csv"}


@pytest.mark.parametrize("into", ["net.json", "net.xlsx", "net.zip", "net"])
def test_a_sheet_is_added_in_place_to_a_network_of_any_format(into, folder):
    optimizer.write(optimizer.parse(two_producers()), into)
    files = contents(folder).keys()
    done = run(f"{MAPPED} --set period=Feb --scale quantity=12", into=into)
    assert stored("demand", into) == [("Shop", 10), ("Shop", "Feb", 24)]
    assert 'Left out: "Month", "Rep"' in done.stderr and "demand: 1 added" in done.stdout
    assert contents(folder).keys() == files


def test_a_matrix_updates_rows_with_the_same_keys():
    done = run(
        "--table lanes --map origin=From --across destination --value unit_cost",
        "From,Hub,Shop\nSwift,7,9\n",
    )
    assert stored("lanes")[1:] == [("Swift", "Hub", 7), ("Hub", "Shop", 1), ("Swift", "Shop", 9)]
    assert "lanes: 1 added, 1 changed" in done.stdout


def test_only_our_own_headings_and_needed_columns_are_mapped_unasked():
    run("--table demand --map quantity=Boxes", "Client,Month,Product,Boxes\nShop,Jan,Fridge,2\n")
    assert stored("demand")[1] == ("Shop", "Fridge", 2)
    run("--table demand --map quantity=Boxes --skip period", "Client,Period,Boxes\nShop,Jan,3\n")
    assert stored("demand")[0] == ("Shop", 3)


def test_a_guess_is_printed_as_options_that_do_the_same():
    sheet = "Date,Client,Qty (dozens)\n2027-01-09,New shop,1\n2027-01-20,New shop,2\n"
    guess = run("--guess --dry-run", sheet)
    assert stored("demand") == [("Shop", 10)]
    run(guess.stderr.splitlines()[0].removeprefix("Note: Guessed: "), sheet)
    assert stored("demand")[1] == ("New shop", "Jan", 36)


def test_a_saved_mapping_reads_the_next_export():
    run(f"{MAPPED} --scale quantity=2 --decimal comma --save-mapping sales.json")
    run("--mapping sales.json", "Client;Boxes\nShop;1.500\n")
    assert stored("demand") == [("Shop", 3000)]
    assert json.loads(Path("sales.json").read_text())["feeds"][0]["table"] == "demand"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (f"{MAPPED} --set period=Mar", "not in periods"),
        (f"{MAPPED} --scale quantity=nan", "not a number"),
        (f"{MAPPED} --map period", "--map takes"),
        (f"{MAPPED} --map quantity=Rep", "twice"),
        (f"{MAPPED} --header-row -1", "row's number"),
        (f"{MAPPED} --save-mapping net.json", "of its own"),
        (f"{MAPPED} --save-mapping no/m.json", "no folder"),
        (f"{MAPPED} --guess", "Leave out"),
        ("--mapping net.json", "feeds"),
        ("", "--table"),
    ],
)
def test_bad_input_changes_no_file(options, words, folder):
    before = contents(folder)
    with pytest.raises(InputError, match=words):
        run(options)
    assert contents(folder) == before


def test_a_folder_is_left_whole_when_a_write_fails_halfway(folder, monkeypatch):
    optimizer.write(optimizer.parse(two_producers()), "net")
    before, move, failures = contents(folder), Path.replace, [OSError("The disk is full.")]

    def failing(source, target):
        if Path(target) == Path("net/demand.csv") and failures:
            raise failures.pop()
        return move(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(OSError, match="disk"):
        run(f"{MAPPED} --create customer", "Client,Boxes\nKiosk,1\n", into="net")
    assert contents(folder) == before


def test_a_persons_own_workbook_is_kept_beside_the_new_one():
    Path("own.xlsx").write_bytes(original := workbook(**{"# Notes": [["Ask sales"]]}))
    done = run(MAPPED, "Client,Boxes\nC1,4\n", into="own.xlsx")
    assert Path("own.xlsx.1.bak").read_bytes() == original and "own.xlsx.1.bak" in done.stderr
    assert stored("demand", "own.xlsx")[1] == ("C1", 4)
