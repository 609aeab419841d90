from django.urls import path

from scnd_web.maps import api

urlpatterns = [
    path("networks/<int:pk>/input/", api.Input.as_view(), name="input"),
    path("networks/<int:pk>/greenfield/", api.Greenfield.as_view(), name="greenfield"),
    path("networks/<int:pk>/greenfield/sites/", api.NewSites.as_view(), name="greenfield-sites"),
]
