"""When a search meets no feasible plan, only the solver can say whether there is one."""

from contextlib import suppress
from dataclasses import replace

from optimizer.core.control import Control, Stopped
from optimizer.core.options import Options
from optimizer.core.results import Plan
from optimizer.solver.formulation import Instance
from optimizer.solver.methods import payoff_plans

# Any feasible plan answers the question, so it need hardly be proven.
_GAP = 0.2


class StandIn:
    """Both ways of asking raise Infeasible if the solver proves that no plan exists."""

    def __init__(self, instance: Instance, options: Options, control: Control) -> None:
        self._instance, self._options, self._control = instance, options, control
        self._plan: Plan | None = None
        self._looked = False

    def look_early(self) -> None:
        """Spare an impossible network the whole search, but leave the search most of the time."""
        if not self._looked:
            self._looked = True
            self._ask(self._control.remaining / 4)

    def plans(self) -> list[Plan]:
        if self._plan is None and not self._control.should_stop():
            self._ask(self._control.remaining)
        if self._plan is None:
            self._control.check()
            return []
        within = " within the limits" if self._options.limits else ""
        self._control.details["stand_in"] = True
        self._control.add_notice(
            f"The search found no plan{within} that meets every rule, but such plans exist. "
            "This one comes from the exact solver. Use the exact method to see the others."
        )
        return [replace(self._plan, gap=None)]

    def _ask(self, seconds: float) -> None:
        rough = Options(gap=_GAP, limits=self._options.limits, threads=self._options.threads)
        with suppress(Stopped):
            control = Control(seconds, self._control.cancel)
            self._plan = next(iter(payoff_plans(self._instance, rough, control)), None)
