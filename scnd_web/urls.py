from django.urls import include, path

from scnd_web.common import views

APPS = (
    "networks",
    "imports",
    "experts",
    "runs",
    "decisions",
    "scenarios",
    "studies",
    "stress",
    "maps",
)
api = [path("", include(f"scnd_web.{app}.api_urls")) for app in APPS]

urlpatterns = [
    path("", views.home, name="home"),
    path("api/schema/", views.Schema.as_view(), name="schema"),
    path("api/docs/", views.api_docs, name="api-docs"),
    path("api/v1/", include((api, "api"))),
    *(path("", include(f"scnd_web.{app}.urls")) for app in ("accounts", "health", *APPS)),
]

handler400 = views.bad_request
handler403 = views.forbidden
handler404 = views.not_found
handler500 = views.server_error
