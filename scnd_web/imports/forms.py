from typing import Any

from django import forms

from optimizer import files
from optimizer.models import all_models


def _detected(choices: dict[str, str], label: str, **details: Any) -> forms.ChoiceField:
    listed = [("", "Detect"), *choices.items()]
    return forms.ChoiceField(choices=listed, required=False, label=label, **details)


class ImportForm(forms.Form):
    file = forms.FileField(
        allow_empty_file=True, error_messages={"required": "Choose a file first."}
    )
    encoding = _detected(files.ENCODINGS, "Text encoding of CSV files")
    decimal = _detected(files.DECIMAL_MARKS, "Decimal mark")


class UploadForm(ImportForm):
    model = _detected(
        {name: model.title for name, model in all_models().items()},
        "Model",
        help_text="For a file that names none.",
    )


class TableImportForm(ImportForm):
    mode = forms.ChoiceField(
        label="Rows already in the table",
        widget=forms.RadioSelect,
        initial="merge",
        choices=[
            ("merge", "Keep them, and update those that the file also has"),
            ("replace", "Replace them all with the file's rows"),
        ],
    )
