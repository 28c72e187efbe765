"""The context processor that gives every template the service's name, language and sign-ins."""

from django.conf import settings
from django.http import HttpRequest
from django.utils.translation import get_language


def service(request: HttpRequest) -> dict[str, object]:
    language = get_language()
    return {
        "service_name": settings.SERVICE_NAME,
        "language": language,
        "other_language": next(each for each in settings.LANGUAGES if each[0] != language),
        "has_single_sign_on": bool(settings.OIDC_ISSUER),
        "has_passwords": settings.LOCAL_PASSWORDS,
    }
