"""Today's plan: saving it, pricing it, and following renames."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import Http404

import optimizer
from optimizer import files, model_files
from optimizer.analysis import priced, readable_tables
from optimizer.core import InputError, Problem, quoted, suggestion
from optimizer.models import get_model
from optimizer.tables import Row, RowNumbers, clean_rows
from scnd_web.common.errors import Conflict, TooLarge
from scnd_web.decisions.models import CurrentPlan
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network, locked
from scnd_web.runs.fields import encode, pack
from scnd_web.runs.models import Run

# A plan that breaks more rules than this is listed only in part.
MOST_VIOLATIONS = 500


@dataclass(frozen=True)
class Pricing:
    """Either a plan with the rules that it breaks, or the problems that keep it from a price."""

    plan: optimizer.Plan | None = None
    violations: list[optimizer.Cause] = field(default_factory=list)
    violation_count: int = 0
    problems: list[Problem] = field(default_factory=list)

    def without_tables(self) -> "Pricing":
        return replace(self, plan=self.plan and replace(self.plan, tables={}))


def stored_plan(network_id: int) -> CurrentPlan | None:
    plans = CurrentPlan.objects.defer("packed").select_related("updated_by")
    return plans.filter(network=network_id).first()


def _price(
    content: optimizer.Network,
    tables: Mapping[str, Any],
    run: Run | None,
    row_numbers: RowNumbers | None = None,
) -> Pricing:
    plan, violations = priced(content, tables, run.details if run else {}, row_numbers)
    return Pricing(plan, violations[:MOST_VIOLATIONS], len(violations))


def _run_as_it_stands(network: Network) -> Run | None:
    runs = network.runs.filter(kind=Run.Kind.FRONT, network_revision=network.revision)
    return runs.filter(status=Run.Status.COMPLETE).first()


def pricing_of(stored: CurrentPlan, content: optimizer.Network, run: Run | None) -> Pricing:
    """`run` is one that solved `content`, if there is any."""
    try:
        return _price(content, stored.tables, run)
    except InputError as error:
        return Pricing(problems=error.problems)


def priced_now(stored: CurrentPlan, network: Network) -> tuple[optimizer.Network | None, Pricing]:
    """Against the network as it stands, which may have lost what the plan refers to."""
    try:
        content = load_network(network)
    except InputError as error:
        return None, Pricing(problems=error.problems)
    return content, pricing_of(stored, content, _run_as_it_stands(network))


def priced_or_404(network: Network) -> tuple[optimizer.Network, optimizer.Plan]:
    stored = stored_plan(network.pk)
    content, pricing = priced_now(stored, network) if stored else (None, Pricing())
    if content is None or pricing.plan is None:
        raise Http404("Today's plan has not been entered, or cannot be priced.")
    return content, pricing.plan


def upload_todays_plan(
    network: Network, upload: UploadedFile | None, options: Mapping[str, Any], user: Any
) -> tuple[Pricing, list[Problem]]:
    """Also gives the reader's notes on how it took the file."""
    if upload is None:
        raise InputError([Problem(None, None, "file", "Choose a file.")])
    if (upload.size or 0) > files.MOST_FILE_BYTES:
        raise TooLarge(files.LIMITS_TEXT)
    number = str(options.get("number") or "")
    if number and not (number.isdecimal() and len(number) < 10):
        raise InputError([Problem(None, None, "number", f"{quoted(number)} is not a plan number.")])
    content, reading = load_network(network), files.ReadOptions.from_mapping(options)
    found = model_files.read_plan(
        upload.read(), content, upload.name or "", reading, int(number) if number else None
    )
    return save_todays_plan(
        network, content, found.tables, user, row_numbers=found.row_numbers
    ), found.notes


def save_todays_plan(
    network: Network,
    content: optimizer.Network,
    tables: Mapping[str, Any],
    user: Any,
    replacing: str | None = None,
    row_numbers: RowNumbers | None = None,
) -> Pricing:
    """Keep a plan that can be priced. `replacing` is the digest of the one that was edited."""
    declared = readable_tables(network.model)
    _refuse_misspelt(tables, [table.name for table in declared])
    pricing = _price(content, tables, _run_as_it_stands(network), row_numbers)
    cleaned = {
        table.name: clean_rows(table, tables.get(table.name) or [], None, []).as_dicts()
        for table in declared
        if tables.get(table.name) or table.need != "optional"
    }
    with locked(network):
        before = stored_plan(network.pk)
        if replacing is not None and replacing != (before.digest if before else ""):
            raise Conflict(
                "Someone changed today's plan while you were editing it. Nothing was saved. "
                "Save again to replace their version with yours."
            )
        CurrentPlan(network=network, updated_by=user, **_packed(cleaned)).save()
    return pricing


def _refuse_misspelt(tables: Mapping[str, Any], known: list[str]) -> None:
    """Derived tables may come along and are ignored, but a misspelt one would be taken as empty."""
    absent = [name for name in known if name not in tables]
    for name in tables.keys() - set(known):
        if get_close_matches(name[:100].casefold(), absent, cutoff=0.75):
            message = f"Unknown table {quoted(name)}.{suggestion(name, absent)}"
            raise InputError([Problem(quoted(name)[1:-1], None, None, message)])


def _packed(tables: Mapping[str, Any]) -> dict[str, Any]:
    text = encode(tables).encode()
    return {"packed": pack(text), "digest": hashlib.sha256(text).hexdigest()}


def remove_todays_plan(network: Network) -> None:
    CurrentPlan.objects.filter(network=network).delete()


@transaction.atomic
def follow_rename(
    network: Network,
    table: str,
    names: Mapping[str, str],
    rows: Sequence[tuple[Row, Row]],
    **_: Any,
) -> None:
    """`rows` are the renamed rows, before and after."""
    plans = CurrentPlan.objects.filter(network=network)
    if (stored := plans.select_for_update().first()) is None:
        return
    # Two facilities may each have a size of the same name, and rename only one.
    sizes = {(old["facility"], old["size"]): new["size"] for old, new in rows if table == "sizes"}
    for declared in get_model(network.model).plan_tables:
        columns = [each.name for each in declared.columns if table in each.refers_to]
        for row in stored.tables.get(declared.name, []):
            if table != "sizes":
                row.update({each: names[row[each]] for each in columns if row.get(each) in names})
            elif size := sizes.get((row.get("facility"), row.get("size"))):
                row["size"] = size
    plans.update(**_packed(stored.tables))
