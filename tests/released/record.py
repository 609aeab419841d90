"""Records what a release stores and offers, for the tests beside this file.

From the root of a checkout of that release, in its environment:

    PYTHONPATH=. python PATH/TO/record.py PATH/TO/format-N.zip
"""

import dataclasses
import inspect
import json
import os
import re
import sqlite3
import sys
import tempfile
import zipfile
from pathlib import Path

import django
import typer

import optimizer
from scnd_web.cli import build_app
from tests.cases import two_producers
from tests.support.judged import judged_producers
from tests.support.site import SCND, Site

MODELS = ("contracts", "resilience", "closed_loop", "sourcing", "distribution")
SIZES = {"contracts": "1", "resilience": "demo", "closed_loop": "1"}


def python_interface():
    """Each public name, each class's members, and each argument with its position and default."""
    for name in optimizer.__all__:
        value = getattr(optimizer, name)
        members = {name: value}
        if inspect.isclass(value):
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            for member in [*vars(value), *(field.name for field in fields)]:
                if not member.startswith("_"):
                    members[f"{name}.{member}"] = getattr(value, member, None)
        for path, member in members.items():
            yield path
            if callable(member):
                yield from (f"{path}({each})" for each in _arguments(member))


def _arguments(function):
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:  # an exception that keeps the built-in constructor
        return
    for position, each in enumerate(parameters.values()):
        if not each.name.startswith("_"):
            place = position if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.name
            yield f"{place}: {each.name}"
            if isinstance(each.default, str | int | float | None):
                yield f"{each.name} = {each.default!r}"


def command_interface():
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield f"scnd {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"scnd {name} argument {at + 1}" for at in range(len(arguments)))
        for each in command.params:
            if each not in arguments:
                yield from (f"scnd {name} {flag}" for flag in [*each.opts, *each.secondary_opts])


def page_interface(patterns=None, prefix="/"):
    from django.urls import get_resolver

    for each in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + re.sub(r"<[^>]*>", "{}", str(each.pattern))
        if hasattr(each, "url_patterns"):
            yield from page_interface(each.url_patterns, path)
        else:
            yield path


def rest_interface():
    """Each operation, with its query parameters and the fields that it takes and gives."""
    from drf_spectacular.generators import SchemaGenerator

    description = SchemaGenerator().get_schema(public=True)

    def fields(shape, depth=0):
        if "$ref" in shape:
            shape = description["components"]["schemas"][shape["$ref"].rsplit("/", 1)[1]]
        inner = [*shape.get("allOf", ()), *shape.get("oneOf", ()), *shape.get("anyOf", ())]
        for each in [*inner, *filter(None, [shape.get("items")])]:
            yield from fields(each, depth)
        for name, each in shape.get("properties", {}).items() if depth < 3 else ():
            yield name
            yield from (f"{name}.{part}" for part in fields(each, depth + 1))

    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {re.sub(r'{[^}]*}', '{}', path)}"
            yield route
            for each in operation.get("parameters", ()):
                if each["in"] == "query":
                    yield f"{route}?{each['name']}"
            bodies = {"takes": operation.get("requestBody", {})} | {
                status: body for status, body in operation["responses"].items() if status < "300"
            }
            for side, body in bodies.items():
                for content in body.get("content", {}).values():
                    yield from (f"{route} {side} {name}" for name in fields(content["schema"]))


def interface():
    parts = (python_interface, command_interface, page_interface, rest_interface)
    return sorted({line for part in parts for line in part()})


def fill(site):
    """Stores something of every kind. Returns the addresses at which REST shows it."""
    api = site.api()

    def sent(method, address, body=None):
        answer = api.request(method, address, json=body)
        assert answer.ok, answer.text
        return answer.json() if answer.content else None

    judged = judged_producers() | {"name": "یخچال", "settings": {"currency": "EUR"}}
    documents = [two_producers(), judged]
    documents += [optimizer.generate(m, SIZES.get(m, "demo")).to_document() for m in MODELS]
    addresses = ["networks/", "runs/", "decisions/", "studies/", "comparisons/"]
    for document in documents:
        network = site.upload(document)
        run = site.solve(network, points=3)["id"]
        plan = sent("GET", f"runs/{run}/plans/")["results"][-1]["id"]
        sent("POST", f"plans/{plan}/choose/", {"note": "The most of the second objective."})
        addresses += [f"networks/{network}/", f"runs/{run}/input/", f"runs/{run}/result/"]
        addresses += [f"networks/{network}/tables/facilities/", f"plans/{plan}/actions/"]

    plan = sent("GET", "runs/1/result/")["plans"][0]
    sent("PUT", "networks/1/current-plan/", {"tables": plan["tables"]})
    sent("PUT", f"plans/{plan['id']}/shortlist/")
    sent("POST", "runs/1/additions/", {"limits": {"cost": 130}})
    sent("POST", "runs/1/variants/", {"exclude": ["Swift"]})
    sent("POST", "networks/1/studies/", {"vary": ["demand.quantity"], "values": [1, 2]})
    other = site.solve(1, method="nsga2", parameters={"generations": 2})["id"]
    sent("POST", "networks/1/comparisons/", {"runs": [1, other]})
    expert = sent("GET", "networks/2/tables/experts/")["results"][0]["id"]
    link = sent("POST", f"networks/2/experts/{expert}/link/")["url"].removeprefix(site.url)
    for run in sent("GET", "runs/")["results"]:
        site.finished(run["id"])
    addresses += ["networks/1/current-plan/", "networks/1/shortlist/", "networks/2/weights/"]
    addresses += ["studies/1/", "comparisons/1/"]
    answers = {address: sent("GET", address) for address in addresses}
    return {"token": site.tokens["admin"], "questionnaire": link, "answers": answers}


def record(folder):
    site = Site(folder / "site")
    try:
        site.start()
        stored = fill(site)
        site.run(*SCND, "backup", folder / "backup.sqlite3").check_returncode()
    finally:
        site.stop()
    with sqlite3.connect(folder / "site/data/scnd.sqlite3") as database:
        database.execute("VACUUM INTO ?", [str(folder / "database.sqlite3")])
    (folder / "rest.json").write_text(json.dumps(stored).replace(site.url, "http://testserver"))
    for model in MODELS:
        network = optimizer.generate(model, SIZES.get(model, "demo"))
        for ending in ("json", "xlsx", "zip"):
            optimizer.write(network, folder / f"{model}.{ending}")
        result = optimizer.solve(network, points=3).to_document()
        (folder / f"{model}-result.json").write_text(json.dumps(result))
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    (folder / "interface.txt").write_text("\n".join(interface()))


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as scratch,
        zipfile.ZipFile(sys.argv[1], "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive,
    ):
        record(Path(scratch))
        for path in sorted(Path(scratch).glob("*.*")):
            archive.write(path, path.name)
