"""Plans read from JSON, a result, a workbook or CSV files, to be priced against a network."""

import re
from dataclasses import dataclass, replace
from typing import Any

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.core.results import Tables
from optimizer.files.decimals import read_numbers
from optimizer.files.excerpt import Excerpt
from optimizer.files.headers import best_header, resembles, vocabulary
from optimizer.files.lookalikes import names_in
from optimizer.files.options import Findings, ReadOptions
from optimizer.files.reading import sheets_by_table, with_new_problems
from optimizer.files.sheet import Sheet
from optimizer.files.sheet_rows import read_excerpt
from optimizer.files.sheet_tables import match_references
from optimizer.files.sources import Source, open_source
from optimizer.tables.network import Network
from optimizer.tables.rows import clean_rows
from optimizer.tables.schema import Column, Table

PLAN_COLUMN = Column("plan", "text", "Which plan of a result the row is of.", default=None)


@dataclass(frozen=True)
class PlanFile:
    """The tables that define a plan, with every cell and name checked."""

    tables: Tables
    notes: list[Problem]
    # The sheet's number for each row, by table. Empty for JSON.
    row_numbers: dict[str, list[int]]


@dataclass(frozen=True)
class _Draft:
    tables: dict[str, Any]
    row_numbers: dict[str, list[int]]


def plan_in(
    source: Source,
    network: Network,
    tables: tuple[Table, ...],
    filename: str = "",
    options: ReadOptions | None = None,
    number: int | None = None,
) -> PlanFile:
    """The file's one plan, or the one at position `number`, from 1, among several."""
    findings = Findings(options or ReadOptions())
    drafts = _drafts(source, network, tables, filename, findings)
    if number is None and len(drafts) > 1:
        raise InputError(f"The file holds {len(drafts)} plans. Say which one, by its number.")
    if number is not None and not 1 <= number <= len(drafts):
        raise InputError(f"There is no plan {number}: the file holds {len(drafts)}.")
    return _checked(drafts[(number or 1) - 1], network, tables, findings)


def plans_in(
    source: Source,
    network: Network,
    tables: tuple[Table, ...],
    filename: str = "",
    options: ReadOptions | None = None,
) -> list[PlanFile]:
    findings = Findings(options or ReadOptions())
    drafts = _drafts(source, network, tables, filename, findings)
    return [_checked(draft, network, tables, findings) for draft in drafts]


def _drafts(
    source: Source, network: Network, tables: tuple[Table, ...], filename: str, findings: Findings
) -> list[_Draft]:
    content = open_source(source, filename, vocabulary(tables), findings)
    if content.sheets is None:
        drafts = _json_drafts(content.value, network)
    else:
        drafts = _sheet_drafts(content.sheets, tables, network, findings)
    if not all(any(table.name in draft.tables for table in tables) for draft in drafts):
        names = " and ".join(table.name for table in tables)
        findings.fault(f"No plan was found. A plan of this model has the tables {names}.", None)
        raise InputError(findings.problems)
    return drafts


def _json_drafts(value: Any, network: Network) -> list[_Draft]:
    if isinstance(value, dict) and value.get("model", network.model) != network.model:
        raise InputError(f"This is for the model {quoted(value['model'])}, not {network.model}.")
    plans = value["plans"] if isinstance(value, dict) and "plans" in value else [value]
    if not isinstance(plans, list) or not plans:
        raise InputError("This result holds no plan.")
    found = [plan.get("tables", plan) if isinstance(plan, dict) else None for plan in plans]
    return [_Draft(tables if isinstance(tables, dict) else {}, {}) for tables in found]


def _sheet_drafts(
    sheets: list[Sheet], tables: tuple[Table, ...], network: Network, findings: Findings
) -> list[_Draft]:
    found, others = sheets_by_table(sheets, tables, findings)
    # A sheet such as "Sheet1" or "today.csv" is recognised by its columns. A lone one is taken
    # even if it lacks some, so that the fault can name them.
    if len(sheets) == len(others) == 1:
        fits = {table.name: len(best_header(others[0], table)[1]) for table in tables}
        if max(fits.values()) > 1:
            found, others = {max(fits, key=fits.__getitem__): others[0]}, []
    excerpts = []
    names = {table.name: network.names(table.name) for table in network.schema.tables}
    for table in tables:
        alike = [sheet for sheet in others if resembles(sheet, table) > 1]
        # A derived sheet, such as stock, may have an optional table's very columns.
        if table.name not in found and table.need == "optional":
            continue
        if table.name not in found and len(alike) != 1:
            findings.note("The file has no such table, so it was taken as empty.", table.name)
            continue
        if table.name not in found:
            findings.note(f"The sheet {quoted(alike[0].name)} was read as this table.", table.name)
        parts = [found.get(table.name) or alike[0]]
        parts += [each for each in alike if re.fullmatch(rf"{table.name} continued \d+", each.name)]
        numbered = replace(table, columns=(*table.columns, PLAN_COLUMN))
        excerpts += [
            read_excerpt(sheet, numbered, findings, lenient=True, names=names) for sheet in parts
        ]
    read_numbers(excerpts, findings)
    for excerpt in excerpts:
        match_references(excerpt, names, findings)
    listing = next((sheet for sheet in others if sheet.name == "plans"), None)
    return _split(excerpts, listing, findings)


def _split(excerpts: list[Excerpt], listing: Sheet | None, findings: Findings) -> list[_Draft]:
    """One draft a plan. A result lists its plans, since a plan may have no rows at all."""
    listed = [row[0] for row in listing.rows.values()] if listing else []
    cells = listed[1:] if listed[:1] == [PLAN_COLUMN.name] else []
    cells += [cell for excerpt in excerpts for cell in excerpt.cells.get(PLAN_COLUMN.name, ())]
    labels = names_in(cells)
    names = [excerpt.table.name for excerpt in excerpts]
    drafts = {
        label: _Draft({name: [] for name in names}, {name: [] for name in names})
        for label in [*labels.values()] or [""]
    }
    only = next(iter(drafts)) if len(drafts) == 1 else None
    for excerpt in excerpts:
        for number, row in zip(excerpt.numbers, excerpt.records(), strict=True):
            label = labels.get(row.pop(PLAN_COLUMN.name, None), only)
            if label is None:
                findings.fault("Say which plan this row is of.", excerpt.table.name, number, "plan")
                break
            drafts[label].tables[excerpt.table.name].append(row)
            drafts[label].row_numbers[excerpt.table.name].append(number)
    return list(drafts.values())


def _checked(
    draft: _Draft, network: Network, declared: tuple[Table, ...], findings: Findings
) -> PlanFile:
    given = {table.name: draft.tables.get(table.name) for table in declared}
    try:
        network.read_tables(declared, given, draft.row_numbers)
    except InputError as error:
        raise InputError(with_new_problems(findings.problems, error.problems)) from None
    if findings.problems:
        raise InputError(findings.problems)
    numbers = draft.row_numbers
    cleaned = {
        t.name: clean_rows(t, given[t.name] or [], numbers.get(t.name), []) for t in declared
    }
    tables = {name: rows.as_dicts() for name, rows in cleaned.items()}
    return PlanFile(tables, findings.notes, {name: cleaned[name].numbers for name in numbers})
