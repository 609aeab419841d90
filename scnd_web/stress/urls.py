from django.urls import path

from scnd_web.stress import pages

app_name = "stress"
urlpatterns = [
    path("networks/<int:pk>/decisions/stress-tests/", pages.ask, name="ask"),
    path("decisions/stress-tests/<int:pk>/", pages.test_page, name="test"),
    path("decisions/stress-tests/<int:pk>/workbook/", pages.workbook, name="workbook"),
    path("decisions/stress-tests/<int:pk>/cancel/", pages.cancel, name="cancel"),
    path("decisions/stress-tests/<int:pk>/delete/", pages.delete, name="delete"),
]
