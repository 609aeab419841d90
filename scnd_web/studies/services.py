"""Starting, cancelling and deleting studies and comparisons."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.db import transaction

import optimizer
from optimizer.analysis import studies
from optimizer.core import METHODS, InputError, Problem
from scnd_web.accounts.models import User
from scnd_web.common.errors import Conflict
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_network
from scnd_web.runs import services as runs
from scnd_web.runs.models import Run
from scnd_web.runs.selectors import goals_of
from scnd_web.studies.models import Batch, Comparison, Step, Study

MOST_SEEDS, MOST_COMPARED_RUNS = 10, 60
# Every step's copy of the network is made and checked before the request answers.
MOST_STUDY_ROWS = 1_000_000


def start_study(network: Network, user: User | None, given: Mapping[str, Any]) -> Study:
    """Queue a run for each step, or none. Raises InputError or QueueFull."""
    content = load_network(network)
    asked = studies.parse_study(given, content)
    runs.checked_options(network.planning_model.goals(content), asked.options)
    _refuse_large(content, asked)
    steps = studies.steps_of(content, asked)
    for step in steps:
        optimizer.check(step.network)
    with transaction.atomic():
        _hold(network)
        study = Study.objects.create(
            network=network, title=asked.title, definition=asked.to_document(), created_by=user
        )
        for step in steps:
            label = f"{asked.title[:170]}: {asked.step_label(step.value)}"
            run = _launch(study, step.network, step.options, label)
            Step.objects.create(study=study, run=run, value=step.value)
    return study


def _refuse_large(content: optimizer.Network, asked: studies.Study) -> None:
    rows = sum(len(content.expanded(table.name)) for table in content.schema.tables)
    copies = any(target.column for target in asked.targets(content.model))
    if copies and rows * len(asked.values) > MOST_STUDY_ROWS:
        message = (
            f"{len(asked.values)} steps of {rows:,} rows each pass the limit of "
            f"{MOST_STUDY_ROWS:,} rows. Take fewer steps, or use the command scnd study."
        )
        raise InputError([Problem("study", None, "values", message)])


def start_comparison(
    network: Network,
    user: User | None,
    *,
    picked: Sequence[int] = (),
    methods: Sequence[str] = (),
    presets: Sequence[str] = ("default",),
    seeds: int = 1,
    options: Mapping[str, Any] | None = None,
    title: str = "",
) -> Comparison:
    """Compare picked runs with new ones: each method, and for a heuristic each preset and seed."""
    launches = [*_launches(network, methods, presets, seeds, options or {})]
    known = {
        run.pk: run for run in network.runs.filter(pk__in=picked).only("network", "model", "goals")
    }
    problems = [
        Problem(None, None, "runs", f"This network has no run {number}.")
        for number in picked
        if number not in known
    ]
    aims = [run.objectives for run in known.values()]
    aims += [goals_of(network).objectives] if launches else []
    if len(kinds := {tuple(each.name for each in own) for own in aims}) > 1:
        listing = "; ".join(sorted(", ".join(names) for names in kinds))
        message = f"Only runs with the same objectives can be compared, and these have: {listing}."
        problems.append(Problem(None, None, None, message))
    count = len(set(picked)) + len(launches)
    if not 2 <= count <= MOST_COMPARED_RUNS:
        message = f"A comparison has 2 to {MOST_COMPARED_RUNS} runs, and this one has {count}."
        problems.append(Problem(None, None, None, message))
    if problems:
        raise InputError(problems)
    content = load_network(network) if launches else None
    with transaction.atomic():
        _hold(network)
        comparison = Comparison.objects.create(network=network, title=title, created_by=user)
        members = list(network.runs.filter(pk__in=picked).order_by("pk"))
        members += [_launch(comparison, content, chosen, label) for label, chosen in launches]
        comparison.runs.set(members)
        if not title:
            comparison.title = _title_for(members)
            comparison.save(update_fields=["title"])
    return comparison


def _launches(
    network: Network,
    methods: Sequence[str],
    presets: Sequence[str],
    seeds: int,
    options: Mapping[str, Any],
) -> Iterator[tuple[str, dict[str, Any]]]:
    if clashes := sorted({"method", "preset", "seed"} & set(options)):
        message = "A comparison sets this itself: give {}s beside the options."
        raise InputError(Problem("options", None, name, message.format(name)) for name in clashes)
    for method in (METHODS[name] for name in dict.fromkeys(methods)):
        for preset in dict.fromkeys(presets) if method.heuristic else ["default"]:
            for seed in range(seeds if method.heuristic else 1):
                given = {**options, "method": method.name, "preset": preset, "seed": seed}
                label = method_name(method.name, preset) + f", seed {seed}" * method.heuristic
                yield label, runs.checked_options(goals_of(network), given)


def method_name(method: str, preset: str) -> str:
    return METHODS[method].label + ("" if preset == "default" else f" ({preset})")


def _title_for(members: Sequence[Run]) -> str:
    first, *others = dict.fromkeys(run.method_label for run in members)
    if not others:
        return f"{len(members)} runs of {first}"
    return f"{first} against {others[0] if len(others) == 1 else f'{len(others)} other methods'}"


def _hold(network: Network) -> None:
    if not Network.objects.select_for_update(no_key=True).filter(pk=network.pk).values("pk"):
        raise Conflict("The network has been deleted.")


def _launch(
    batch: Batch, content: optimizer.Network | None, options: Mapping[str, Any], label: str
) -> Run:
    return runs.start_run(
        batch.network,
        batch.created_by,
        options,
        content=content,
        kind=Run.Kind.BATCH,
        label=label,
        batch=batch.key,
    )


@transaction.atomic
def cancel(batch: Batch) -> None:
    """Stop what it launched, and keep what has been found."""
    for run in batch.own_runs().filter(status__in=Run.ACTIVE).order_by("pk"):
        runs.cancel_run(run)


@transaction.atomic
def delete(batch: Batch) -> None:
    """Runs that were only picked stay. A chosen plan among the others refuses the whole delete."""
    runs.delete_runs(batch.own_runs())
    batch.delete()
