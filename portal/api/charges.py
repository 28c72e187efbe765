"""The call that lists a person's charges."""

from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.viewsets import GenericViewSet

from govprint.accounting.models import Charge
from portal.api.access import person_of


class ChargeSerializer(serializers.ModelSerializer[Charge]):
    job = serializers.IntegerField(source="job_id")

    class Meta:
        model = Charge
        fields = (
            *("id", "job", "impressions", "color_impressions", "sheets", "estimated"),
            *("service", "service_name", "printer", "printed_at"),
        )


class ChargeViewSet(ListModelMixin, GenericViewSet[Charge]):
    """What the person has been charged for printing, here and at partners."""

    queryset = Charge.objects.none()
    serializer_class = ChargeSerializer

    def get_queryset(self) -> QuerySet[Charge]:
        return person_of(self.request).charges.all()
