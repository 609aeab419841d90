"""The options of a run, shared by Python, the command line, the run form and REST."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.core.methods import METHODS
from optimizer.core.parameters import parameter_faults
from optimizer.core.results import Objective

MOST_POINTS = 10_000
# Each number's least and greatest value, and whether it must be whole.
RANGES = {
    "points": (1, MOST_POINTS, True),
    "gap": (0, 1, False),
    "time_limit": (0, 7 * 24 * 3600, False),
    "seed": (0, 2**32 - 1, True),
    "eta": (0, 1, False),
    "threads": (1, 64, True),
}
HELP = {
    "method": "How to search.",
    "points": 'About how many plans to return, or "all" for every one of an integer problem.',
    "gap": "How near to the best each plan must be proven, as a share of each objective's range.",
    "time_limit": "Seconds after which the run stops and keeps what it has found.",
    "seed": "The same seed gives a heuristic the same front.",
    "limits": "Keep each named measure at least this good, be it an objective or not.",
    "weights": "One weight for each objective, scaled to its range. Equal by default.",
    "eta": "For the TH compromise: how much the least satisfied objective counts, from 0 to 1.",
    "preset": "A heuristic's named set of parameters and encoding.",
    "parameters": "Single parameters of a heuristic, which override its preset.",
    "threads": "How many solves run at once.",
}


@dataclass(frozen=True)
class Options:
    method: str = "exact"
    points: int | Literal["all"] = 100
    gap: float = 0.001
    time_limit: float = 300.0
    seed: int = 0
    limits: Mapping[str, float] = field(default_factory=dict)
    weights: Sequence[float] | None = None
    eta: float = 0.9
    preset: str = "default"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    threads: int = 2
    # (index, count): solve only that share of an exact front, for `merge` to join.
    part: tuple[int, int] | None = None

    def to_document(self) -> dict[str, Any]:
        return asdict(self)

    def shares(self, count: int) -> list[float]:
        """The weights of `count` objectives, summing to 1."""
        weights = self.weights or [1.0] * count
        return [weight / sum(weights) for weight in weights]


def parse_options(
    given: Mapping[str, Any], objectives: Sequence[Objective], measures: Sequence[Objective] = ()
) -> Options:
    """Check options, raising every problem. None means the default.

    Weights are for the `objectives`. A limit may name one of those or of the `measures`.
    """
    known = [each.name for each in fields(Options)]
    faults = [
        (quoted(name)[1:-1], f"Unknown option {quoted(name)}.{suggestion(name, known)}")
        for name in given
        if name not in known
    ]
    options = Options(**{name: given[name] for name in known if given.get(name) is not None})
    faults += _number_faults(options)
    faults += _limit_faults(options, [*objectives, *measures])
    faults += _weight_faults(options, objectives)
    faults += _method_faults(options)
    if not faults and METHODS[options.method].heuristic:
        faults += parameter_faults(options.method, options.preset, options.parameters)
    if faults:
        raise InputError(Problem("options", None, name, message) for name, message in faults)
    return options


def check_ranges(ranges: object, objectives: Sequence[Objective]) -> None:
    if ranges is not None and not (
        isinstance(ranges, list | tuple)
        and len(ranges) == len(objectives)
        and all(_is_number(each) and each >= 0 for each in ranges)
    ):
        names = ", ".join(objective.name for objective in objectives)
        message = f"Give one range each for {names}, of at least 0."
        raise InputError([Problem("options", None, "ranges", message)])


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf


def _number_faults(options: Options) -> Iterator[tuple[str, str]]:
    for name, (least, greatest, whole) in RANGES.items():
        value = getattr(options, name)
        if name == "points" and value == "all":
            continue
        right_kind = _is_number(value) and (isinstance(value, int) or not whole)
        if not (right_kind and least <= value <= greatest):
            kind = "a whole number" if whole else "a number"
            yield name, f"{quoted(value)} is not {kind} from {least:,} to {greatest:,}."
    if options.time_limit == 0:
        yield "time_limit", "The time limit must be more than 0."


def _limit_faults(options: Options, measures: Sequence[Objective]) -> Iterator[tuple[str, str]]:
    names = list(dict.fromkeys(measure.name for measure in measures))
    if not isinstance(options.limits, Mapping):
        yield "limits", "Limits must map measures to numbers."
        return
    for name, limit in options.limits.items():
        if name not in names:
            yield "limits", f"{quoted(name)} is not one of {', '.join(names)}."
        elif not _is_number(limit) or abs(limit) > 1e19:
            yield "limits", f"The limit {quoted(limit)} on {name} is not a usable number."


def _weight_faults(options: Options, objectives: Sequence[Objective]) -> Iterator[tuple[str, str]]:
    names = [objective.name for objective in objectives]
    weights = options.weights
    if weights is not None and not (
        isinstance(weights, list | tuple)
        and len(weights) == len(names)
        and all(_is_number(weight) and 0 <= weight <= 1e19 for weight in weights)
        and sum(weights) > 0
    ):
        yield "weights", f"Give one weight each for {', '.join(names)}: at least 0, not all 0."


def _method_faults(options: Options) -> Iterator[tuple[str, str]]:
    method = METHODS.get(options.method) if isinstance(options.method, str) else None
    if method is None:
        yield "method", f"{quoted(options.method)} is not one of {', '.join(METHODS)}."
        return
    if not isinstance(options.parameters, Mapping):
        yield "parameters", "Parameters must map names to values."
    elif options.parameters and not method.heuristic:
        yield "parameters", f"Only heuristics take parameters, and {method.name} is not one."
    if not isinstance(options.preset, str):
        yield "preset", "A preset is given by its name."
    elif options.preset != "default" and not method.heuristic:
        yield "preset", f"Only heuristics have presets, and {method.name} is not one."
    if options.points == "all" and method.heuristic:
        yield "points", f"{method.name} cannot find every plan. Give a number, or use exact."
    part = options.part
    if part is not None and not (
        isinstance(part, list | tuple)
        and [type(number) for number in part] == [int, int]
        and 0 <= part[0] < part[1] <= 64
        and method.name == "exact"
        and options.points != "all"
    ):
        yield "part", "A part is (index, count) of an exact run with a number of points."
