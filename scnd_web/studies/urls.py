from django.urls import path

from scnd_web.studies import views
from scnd_web.studies.models import Comparison, Study

_STUDY, _COMPARISON = {"kind": Study}, {"kind": Comparison}

app_name = "studies"
urlpatterns = [
    path("studies/", views.index, name="list"),
    path("networks/<int:pk>/studies/", views.of_network, name="of-network"),
    path("networks/<int:pk>/studies/new/", views.new_study, name="new-study"),
    path("networks/<int:pk>/studies/compare/", views.new_comparison, name="new-comparison"),
    path("studies/<int:pk>/", views.study, name="study"),
    path("studies/<int:pk>/export/<str:format>/", views.study_export, name="study-export"),
    path("studies/<int:pk>/cancel/", views.cancel, _STUDY, name="study-cancel"),
    path("studies/<int:pk>/delete/", views.delete, _STUDY, name="study-delete"),
    path("studies/comparisons/<int:pk>/", views.comparison, name="comparison"),
    path("studies/comparisons/<int:pk>/chart/", views.comparison_chart, name="comparison-chart"),
    path(
        "studies/comparisons/<int:pk>/export/<str:format>/",
        views.comparison_export,
        name="comparison-export",
    ),
    path("studies/comparisons/<int:pk>/cancel/", views.cancel, _COMPARISON, "comparison-cancel"),
    path("studies/comparisons/<int:pk>/delete/", views.delete, _COMPARISON, "comparison-delete"),
]
