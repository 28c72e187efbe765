"""The calls for saved jobs: saving, finding and copying them, and managing one's own."""

from http import HTTPStatus

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from govprint.jobs import saving
from govprint.jobs.cancellation import discard
from govprint.jobs.checking import wait_until_checked
from govprint.jobs.models import Audience, Job
from govprint.jobs.protection import Credentials
from govprint.printers.queues import pull_queue
from govprint.releases.reprints import copy_of, passes_for
from portal.api.access import person_of
from portal.api.fields import ID_PATTERN, SecretsSerializer, Strict, secret, validated
from portal.api.jobs import FileSerializer, JobSerializer

SEARCH = OpenApiParameter("q", str, description="Words of its name, or of its owner's UPN.")


class SavedJobSerializer(serializers.ModelSerializer[Job]):
    owner = serializers.CharField(source="user_name")
    group = serializers.CharField(source="saved_group", allow_null=True)
    needs = serializers.SerializerMethodField()
    expires_at = serializers.DateTimeField()

    class Meta:
        model = Job
        fields = (
            "id",
            "name",
            "owner",
            "pages",
            "audience",
            "group",
            "needs",
            "created_at",
            "expires_at",
        )

    def get_needs(self, job: Job) -> list[str]:
        """Lists the kinds of secret that must be given to print the job."""
        if (protection := job.protection) is None:
            return []
        others = {"token": protection.token_holder_id, "certificate": protection.certificate}
        return [*protection.verifiers, *(name for name, value in others.items() if value)]


class NewSavedJobSerializer(FileSerializer):
    """A document to save, with its print options, its secrets and who may find it.

    What policy forbids is changed, and the job's `changes` say how.
    """

    password = secret(required=False)
    audience = serializers.ChoiceField(
        Audience.values, required=False, help_text="By default, public if it has a secret."
    )
    group = serializers.CharField(max_length=150, required=False)


class NameSerializer(Strict):
    name = serializers.CharField(max_length=255)


class NewPasswordSerializer(SecretsSerializer):
    """The new password, with whichever secrets protect the job at present."""

    new_password = secret()


class ReprintSerializer(serializers.ModelSerializer[Job]):
    person = serializers.CharField(source="user_name")
    printer = serializers.CharField(source="device_name", allow_blank=True)

    class Meta:
        model = Job
        fields = ("id", "person", "state", "printer", "created_at", "completed_at")


@extend_schema_view(list=extend_schema(parameters=[SEARCH]))
class SavedJobViewSet(ReadOnlyModelViewSet[Job]):
    """The saved jobs that the person can find."""

    queryset = Job.objects.none()
    serializer_class = SavedJobSerializer
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> QuerySet[Job]:
        found = saving.find(person_of(self.request), self.request.GET.get("q", ""))
        return found.select_related("protection", "saved_group")

    @extend_schema(
        request={"multipart/form-data": NewSavedJobSerializer}, responses={201: JobSerializer}
    )
    def create(self, request: Request) -> Response:
        """Uploads a document and saves it. It can be found once it has been checked."""
        person, asked = person_of(request), validated(NewSavedJobSerializer, request)
        given = asked.validated_data
        usual = Audience.PUBLIC if Credentials.typed(given) else Audience.OWNER
        audience = given.get("audience", Audience.GROUP if "group" in given else usual)
        job = asked.submit(
            person, saving.Saving().shared_with(audience, given.get("group", ""), person)
        )
        wait_until_checked(person.pk, [job.pk], seconds=3)
        job.refresh_from_db()
        return Response(JobSerializer(job).data, HTTPStatus.CREATED)

    @extend_schema(request=NameSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Renames a saved job. Only its owner may."""
        job = self._own()
        saving.rename(job, validated(NameSerializer, request).validated_data["name"])
        return Response(SavedJobSerializer(job).data)

    def destroy(self, request: Request, pk: str) -> Response:
        """Deletes a saved job, and any copies of it that are waiting. Only its owner may."""
        discard(self._own())
        return Response(status=HTTPStatus.NO_CONTENT)

    @extend_schema(request=NewPasswordSerializer)
    @action(detail=True, methods=["post"])
    def password(self, request: Request, pk: str) -> Response:
        """Changes a saved job's password, given its present secrets. Only its owner may."""
        job, given = self._own(), validated(NewPasswordSerializer, request).validated_data
        passes = passes_for(person_of(request), {job.pk: Credentials.typed(given)})
        saving.change_password(job, passes, given["new_password"])
        return Response(SavedJobSerializer(job).data)

    @extend_schema(request=SecretsSerializer, responses={201: JobSerializer})
    @action(detail=True, methods=["post"])
    def copy(self, request: Request, pk: str) -> Response:
        """Copies a saved job to the person's own waiting jobs, for one printing."""
        job, person = self.get_object(), person_of(request)
        given = Credentials.typed(validated(SecretsSerializer, request).validated_data)
        copy = copy_of(job, passes_for(person, {job.pk: given}), person, pull_queue())
        return Response(JobSerializer(copy).data, HTTPStatus.CREATED)

    @extend_schema(responses=ReprintSerializer(many=True))
    @action(detail=True)
    def reprints(self, request: Request, pk: str) -> Response:
        """Lists who has taken a copy of a saved job. Only its owner may ask."""
        page = self.paginate_queryset(self._own().reprints.all())
        return self.get_paginated_response(ReprintSerializer(page, many=True).data)

    def _own(self) -> Job:
        job = self.get_object()
        if job.owner != person_of(self.request):
            raise PermissionDenied("Only its owner can do this.")
        return job
