"""Changes applied in order to a copy of a network, and what each of them did."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from optimizer.analysis.changes.cells import Touched, can_scale, edit, is_whole, new_cell
from optimizer.analysis.changes.definition import NetworkChange, filters_for
from optimizer.analysis.changes.entries import DEPENDS_ON, unnamed_keys
from optimizer.analysis.changes.filters import names_for, partners_of, plain, select
from optimizer.analysis.changes.sentences import sentence, shown
from optimizer.analysis.changes.targets import SETTINGS, changeable
from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.modeling.presentation import Document
from optimizer.models import get_model
from optimizer.tables.network import Network, build_network
from optimizer.tables.schema import Column, Table

_NO_ROW = "No row matches."
_NOTHING_TO_SCALE = "It is blank, unlimited or 0, so scaling changes nothing."
_FAULTS_SAID = 3


@dataclass(frozen=True)
class Effect:
    change: NetworkChange
    sentence: str
    # How many it touches. A row with blank keys counts once for each that it stands for.
    rows: int = 0
    # Such as "3 lanes", and the values before and after. Either may be empty.
    reach: str = ""
    values: str = ""
    # Why all or part of it does not apply.
    problem: str = ""

    @property
    def applies(self) -> bool:
        return self.rows > 0


class Changed:
    """A network with changes made. One that does not apply is skipped, and listed in `lapsed`."""

    def __init__(self, base: Network) -> None:
        self.effects: list[Effect] = []
        self._base, self._model = base, get_model(base.model)
        self._document: Document = base.to_document()
        # The network as last read, and the tables that have been edited since.
        self._read, self._edited = base, set[str]()
        self._unreadable: InputError | None = None

    @property
    def lapsed(self) -> list[Effect]:
        """The changes that do not apply, or only in part."""
        return [effect for effect in self.effects if effect.problem]

    @cached_property
    def network(self) -> Network:
        """Raises InputError if the changes together break a rule of the model."""
        if self._unreadable:
            raise self._unreadable
        applied = [effect.change for effect in self.effects if effect.applies]
        if not applied:
            return self._base
        settings, reconcile = self._base.schema.settings, self._model.studies.reconcile
        if reconcile and all(s.name in self._document[SETTINGS] for s in settings if s.required):
            reconcile(self._document, [change.target for change in applied])
        return build_network(self._base.schema, self._document)

    def problems(self) -> list[Problem]:
        """Why the changed network is not valid, each put down to the likeliest change."""
        try:
            lacking = self.network.missing()
            # What a draft lacks is no fault of the changes.
            found = [] if self._base.missing() else lacking
        except InputError as error:
            found = error.problems
        return list(dict.fromkeys(map(self._blamed, found)))[:_FAULTS_SAID]

    def _blamed(self, problem: Problem) -> Problem:
        if problem.table == "changes":
            return problem
        targets = [(each.change.target, row) for row, each in enumerate(self.effects, 1)]
        same = [row for name, row in targets if name == f"{problem.table}.{problem.column}"]
        near = [row for name, row in targets if name.startswith(f"{problem.table}.")]
        where = f"In {problem.table}" if problem.table else "In the network"
        where += f", column {problem.column}" if problem.column else ""
        row = max(same or near, default=None)
        return Problem("changes", row, "value" if row else None, f"{where}: {problem.message}")

    def add(self, change: NetworkChange) -> None:
        effect = Effect(change, sentence(change, self._base.model))
        try:
            if change.partner:
                effect = self._bind_partner(effect)
            elif (table := change.table(self._base.model)) is None:
                effect = self._change_setting(effect)
            else:
                effect = self._change_rows(effect, table)
        except InputError as error:
            # A cell that an earlier change spoilt has its table. A limit on this change has none.
            row = len(self.effects) + 1
            self._unreadable = self._unreadable or InputError(
                p if p.table else Problem("changes", row, "where", p.message)
                for p in error.problems
            )
        self.effects.append(effect)

    def _current(self, table: str) -> Network:
        if self._edited & {table, "facilities", SETTINGS, *DEPENDS_ON.get(table, ())}:
            # Rules across cells wait for the last change: a count's two ends move one at a time.
            self._read = build_network(replace(self._base.schema, rules=()), self._document)
            self._edited.clear()
        return self._read

    def _bind_partner(self, effect: Effect) -> Effect:
        name, presentation = effect.change.partner, self._model.presentation
        partners, tables = partners_of(self._base), self._document["tables"]
        if name not in partners:
            said = f"{quoted(name)} is not a {presentation.words.noun} of the network."
            return replace(effect, problem=said + suggestion(name, partners))
        earlier = [e.change for e in self.effects if e.change.partner == name]
        if any(each.action != effect.change.action for each in earlier):
            return replace(effect, problem=f"{quoted(name)} cannot be both required and excluded.")
        if bind := getattr(presentation, effect.change.action):
            bind(self._document, name)
        for table in () if bind else presentation.exclude_from:
            keys = self._base.schema.by_name[table].keys
            columns = [key.name for key in keys if "facilities" in key.refers_to]
            tables[table] = [r for r in tables.get(table, []) if name not in map(r.get, columns)]
        self._edited.add("facilities")
        return replace(effect, rows=1, reach=f"1 {presentation.words.noun}")

    def _change_setting(self, effect: Effect) -> Effect:
        change, settings = effect.change, self._document[SETTINGS]
        (column,) = changeable(self._base.model)[change.target].columns
        before = settings.get(column.name, None if column.required else column.default)
        if change.action == "scale" and not can_scale(before):
            return replace(effect, problem=_NOTHING_TO_SCALE)
        settings[column.name] = after = new_cell(change, before)
        self._edited.add(SETTINGS)
        values = _from_to(shown(column, before) or "blank", shown(column, after))
        return replace(effect, rows=1, reach="1 setting", values=values)

    def _change_rows(self, effect: Effect, table: Table) -> Effect:
        network = self._current(table.name)
        change, unknown = _known_names(network, table, effect.change)
        key_of = {name: each.key for name, each in filters_for(network.model, change).items()}
        if {key_of[n] for n in change.where} - {key_of[n] for n in change.where if change.where[n]}:
            return replace(effect, problem=unknown)
        if change.action == "close" and "closed" not in table.by_name:
            return self._drop_lanes(replace(effect, problem=unknown), network)
        if change.action == "close":
            change = replace(change, action="set", target="lanes.closed", value=True)
        columns, touched = changeable(network.model)[change.target].columns, []
        for column in columns:
            touched.append(edit(network, self._document, table, column, change))
        self._edited |= {table.name, *DEPENDS_ON.get(table.name, ())}
        changed = np.any([each.changed for each in touched], axis=0)
        if not changed.any():
            why = _NOTHING_TO_SCALE if any(each.matched.any() for each in touched) else _NO_ROW
            if unnamed := unnamed_keys(network, table, change):
                why += f" Pick the {' and the '.join(unnamed)} to add one."
            return replace(effect, problem=unknown or why)
        values = ""
        if len(columns) == 1:
            values = _values(touched[0], columns[0], change, is_whole(network, table, columns[0]))
        if effect.change.action == "close":
            values = "closed already" if touched[0].entries.values[changed].all() else ""
        reach = _reach(table, touched[0], changed)
        return replace(effect, rows=int(changed.sum()), reach=reach, values=values, problem=unknown)

    def _drop_lanes(self, effect: Effect, network: Network) -> Effect:
        """For a model in which a lane is open as long as it has a row."""
        count, pairs, tables = 0, set(), self._document["tables"]
        for table in [each for each in network.schema.tables if each.name.endswith("lanes")]:
            lanes = self._current(table.name).expanded(table.name)
            chosen = select(network, table, lanes.labels, effect.change.where).of(lanes.columns)
            names = np.array(network.names("facilities"), dtype=object)
            ends = names[lanes["origin"][chosen]], names[lanes["destination"][chosen]]
            pairs |= set(zip(*ends, strict=True))
            rows = tables.get(table.name, [])
            tables[table.name] = [r for r in rows if (r["origin"], r["destination"]) not in pairs]
            count += int(chosen.sum())
            self._edited.add(table.name)
        if not count:
            return replace(effect, problem=effect.problem or _NO_ROW)
        return replace(effect, rows=count, reach=_counted(len(pairs), "lane"))


def apply_changes(network: Network, changes: Sequence[NetworkChange]) -> Changed:
    """Each change sees the network as the ones before it left it."""
    changed = Changed(network)
    for change in changes:
        changed.add(change)
    return changed


def _known_names(
    network: Network, table: Table, change: NetworkChange
) -> tuple[NetworkChange, str]:
    """The change without the names that the network lacks, and what to say of those."""
    filters, where, faults = filters_for(network.model, change), {}, list[str]()
    for name, names in change.where.items():
        narrowing = filters[name]
        known = names_for(network, table, narrowing)
        allowed = {*known, *(names if narrowing.key.numeric else ())}
        where[name] = [each for each in names if plain(narrowing.key, each) in allowed]
        noun = narrowing.trait or ("facility" if table.name == "facilities" else name)
        gone = [each for each in names if plain(narrowing.key, each) not in allowed]
        faults += [
            f"The network has no {noun} {quoted(each)}.{suggestion(each, known)}"
            for each in gone[:_FAULTS_SAID]
        ]
        if len(gone) > _FAULTS_SAID:
            faults.append(f"It lacks {len(gone) - _FAULTS_SAID:,} more of these names.")
    return replace(change, where=where), " ".join(faults)


def _counted(count: int, noun: str) -> str:
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def _reach(table: Table, touched: Touched, changed: np.ndarray) -> str:
    codes, first = touched.entries.codes, table.keys[0]
    if "origin" in codes:
        count = len(touched.entries.labels["origin"])
        pairs = codes["origin"][changed] * count + codes["destination"][changed]
        return _counted(len(np.unique(pairs)), "lane")
    if "facilities" not in (table.name, *first.refers_to):
        return ""
    noun = first.name if first.name in ("customer", "supplier") else "facility"
    return _counted(len(np.unique(codes[first.name][changed])), noun)


def _values(touched: Touched, column: Column, change: NetworkChange, whole: bool) -> str:
    before = touched.entries.values[touched.changed]
    if not column.numeric:
        texts = sorted({shown(column, cell) or "blank" for cell in set(before.tolist())})
        return _from_to(" or ".join(texts[:_FAULTS_SAID]), shown(column, change.value))
    # Of a fuzzy number, the likely value.
    likely = before if before.ndim == 1 else before[:, 1]
    filled = likely[~np.isnan(likely)]
    ends = [float(end(filled)) for end in (np.min, np.max) if len(filled)]
    old = " or ".join(filter(None, [_span(column, ends), "blank" * (len(filled) < len(likely))]))
    after = [new_cell(change, end, whole) for end in ends or [0]]
    return _from_to(old, _span(column, after))


def _span(column: Column, ends: Sequence[Any]) -> str:
    rounded = [float(f"{e:.5g}") if isinstance(e, float) and abs(e) < 1e5 else e for e in ends]
    return "–".join(dict.fromkeys(shown(column, end) for end in rounded))


def _from_to(before: str, after: str) -> str:
    return f"{before} already" if before == after else f"{before} → {after}"
