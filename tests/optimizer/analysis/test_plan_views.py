from dataclasses import replace

import optimizer
from optimizer.analysis.entered_plans import priced
from optimizer.analysis.views_of_plan import plan_views
from optimizer.modeling.presentation import Presentation
from optimizer.models import get_model
from tests.optimizer.analysis.choices import three_plans, today


def views_of(document):
    network = optimizer.parse(document)
    return {view.name: view for view in plan_views(network, priced(network, today(), {})[0])}


def test_a_model_that_declares_no_views_still_shows_its_plans(monkeypatch):
    plain = replace(get_model("contracts"), presentation=Presentation())
    monkeypatch.setattr("optimizer.analysis.views_of_plan.get_model", lambda name: plain)
    views = views_of(three_plans())
    assert list(views) == ["flow-diagram", "map", "flows", "contracts", "costs", "cost-to-serve"]
    february = views["flow-diagram"].select({"period": "Feb"})
    assert february.totals() == {("Thrift", "Hub"): 10, ("Hub", "Shop"): 10}


def test_the_map_needs_coordinates_and_says_what_it_leaves_out():
    document = three_plans()
    first, *others = document["tables"]["facilities"]
    for row in others:
        del row["latitude"], row["longitude"]
    atlas = views_of(document)["map"]
    assert atlas.places == {"Thrift": [52.2, 21.0]}
    assert "without coordinates (3)" in atlas.help
    del first["latitude"], first["longitude"]
    assert "map" not in views_of(document)
