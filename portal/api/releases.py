from http import HTTPStatus
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ViewSet

from govprint.home import device_grant
from govprint.ipp.codes import MAX_INTEGER
from govprint.printers.models import Printer
from govprint.refusals import Refusal
from govprint.releases import gate
from govprint.releases.models import Release
from portal.api.access import person_of
from portal.requests import address_of


class NewReleaseSerializer(serializers.Serializer[Any]):
    jobs = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=MAX_INTEGER), max_length=500
    )
    user_code = serializers.CharField(required=False, max_length=100)
    printer = serializers.CharField(required=False, max_length=100)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("user_code" in attrs) == ("printer" in attrs):
            raise serializers.ValidationError("Give either user_code or printer.")
        return attrs


class ReleaseSerializer(serializers.ModelSerializer[Release]):
    jobs = serializers.SerializerMethodField()
    service = serializers.CharField(source="service_slug")
    printer = serializers.CharField(source="printer_name")

    class Meta:
        model = Release
        fields = ("id", "jobs", "service", "printer", "created_at")

    def get_jobs(self, release: Release) -> list[int]:
        return sorted(release.children.values_list("parent", flat=True))


class ReleaseViewSet(ViewSet):
    @extend_schema(request=NewReleaseSerializer, responses={201: ReleaseSerializer})
    def create(self, request: Request) -> Response:
        """Print held jobs at a partner's printer, by its code, or at one of ours."""
        asked = NewReleaseSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        person, given = person_of(request), asked.validated_data
        job_ids = set(given["jobs"])
        gate.wait_until_checked(person, job_ids)
        if "printer" in given:
            release = gate.release(person, job_ids, _printer(given["printer"]))
        else:
            authorization = device_grant.enter_code(person, given["user_code"], address_of(request))
            release = device_grant.approve(authorization, person, job_ids)
        return Response(ReleaseSerializer(release).data, HTTPStatus.CREATED)


def _printer(slug: str) -> Printer:
    if printer := Printer.objects.filter(slug=slug).first():
        return printer
    raise Refusal("unknown_printer", f"There is no printer “{slug}”.", HTTPStatus.NOT_FOUND)
