"""Which model a file is for, and what to say of a sheet that is none of its tables."""

import difflib
from collections.abc import Sequence

from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.files.headers import resembles, vocabulary
from optimizer.files.options import Findings
from optimizer.files.settings_sheet import (
    LAYOUT,
    Entry,
    named_model,
)
from optimizer.files.sheet import Sheet, folded
from optimizer.tables.cells import Unreadable
from optimizer.tables.schema import Schema, Table


def schema_named(model: object, schemas: Sequence[Schema]) -> Schema:
    known = {schema.model: schema for schema in schemas}
    if isinstance(model, str) and model in known:
        return known[model]
    fault = "No model is named." if model is None else f"Unknown model {quoted(model)}."
    message = f"{fault} The models are {', '.join(known)}.{suggestion(model or '', known)}"
    raise InputError([Problem("settings", None, "model", message)])


def schema_of_sheets(
    entries: list[Entry], sheets: list[Sheet], schemas: Sequence[Schema], findings: Findings
) -> Schema:
    models = {folded(schema.model): schema for schema in schemas}
    entry = named_model(entries)
    if entry is not None:
        try:
            return models.get(folded(entry.value)) or schema_named(entry.value, schemas)
        except InputError as error:
            unreadable = isinstance(entry.value, Unreadable)
            message = entry.value.reason if unreadable else error.problems[0].message
            findings.fault(message, "settings", entry.row, "model")
            raise InputError(findings.problems) from None
    if findings.options.model:
        return schema_named(findings.options.model, schemas)
    names = {folded(sheet.name) for sheet in sheets}
    fits = {
        schema.model: sum(folded(table.name) in names for table in schema.tables)
        for schema in schemas
    }
    best = [name for name, count in fits.items() if count == max(fits.values()) > 0]
    if len(best) != 1:
        message = (
            'No model is named. Add a sheet "settings" with the columns name and value, and the '
            f"row: model, then one of {', '.join(fits)}."
        )
        raise InputError([*findings.problems, Problem("settings", None, "model", message)])
    findings.note(f"No model is named. The sheets are those of {best[0]}.", "settings")
    return schema_named(best[0], schemas)


def report_unknown_sheet(
    sheet: Sheet, schema: Schema, schemas: Sequence[Schema], findings: Findings
) -> None:
    """A sheet that may be a misnamed table is a fault. Any other is the person's own."""
    tables = {folded(table.name): table for table in (*schema.tables, LAYOUT)}
    near = difflib.get_close_matches(folded(sheet.name), tables, n=1, cutoff=0.7)
    alike = max(tables.values(), key=lambda table: resembles(sheet, table))
    meant = bool(near) or resembles(sheet, alike) > 1
    every_table = [table for each in schemas for table in each.tables]
    foreign = any(folded(sheet.name) == folded(table.name) for table in every_table)
    if sheet.name.startswith("#") or not (meant or foreign or _looks_like_data(sheet, every_table)):
        findings.note(f"This is not a table of {schema.model}, and was not read.", sheet.label)
        return
    hint = suggestion(sheet.name, (table.name for table in tables.values()))
    if not hint and resembles(sheet, alike) > 1:
        hint = f" Did you mean {quoted(alike.name)}?"
    hidden = " It is a hidden sheet." if sheet.hidden else ""
    message = f"Unknown table {quoted(sheet.name)}.{hint}{hidden}"
    findings.fault(f"{message} To keep a sheet of your own, start its name with #.", sheet.label)


def _looks_like_data(sheet: Sheet, tables: list[Table]) -> bool:
    """Whether a sheet in plain view has a heading that some table has, above rows of its own."""
    headings = vocabulary(tables) - {"name"}
    first, *below = sheet.rows.values()
    return bool(below) and not sheet.hidden and any(folded(cell) in headings for cell in first)
