"""The form that starts a run, drawn from the engine's declared options."""

from collections.abc import Mapping
from typing import Any

from django import forms

from optimizer.analysis import shortage_warning
from optimizer.core import (
    HELP,
    METHODS,
    PARAMETERS,
    PRESETS,
    InputError,
    Method,
    Options,
    amount_text,
)
from optimizer.tables import CellError, typed_number
from scnd_web.networks.models import Network
from scnd_web.runs import services
from scnd_web.runs.models import Run
from scnd_web.runs.selectors import goals_of, objective_unit


class NumberField(forms.CharField):
    """A number as people type it. `words` are accepted too, as they are."""

    def __init__(self, *, words: tuple[str, ...] = (), **details: Any) -> None:
        super().__init__(required=False, max_length=60, **details)
        self.words = words
        self.widget.attrs.update(autocomplete="off", inputmode="text" if words else "decimal")

    def prepare_value(self, value: Any) -> Any:
        return f"{value:.15g}" if isinstance(value, float) else value

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        if not text or text.lower() in self.words:
            return text.lower() or None
        try:
            number = float(typed_number(text))
        except CellError as error:
            raise forms.ValidationError(str(error)) from None
        return int(number) if number.is_integer() and abs(number) < 2**53 else number


class PercentField(NumberField):
    def clean(self, value: Any) -> Any:
        number = super().clean((value or "").strip().removesuffix("%"))
        if number is not None and not 0 <= number <= 100:
            raise forms.ValidationError("Give a percentage from 0 to 100.")
        return None if number is None else float(f"{number / 100:.15g}")


def applies(option: str, method: Method, objectives: int) -> bool:
    """Whether a method reads an option, or the form's field for a part of one."""
    option, _, rest = option.partition("-")
    if option == "parameters":
        return rest.startswith(f"{method.name}-") if rest else method.heuristic
    return {
        "points": objectives > 1 and not method.one_plan,
        "gap": not method.heuristic,
        "weights": objectives > 1 and method.one_plan,
        "eta": objectives > 1 and method.name in ("th", "ga"),
        "seed": method.heuristic,
        "preset": method.heuristic,
    }.get(option, True)


class GoalFields(forms.Form):
    """A weight for each of a network's objectives, and a limit on each of its measures."""

    def add_goal_fields(
        self, network: Network, limits: Mapping[str, float], weights: Mapping[str, float]
    ) -> None:
        """`limits` and `weights` are the values to begin from, by the measure's name."""
        self.goals = goals_of(network)
        for each in self.goals.objectives:
            initial = weights.get(each.name, 1)
            self.fields[f"weights-{each.name}"] = NumberField(label=each.label, initial=initial)
        for each in self.goals.measures:
            unit, own = objective_unit(network, each), self.goals.limits.get(each.name)
            self.fields[f"limits-{each.name}"] = NumberField(
                label=f"{each.label} at {'most' if each.sense == 'min' else 'least'}"
                + (f" ({unit})" if unit else ""),
                initial=limits.get(each.name),
                help_text="" if own is None else f"Blank keeps the network's {amount_text(own)}.",
            )

    @property
    def weight_fields(self) -> list[forms.BoundField]:
        return [self[f"weights-{each.name}"] for each in self.goals.objectives]

    @property
    def limit_fields(self) -> list[forms.BoundField]:
        return [self[f"limits-{each.name}"] for each in self.goals.measures]

    @property
    def shortage_warning(self) -> str:
        return shortage_warning(self.goals)

    def typed_goals(self) -> dict[str, Any]:
        """The options `limits` and `weights`."""
        typed = self.cleaned_data
        limits = {each.name: typed.get(f"limits-{each.name}") for each in self.goals.measures}
        weights = [typed.get(field.name) or 0 for field in self.weight_fields]
        return {
            "limits": {name: limit for name, limit in limits.items() if limit is not None},
            "weights": weights if len(weights) > 1 else None,
        }


