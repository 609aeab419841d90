"""A manager's limits, priorities and partner filter, as an address keeps them."""

import math

from django.http import QueryDict

from optimizer.analysis import Filters
from optimizer.core import InputError, Problem, quoted, suggestion
from scnd_web.decisions.fronts import Front

LIMIT, PRIORITY, WITH, WITHOUT = "limit_", "priority_", "with", "without"


def read_filters(query: QueryDict, front: Front) -> tuple[Filters, list[Problem]]:
    """The filters that can be understood, and a problem for each that cannot."""
    problems: list[Problem] = []
    objectives = [each.name for each in front.objectives]
    measures = [each.name for each in front.measures if each.limit]

    def numbers(prefix: str, known: list[str], least: float, most: float) -> dict[str, float]:
        found = {}
        for key in [key for key in query if key.startswith(prefix) and query[key] != ""]:
            name, number = key.removeprefix(prefix), _number(str(query[key]))
            if name not in known:
                fault = f"{quoted(name)} is not one of {', '.join(known)}."
            elif not math.isfinite(number):
                fault = f"{quoted(query[key])} is not a number."
            elif not least <= number <= most:
                fault = f"{quoted(query[key])} is not from {least:g} to {most:g}."
            else:
                found[name] = number
                continue
            problems.append(Problem(None, None, quoted(key)[1:-1], fault))
        return found

    def names(key: str) -> frozenset[str]:
        given, known = set(query.getlist(key)) - {""}, front.outline.roles
        for name in sorted(given - known.keys()):
            fault = f"{quoted(name)} is not in this run.{suggestion(name, known)}"
            problems.append(Problem(None, None, key, fault))
        return frozenset(given & known.keys())

    filters = Filters(
        numbers(LIMIT, objectives + measures, -math.inf, math.inf),
        numbers(PRIORITY, objectives, 0, Filters.MOST_PRIORITY),
        names(WITH),
        names(WITHOUT),
    )
    return filters, problems


def strict_filters(query: QueryDict, front: Front) -> Filters:
    filters, problems = read_filters(query, front)
    if problems:
        raise InputError(problems)
    return filters


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
