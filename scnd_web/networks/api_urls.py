from django.urls import path

from scnd_web.networks.api import history, networks, tables

_TABLE = "networks/<int:pk>/tables/<slug:table>/"
_ENTRY = "networks/<int:pk>/history/<int:entry>/"
_DELETED = "networks/deleted/"

urlpatterns = [
    path("models/", networks.ModelList.as_view(), name="models"),
    path("models/<slug:model>/template/", networks.ModelTemplate.as_view(), name="model-template"),
    path("networks/", networks.NetworkList.as_view(), name="networks"),
    path("networks/<int:pk>/", networks.NetworkDetail.as_view(), name="network"),
    path("networks/<int:pk>/copy/", networks.NetworkCopy.as_view(), name="network-copy"),
    path("networks/<int:pk>/team/", networks.NetworkTeam.as_view(), name="network-team"),
    path("networks/<int:pk>/check/", networks.NetworkCheck.as_view(), name="network-check"),
    path(
        "networks/<int:pk>/export/<slug:kind>/",
        networks.NetworkExport.as_view(),
        name="network-export",
    ),
    path(_TABLE, tables.TableRows.as_view(), name="table"),
    path(f"{_TABLE}<int:row>/", tables.TableRow.as_view(), name="table-row"),
    path(f"{_TABLE}export/", tables.TableExport.as_view(), name="table-export"),
    path("networks/<int:pk>/history/", history.EntryList.as_view(), name="history"),
    path(_ENTRY, history.EntryDetail.as_view(), name="history-entry"),
    path(f"{_ENTRY}tables/<slug:table>/", history.EntryRows.as_view(), name="history-rows"),
    path(f"{_ENTRY}undo/", history.EntryUndo.as_view(), name="history-undo"),
    path(_DELETED, history.DeletedList.as_view(), name="deleted-networks"),
    path(f"{_DELETED}<int:pk>/", history.DeletedNetwork.as_view(), name="deleted-network"),
    path(f"{_DELETED}<int:pk>/restore/", history.Restore.as_view(), name="network-restore"),
]
