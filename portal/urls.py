from django.contrib import admin
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path, re_path
from django.views.generic import RedirectView

from portal.forms import AdminSignInForm, SignInForm
from portal.pages import authorizing, jobs, panel, releasing, set_up

admin.site.login_form = AdminSignInForm
sign_in = LoginView.as_view(template_name="portal/sign_in.html", authentication_form=SignInForm)

urlpatterns = [
    path("", jobs.waiting, name="jobs"),
    path("jobs/<int:job_id>/", jobs.detail, name="job"),
    path("jobs/<int:job_id>/password/", jobs.unlock, name="unlock"),
    path("upload/", jobs.upload, name="upload"),
    path("history/", jobs.history, name="history"),
    path("release/", releasing.by_code, name="release"),
    path("release/here/", releasing.at_own_printer, name="release-here"),
    path("releases/<int:release_id>/", releasing.progress, name="progress"),
    path("set-up/", set_up.set_up, name="set-up"),
    path("set-up/keys/<int:key_id>/revoke/", set_up.revoke, name="revoke-key"),
    path("set-up/clients/<int:client_id>/revoke/", set_up.revoke_client, name="revoke-client"),
    path("oauth/authorize/", authorizing.Authorize.as_view(), name="oauth-authorize"),
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("panel/<slug:slug>/", panel.start, name="panel"),
    path("panel/<slug:slug>/guest/", panel.choose_home, name="panel-homes"),
    path("panel/<slug:slug>/visits/<uuid:visit_id>/", panel.visit, name="panel-visit"),
    # For someone who opens a queue's address in a browser.
    re_path(r"^ipp/", RedirectView.as_view(pattern_name="set-up")),
]
