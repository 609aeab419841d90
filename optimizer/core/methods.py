"""The methods on offer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    help: str
    heuristic: bool = False
    one_plan: bool = False


def _heuristic(name: str, label: str, help: str, one_plan: bool = False) -> Method:
    return Method(name, label, help, True, one_plan)


_METHODS = (
    Method(
        "exact",
        "Exact front",
        "Evenly spread plans, each with a proven gap.",
    ),
    Method(
        "epsilon",
        "Epsilon-constraint grid",
        "The textbook grid of limits. Proven, but slower and less even.",
    ),
    Method(
        "weighted",
        "Weighted sum",
        "The one best plan for your weights.",
        one_plan=True,
    ),
    Method(
        "th",
        "TH compromise",
        "One plan that balances your weights against the least satisfied objective.",
        one_plan=True,
    ),
    _heuristic("nsga2", "NSGA-II", "A genetic search for the front, without proof."),
    _heuristic("sfla", "Shuffled frog leaping", "A memetic search for the front, without proof."),
    _heuristic("spea2", "SPEA2", "A genetic search with an archive, without proof."),
    _heuristic("pso", "Particle swarm", "A swarm search for the front, without proof."),
    _heuristic("ga", "Genetic algorithm", "One plan for the TH compromise, without proof.", True),
)
METHODS = {method.name: method for method in _METHODS}
