"""What a study asks, and the network and options of each of its steps."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from optimizer.analysis.changes import NetworkChange, apply_changes
from optimizer.analysis.studies.targets import OPTIONS, Target, targets_of
from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.core.methods import METHODS
from optimizer.core.options import parse_options
from optimizer.modeling.spec import Goals
from optimizer.modeling.study_presets import Preset
from optimizer.models import get_model
from optimizer.tables.limits import LARGEST_NUMBER
from optimizer.tables.network import Network

MOST_STEPS = 50
HOW = {"scale": "Multiply by", "set": "Set to"}
ONE_PLAN_METHODS = [method for method in METHODS.values() if method.one_plan]
DEFAULT_OPTIONS: dict[str, Any] = {"method": "weighted", "time_limit": 60}


@dataclass(frozen=True)
class Study:
    # The names of the targets, which all change together.
    vary: tuple[str, ...]
    values: tuple[float, ...]
    how: str = "scale"
    only: str = ""
    # The options of every step's run.
    options: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""

    def to_document(self) -> dict[str, Any]:
        return asdict(self)

    def targets(self, model: str) -> list[Target]:
        return [targets_of(model)[name] for name in self.vary]

    def subject(self, model: str) -> str:
        """What varies, in words."""
        first, *others = (target.label for target in self.targets(model))
        text = " and ".join([first, *(label[0].lower() + label[1:] for label in others)])
        return f"{text} for {self.only}" if self.only else text

    def step_label(self, value: float) -> str:
        return f"{'×' if self.how == 'scale' else ''}{value:,.12g}"


@dataclass(frozen=True)
class Step:
    value: float
    network: Network
    options: dict[str, Any]


def evenly(first: float, last: float, count: int) -> tuple[float, ...]:
    if not 2 <= count <= MOST_STEPS:
        raise InputError([_problem("values", f"A study has 2 to {MOST_STEPS} steps.")])
    return tuple(round(first + (last - first) * at / (count - 1), 12) for at in range(count))


def presets_of(model: str, goals: Goals | None = None) -> dict[str, Preset]:
    """A model's ready-made studies, or those that suit a network with these goals."""
    targets = targets_of(model)
    return {
        each.name: each
        for each in get_model(model).studies.presets
        if goals is None or all(targets[name].fits(goals) for name in each.fields["vary"])
    }


def parse_study(given: Mapping[str, Any], network: Network) -> Study:
    """A study from a preset's name and any fields that override it. None means not given."""
    model, goals = network.model, get_model(network.model).goals(network)
    given = {name: value for name, value in given.items() if value is not None}
    known = ["preset", *(each.name for each in fields(Study))]
    faults = [
        (quoted(name)[1:-1], f"Unknown field {quoted(name)}.{suggestion(name, known)}")
        for name in given
        if name not in known
    ]
    presets, name = presets_of(model), given.pop("preset", None)
    if name is not None and not (isinstance(name, str) and name in presets):
        faults.append(("preset", f"{quoted(name)} is not one of {', '.join(presets)}."))
    if not isinstance(given.get("options", {}), Mapping):
        faults.append(("options", "The options must map names to values."))
    if not faults:
        start: dict[str, Any] = {"vary": (), "values": ()}
        start |= presets[name].fields if name else {}
        own = {k: value for k, value in given.pop("options", {}).items() if value is not None}
        study = Study(
            **start | given | {"options": DEFAULT_OPTIONS | start.get("options", {}) | own}
        )
        study = replace(study, vary=(study.vary,)) if isinstance(study.vary, str) else study
        faults = [*_shape_faults(study, model)] or [*_sense_faults(study, model, goals)]
    if faults:
        raise InputError(_problem(*fault) for fault in faults)
    return replace(
        study,
        vary=tuple(study.vary),
        values=tuple(float(value) for value in study.values),
        title=study.title.strip() or study.subject(model)[:200],
    )


def _problem(column: str, message: str) -> Problem:
    return Problem("study", None, column, message)


def _shape_faults(study: Study, model: str) -> Iterator[tuple[str, str]]:
    targets = targets_of(model)
    if not isinstance(study.vary, list | tuple) or not 0 < len(study.vary) <= len(targets):
        yield "vary", "Name a preset, or what to vary, such as " + next(iter(targets)) + "."
    else:
        for at, name in enumerate(study.vary):
            if not isinstance(name, str) or name not in targets:
                yield "vary", f"{quoted(name)} cannot be varied.{suggestion(name, targets)}"
            elif name in study.vary[:at]:
                yield "vary", f"{name} is named twice."
    if not isinstance(study.how, str) or study.how not in HOW:
        yield "how", f"{quoted(study.how)} is neither scale nor set."
    if not isinstance(study.values, list | tuple) or not 2 <= len(study.values) <= MOST_STEPS:
        yield "values", f"Give 2 to {MOST_STEPS} values."
    else:
        for at, value in enumerate(study.values):
            if type(value) not in (int, float) or not abs(value) <= LARGEST_NUMBER:
                yield "values", f"{quoted(value)} is not a usable number."
            elif value in study.values[:at]:
                yield "values", f"{value:g} is given twice."
    for name in ("only", "title"):
        text = getattr(study, name)
        if not isinstance(text, str) or len(text) > 200 or any(map(_is_unprintable, text)):
            yield name, "Give plain text of at most 200 characters."


