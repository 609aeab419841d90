"""What leaves the site with a plan: its workbook, its actions, and the next horizon's network."""

from typing import Any

from django.http import HttpResponse

from optimizer import files
from optimizer.analysis import next_horizon, plan_actions, plan_views
from optimizer.tables import LONGEST_NAME
from scnd_web.decisions import explanations, records, worth
from scnd_web.decisions.fronts import Entry, Front
from scnd_web.decisions.view_sheets import view_sheets
from scnd_web.networks.exporting import download
from scnd_web.networks.models import Network
from scnd_web.networks.services import clean_network_name, create_network

_WORTH_NOT_KNOWN = "Not worked out yet. Ask for it on the plan's page, under Capacity."


def actions_of(front: Front, entry: Entry) -> list[dict[str, Any]]:
    return plan_actions(front.run.load_network(), front.full_plan(entry))


def workbook(front: Front, entry: Entry) -> HttpResponse:
    """It can be uploaded again as today's plan."""
    sheets = {"summary": _summary(front, entry), "actions": actions_of(front, entry)}
    plan = front.full_plan(entry)
    views = plan_views(front.run.load_network(), plan)
    if worth.is_offered(front) and any(view.name == "capacity-use" for view in views):
        found = worth.views(front, entry)
        note = found[0].help if found else _WORTH_NOT_KNOWN
        sheets["summary"].append({"item": "Worth of capacity", "value": note})
        views += found
    content = files.workbook_bytes(sheets | plan.tables | view_sheets(views))
    return download(content, _file_name(front, entry), "xlsx")


def actions_csv(front: Front, entry: Entry) -> HttpResponse:
    return download(
        files.csv_bytes(actions_of(front, entry)), f"{_file_name(front, entry)} actions", "csv"
    )


def _file_name(front: Front, entry: Entry) -> str:
    return f"{front.run.network.name[:55]}, {entry.label}"


def _summary(front: Front, entry: Entry) -> list[dict[str, Any]]:
    values: dict[str, Any] = entry.plan.objectives | front.measures_of(entry)
    facts: list[tuple[Any, ...]] = [
        ("Network", front.run.network.name),
        ("Run", front.run.title),
        ("Plan", entry.title),
        *(
            (each["label"], values[each["name"]], each["unit"])
            for each in front.objective_documents + front.measure_documents
        ),
        ("Proof", explanations.plan_gap(front, entry)),
        *(
            (f"Against {each.against.title}", each.sentence)
            for each in explanations.main_trade_offs(front, entry)
        ),
        ("Frozen input (SHA-256)", front.digest),
    ]
    for decision in records.decisions().filter(plan=entry.stored):
        state = "Superseded choice" if decision.superseded_by else "Chosen"  # type: ignore[attr-defined]
        when = f"{decision.chosen_at:%Y-%m-%d %H:%M} UTC"
        facts.append((state, f"{decision.chosen_by.username}, {when}: {decision.note}"))
    return [dict(zip(("item", "value", "unit"), fact, strict=False)) for fact in facts]


def horizon_name(network: Network) -> str:
    ending = ", next horizon"
    return network.name.removesuffix(ending)[: LONGEST_NAME - len(ending)] + ending


def start_next_horizon(
    front: Front, entry: Entry, user: Any, name: str | None
) -> tuple[Network, str]:
    """A new network from the run's frozen input, since the live one may no longer fit the plan."""
    name = clean_network_name(name or horizon_name(front.run.network))
    content, carried = next_horizon(front.run.load_network(), front.full_plan(entry), name)
    return create_network(content, user, team=front.run.network.team), carried
