from django.urls import path

from scnd_web.imports import api

_NETWORK = "networks/<int:pk>/"

urlpatterns = [
    path(f"{_NETWORK}imports/", api.Import.as_view(), name="import"),
    path(f"{_NETWORK}imports/guess/", api.Guess.as_view(), name="import-guess"),
    path(f"{_NETWORK}mappings/", api.MappingList.as_view(), name="mappings"),
    path(f"{_NETWORK}mappings/<int:saved>/", api.MappingDetail.as_view(), name="mapping"),
]
