import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from optimizer.core.results import SolverError
from scnd_web.cli import main
from tests.cases import case_path, two_producers
from tests.optimizer.analysis.choices import bakery


@pytest.fixture
def scnd(monkeypatch, capsys, tmp_path):
    """Run a command in this process, in a folder holding network.json."""
    monkeypatch.chdir(tmp_path)
    Path("network.json").write_text(json.dumps(two_producers()))

    def run(command):
        monkeypatch.setattr(sys, "argv", ["scnd", *command.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_solve_prints_a_table_and_writes_a_result_that_evaluates(scnd):
    code, table, progress = scnd("solve network.json --output result.json")
    assert code == 0
    assert table.splitlines()[2].split() == ["2", "128.000", "11.000", "11.000", "0.000%"]
    assert "Building the model" in progress
    result = json.loads(Path("result.json").read_text())
    assert (result["format"], result["method"], result["status"]) == (1, "exact", "complete")
    assert result["objectives"][1] == {"name": "agility", "sense": "max"}

    code, text, _ = scnd("evaluate network.json result.json --number 2")
    assert (code, text.splitlines()[:2]) == (0, ["Plan 2: feasible", "  cost: 128"])
    result["plans"][0]["tables"]["flows"].pop()
    Path("plan.json").write_text(json.dumps(result["plans"][0]))
    code, text, _ = scnd("evaluate network.json plan.json --output verdict.json")
    assert code == 3
    assert "Fridge, Feb: Shop receives 0 but its demand is 10." in text
    assert json.loads(Path("verdict.json").read_text())["plans"][0]["feasible"] is False


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [
        ("--limit agility=5", 0, "Complete: 1 plan"),
        ("--method weighted --weights 1,0,0", 0, "75.000"),
        ("--points all --gap 0", 0, "Complete: 2 plans"),
        ("--limit agility=5 --limit cost=100", 3, "cost at most 100 and agility at least 5"),
        ("--time-limit 0.000001", 1, "time limit: 0 plans"),
        ("--limit agility", 2, "NAME=VALUE"),
        ("--limit cost=1 --limit cost=2", 2, "twice"),
        ("--points many", 2, "points"),
        ("--weights a,b,c", 2, "weights"),
        ("--output result.txt", 2, ".html, .json or .xlsx"),
    ],
)
def test_exit_status(scnd, options, code, words):
    status, out, err = scnd(f"solve network.json {options}")
    assert status == code
    assert words in out + err


def test_solve_prints_every_measure_and_warns_of_serving_nobody(scnd):
    Path("network.json").write_text(json.dumps(bakery("emissions")))
    assert "comes from serving nobody" in scnd("solve network.json")[2]
    _, table, said = scnd("solve network.json --limit shortage=2 --limit cost=192")
    assert "nobody" not in said
    assert [line.split() for line in table.splitlines()[:2]] == [
        ["plan", "emissions", "cost", "distance", "shortage", "gap"],
        ["1", "40.000", "192.000", "9.000", "2.000", "0.000%"],
    ]


@pytest.mark.parametrize("command", ["solve network.json", "study network.json --preset demand"])
def test_a_solver_that_fails_says_why_without_a_traceback(scnd, monkeypatch, command):
    def failing(*_):
        raise SolverError("The figures span too many powers of ten.")

    monkeypatch.setattr("optimizer.solver.methods.run", failing)
    status, out, err = scnd(command)
    assert status == 1
    assert "The figures span too many powers of ten." in out + err


def test_check_tells_sound_faulty_and_infeasible_apart(scnd):
    assert scnd("check network.json")[:2] == (0, "Two producers: no problems found.\n")
    assert scnd("check absent.json")[0] == 2
    for quantity, code, words in [("abc", 2, "demand, row 1, column quantity"), (4, 3, "minimum")]:
        document = two_producers()
        document["tables"]["demand"][0]["quantity"] = quantity
        Path("network.json").write_text(json.dumps(document))
        status, out, err = scnd("check network.json")
        assert status == code
        assert words in out + err


def test_a_generated_network_solves(scnd):
    assert scnd("generate contracts --size 2 --seed 3 --output made.xlsx")[0] == 0
    assert "Complete: 4 plans" in scnd("solve made.xlsx --points 4")[1]


def test_ctrl_c_keeps_the_plans_found(tmp_path):
    command = [Path(sys.executable).with_name("scnd"), "solve", case_path("contracts-tight-3")]
    command += ["--points", "5000", "--output", tmp_path / "result.json"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        next(line for line in process.stderr if b"Filling" in line)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    result = json.loads((tmp_path / "result.json").read_text())
    assert (process.returncode, result["status"]) == (0, "cancelled")
    assert len(result["plans"]) >= 3
