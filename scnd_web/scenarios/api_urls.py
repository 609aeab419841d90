from django.urls import path

from scnd_web.scenarios import api

_OF_NETWORK = "networks/<int:id>/scenarios/"

urlpatterns = [
    path("models/<slug:model>/changes/", api.ChangeChoices.as_view(), name="change-choices"),
    path(_OF_NETWORK, api.NetworkScenarios.as_view(), name="network-scenarios"),
    path(f"{_OF_NETWORK}runs/", api.ScenarioRuns.as_view(), name="scenario-runs"),
    path(f"{_OF_NETWORK}cancel/", api.ScenarioCancel.as_view(), name="scenario-cancel"),
    path(f"{_OF_NETWORK}comparison/", api.Compared.as_view(), name="scenario-comparison"),
    path(f"{_OF_NETWORK}export/<str:kind>/", api.Export.as_view(), name="scenario-export"),
    path("scenarios/<int:id>/", api.ScenarioDetail.as_view(), name="scenario"),
    path("scenarios/<int:id>/network/", api.ScenarioNetwork.as_view(), name="scenario-network"),
]
