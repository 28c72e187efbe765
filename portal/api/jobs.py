from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.http import QueryDict
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from govprint.jobs import checking
from govprint.jobs.models import Job
from portal.api.access import person_of
from portal.forms import UploadForm
from portal.uploads import submit_upload


class JobSerializer(serializers.ModelSerializer[Job]):
    state_reasons = serializers.ListField(child=serializers.CharField())
    changes = serializers.ListField(child=serializers.CharField())
    ticket = serializers.SerializerMethodField()

    class Meta:
        model = Job
        fields = (
            *("id", "name", "state", "state_reasons", "state_message", "ticket", "changes"),
            *("pages", "color_pages", "impressions", "sheets", "created_at", "completed_at"),
        )

    def get_ticket(self, job: Job) -> dict[str, Any]:
        return asdict(job.ticket)


class PasswordSerializer(serializers.Serializer[Any]):
    document_password = serializers.CharField(max_length=1023, trim_whitespace=False)


class JobViewSet(ReadOnlyModelViewSet[Job]):
    queryset = Job.objects.none()
    serializer_class = JobSerializer
    lookup_value_regex = "[0-9]{1,10}"

    def get_queryset(self) -> QuerySet[Job]:
        return Job.objects.submitted_by(person_of(self.request))

    @extend_schema(request=OpenApiTypes.OBJECT, responses={201: JobSerializer})
    def create(self, request: Request) -> Response:
        """Upload a document to the pull queue."""
        fields = _with_underscores(request.POST)
        form = UploadForm(fields, request.FILES)
        if unknown := sorted(fields.keys() - {*form.fields, "name", "document_password"}):
            raise ValidationError({unknown[0]: "There is no such field."})
        if not form.is_valid():
            raise ValidationError(
                {name: list(map(str, said)) for name, said in form.errors.items()}
            )
        upload, name = form.cleaned_data["file"], fields.get("name", "")
        job = submit_upload(
            person_of(request), upload, form.ticket(), name, fields.get("document_password", "")
        )
        return Response(JobSerializer(job).data, HTTPStatus.CREATED)

    @extend_schema(request=PasswordSerializer)
    @action(detail=True, methods=["post"])
    def unlock(self, request: Request, pk: str) -> Response:
        """Give the password of a job that is held with document-password-error."""
        job, given = self.get_object(), PasswordSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        checking.unlock(job, given.validated_data["document_password"])
        return Response(JobSerializer(job).data)


def _with_underscores(given: QueryDict) -> QueryDict:
    """Ticket fields may also be spelt as IPP spells them."""
    fields = QueryDict(mutable=True)
    for name, values in given.lists():
        if name == "finishings":
            listed = (part.strip() for value in values for part in value.split(","))
            values = [part for part in dict.fromkeys(listed) if part not in ("", "none")]
        fields.setlist(name.replace("-", "_"), values)
    return fields
