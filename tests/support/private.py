"""A team's network, with something of every kind that belongs to a network."""

import re
import uuid

from django.test import Client

from scnd_web.accounts.models import User
from scnd_web.accounts.services import team_named
from scnd_web.imports.models import SavedMapping
from tests.support.runs import work_off
from tests.support.staged import eleven_plans

SECRET = "Zebulon"


def private_network(user):
    """Returns a member's client, and a function that fills a route's path with its real ids."""
    member, client = User.objects.create(username="member", role="analyst"), Client()
    member.teams.add(team_named("North"))
    user("analyst").teams.add(team_named("South"))
    client.force_login(member, backend="django.contrib.auth.backends.ModelBackend")

    def sent(method, address, body=None):
        answer = getattr(client, method)(f"/api/v1/{address}/", body, "application/json")
        assert answer.status_code < 300, answer.text
        return answer.json()

    def first(address):
        return client.get(f"/api/v1/{address}/").json()["results"][0]["id"]

    document = eleven_plans(SECRET) | {"team": "North"}
    document["tables"]["experts"] = [{"name": SECRET}]
    network = sent("post", "networks", document)["id"]
    run = sent("post", f"networks/{network}/runs", {"points": 2, "label": SECRET})["id"]
    work_off()
    plan = first(f"runs/{run}/plans")
    study = {"vary": ["demand.quantity"], "values": [1, 2], "title": SECRET}
    comparison = {"runs": [run], "methods": ["weighted"], "title": SECRET}
    deleted = sent("post", f"networks/{network}/copy", {"name": SECRET})["id"]
    client.delete(f"/api/v1/networks/{deleted}/")
    stress = {"plans": [plan], "scenarios": [], "losses": False}
    ids = {
        "deleted": deleted,
        "history": first(f"networks/{network}/history"),
        "networks": network,
        "runs": run,
        "plans": plan,
        "studies": sent("post", f"networks/{network}/studies", study)["id"],
        "comparisons": sent("post", f"networks/{network}/comparisons", comparison)["id"],
        "tests": sent("post", f"networks/{network}/stress-tests", stress)["id"],
        "scenarios": sent("post", f"networks/{network}/scenarios", {"name": SECRET})["id"],
        "lanes": first(f"networks/{network}/tables/lanes"),
        "experts": first(f"networks/{network}/tables/experts"),
        "mappings": SavedMapping.objects.create(
            network_id=network, name=SECRET, mapping={"feeds": []}
        ).pk,
    }
    tables = client.get(f"/api/v1/plans/{plan}/").json()["tables"]
    sent("put", f"networks/{network}/current-plan", {"tables": tables})
    User.objects.filter(pk=member.pk).update(role="manager")
    sent("post", f"plans/{plan}/choose", {"note": SECRET})
    words = {"table": "lanes", "model": "contracts", "name": "flows"}

    def real(path):
        path = re.sub(r"<uuid:\w+>", str(uuid.UUID(int=0)), path)
        path = re.sub(r"<(?:slug|str):(\w+)>", lambda found: words.get(found[1], "xlsx"), path)
        return re.sub(r"(\w+)/<int:\w+>", lambda found: f"{found[1]}/{ids[found[1]]}", path)

    return client, real
