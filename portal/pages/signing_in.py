"""One sign-in page for the portal and for admin: single sign-on, a password, or both."""

from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.views import LoginView, redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from govprint.audit import trail
from govprint.audit.models import Action
from govprint.directory.identities import person_for
from govprint.people.models import Person
from govprint.refusals import Refusal
from portal import identity_provider
from portal.forms.accounts import SignInForm
from portal.pages.errors import problem
from portal.request_info import next_page

# The session key for the page to go on to, kept while the browser is at the identity provider.
_NEXT = "after_sign_in"


class SignIn(LoginView):
    """The sign-in page. With no passwords, a person who is sent here goes on to single sign-on."""

    template_name = "portal/sign_in.html"
    authentication_form = SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # With no page to go on to, they have just signed out, and must not be signed in again.
        if not settings.LOCAL_PASSWORDS and "next" in request.GET:
            return single_sign_on(request)
        return super().get(request, *args, **kwargs)


def sign_in_to_admin(request: HttpRequest) -> HttpResponse:
    """Takes the place of admin's own sign-in page, and turns away a person who has no role."""
    if request.user.is_authenticated and not request.user.is_staff:
        advice = _("Your account has no role in admin. Ask your administrator.")
        return problem(request, _("You cannot open admin"), advice, HTTPStatus.FORBIDDEN)
    return redirect_to_login(next_page(request, reverse("admin:index")))


@require_safe
def single_sign_on(request: HttpRequest) -> HttpResponse:
    """Sends the browser to the identity provider."""
    if not settings.OIDC_ISSUER:
        raise Http404
    request.session[_NEXT] = next_page(request, reverse("jobs"))
    try:
        return identity_provider.send_to_provider(request)
    except Refusal as refusal:
        return _failed(request, refusal)


@require_safe
def back_from_provider(request: HttpRequest) -> HttpResponse:
    """Signs in the person whom the identity provider has vouched for."""
    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        claims = identity_provider.claims_on_return(request)
        person = person_for(claims, request.user if isinstance(request.user, Person) else None)
    except Refusal as refusal:
        trail.record(Action.FAILED_SIGN_IN, "", f"Single sign-on: {refusal.code}")
        return _failed(request, refusal)
    onward = request.session.pop(_NEXT, reverse("jobs"))
    login(request, person)
    return redirect(onward)


def _failed(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    return problem(request, _("You are not signed in"), refusal.message, refusal.status)
