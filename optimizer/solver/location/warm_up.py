"""The smallest problem that calls every compiled loop."""

import numpy as np

from optimizer.solver.location.compiling import cache_folder
from optimizer.solver.location.cuts import Features
from optimizer.solver.location.master import Master, Region
from optimizer.solver.location.problem import Problem
from optimizer.solver.location.routing import Router
from optimizer.solver.questions import Question


def warm_up() -> None:
    """Serve one customer from one site."""
    problem = Problem(
        commodity=np.array([0]),
        tail=np.array([0]),
        head=np.array([1]),
        rates=np.ones((1, 1)),
        demand=np.ones((1, 1)),
        source=np.array([True]),
        initial=np.array([False]),
        minimum=np.zeros(1),
        capacity=np.ones((1, 1, 1)),
        shared=np.ones((1, 1)),
        use=np.ones((1, 1)),
        allowed=np.ones((1, 1, 2), dtype=bool),
        keep=np.ones((1, 1, 1, 1)),
        sign=np.ones((1, 1, 1)),
        cancel=np.ones((1, 1, 1)),
        members=np.zeros((0, 1), dtype=bool),
        least_open=np.zeros((0, 1)),
        most_open=np.zeros((0, 1)),
        limits=np.array([np.inf]),
        whole_units=False,
    )
    features = Features(problem, Router(problem))
    master = Master(features, Question.weighted(np.ones(1), problem.limits), features.rows(0))
    master.solve(Region(problem.allowed, problem.source), None, np.inf)
    if folder := cache_folder():
        (folder / "complete").touch()
