"""The model of docs/adding-a-model.md, exactly as printed there."""

import re
import sys

import pytest
from playwright.sync_api import expect
from pytest import approx

import optimizer
from optimizer import models
from tests.support.site import ROOT, Site

_SETTINGS = """
from optimizer import models
models.__path__.append({folder!r})
models.all_models.cache_clear()
from scnd_web.settings import *
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    page = (ROOT / "docs/adding-a-model.md").read_text()
    (tmp_path / "depots").mkdir()
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    (tmp_path / "depots/__init__.py").write_text(code)
    monkeypatch.setattr(models, "__path__", [*models.__path__, str(tmp_path)])
    models.all_models.cache_clear()
    yield tmp_path
    models.all_models.cache_clear()
    sys.modules.pop("optimizer.models.depots", None)


def with_demand(units):
    document = optimizer.generate("depots", "demo").to_document()
    document["tables"]["facilities"][2]["demand"] = units
    return optimizer.parse(document)


def test_it_is_solved_checked_and_diagnosed(folder):
    plans = optimizer.solve(with_demand(10), gap=0).plans
    assert [[*plan.objectives.values()] for plan in plans] == [approx([30, 50]), approx([60, 10])]
    broken = optimizer.evaluate(with_demand(12), plans[0]).violations
    assert [cause.message for cause in broken] == ["Shop gets 10 of 12."]
    cause = optimizer.solve(with_demand(23)).diagnosis[-1]
    assert re.search("capacity of (Far|Near) from 10 to 13", cause.message)
    with pytest.raises(optimizer.InputError, match="no heuristics"):
        optimizer.solve(with_demand(10), "nsga2")


def test_it_goes_from_its_forms_to_a_plan_on_the_site(folder, page):
    (folder / "with_depots.py").write_text(_SETTINGS.format(folder=str(folder)))
    site = Site(
        folder / "site", DJANGO_SETTINGS_MODULE="with_depots", PYTHONPATH=f"{ROOT}:{folder}"
    )
    try:
        site.start()
        network = site.upload(with_demand(10).to_document())
        site.login(page, "analyst")
        page.goto(f"{site.url}/networks/{network}/data/facilities/")
        expect(page.get_by_role("columnheader", name="Rent")).to_be_visible()
        page.goto(f"{site.url}/networks/{network}/runs/new/")
        page.get_by_role("button", name="Start").click()
        page.wait_for_url("**/front/*")
        expect(page.get_by_text("Quickest").first).to_be_visible()
        plans = site.api().get("runs/1/plans/").json()["results"]
        assert [plan["objectives"]["cost"] for plan in plans] == approx([30, 60])
        page.goto(f"{site.url}/plans/{plans[1]['id']}/")
        expect(page.get_by_role("row", name=re.compile("Near Shop 10"))).to_be_visible()
    finally:
        # The page may still be loading its charts.
        page.close()
        site.stop()
