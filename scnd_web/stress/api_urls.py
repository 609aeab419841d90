from django.urls import path

from scnd_web.stress import api

urlpatterns = [
    path("networks/<int:id>/stress-tests/", api.NetworkStressTests.as_view(), name="stress-tests"),
    path("stress-tests/<int:id>/", api.StressTestDetail.as_view(), name="stress-test"),
    path("stress-tests/<int:id>/workbook/", api.StressWorkbook.as_view(), name="stress-workbook"),
    path("stress-tests/<int:id>/cancel/", api.StressTestCancel.as_view(), name="stress-cancel"),
]
