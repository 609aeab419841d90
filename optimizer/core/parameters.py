"""Each heuristic's parameters, and the presets that set them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from optimizer.core.errors import quoted, suggestion

PRESETS = {
    "default": "A decoder that knows the problem, with parameters tuned for it.",
    "paper": "The encoding, operators and parameters of the model's paper. Much weaker.",
}


@dataclass(frozen=True)
class Parameter:
    name: str
    help: str
    least: float
    greatest: float
    whole: bool
    default: float
    # A model's paper.py overrides this where its own paper differs.
    paper: float

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def fault(self, value: Any) -> str | None:
        kinds = (int,) if self.whole else (int, float)
        if type(value) in kinds and self.least <= value <= self.greatest:
            return None
        kind = "a whole number" if self.whole else "a number"
        return (
            f"{self.name} is {kind} from {self.least:,} to {self.greatest:,}, not {quoted(value)}."
        )


def _population(default: int, paper: int) -> Parameter:
    return Parameter(
        "population", "How many plans each generation tries.", 4, 1000, True, default, paper
    )


def _generations(default: int, paper: int) -> Parameter:
    return Parameter(
        "generations", "How many generations to run.", 1, 100_000, True, default, paper
    )


def _archive(default: int, paper: int) -> Parameter:
    return Parameter(
        "archive", "How many good plans guide the search.", 4, 1000, True, default, paper
    )


def _crossover(default: float, paper: float) -> Parameter:
    return Parameter("crossover", "The chance that two parents mix.", 0, 1, False, default, paper)


def _mutation(default: float, paper: float) -> Parameter:
    return Parameter("mutation", "The chance of a random change.", 0, 1, False, default, paper)


PARAMETERS: dict[str, tuple[Parameter, ...]] = {
    "nsga2": (
        _population(100, 50),
        _generations(100, 100),
        _crossover(0.8, 0.8),
        _mutation(0.9, 0.2),
    ),
    "sfla": (
        Parameter(
            "memeplexes", "How many groups of frogs search side by side.", 1, 100, True, 40, 10
        ),
        Parameter("frogs", "How many frogs each memeplex has.", 2, 100, True, 4, 25),
        Parameter("shuffles", "How often the frogs are regrouped.", 1, 100_000, True, 50, 10),
        Parameter("local_steps", "Leaps in each memeplex between shuffles.", 1, 1000, True, 3, 3),
        Parameter(
            "leap",
            "The longest leap, as a multiple of the way to the best frog.",
            0.1,
            4,
            False,
            2.0,
            2.0,
        ),
        _mutation(0.9, 0.0),
    ),
    "spea2": (
        _population(100, 90),
        _archive(100, 50),
        _generations(100, 100),
        _crossover(0.8, 0.7),
        _mutation(0.9, 0.3),
    ),
    "pso": (
        _population(100, 100),
        _archive(200, 200),
        _generations(200, 100),
        Parameter(
            "inertia", "The share of its speed that a particle keeps.", 0, 1, False, 0.1, 0.6
        ),
        Parameter("cognitive", "The pull towards a particle's own best.", 0, 4, False, 0.2, 2.0),
        Parameter("social", "The pull towards a leader from the archive.", 0, 4, False, 1.5, 2.0),
        Parameter(
            "max_velocity",
            "The longest step, as a share of a gene's range.",
            0.01,
            1,
            False,
            1.0,
            0.5,
        ),
        _mutation(0.9, 0.0),
    ),
    "ga": (_population(60, 200), _generations(60, 100), _crossover(0.8, 0.8), _mutation(0.9, 0.2)),
}


def preset_values(
    method: str, preset: str, own: Mapping[str, Mapping[str, float]]
) -> dict[str, float]:
    """Every parameter of a method as a preset sets it, with a model's `own` values by method."""
    usual = {each.name: getattr(each, preset) for each in PARAMETERS[method]}
    return usual | dict(own.get(method, {}))


def parameter_faults(
    method: str, preset: str, parameters: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """Each problem with a heuristic's preset and parameters, as (option, message)."""
    if preset not in PRESETS:
        yield "preset", f"{quoted(preset)} is not one of {', '.join(PRESETS)}."
    known = {each.name: each for each in PARAMETERS[method]}
    for name, value in parameters.items():
        if name not in known:
            has = f"{method} has no parameter {quoted(name)}. It has {', '.join(known)}."
            yield "parameters", has + suggestion(name, known)
        elif fault := known[name].fault(value):
            yield "parameters", fault
