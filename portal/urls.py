from django.contrib.auth.views import LogoutView
from django.urls import include, path
from django.views.i18n import set_language

from portal.pages import authorizing, jobs, releasing, saved, set_up, signing_in, uploading
from portal.panel import guests, own_people, screen

_panel = [
    path("", screen.start, name="panel"),
    path("guest/", guests.choose_home, name="panel-homes"),
    path("visit/", guests.visit, name="panel-visit"),
    path("code/", own_people.ask_for_code, name="panel-code"),
    path("turn/", own_people.turn, name="panel-turn"),
    path("pin/", own_people.pin, name="panel-pin"),
    path("saved/", own_people.saved_jobs, name="panel-saved-jobs"),
    path("saved/<int:job_id>/", own_people.saved_jobs, name="panel-saved-job"),
]

urlpatterns = [
    path("", jobs.waiting, name="jobs"),
    path("jobs/<int:job_id>/", jobs.detail, name="job"),
    path("jobs/<int:job_id>/delete/", jobs.delete, name="delete-job"),
    path("jobs/<int:job_id>/password/", uploading.unlock, name="unlock"),
    path("jobs/<int:job_id>/pages/<int:page>/", jobs.picture, {"size": "page"}, name="page"),
    path(
        "jobs/<int:job_id>/thumbnail/",
        jobs.picture,
        {"page": 1, "size": "thumbnail"},
        name="thumbnail",
    ),
    path("upload/", uploading.upload, name="upload"),
    path("history/", jobs.history, name="history"),
    path("saved/", saved.listing, name="saved-jobs"),
    path("saved/new/", uploading.save, name="save"),
    path("saved/<int:job_id>/", saved.detail, name="saved-job"),
    path("saved/<int:job_id>/manage/", saved.manage, name="manage-saved-job"),
    path("release/", releasing.by_code, name="release"),
    path("release/here/", releasing.at_own_printer, name="release-here"),
    path("releases/<int:release_id>/", releasing.progress, name="progress"),
    path("set-up/", set_up.set_up, name="set-up"),
    path("set-up/printer.mobileconfig", set_up.apple_profile, name="apple-profile"),
    path("set-up/keys/<int:key_id>/revoke/", set_up.revoke, name="revoke-key"),
    path("set-up/clients/<int:client_id>/revoke/", set_up.revoke_client, name="revoke-client"),
    path("oauth/authorize/", authorizing.Authorize.as_view(), name="oauth-authorize"),
    path("sign-in/", signing_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/work-account/", signing_in.single_sign_on, name="single-sign-on"),
    path("sign-in/return/", signing_in.back_from_provider, name="single-sign-on-return"),
    path("admin/login/", signing_in.sign_in_to_admin, name="admin-sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("language/", set_language, name="language"),
    path("panel/<slug:slug>/", include(_panel)),
]
