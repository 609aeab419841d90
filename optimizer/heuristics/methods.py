"""From a run's options to a decoder, an algorithm and plans."""

from contextlib import suppress

from optimizer.core.control import Stopped
from optimizer.core.errors import InputError, Problem
from optimizer.core.options import Options
from optimizer.core.results import Plan
from optimizer.heuristics.algorithms import FRONT_METHODS, Values
from optimizer.heuristics.compromise import CompromiseSearch
from optimizer.heuristics.decoding import Decoder
from optimizer.heuristics.search import Search
from optimizer.solver.formulation import Instance

MOST_GENES = 30_000_000


def run_heuristic(
    instance: Instance, decoder: Decoder, values: Values, options: Options
) -> list[Plan]:
    """Search with a decoder. `values` holds every parameter of the method."""
    _check_size(decoder, values)
    control = decoder.control
    search = (Search if options.method in FRONT_METHODS else CompromiseSearch)(
        instance, decoder, options
    )
    with suppress(Stopped):
        if isinstance(search, CompromiseSearch):
            search.run(values)
        else:
            search.evolve(*FRONT_METHODS[options.method](decoder, values), "Searching")
    control.details["heuristic"] = {"preset": options.preset, "parameters": values, **search.facts}
    return search.plans() or search.stand_in.plans()


def _check_size(decoder: Decoder, values: Values) -> None:
    plans = values.get("population") or values["memeplexes"] * values["frogs"]
    plans = max(plans, values.get("archive", 0))
    if plans * decoder.genes > MOST_GENES:
        message = (
            f"A population of {plans:,} plans with {decoder.genes:,} genes each passes the limit "
            f"of {MOST_GENES:,} genes. Use a smaller one, or the default preset."
        )
        raise InputError([Problem("options", None, "parameters", message)])