def weights_by_name(run: Run) -> dict[str, float]:
    names = [each.name for each in run.objectives]
    return dict(zip(names, run.options["weights"] or (), strict=False))


class OptionsForm(GoalFields):
    """Once valid, `options` is ready for `start_run`. Fields of other methods are ignored."""

    name = forms.CharField(
        label="Name", max_length=200, required=False, help_text="Optional, to tell runs apart."
    )
    method = forms.ChoiceField(choices=[(each.name, each.label) for each in METHODS.values()])
    points = NumberField(label="Number of plans", help_text=HELP["points"], words=("all",))
    gap = PercentField(label="Gap (%)", help_text=f"{HELP['gap']} 0 asks for proven optima.")
    time_limit = NumberField(label="Time limit (seconds)", help_text=HELP["time_limit"])
    eta = NumberField(label="Eta", help_text=HELP["eta"])
    seed = NumberField(label="Seed", help_text=HELP["seed"])
    preset = forms.ChoiceField(
        choices=[(name, f"{name.capitalize()}: {text}") for name, text in PRESETS.items()],
        widget=forms.RadioSelect,
        required=False,
    )

    def __init__(self, data: Any = None, *, network: Network, like: Run | None = None) -> None:
        """`like` is an earlier run, whose options are the ones to begin from."""
        earlier = like.options if like else {}
        start = Options(**{"time_limit": services.default_time_limit(), **earlier})
        super().__init__(data, initial=start.to_document() | {"gap": 100.0 * start.gap})
        self.network = network
        self.options: dict[str, Any] = {}
        self.add_goal_fields(network, start.limits, weights_by_name(like) if like else {})
        for method in PARAMETERS:
            self._add_parameters(method, start.parameters if method == start.method else {})

    def _add_parameters(self, method: str, initial: Mapping[str, Any]) -> None:
        presets = {
            name: self.network.planning_model.preset_values(method, name) for name in PRESETS
        }
        for each in PARAMETERS[method]:
            field = NumberField(
                label=each.label, help_text=each.help, initial=initial.get(each.name)
            )
            for preset, values in presets.items():
                field.widget.attrs[f"data-preset-{preset}"] = f"{values[each.name]:g}"
            self.fields[f"parameters-{method}-{each.name}"] = field

    @property
    def parameter_fields(self) -> dict[str, list[forms.BoundField]]:
        return {
            method: [self[f"parameters-{method}-{each.name}"] for each in parameters]
            for method, parameters in PARAMETERS.items()
        }

    @property
    def methods(self) -> list[Method]:
        return list(METHODS.values())

    def _applies(self, option: str, method: Method) -> bool:
        return applies(option, method, len(self.goals.objectives))

    @property
    def used_by(self) -> dict[str, str]:
        """For each option, the methods that read it, so that the page can hide the rest."""
        return {
            option: " ".join(
                name for name, method in METHODS.items() if self._applies(option, method)
            )
            for option in HELP
        }

    def clean(self) -> None:
        typed = self.cleaned_data
        method = METHODS.get(typed.get("method", ""))
        if method is None:
            return
        for name in [name for name in self.errors if not self._applies(name, method)]:
            del self.errors[name]
        given = {name: typed.get(name) for name in HELP} | self.typed_goals()
        given |= {"preset": typed.get("preset") or None, "parameters": self._parameters(method)}
        try:
            self.options = services.checked_options(
                self.goals,
                {name: value for name, value in given.items() if self._applies(name, method)},
            )
        except InputError as error:
            for problem in error.problems:
                field = problem.column if problem.column in self.fields else None
                self.add_error(field, problem.message)

    def _parameters(self, method: Method) -> dict[str, Any]:
        given = {}
        for each in PARAMETERS.get(method.name, ()):
            name = f"parameters-{method.name}-{each.name}"
            if (value := self.cleaned_data.get(name)) is None:
                continue
            if fault := each.fault(value):
                self.add_error(name, fault)
            else:
                given[each.name] = value
        return given
