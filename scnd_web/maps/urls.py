from django.urls import path

from scnd_web.maps import customer_list, pages

app_name = "maps"
urlpatterns = [
    path("networks/from-customers/", customer_list.start, name="customer-list"),
    path("networks/<int:pk>/greenfield/", pages.greenfield, name="greenfield"),
    path("networks/<int:pk>/greenfield/proposals/", pages.proposals, name="proposals"),
    path("networks/<int:pk>/greenfield/sites/", pages.add_sites, name="add-sites"),
]
