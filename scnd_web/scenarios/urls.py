from django.urls import path

from scnd_web.scenarios.pages import editor, overview

app_name = "scenarios"
urlpatterns = [
    path("networks/<int:pk>/scenarios/", overview.index, name="list"),
    path("networks/<int:pk>/scenarios/run/", overview.run, name="run"),
    path("networks/<int:pk>/scenarios/options/", overview.options, name="options"),
    path("networks/<int:pk>/scenarios/cancel/", overview.cancel, name="cancel"),
    path("networks/<int:pk>/scenarios/chart/", overview.chart, name="chart"),
    path("networks/<int:pk>/scenarios/export/<str:format>/", overview.export, name="export"),
    path("scenarios/<int:pk>/", editor.show, name="scenario"),
    path("scenarios/<int:pk>/preview/", editor.preview, name="preview"),
    path("scenarios/<int:pk>/change/", editor.save_change, name="change"),
    path("scenarios/<int:pk>/arrange/", editor.arrange, name="arrange"),
    path("scenarios/<int:pk>/copy/", editor.copy, name="copy"),
    path("scenarios/<int:pk>/delete/", editor.delete, name="delete"),
    path("scenarios/<int:pk>/workbook/", editor.workbook, name="workbook"),
]
