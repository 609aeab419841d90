from django.urls import path

from scnd_web.decisions.pages import compare, entry, front, plan, records, today

app_name = "decisions"
urlpatterns = [
    path("runs/<int:pk>/front/", front.front_page, name="front"),
    path("runs/<int:pk>/front/narrowing/", front.apply_filters, name="narrowing"),
    path("runs/<int:pk>/front/waiting/", front.waiting, name="waiting"),
    path("runs/<int:pk>/front/add-plan/", front.add_plan, name="add-plan"),
    path("runs/<int:pk>/front/what-if/", front.what_if, name="what-if"),
    path("runs/<int:pk>/compare/", compare.compare, name="compare"),
    path("plans/<int:pk>/", plan.plan_page, name="plan"),
    path("plans/<int:pk>/views/<str:name>/", plan.plan_view, name="plan-view"),
    path("plans/<int:pk>/capacity-worth/", plan.capacity_worth, name="capacity-worth"),
    path("plans/<int:pk>/shortlist/", plan.shortlist, name="shortlist"),
    path("plans/<int:pk>/choose/", plan.choose, name="choose"),
    path("plans/<int:pk>/workbook/", plan.workbook, name="workbook"),
    path("plans/<int:pk>/actions/", plan.actions, name="actions"),
    path("plans/<int:pk>/brief/", plan.brief, name="brief"),
    path("plans/<int:pk>/next-horizon/", plan.next_horizon, name="next-horizon"),
    path("networks/<int:pk>/current-plan/", today.today_page, name="today"),
    path("networks/<int:pk>/current-plan/enter/", entry.enter, name="today-enter"),
    path("networks/<int:pk>/current-plan/remove/", today.remove, name="today-remove"),
    path("networks/<int:pk>/current-plan/template/", today.template, name="today-template"),
    path("networks/<int:pk>/current-plan/views/<str:name>/", today.today_view, name="today-view"),
    path("networks/<int:pk>/decisions/", records.of_network, name="records"),
    path("networks/<int:pk>/decisions/erase/", records.erase, name="erase"),
    path("decisions/", records.index, name="list"),
]
