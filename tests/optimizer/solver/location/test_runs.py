"""Whole runs that take the fast path, and those that must not."""

import json
import subprocess
import sys
import threading
from itertools import product

import numpy as np
import pytest

import optimizer
from optimizer.core.control import Control, Stopped
from optimizer.core.dominance import minimised
from optimizer.models.contracts import SPEC, fast_path
from optimizer.solver import location
from optimizer.solver.location import compiling
from tests.cases import shared_path


@pytest.fixture(autouse=True)
def _compiled():
    location.prepare()


@pytest.fixture
def at_any_size(monkeypatch):
    monkeypatch.setattr(fast_path, "gains", lambda data: True)


def is_fast(network):
    return isinstance(SPEC.formulate(network, Control()), fast_path.FastPath)


def test_only_networks_that_fit_and_gain_take_it():
    regional = optimizer.generate("contracts", "regional-5x8x30x3x2")
    assert is_fast(regional)
    assert not is_fast(optimizer.generate("contracts", 4))
    assert not is_fast(optimizer.generate("contracts", "regional-2x2x4x1x1"))
    document = regional.to_document()
    document["tables"]["stock"] = [{"facility": "D1"}]
    assert not is_fast(optimizer.parse(document))


def test_a_small_network_imports_no_slow_library_that_it_does_not_use():
    code = (
        "import optimizer as o, sys; o.solve(o.generate('contracts', 1), points=3);"
        "assert not {'numba', 'scipy.stats', 'scipy.linalg'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_no_plan_beats_one_of_the_front_by_more_than_its_gap(monkeypatch):
    network = optimizer.generate("contracts", "regional-4x5x6x2x2", 1)
    general = optimizer.solve(network, points=10, gap=0.005)
    monkeypatch.setattr(fast_path, "gains", lambda data: True)
    fast = optimizer.solve(network, points=10, gap=0.02)
    points, others = (minimised(each.plans, each.objectives) for each in (fast, general))
    beaten_by = ((points[:, None] - others) / np.ptp(points, axis=0)).min(axis=2).max(axis=1)
    gaps = np.array([plan.gap for plan in fast.plans])
    assert (fast.status, len(gaps) >= 9) == ("complete", True)
    assert (beaten_by <= gaps + 1e-9).all()
    assert gaps.max() <= 0.02


def brute_force_front(document):
    """Every way to give each customer a site, with the sites that it leaves idle closed."""
    tables, points = document["tables"], set()
    fixed = {
        row["facility"]: (row["keep_cost"], row["emissions"]) for row in tables["contract_terms"]
    }
    into = {}
    for lane in tables["lanes"]:
        into.setdefault(lane["destination"], []).append(lane)
    units = [into[row["customer"]] for row in tables["demand"] for _ in range(int(row["quantity"]))]
    for lanes in product(*units):
        parts = [(lane["unit_cost"], lane["emissions"]) for lane in lanes]
        parts += [fixed[site] for site in {lane["origin"] for lane in lanes}]
        points.add(tuple(map(sum, zip(*parts, strict=True))))
    front = []
    for point in sorted(points):
        front += [point] if not front or point[1] < front[-1][1] else []
    return front


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.usefixtures("at_any_size")
def test_every_point_of_an_uncapacitated_front_is_found(seed):
    document = optimizer.generate("contracts", "uncapacitated-4x6", seed).to_document()
    for row in document["tables"]["contract_terms"]:
        row["keep_cost"], row["emissions"] = row["keep_cost"] // 8, row["emissions"] // 8
    document["tables"]["demand"][0]["quantity"] = 2
    del document["tables"]["lanes"][::7]
    result = optimizer.solve(optimizer.parse(document), points="all")
    found = [tuple(point) for point in minimised(result.plans, result.objectives).tolist()]
    assert found == brute_force_front(document)
    assert {plan.gap for plan in result.plans} == {0.0}


@pytest.mark.usefixtures("at_any_size")
def test_a_cancelled_run_keeps_its_plans():
    cancel = threading.Event()
    result = optimizer.solve(
        optimizer.generate("contracts", "regional-small"),
        cancel=cancel,
        on_progress=lambda progress: progress.plans and cancel.set(),
    )
    assert (result.status, bool(result.plans)) == ("cancelled", True)


@pytest.mark.usefixtures("at_any_size")
def test_a_short_run_does_not_wait_for_the_compiler(monkeypatch):
    started = []
    monkeypatch.setattr(compiling, "is_compiled", lambda: False)
    monkeypatch.setattr(compiling, "_compiler", lambda: started.append(True))
    monkeypatch.setattr("optimizer.solver.location.memory.Memory", None)
    network = optimizer.generate("contracts", "regional-2x2x4x1x1")
    assert optimizer.solve(network, points=3, time_limit=20).status == "complete"
    assert started


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_long_run_waits_for_the_compiler_unless_it_is_cancelled(monkeypatch, cancelled):
    command = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        monkeypatch.setattr(compiling, "is_compiled", lambda: process.poll() is not None)
        monkeypatch.setattr(compiling, "_compiler", lambda: process)
        cancel = threading.Event()
        control = Control(
            300, cancel, lambda _: (cancel.set if cancelled else process.stdin.close)()
        )
        if cancelled:
            with pytest.raises(Stopped):
                compiling.ready_in_time(control)
        else:
            assert compiling.ready_in_time(control)


@pytest.mark.usefixtures("at_any_size")
def test_a_question_that_starts_from_saved_plans_has_the_general_paths_answer(monkeypatch):
    network = optimizer.generate("contracts", "regional-3x4x5x1x2")
    saved = optimizer.solve(network, points=4, gap=0.02).plans
    asked = {"weights": [0, 1, 0], "limits": {"cost": 1.05 * saved[0].objectives["cost"]}}
    (fast,) = optimizer.solve(network, "weighted", start=saved, gap=1e-4, **asked).plans
    monkeypatch.setattr(fast_path, "gains", lambda data: False)
    (general,) = optimizer.solve(network, "weighted", gap=1e-4, **asked).plans
    assert fast.objectives["agility"] == pytest.approx(general.objectives["agility"], rel=1e-3)
    assert fast.objectives["cost"] <= asked["limits"]["cost"] * (1 + 1e-6)


def test_compiled_loops_are_kept_in_the_first_folder_that_can_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    assert compiling.cache_folder.__wrapped__().parent == tmp_path / "chosen"
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(compiling.os, "access", lambda path, mode: tmp_path in path.parents)
    assert compiling.cache_folder.__wrapped__().parent == tmp_path / "scnd"
    monkeypatch.setattr(compiling.os, "access", lambda path, mode: False)
    assert compiling.cache_folder.__wrapped__() is None


@pytest.mark.parametrize("name", ["F52-55", "F54-55"])
def test_published_complete_fronts(name):
    published = json.loads(shared_path("public/fronts/expected.json").read_text())[name]
    result = optimizer.solve(
        optimizer.read(shared_path(f"public/fronts/{name}.json")), points="all"
    )
    assert minimised(result.plans, result.objectives).tolist() == published