def _is_unprintable(character: str) -> bool:
    return character < " " or "\ud800" <= character <= "\udfff"


def _sense_faults(study: Study, model: str, goals: Goals) -> Iterator[tuple[str, str]]:
    options = parse_options(study.options, goals.objectives, goals.measures)
    targets = study.targets(model)
    for target in [each for each in targets if not each.fits(goals)]:
        kind, own = (
            ("measures", goals.measures)
            if target.place == "limits"
            else ("objectives", goals.objectives)
        )
        names = ", ".join(each.name for each in own)
        yield "vary", f"{target.name} does not apply to this network's {kind}: {names}."
    places = [target.place for target in targets]
    if not METHODS[options.method].one_plan:
        names = ", ".join(method.name for method in ONE_PLAN_METHODS)
        yield "method", f"Each step gives one plan, so the method must be one of {names}."
    if study.how == "scale" and set(places) & set(OPTIONS):
        yield "how", "Weights, limits and eta can be set, but not scaled."
    elif study.how == "scale" and min(study.values) < 0:
        yield "values", "A factor cannot be negative."
    elif {"weights", "options"} & set(places) and not all(0 <= v <= 1 for v in study.values):
        yield "values", "Weights and eta run from 0 to 1."
    if places.count("weights") > 1:
        yield "vary", "Vary one weight: the others share the rest."
    if "options" in places and options.method == "weighted":
        yield "method", "Eta belongs to the TH compromise. Choose th or ga."
    if study.only and not any(target.in_table for target in targets):
        yield "only", "This applies only to the columns of a table. Leave it blank."


def steps_of(network: Network, study: Study) -> list[Step]:
    """Raises InputError, naming the step, if any value would make the network invalid."""
    if problems := network.missing():
        raise InputError(problems)
    steps = []
    for value in study.values:
        changed = apply_changes(network, changes := _changes(network, study, value))
        try:
            varied = changed.network
        except InputError as error:
            at = f"At {study.step_label(value)}"
            raise InputError(_problem("values", f"{at}: {p}") for p in error.problems[:3]) from None
        if changes and not any(effect.applies for effect in changed.effects):
            raise InputError([_nothing_to_vary(network, study)])
        steps.append(Step(value, varied, _options(network, study, value)))
    return steps


def _changes(network: Network, study: Study, value: float) -> list[NetworkChange]:
    return [
        # A column without a default belongs on some rows only, as a price on lanes to customers.
        NetworkChange(
            study.how, each.name, value, only=study.only, filled_only=each.column.default is None
        )
        for each in study.targets(network.model)
        if each.column
        # Scaling lanes reaches those that rules make, which must not be scaled twice.
        if (study.how, each.place) != ("scale", "lane_rules")
        or f"lanes.{each.key}" not in study.vary
    ]


def _nothing_to_vary(network: Network, study: Study) -> Problem:
    subject = study.subject(network.model)
    if study.only:
        names = [name for table in network.schema.by_name for name in network.names(table)]
        hint = "" if study.only in names else suggestion(study.only, names)
        return _problem("only", f"{subject} has no figure to change.{hint}")
    if study.how == "scale":
        return _problem("vary", f"{subject} is blank, unlimited or 0, so scaling changes nothing.")
    return _problem("vary", f"{subject} has no rows in this network.")


def _options(network: Network, study: Study, value: float) -> dict[str, Any]:
    options, objectives = dict(study.options), get_model(network.model).goals(network).objectives
    for target in study.targets(network.model):
        if target.place == "options":
            options[target.key] = value
        elif target.place == "limits":
            options["limits"] = {**options.get("limits", {}), target.key: value}
        elif target.place == "weights":
            weights = options.get("weights") or [1.0] * len(objectives)
            at = [each.name for each in objectives].index(target.key)
            others = [*weights[:at], *weights[at + 1 :]]
            others = others if any(others) else [1.0] * len(others)
            rest = [round((1 - value) * each / math.fsum(others), 12) for each in others]
            options["weights"] = [*rest[:at], value, *rest[at:]]
    return options
