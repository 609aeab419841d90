"""Taguchi designs, and `scnd tune`."""

import json
from collections import Counter
from itertools import combinations
from math import log10

import numpy as np
import pytest
from typer.testing import CliRunner

from optimizer import InputError
from optimizer.analysis import taguchi
from optimizer.analysis.tuning import tune
from scnd_web.cli import build_app
from tests.cases import case, case_path, two_producers


@pytest.mark.parametrize(
    ("factors", "levels", "trials"),
    [(3, 2, 4), (7, 2, 8), (2, 3, 9), (4, 3, 9), (8, 3, 27), (5, 4, 16), (8, 4, 64), (6, 5, 25)],
)
def test_every_two_factors_meet_in_all_pairs_of_levels_equally(factors, levels, trials):
    design = taguchi.orthogonal_array(factors, levels)
    assert design.shape == (trials, factors)
    for first, second in combinations(design.T.tolist(), 2):
        pairs = Counter(zip(first, second, strict=True))
        assert list(pairs.values()) == [trials // levels**2] * levels**2


def test_signal_to_noise_by_hand():
    assert taguchi.signal_to_noise([0.5, 1.0]) == pytest.approx(-10 * log10((4 + 1) / 2))
    assert taguchi.signal_to_noise([0.0]) == pytest.approx(-60)
    design = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])
    assert taguchi.level_means(design, [1, 2, 5, 8]).tolist() == [[1.5, 6.5], [3, 5]]


def scnd_tune(path, arguments):
    return CliRunner().invoke(build_app(), ["tune", str(path), *arguments.split()])


def test_the_command_finds_that_more_search_is_better(tmp_path):
    levels = "--levels population=4,40 --levels generations=1,8 --points 20 --preset paper"
    run = scnd_tune(case_path("sourcing-3x4x6"), f"{levels} --output {tmp_path / 'out.json'}")
    assert run.exit_code == 0
    assert "L4 design" in run.stdout and "signal-to-noise" in run.stdout
    assert "Best levels: --parameter population=40 --parameter generations=8" in run.stdout
    report = json.loads((tmp_path / "out.json").read_text())
    assert [len(trial["responses"]) for trial in report["trials"]] == [2] * 4
    assert report["best"]["responses"] == report["trials"][-1]["responses"]


def test_free_parameters_get_three_levels_around_the_preset():
    fixed = {"population": 6, "generations": 1}
    report = tune(case("sourcing-3x4x6"), "ga", repeats=1, preset="paper", parameters=fixed)
    assert (report["design"], report["response"]) == ("L9", "th_satisfaction")
    levels = {factor["name"]: factor["levels"] for factor in report["factors"]}
    assert levels == {"crossover": [0.6, 0.8, 1.0], "mutation": [0.0, 0.2, 0.4]}


@pytest.mark.parametrize(
    ("method", "levels", "message"),
    [
        ("exact", None, "is not one of nsga2"),
        ("nsga2", {"population": [10, 20], "mutation": [0, 0.5, 1]}, "same number of levels"),
        ("nsga2", {"population": [10]}, "from 2 to 5"),
        ("nsga2", {"population": [10, 10]}, "same level twice"),
        ("nsga2", {"frogs": [10, 20]}, "no parameter"),
        ("nsga2", {"mutation": [0.5, "high"]}, "a number from 0 to 1"),
    ],
)
def test_bad_designs_are_refused(method, levels, message):
    with pytest.raises(InputError, match=message):
        tune(case("contracts-1"), method, levels)


def test_the_command_explains_an_impossible_network(tmp_path):
    document = two_producers()
    document["tables"]["lanes"].pop()
    (tmp_path / "network.json").write_text(json.dumps(document))
    run = scnd_tune(tmp_path / "network.json", "")
    assert run.exit_code == 3 and "Shop" in run.stdout
