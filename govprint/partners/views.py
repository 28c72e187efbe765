"""The endpoint that another department calls to accept our invitation. See `pairing.py`."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from govprint.http.authorization import bearer_token
from govprint.partners import pairing
from govprint.refusals import Refusal


@csrf_exempt
@require_POST
def accept_invitation(request: HttpRequest) -> HttpResponse:
    secret = bearer_token(request.headers.get("Authorization", "")) or ""
    try:
        return JsonResponse(pairing.accept(secret, request.body))
    except Refusal as refusal:
        return HttpResponse(refusal.message, "text/plain; charset=utf-8", refusal.status)
