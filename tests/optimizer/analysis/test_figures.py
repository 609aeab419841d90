import subprocess
import sys

import pytest

from optimizer import Objective, Plan, Result
from optimizer.analysis.figures import Chart, Point, Series, figure, figure_json

OBJECTIVES = (Objective("a", "min"), Objective("b", "max"), Objective("c", "max"))


def result_of(*rows, objectives=OBJECTIVES, model="pyomo"):
    """A row is a plan's values, and then its gap if it has one."""
    names = [each.name for each in objectives]
    plans = [Plan(dict(zip(names, row, strict=False)), (*row, 0)[len(names)], {}) for row in rows]
    return Result(model, "exact", "complete", 1.0, tuple(objectives), plans)


def test_three_objectives_are_a_surface_through_every_plan():
    rows = [(1, 1, 1), (2, 5, 1), (2, 1, 5), (3, 4, 4)]
    plans, named, sheet = figure(result_of(*rows)).data
    assert (plans.type, plans.customdata) == ("scatter3d", (1, 2, 3, 4))
    assert list(zip(plans.x, plans.y, plans.z, strict=True)) == rows
    assert named.hovertext[0].startswith("Plan 1: best a<br>A: 1<br>B: 1<br>C: 1")
    # Along the diagonal the fourth plan is seen beyond the edge from the second to the third.
    corners = sorted(sorted(each) for each in zip(sheet.i, sheet.j, sheet.k, strict=True))
    assert corners in ([[0, 1, 2], [1, 2, 3]], [[0, 1, 3], [0, 2, 3]])


def test_plans_on_a_line_have_no_sheet():
    sheet = figure(result_of((1, 1, 1), (2, 2, 2), (3, 3, 3))).data[-1]
    assert (sheet.type, sheet.mode, sheet.x) == ("scatter3d", "lines", (1, 2, 3))


def test_a_curve_is_dotted_round_the_corner_of_a_jump_and_a_whisker_shows_a_gap():
    drawn = figure(result_of((0, 0), (5, 5), (100, 100, 0.1), objectives=OBJECTIVES[:2]))
    assert [(line.line.dash, line.x, line.y) for line in drawn.data if line.mode == "lines"] == [
        (None, (0, 5, None), (0, 5, None)),
        ("dot", (5, 100, 100, None), (5, 5, 100, None)),
        (None, (100, 90, None), (100, 110, None)),
    ]


@pytest.mark.parametrize(
    ("rows", "options", "axes"),
    [
        ([(1, 0, 1), (2, 0, 2)], {}, ["A, lower is better", "C, higher is better"]),
        ([(1, 1, 1), (2, 2, 2)], {"flat": True}, ["A", "A", "B", "B", "C", "C"]),
        ([(7, 0, 0)], {}, ["A, lower is better"]),
        ([(7, 3, 0)], {}, ["A", "B"]),
        ([], {}, ["A, lower is better"]),
    ],
)
def test_only_objectives_that_say_something_get_an_axis(rows, options, axes):
    drawn = figure(result_of(*rows), **options)
    titles = [axis.title.text for axis in (*drawn.select_xaxes(), *drawn.select_yaxes())]
    assert sorted(filter(None, titles)) == axes
    assert [trace.x for trace in drawn.data[:1]] == [tuple(row[0] for row in rows)] * bool(rows)


def test_a_result_from_a_file_gets_its_models_units_and_names():
    objectives = (Objective("cost", "min"), Objective("agility", "max"))
    result = result_of((1, 1), (2, 2), objectives=objectives, model="contracts")
    layout = figure(result, currency="<b>E</b>").layout
    assert layout.xaxis.title.text == "Cost (&lt;b&gt;E&lt;/b&gt;), lower is better"
    assert layout.annotations[1].text == "Most agile"


def test_one_objective_sets_fronts_and_todays_plan_side_by_side():
    def point(key, value):
        return Point(key, "Plan", {"a": value})

    fronts = [Series("Run", [point(1, 5)]), Series("Without <i>", [point(2, 8)])]
    drawn = figure_json(Chart(OBJECTIVES[:1], fronts, point("current", 9)))
    assert [(trace["y"], trace["x"], trace["customdata"]) for trace in drawn["data"]] == [
        (["Run"], [5], [1]),
        (["Without &lt;i&gt;"], [8], [2]),
        (["Today"], [9], ["current"]),
    ]


def test_plotly_is_imported_only_for_a_figure():
    code = "import sys, optimizer.analysis.figures; sys.exit('plotly' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
