from django.urls import path

from scnd_web.decisions.api import fronts, plans, records, worth

_VIEWS = {
    "runs/<int:id>/front/": (fronts.RunFront, "run-front"),
    "runs/<int:id>/comparison/": (fronts.RunComparison, "run-comparison"),
    "runs/<int:id>/additions/": (fronts.RunAdditions, "run-additions"),
    "runs/<int:id>/variants/": (fronts.RunWhatIfs, "run-variants"),
    "plans/<int:id>/explanation/": (plans.PlanExplanation, "plan-explanation"),
    "plans/<int:id>/views/": (plans.PlanViews, "plan-views"),
    "plans/<int:id>/capacity-worth/": (worth.PlanCapacityWorth, "plan-capacity-worth"),
    "plans/<int:id>/actions/": (plans.PlanActions, "plan-actions"),
    "plans/<int:id>/workbook/": (plans.PlanWorkbook, "plan-workbook"),
    "plans/<int:id>/shortlist/": (plans.PlanShortlist, "plan-shortlist"),
    "plans/<int:id>/choose/": (plans.PlanChoose, "plan-choose"),
    "plans/<int:id>/next-horizon/": (plans.PlanNextHorizon, "plan-next-horizon"),
    "networks/<int:id>/current-plan/": (records.NetworkTodaysPlan, "current-plan"),
    "networks/<int:id>/shortlist/": (records.NetworkShortlist, "shortlist"),
    "networks/<int:id>/decisions/": (records.NetworkDecisions, "network-decisions"),
    "networks/<int:id>/decisions/erase/": (records.EraseDecisions, "erase-decisions"),
    "decisions/": (records.DecisionList, "decisions"),
}
urlpatterns = [path(route, view.as_view(), name=name) for route, (view, name) in _VIEWS.items()]
