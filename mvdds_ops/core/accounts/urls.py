"""The parts of allauth that are in use. There is no sign-up, and an administrator resets passwords."""

from allauth.account import views
from allauth.socialaccount import views as sso_views
from django.urls import include, path
from django.views.generic import RedirectView

to_sign_in = RedirectView.as_view(pattern_name="account_login", query_string=True)

urlpatterns = [
    path("admin/login/", views.login, name="account_login"),
    path("accounts/logout/", views.logout, name="account_logout"),
    path("accounts/inactive/", views.account_inactive, name="account_inactive"),
    path("accounts/reauthenticate/", views.reauthenticate, name="account_reauthenticate"),
    path("accounts/2fa/", include("allauth.mfa.urls")),
    path("accounts/", include("allauth.socialaccount.providers.openid_connect.urls")),
    path("accounts/sso/cancelled/", sso_views.login_cancelled, name="socialaccount_login_cancelled"),
    # allauth's own pages link to these two.
    path("accounts/signup/", to_sign_in, name="account_signup"),
    path("accounts/sso/", to_sign_in, name="socialaccount_connections"),
]
