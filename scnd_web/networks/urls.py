from django.urls import path

from scnd_web.networks.pages import data, grid, history, lifecycle, overview

_NETWORK = "networks/<int:pk>/"
_TABLE = f"{_NETWORK}data/<slug:table>/"

app_name = "networks"
urlpatterns = [
    path("networks/", overview.network_list, name="list"),
    path("networks/new/", lifecycle.new, name="new"),
    path("networks/templates/<slug:model>/", lifecycle.template, name="template"),
    path("networks/deleted/", history.deleted, name="deleted"),
    path("networks/deleted/<int:pk>/restore/", history.restore, name="restore"),
    path("networks/deleted/<int:pk>/erase/", history.erase, name="erase"),
    path(_NETWORK, overview.detail, name="detail"),
    path(f"{_NETWORK}check/", overview.check, name="check"),
    path(f"{_NETWORK}copy/", lifecycle.copy, name="copy"),
    path(f"{_NETWORK}rename/", lifecycle.rename, name="rename"),
    path(f"{_NETWORK}team/", lifecycle.team, name="team"),
    path(f"{_NETWORK}delete/", lifecycle.delete, name="delete"),
    path(f"{_NETWORK}export/<slug:kind>/", lifecycle.export, name="export"),
    path(f"{_NETWORK}history/", history.entries, name="history"),
    path(f"{_NETWORK}history/<int:entry>/", history.entry, name="history-entry"),
    path(f"{_NETWORK}contents/", data.contents, name="contents"),
    path(f"{_NETWORK}data/", data.tables, name="tables"),
    path(f"{_NETWORK}data/more/", data.more, name="more"),
    path(f"{_NETWORK}data/settings/", data.settings, name="settings"),
    path(f"{_NETWORK}data/periods/series/", data.add_periods, name="add-periods"),
    path(_TABLE, data.table, name="table"),
    path(f"{_TABLE}export/", data.export, name="table-export"),
    path(f"{_TABLE}rows/", grid.rows, name="rows"),
    path(f"{_TABLE}matrix/", grid.matrix, name="matrix"),
    path(f"{_TABLE}paste/", grid.paste, name="paste"),
    path(f"{_TABLE}save/", grid.save, name="save"),
    path(f"{_TABLE}consequences/", grid.consequences, name="consequences"),
    path(f"{_TABLE}move/", grid.move, name="move"),
]
