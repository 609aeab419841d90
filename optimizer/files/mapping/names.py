"""The names in a sheet: matched to the network's, told apart from them, or added to it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from optimizer.core.errors import quoted, suggestion
from optimizer.files import doubts
from optimizer.files.excerpt import Excerpt
from optimizer.files.lookalikes import match_names, plain_name
from optimizer.files.mapping.draft import Draft, Place
from optimizer.files.mapping.feeds import home_of, roles_for, through_roles
from optimizer.files.mapping.grids import listed
from optimizer.files.mapping.lines import Lines
from optimizer.files.options import Findings
from optimizer.files.totals import is_total
from optimizer.tables.cells import Unreadable, visible
from optimizer.tables.schema import Column

# Finding the nearest name compares it with every known one.
_MOST_COMPARISONS = 200_000
_MOST_LISTED = 5


def settle_names(lines: Lines, draft: Draft, periods: Sequence[str] = ()) -> None:
    """Afterwards every name is in the draft, or is a fault. `periods` are those that dates span."""
    columns = [
        c for c in lines.table.keys if c.kind in ("name", "reference") and c.name in lines.cells
    ]
    for column in columns:
        known = known_names(draft, lines.table.name, column)
        _add_suffix(lines, column, known)
        _match(lines, column, known)
    if not (_check_ends(lines, draft) and _check_kept_roles(lines, draft)):
        return
    for column in columns:
        if column.name in lines.feed.create:
            _create(lines, draft, column, periods if column.refers_to == ("periods",) else ())
        if column.kind == "reference":
            _check_known(lines, draft, column)


def known_names(draft: Draft, table: str, column: Column) -> dict[str, str | None]:
    return draft.names(column.refers_to if column.kind == "reference" else [table])


def suffixed(name: str, suffix: str) -> str:
    return visible(f"{name} {suffix}")


def _add_suffix(lines: Lines, column: Column, known: dict[str, str | None]) -> None:
    """A name that the network has in the very role wanted needs no telling apart."""
    if not (suffix := lines.feed.suffix.get(column.name)):
        return
    roles = {plain_name(name): role for name, role in known.items()}
    role = lines.feed.create.get(column.name) or lines.cells.get("role", [None])[0]
    wanted = [role, *through_roles(lines.table)] if role else column.roles
    spellings = {
        name: suffixed(name, suffix)
        for name in lines.firsts(column.name)
        if plain_name(suffixed(name, suffix)) in roles or roles.get(plain_name(name)) not in wanted
    }
    lines.respell(column.name, spellings)


def _match(lines: Lines, column: Column, known: dict[str, str | None]) -> None:
    """Respell the names that are known in another spelling, and new ones as they first appear."""
    firsts, own = lines.firsts(column.name), replace(lines.findings, problems=[], notes=[])
    table = replace(lines.table, columns=(replace(column, kind="reference"),))
    excerpt = Excerpt(table, list(firsts.values()), {column.name: list(firsts)})
    match_names(excerpt, lambda _: known, own)
    for note in own.notes:
        lines.note(note.row or 0, column.name, note.message)
    spellings, new, noted = {}, {}, False  # type: ignore[var-annotated]
    for (name, line), match in zip(firsts.items(), excerpt.cells[column.name], strict=True):
        if isinstance(match, Unreadable):
            lines.fault(line, column.name, match.reason)
            match = None
        elif (
            match not in known
            and (match := new.setdefault(plain_name(name), name)) != name
            and not noted
        ):
            noted = True
            lines.note(line, column.name, f"{quoted(name)} was read as {quoted(match)}.")
        spellings[name] = match
    lines.respell(column.name, spellings)


def _check_ends(lines: Lines, draft: Draft) -> bool:
    """A lane from a name to itself is a matrix's diagonal, or two places that share a name."""
    if not lines.table.legs or not {"origin", "destination"} <= lines.cells.keys():
        return True
    ends = list(zip(lines.cells["origin"], lines.cells["destination"], strict=True))
    loops = {
        start: line for line, (start, end) in reversed([*enumerate(ends)]) if start and start == end
    }
    roles, through = draft.names(["facilities"]), through_roles(lines.table)
    diagonal = {name for name in loops if roles.get(name, lines.feed.both_ends) in through}
    shared = [name for name in reversed(loops) if name not in diagonal]
    if shared:
        lines.fault(
            loops[shared[0]],
            "origin",
            f"Both ends are named {listed(shared, _MOST_LISTED)}. {_tell_apart('origin')}",
        )
        return False
    if diagonal:
        lines.note(min(loops.values()), None, "Lanes from a place to itself were left out.")
        lines.keep([start != end for start, end in ends])
    return _create_through(lines, draft)


def _create_through(lines: Lines, draft: Draft) -> bool:
    create, known = lines.feed.create, draft.names(["facilities"])
    if not {"origin", "destination"} <= create.keys() or create["origin"] == create["destination"]:
        return True
    starts, ends = lines.firsts("origin"), lines.firsts("destination")
    both = {name: line for name, line in starts.items() if name in ends and name not in known}
    if both and not lines.feed.both_ends:
        message = (
            f"New names that both send and receive need a role of their own (--both-ends): "
            f"{listed(both, _MOST_LISTED)}. {_tell_apart('origin')}"
        )
        lines.fault(next(iter(both.values())), "origin", message)
        return False
    _add(lines, draft, lines.table.by_name["origin"], both, lines.feed.both_ends)
    return True


