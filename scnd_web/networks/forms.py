import json
from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.utils import timezone

from optimizer import files
from optimizer.core import InputError, Objective
from optimizer.models import all_models
from optimizer.tables import LONGEST_NAME, CellError, Column, cell_text, clean_cell
from scnd_web.networks import periods
from scnd_web.networks.models import Network
from scnd_web.networks.schema_text import default_text, objective_names, range_text, unit_text
from scnd_web.networks.services import clean_network_name

_PLACES = ("first", "second", "third")


class NameForm(forms.Form):
    name = forms.CharField(max_length=LONGEST_NAME, widget=forms.TextInput({"dir": "auto"}))

    def clean_name(self) -> str:
        try:
            return clean_network_name(self.cleaned_data["name"])
        except InputError as error:
            raise forms.ValidationError(error.problems[0].message) from None


class NewNetworkForm(NameForm):
    model = forms.ChoiceField(
        choices=lambda: [(name, model.question) for name, model in all_models().items()],
        error_messages={"required": "Choose a question."},
    )
    example = forms.BooleanField(
        required=False,
        label="Start from the example",
        help_text="Its data is illustrative. Otherwise the network starts empty.",
    )


class PeriodsForm(forms.Form):
    length = forms.ChoiceField(
        label="Periods are",
        choices=[(name, name.capitalize()) for name in (*periods.LENGTHS, "numbered")],
        initial="months",
    )
    start = forms.DateField(
        label="Starting",
        initial=lambda: date(timezone.localdate().year + 1, 1, 1),
        widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"),
        validators=[MinValueValidator(date(1000, 1, 1)), MaxValueValidator(date(9000, 1, 1))],
        help_text="Any day in the first period.",
    )
    count = forms.IntegerField(
        label="How many", min_value=1, max_value=periods.MOST_AT_ONCE, initial=12
    )


class CornersWidget(forms.MultiWidget):
    def __init__(self) -> None:
        super().__init__(dict.fromkeys(("low", "likely", "high"), forms.TextInput))

    def decompress(self, value: Any) -> Any:
        return value or ["", "", ""]


class SettingField(forms.Field):
    """One setting, read as its cell in a sheet would be."""

    def __init__(self, column: Column, network: Network) -> None:
        self.column, self.unit = column, unit_text(column, network)
        self.default = default_text(column)
        limits = range_text(column) if column.maximum < float("inf") or column.positive else ""
        notes = [column.help, limits and f"{limits.capitalize()}."]
        super().__init__(
            required=False,
            label=column.label,
            help_text=" ".join(filter(None, notes)),
            widget=self._widget(),
            initial=self._shown(network.settings.get(column.name)),
        )

    def to_python(self, value: Any) -> Any:
        if self.column.kind == "fuzzy":
            low, likely, high = ((part or "").strip() for part in value)
            if (low or high) and not (low and likely and high):
                raise forms.ValidationError("Give the likely value alone, or all three.")
            value = [low, likely, high] if low else likely
        try:
            return clean_cell(self.column, value)
        except CellError as error:
            raise forms.ValidationError(str(error)) from None

    def _widget(self) -> forms.Widget:
        if self.column.kind == "flag":
            return forms.CheckboxInput({"class": "form-check-input"})
        if self.column.kind == "fuzzy":
            return CornersWidget()
        if self.column.kind == "choice":
            blank = ("", f"Default ({self.default})" if self.default else "")
            choices = [blank, *((name, name) for name in self.column.choices)]
            return forms.Select({"class": "form-select"}, choices)
        return forms.TextInput({"class": "form-control", "placeholder": self.default})

    def _shown(self, stored: Any) -> Any:
        if self.column.kind == "flag":
            return self.column.default is True if stored is None else stored
        if self.column.kind == "fuzzy":
            corners = stored if isinstance(stored, list) else [None, stored, None]
            return [cell_text(self.column, corner) for corner in corners]
        return cell_text(self.column, stored)


class ObjectivesWidget(forms.MultiWidget):
    def __init__(self, measures: Sequence[Objective]) -> None:
        choices = [("", "None"), *((each.name, each.label) for each in measures)]
        super().__init__({place: forms.Select(choices=choices) for place in _PLACES})

    def decompress(self, value: Any) -> Any:
        return objective_names(value)


class ObjectivesField(SettingField):
    """Up to three of a model's measures, in order, each from a menu."""

    def __init__(self, column: Column, network: Network) -> None:
        self.measures = network.planning_model.measures
        self.stored = network.settings.get(column.name)
        super().__init__(column, network)
        self.help_text = "What plans are to be best in. One gives one plan; more give a trade-off."

    def to_python(self, value: Any) -> Any:
        # A request that leaves the menus out leaves the choice alone.
        if all(name is None for name in value):
            return self.stored
        names = [name for name in value if name]
        if not names:
            raise forms.ValidationError("Choose at least one objective.")
        if len(set(names)) < len(names):
            raise forms.ValidationError("Choose each objective only once.")
        if names == objective_names(self.initial):
            return self.stored
        text = super().to_python(", ".join(names))
        return None if text == self.column.default else text

    def _widget(self) -> forms.Widget:
        return ObjectivesWidget(self.measures)

    def _shown(self, stored: Any) -> Any:
        return stored or self.column.default


class SettingsForm(forms.Form):
    """`seen` carries the settings as they were shown, to tell this person's edits from others'."""

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, network: Network, data: Any = None) -> None:
        super().__init__(data, initial={"seen": json.dumps(network.settings)})
        self.columns = network.schema.settings
        for column in self.columns:
            chooses = column.name == "objectives" and network.planning_model.measures
            field = ObjectivesField if chooses else SettingField
            self.fields[column.name] = field(column, network)
        self.order_fields(["objectives"])

    def clean_seen(self) -> dict[str, Any]:
        seen = files.load_json((self.cleaned_data["seen"] or "{}").encode())
        return seen if isinstance(seen, dict) else {}

    def edits(self) -> dict[str, Any]:
        """The settings that differ from what was shown."""
        seen = self.cleaned_data["seen"]
        return {
            column.name: self.cleaned_data[column.name]
            for column in self.columns
            if self.cleaned_data[column.name]
            != seen.get(column.name, column.default if column.kind == "flag" else None)
        }
