"""Both presets on networks that go beyond the paper's."""

import numpy as np
import pytest

import optimizer
from optimizer.core.control import Control
from optimizer.models import get_model
from optimizer.models.contracts.chain import beyond_the_chain
from tests.cases import two_producers
from tests.optimizer.models.checks import changed
from tests.optimizer.models.contracts.depots import NEAR, add, depots, edit
from tests.optimizer.models.contracts.test_rules import CASES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BRIEF = {"population": 12, "generations": 2}


def running_costs(*edits, **settings):
    """`two_producers` with costs to keep and to work, emissions and distances.

    Thrift, Thrift: cost 75 + 2 * 7 + 20 * 0.5 = 99, emissions 20 * 3 + 2 = 62
    Thrift, Swift:  cost 128 + 7 + 10 * 0.5 = 140,   emissions 10 * 3 + 10 + 2 = 42
    """
    costs = [edit("contract_terms", 1, keep_cost=7), edit("capabilities", 1, unit_cost=0.5)]
    emitted = [edit("capabilities", 1, emissions=3), edit("lanes", 2, emissions=1)]
    emitted += [edit("lanes", 3, distance=10, emissions_per_distance=0.01)]
    return optimizer.parse(changed(two_producers(), *costs, *emitted, *edits, **settings))


def figures(result):
    return sorted((plan.objectives["cost"], plan.objectives["emissions"]) for plan in result.plans)


@pytest.mark.parametrize("preset", ["default", "paper"])
@pytest.mark.parametrize(
    ("objectives", "edits", "limits", "front"),
    [
        ("emissions, cost", [], {}, [(99, 62), (140, 42)]),
        ("cost, distance, emissions", [], {}, [(99, 62), (140, 42)]),
        ("cost", [], {}, [(99, 62)]),
        ("cost", [], {"emissions": 50}, [(140, 42)]),
        ("cost", [add("limits", measure="agility", value=5)], {}, [(140, 42)]),
    ],
)
def test_the_chain_with_any_objectives_and_limits(preset, objectives, edits, limits, front):
    network = running_costs(*edits, objectives=objectives)
    result = optimizer.solve(network, "nsga2", preset=preset, limits=limits, parameters=BRIEF)
    assert figures(result) == front
    assert "stand_in" not in result.details


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_decoder_prices_as_evaluate_does(preset):
    edits = [edit("contract_terms", 4, emissions=5)]
    network = running_costs(*edits, objectives="emissions, cost, distance")
    decoder = get_model("contracts").encoding(preset).decoder(network, Control())
    decoded = decoder.decode(decoder.sample(8, np.random.default_rng(0)))
    assert (decoded.violation == 0).any()
    for position in np.flatnonzero(decoded.violation == 0):
        priced = optimizer.evaluate(network, decoded.maker(position)()).objectives
        assert decoded.points[position] == pytest.approx([*priced.values()][:3])


@pytest.mark.parametrize(
    ("case", "name"),
    [
        ("transfer", "transfers"),
        ("modes", "modes"),
        ("lane limit by weight", "lane limits"),
        ("shared capacity", "a capacity shared between products"),
        ("small size", "sizes"),
        ("closing stock", "stock"),
        ("recipe", "recipes"),
        ("least sites of a group", "site counts"),
        ("service", "service"),
        ("shortage", "shortage"),
    ],
)
def test_each_rule_beyond_the_chain_is_named_and_decoded(case, name):
    cost, edits = CASES[case]
    network = optimizer.parse(depots(*edits))
    assert beyond_the_chain(network) == ["direct lanes", name]
    result = optimizer.solve(network, "nsga2", parameters=BRIEF)
    assert [plan.objectives["cost"] for plan in result.plans] == [pytest.approx(cost)]
    assert "stand_in" not in result.details


def test_the_papers_preset_refuses_by_name():
    network = optimizer.parse(depots(add("stock", facility="Near"), single_source=True))
    with pytest.raises(optimizer.InputError, match="direct lanes, stock and single sourcing"):
        optimizer.solve(network, "sfla", preset="paper")


def test_a_dive_finds_plans_between_the_corners_of_a_straight_front():
    """Each unit moved from Near to Far costs 2 more and emits 1 less."""
    document = depots(edit("capabilities", NEAR, emissions=1), objectives="cost, emissions")
    parameters = {"population": 40, "generations": 2}
    found = figures(optimizer.solve(optimizer.parse(document), "nsga2", parameters=parameters))
    assert set(found) <= {(32 + 2 * moved, 32 - moved) for moved in range(33)}
    assert len(found) > 15


def test_a_dive_ends_once_its_front_has_stalled():
    result = optimizer.solve(optimizer.parse(depots()), "nsga2")
    assert result.status == "complete"
    assert 1500 < result.details["heuristic"]["evaluations"] <= 1700