def _tell_apart(column: str) -> str:
    return f"If two places share a name, tell them apart with a suffix (--suffix {column}=WORD)."


def _check_kept_roles(lines: Lines, draft: Draft) -> bool:
    """A list of customers must not turn a plant of the same name into a customer."""
    if "role" not in lines.feed.set or "name" not in lines.cells:
        return True
    role, known, firsts = (
        lines.cells["role"][0],
        draft.names([lines.table.name]),
        lines.firsts("name"),
    )
    if others := [name for name in firsts if known.get(name, role) != role]:
        message = f"The network has {listed(others, _MOST_LISTED)} in another role than {role}."
        lines.fault(firsts[others[0]], "name", f"{message} {_tell_apart('name')}")
    return not others


def _create(lines: Lines, draft: Draft, column: Column, periods: Sequence[str]) -> None:
    known = draft.names(column.refers_to)
    role = lines.feed.create[column.name] or next(iter(roles_for(draft.schema, column)), None)
    # A period without any line is still a period.
    wanted = dict.fromkeys(periods, 0) | lines.firsts(column.name)
    new = {name: line for name, line in wanted.items() if name not in known}
    for name in filter(is_total, new):
        message = (
            f"{quoted(name)} looks like a total, so it was not added. Keep it out of the range"
        )
        lines.fault(new[name], column.name, f"{message} (--range), or add the name yourself.")
    _add(lines, draft, column, new, role)
    _note_twins(lines, column, new)
    stored = [name for name, each in known.items() if each == role and not periods]
    for name in list(new)[: _MOST_COMPARISONS // (len(stored) + 1)] if stored else ():
        if hint := suggestion(name, stored):
            lines.note(new[name], column.name, f"{quoted(name)} is new.{hint}")
            break


def _note_twins(lines: Lines, column: Column, new: dict[str, int]) -> None:
    """New names that differ only in their punctuation may be one."""
    seen: dict[str, str] = {}
    for name, line in new.items():
        twin = seen.setdefault(re.sub(r"(?<!\d)\W+|\W+(?!\d)", "", plain_name(name)), name)
        if twin != name:
            lines.note(line, column.name, f"{quoted(name)} and {quoted(twin)} were added as two.")
            return


def _add(
    lines: Lines, draft: Draft, column: Column, names: dict[str, int], role: str | None
) -> None:
    home = home_of(draft.schema, column)
    if names and home and home.name_column:
        key = home.name_column.name
        needed = [c for c in home.values if c.required and role in (c.for_roles or [role])]
        if lacking := [column.name for column in needed if column.name != "role"]:
            first, cells = quoted(next(iter(names))), " and ".join(lacking)
            message = (
                f"New {home.name}, such as {first}, need {cells}. "
                f"Fill {home.name} too, from a heading or with one value."
            )
            lines.fault(next(iter(names.values())), column.name, message)
        rows = [{key: name} | ({"role": role} if role else {}) for name in names]
        at = (lines.problem(line, column.name, "") for line in names.values())
        draft.put(home, rows, [Place(p.table, p.row, {key: p.column or key}) for p in at])


def order_periods(draft: Draft, stored: list[str], findings: Findings) -> None:
    """New periods go where their dates put them, unless the stored ones follow no dates."""

    def ordered(names: list[str]) -> tuple[list[str], Findings]:
        excerpt, own = Excerpt(table, [0] * len(names), {"name": names}), Findings(findings.options)
        doubts.order_periods(excerpt, own)
        return excerpt.cells["name"], own

    if "periods" not in draft.schema.by_name:
        return
    table, names = draft.schema.by_name["periods"], list(draft.names(["periods"]))
    if names == stored:
        return
    if (before := ordered(stored))[0] == stored and not before[1].problems:
        names, own = ordered(names)
        draft.arrange(table, names)
        findings.problems += [replace(each, row=None) for each in own.problems]


def _check_known(lines: Lines, draft: Draft, column: Column) -> None:
    known, firsts = draft.names(column.refers_to), lines.firsts(column.name)
    if unknown := [name for name in firsts if name not in known]:
        remedy = ""
        if home_of(draft.schema, column):
            role = "=ROLE" if len(roles_for(draft.schema, column)) > 1 else ""
            remedy = f" If it is new, have new names created (--create {column.name}{role})."
        where = " or ".join(column.refers_to)
        for name in unknown[:_MOST_LISTED]:
            hint = suggestion(name, known) if len(known) < _MOST_COMPARISONS else ""
            lines.fault(
                firsts[name], column.name, f"{quoted(name)} is not in {where}.{hint}{remedy}"
            )
            remedy = ""
        if rest := unknown[_MOST_LISTED:]:
            lines.fault(firsts[rest[0]], column.name, f"Nor are {listed(rest, 20)}.")
    if column.roles and (
        misfits := [n for n in firsts if known.get(n) not in (None, *column.roles)]
    ):
        message = (
            f"This column takes {' or '.join(column.roles)}, but the network has "
            f"{listed(misfits, _MOST_LISTED)} in another role. {_tell_apart(column.name)}"
        )
        lines.fault(firsts[misfits[0]], column.name, message)
