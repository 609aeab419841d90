"""Creating, copying, renaming, moving, deleting and downloading a network."""

from django.contrib import messages
from django.db.models import ProtectedError, RestrictedError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

import optimizer
from optimizer.models import all_models, get_model
from optimizer.tables import LONGEST_NAME
from scnd_web.common.access import requires
from scnd_web.common.errors import as_refusal
from scnd_web.networks import exporting, services
from scnd_web.networks.checklist import checklist
from scnd_web.networks.extensions import panels
from scnd_web.networks.forms import NameForm, NewNetworkForm
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.pages import posted
from scnd_web.networks.teams import chosen_team, may_move, move_network


@requires("edit")
def new(request: HttpRequest) -> HttpResponse:
    form = NewNetworkForm(posted(request))
    if form.is_valid():
        model = get_model(form.cleaned_data["model"])
        example = next(iter(model.demos.values()))
        document = example.document() if form.cleaned_data["example"] else {}
        document |= {"model": model.name, "name": form.cleaned_data["name"]}
        team = chosen_team(request.user, request.POST.get("team"))
        return redirect(services.create_network(optimizer.parse(document), request.user, team=team))
    return render(request, "networks/new.html", {"form": form, "models": all_models().values()})


@requires("edit")
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    form = NameForm(posted(request), initial={"name": f"Copy of {network.name}"[:LONGEST_NAME]})
    if form.is_valid():
        made = services.copy_network(network, form.cleaned_data["name"], request.user)
        messages.success(request, "This is the copy. The original is unchanged.")
        return redirect(made)
    return render(request, "networks/copy.html", {"network": network, "form": form})


@requires("edit")
def rename(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    form = NameForm(posted(request), initial={"name": network.name})
    if form.is_valid():
        with services.locked(network):
            if request.POST.get("seen", network.name) == network.name:
                services.rename_network(network, form.cleaned_data["name"], request.user)
                return redirect(network)
        form.add_error(
            "name", f'Someone has just renamed it "{network.name}". Rename again to use yours.'
        )
    return render(request, "networks/rename.html", {"network": network, "form": form})


@requires("run")
def team(request: HttpRequest, pk: int) -> HttpResponse:
    network = network_or_404(request.user, pk)
    if request.method == "POST":
        move_network(network, request.POST.get("team"), request.user)
        return redirect(network)
    context = {"network": network, "may_move": may_move(request.user, network)}
    return render(request, "networks/team.html", context)


@requires("edit")
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    network, refusal = network_or_404(request.user, pk), None
    if request.method == "POST":
        try:
            services.delete_network(network, user=request.user)
        except (ProtectedError, RestrictedError) as error:
            refusal = as_refusal(error)
        else:
            messages.success(request, f'Deleted "{network.name}". It can still be restored.')
            return redirect("networks:list")
    context = {
        "network": network,
        "items": [item for item in checklist(network) if item.rows],
        "others": [each for each in panels(request, network, "deletion") if each.strip()],
        "refusal": refusal,
    }
    return render(request, "networks/delete.html", context, status=409 if refusal else 200)


@requires("read")
@require_safe
def export(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    return exporting.network_download(network_or_404(request.user, pk), kind)


@requires("read")
@require_safe
def template(request: HttpRequest, model: str) -> HttpResponse:
    return exporting.template_download(model)
