from django.urls import path

from scnd_web.accounts import single_sign_on, views

app_name = "accounts"
urlpatterns = [
    path("login/", views.Login.as_view(), name="login"),
    path("login/sso/", single_sign_on.start, name="sso"),
    path("login/sso/done/", single_sign_on.finish, name="sso-done"),
    path("logout/", views.Logout.as_view(), name="logout"),
    path("setup/<slug:code>/", views.setup, name="setup"),
    path("password/<slug:uidb64>/<slug:token>/", views.SetPassword.as_view(), name="set-password"),
    path("account/", views.account, name="account"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
    path("people/", views.people, name="people"),
    path("people/<int:pk>/", views.person, name="person"),
    path("teams/", views.teams, name="teams"),
    path("teams/<int:pk>/", views.team, name="team"),
]
