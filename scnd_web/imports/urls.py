from django.urls import path

from scnd_web.imports.pages import mapping, uploads

_NETWORK = "networks/<int:pk>/"

app_name = "imports"
urlpatterns = [
    path("networks/upload/", uploads.upload, name="upload"),
    path("networks/imports/<uuid:token>/", uploads.accept, name="accept"),
    path("networks/imports/<uuid:token>/map/", mapping.map_file, name="map"),
    path(f"{_NETWORK}import/", uploads.into_network, name="network"),
    path(f"{_NETWORK}data/<slug:table>/import/", uploads.into_table, name="table"),
    path(f"{_NETWORK}mappings/<int:saved>/", uploads.saved_mapping, name="mapping"),
]
