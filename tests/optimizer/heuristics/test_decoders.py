"""Each decoder against its model's separate evaluation."""

import numpy as np
import pytest

import optimizer
from optimizer.core.control import Control
from optimizer.core.results import Infeasible
from optimizer.models import all_models, get_model
from tests.optimizer.heuristics.awkward import awkward, emptied

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def agreements(network):
    """For each decoder of the network: how many of its plans were feasible."""
    model, random = get_model(network.model), np.random.default_rng(0)
    for preset, encoding in model.encodings.items():
        try:
            decoder = encoding.decoder(network, Control())
        except Infeasible:
            assert optimizer.solve(network, "weighted", gap=0.5).status == "infeasible"
            continue
        drawn = decoder.sample(12, random)
        children = decoder.mutate(np.vstack(decoder.cross(drawn[:1], drawn[1:2], random)), random)
        genes = np.vstack([decoder.starts()[:3], drawn, children, drawn[:1] * 0, drawn[:1] * 0 + 1])
        assert genes.min() >= 0 and genes.max() <= 1
        decoded = decoder.decode(genes)
        assert np.isfinite(decoded.points).all()
        for position in (0, 1, 4, 5, -3, -2, -1):
            evaluation = optimizer.evaluate(network, decoded.maker(position % len(genes))())
            assert evaluation.feasible == (decoded.violation[position] == 0), evaluation.violations
            if evaluation.feasible:
                point = [each.sign * evaluation.objectives[each.name] for each in model.objectives]
                assert decoded.points[position] == pytest.approx(point, rel=1e-8, abs=1e-8)
        yield preset == "default", int((decoded.violation == 0).sum())


@pytest.mark.parametrize(
    ("model", "seeds"),
    [
        ("contracts", (3, 4, 6, 10, 16, 17)),
        ("resilience", (0, 2, 5)),
        ("closed_loop", range(6)),
        ("sourcing", range(6)),
        ("distribution", (0, 7, 13)),
    ],
)
def test_awkward_networks_decode_to_plans_that_evaluate_confirms(model, seeds):
    for seed in seeds:
        feasible = dict(agreements(awkward(model, seed)))
        assert feasible[True] > 0, f"the default decoder found no plan for seed {seed}"


@pytest.mark.parametrize("model", all_models())
def test_networks_that_lack_a_table_or_a_role(model):
    counts = [count for network in emptied(model) for _, count in agreements(network)]
    assert counts and max(counts) > 0


@pytest.mark.parametrize("model", all_models())
def test_a_plan_does_not_depend_on_the_rest_of_its_population(model):
    network = awkward(model, {"contracts": 3, "distribution": 7}.get(model, 0))
    decoder = get_model(model).encoding("default").decoder(network, Control())
    genes = decoder.sample(5, np.random.default_rng(1))
    alone = [decoder.decode(row[None]).points[0] for row in genes]
    assert decoder.decode(genes).points == pytest.approx(np.array(alone))


def test_a_network_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("optimizer.heuristics.decoding.MOST_CELLS", 100)
    with pytest.raises(optimizer.InputError, match="too large for the heuristics"):
        optimizer.solve(awkward("contracts", 3), "nsga2")
