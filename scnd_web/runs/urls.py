from django.urls import path

from scnd_web.runs import views

app_name = "runs"
urlpatterns = [
    path("networks/<int:pk>/runs/", views.of_network, name="of-network"),
    path("networks/<int:pk>/runs/new/", views.start, name="start"),
    path("networks/<int:pk>/runs/check/", views.check, name="check"),
    path("runs/", views.index, name="list"),
    path("runs/<int:pk>/", views.detail, name="detail"),
    path("runs/<int:pk>/progress/", views.progress, name="progress"),
    path("runs/<int:pk>/chart/", views.chart, name="chart"),
    path("runs/<int:pk>/about/", views.about, name="about"),
    path("runs/<int:pk>/cancel/", views.cancel, name="cancel"),
    path("runs/<int:pk>/delete/", views.delete, name="delete"),
]
