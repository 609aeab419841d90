from dataclasses import replace

import pytest

import optimizer
from optimizer import Plan
from optimizer.analysis.differences import flow_differences, schedule_differences
from optimizer.analysis.schedules import (
    Outline,
    agreement,
    outline_of,
    outline_of_document,
    steps_between,
)
from optimizer.modeling.presentation import SITE_WORDS, Words
from optimizer.modeling.views import Bars, Flows, Selector
from optimizer.models import all_models, get_model

ROLES = {"North": "producer", "Delta": "producer", "Idle": "producer", "Shop": "customer"}
OUTLINE = Outline(
    ["Jan", "Feb", "Mar", "Apr"], ROLES, [], {"North"}, get_model("contracts").presentation.words
)


def scheduled(**schedule):
    return Plan({}, None, {}, {"schedule": schedule})


def opening(**sites):
    return Plan({}, None, {}, {"sites": sites})


@pytest.mark.parametrize(
    ("name", "old", "new", "steps"),
    [
        ("Delta", "0000", "0011", ["sign Delta in Mar"]),
        ("Delta", "0001", "0111", ["sign Delta in Feb rather than Apr"]),
        ("Delta", "0111", "0001", ["sign Delta in Apr rather than Feb"]),
        ("Delta", "0000", "0110", ["sign Delta for Feb to Mar"]),
        ("Delta", "1111", "0000", ["do without Delta throughout"]),
        ("Delta", "0100", "0000", ["do without Delta in Feb"]),
        ("Delta", "0011", "1100", ["sign Delta for Jan to Feb", "cancel Delta in Mar"]),
        ("North", "1111", "0000", ["cancel North in Jan"]),
        ("North", "1110", "1000", ["cancel North in Feb rather than Apr"]),
        ("North", "1111", "1011", ["cancel North for Feb"]),
        ("North", "0000", "1100", ["keep North from Jan to Feb"]),
        ("North", "1010", "1010", []),
    ],
)
def test_contract_differences_read_as_instructions(name, old, new, steps):
    assert steps_between(scheduled(**{name: old}), scheduled(**{name: new}), OUTLINE) == steps


def test_the_longest_difference_is_said_first():
    old, new = scheduled(North="1111", Delta="0000"), scheduled(North="1110", Delta="0111")
    assert steps_between(old, new, OUTLINE) == ["sign Delta in Feb", "cancel North in Apr"]


def test_periods_that_stand_alone_are_listed():
    outline = replace(OUTLINE, words=Words(start="order from"))
    assert steps_between(scheduled(Delta="0100"), scheduled(Delta="1011"), outline) == [
        "order from Delta in Jan and from Mar to Apr",
        "do without Delta in Feb",
    ]


def test_site_differences_name_the_sizes():
    outline = replace(OUTLINE, words=SITE_WORDS)
    old, new = opening(North="small", Idle="small"), opening(North="large", Delta="small")
    assert steps_between(old, new, outline) == [
        "open Delta (small)",
        "do not open Idle",
        "open North as large rather than small",
    ]
    assert schedule_differences([old, new], ["A", "B"], outline).rows[1] == {
        "facility": "Delta",
        "plan_1": "closed",
        "plan_2": "small",
    }


def test_agreement_tells_the_settled_from_the_open():
    plans = [
        scheduled(North="1100", Delta=delta, Idle="0000")
        for delta in ("0001", "0011", "0011", "0111")
    ]
    assert [
        (row.facility, row.verdict, row.shares) for row in agreement(plans, OUTLINE, plans)
    ] == [
        ("North", "always", [1, 1, 0, 0]),
        ("Delta", "open", [0, 0.25, 0.75, 1]),
        ("Idle", "never", [0, 0, 0, 0]),
    ]


def test_a_site_that_always_opens_in_different_sizes_is_in_question():
    plans = [opening(North="small"), opening(North="large")]
    north = agreement(plans, OUTLINE, plans)[0]
    assert (north.verdict, north.shares, north.sizes) == ("open", [1], {"small": 1, "large": 1})


def test_flows_are_compared_within_the_selected_period():
    def flows(jan, feb):
        lane = {"origin": "North", "destination": "Shop"}
        rows = [
            lane | {"period": "Jan", "quantity": jan},
            lane | {"period": "Feb", "quantity": feb},
        ]
        return Flows(name="f", title="", rows=rows, selectors=[Selector("period", ["Jan", "Feb"])])

    both = [flows(3, 7), flows(7, 3)]
    assert flow_differences(both, ["A", "B"], {}).rows == []
    assert flow_differences(both, ["A", "B"], {"period": "Jan"}).rows == [
        {"origin": "North", "destination": "Shop", "plan_1": 3, "plan_2": 7, "difference": 4}
    ]


def test_a_selector_without_a_total_never_sums_its_options():
    rows = [{"category": "Jan", "value": v, "scenario": s} for s, v in (("calm", 2), ("flood", 5))]
    bars = Bars(
        name="b",
        title="",
        rows=rows,
        limits=[{"category": "Jan", "value": 9}],
        selectors=[Selector("scenario", ["calm", "flood"], total=False)],
    )
    assert bars.select({"scenario": "unknown"}).totals() == {("Jan", ""): 2}
    flood = bars.select({"scenario": "flood"})
    assert (flood.totals(), flood.limit_totals()) == ({("Jan", ""): 5}, {"Jan": 9})


@pytest.mark.parametrize("model", all_models())
def test_an_outline_needs_none_of_the_large_tables(model):
    demo = optimizer.generate(model, "demo")
    assert outline_of_document(demo.to_document()) == outline_of(demo)
