"""From a pasted list of towns and demand to a first run, on one page."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from optimizer.analysis.greenfield import (
    DETOUR,
    MOST_SITES,
    Customer,
    Terms,
    first_network,
    read_customers,
)
from optimizer.core import InputError
from optimizer.files import DECIMAL_MARKS
from optimizer.modeling import Town, find_place, why_unmatched
from optimizer.tables import LARGEST_NUMBER, LONGEST_NAME
from scnd_web.common.access import requires
from scnd_web.common.errors import Refusal
from scnd_web.maps.pages import markers
from scnd_web.networks.forms import NameForm
from scnd_web.networks.pages import posted
from scnd_web.networks.services import create_network
from scnd_web.networks.teams import chosen_team
from scnd_web.runs.services import start_run

_MOST_DOUBTS, _MOST_CHOICES = 200, 25
_FIRST_RUN = {"points": 30}
Point = tuple[float, float]


def _text(label: str, help: str) -> forms.CharField:
    widget = forms.TextInput({"dir": "auto"})
    return forms.CharField(
        label=label, help_text=help, required=False, max_length=LONGEST_NAME, widget=widget
    )


def _money(label: str, help: str, required: bool = True) -> forms.FloatField:
    return forms.FloatField(
        label=label, help_text=help, required=required, min_value=0, max_value=LARGEST_NUMBER
    )


class ListForm(forms.Form):
    customers = forms.CharField(
        label="Towns and their demand in a year",
        strip=False,
        widget=forms.Textarea({"rows": 9, "dir": "auto", "placeholder": "Lyon  1200\nPorto  800"}),
        help_text="Paste two columns from a spreadsheet, or type a town and a number on each line. "
        "Head any further columns name, region or country.",
    )
    area = _text("Country or region", "Optional. Where to look for the towns first.")
    decimal = forms.ChoiceField(
        label="Decimal mark",
        required=False,
        choices=[("", "Detect"), *DECIMAL_MARKS.items()],
        help_text="Choose it if a number such as 3,600 could mean two things.",
    )


class TermsForm(NameForm):
    sites = forms.IntegerField(
        label="Candidate sites",
        min_value=1,
        max_value=MOST_SITES,
        help_text="They are placed nearest to demand. A run chooses which to open.",
    )
    running_cost = _money("Running cost of a site", "For a year: rent, staff and the like.")
    delivery_rate = _money(
        "Freight to customers",
        f"For one unit and one km. Roads are taken as {DETOUR} times the straight line.",
    )
    source = _text("Where the goods come from", "Optional. The town of your plant or port.")
    supply_rate = _money("Freight to the sites", "For one unit and one km from there.", False)
    currency = _text("Currency", "Optional. A label such as EUR.")


@requires("edit")
def start(request: HttpRequest) -> HttpResponse:
    listing = ListForm(posted(request))
    context: dict[str, Any] = {"listing": listing}
    try:
        if listing.is_valid() and (made := _go_on(request, listing.cleaned_data, context)):
            return made
    except InputError as error:
        context["problems"] = error.problems
    return render(request, "maps/customer_list.html", context)


def _go_on(request: HttpRequest, given: dict, context: dict[str, Any]) -> HttpResponse | None:
    """Fills the page's context, or answers with the new run once nothing is left open."""
    customers, notes = read_customers(given["customers"], given["area"], given["decimal"] or None)
    doubtful = {each.place: each for each in customers if not each.match.town}
    if len(doubtful) > _MOST_DOUBTS:
        raise InputError(
            f"{len(doubtful):,} towns are unknown or in doubt, such as {next(iter(doubtful))}. "
            "Name the country, or add a column of regions."
        )
    chosen = {place: _point(request.POST.get(f"at:{place}", "")) for place in doubtful}
    points = [
        _where(each.match.town) if each.match.town else chosen[each.place] for each in customers
    ]
    creating = "create" in request.POST
    initial = {"name": "Customer list", "sites": 8, **request.POST.dict()}
    terms = TermsForm(request.POST if creating else None, initial=initial)
    sure = [(each, each.match.town) for each in customers if each.match.town]
    sites = [
        {"name": each.name, "role": "customer", "demand": each.demand}
        | {"latitude": town.latitude, "longitude": town.longitude}
        for each, town in sure
    ]
    context |= {
        "terms": terms,
        "unfinished": creating,
        "notes": notes,
        "found": sure,
        "doubts": [_doubt(each, chosen[place], creating) for place, each in doubtful.items()],
        "chart": {"sites": markers(sites)},
    }
    wanted = _terms(terms, given["area"]) if terms.is_valid() else None
    if wanted is None or None in points:
        return None
    source = first_network(customers, [point for point in points if point], wanted)
    team = chosen_team(request.user, request.POST.get("team"))
    network = create_network(source, request.user, team=team)
    try:
        return redirect(start_run(network, request.user, _FIRST_RUN))  # type: ignore[arg-type]
    except (Refusal, InputError) as refusal:
        messages.warning(request, f"The network is saved, but its run did not start. {refusal}")
        return redirect(network)


def _terms(form: TermsForm, area: str) -> Terms | None:
    given, source = dict(form.cleaned_data), None
    if place := given.pop("source"):
        match = find_place(place, area)
        if not (source := match.town):
            form.add_error("source", why_unmatched(place, match, otherwise=""))
        if given["supply_rate"] is None:
            form.add_error("supply_rate", "Fill this in, or leave out where the goods come from.")
    elif given["supply_rate"] is not None:
        form.add_error("source", "Fill this in, or leave out the freight to the sites.")
    return None if form.errors else Terms(**given, source=source)


def _doubt(customer: Customer, chosen: Point | None, needed: bool) -> dict[str, Any]:
    towns = customer.match.towns[:_MOST_CHOICES]
    options = {_where(town): f"{town} ({town.population:,} people)" for town in towns}
    if chosen:
        options.setdefault(chosen, "The point chosen on the map")
    return {
        "customer": customer,
        "options": [(f"{at[0]},{at[1]}", label, at == chosen) for at, label in options.items()],
        "known": bool(towns),
        "lacking": needed and not chosen,
    }


def _where(town: Town) -> Point:
    return town.latitude, town.longitude


def _point(text: str) -> Point | None:
    try:
        north, east = map(float, text.split(","))
    except ValueError:
        return None
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 else None
