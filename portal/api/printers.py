"""The call that lists our printers."""

from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.viewsets import GenericViewSet

from govprint.printers.models import Printer
from portal.api.fields import strings


class PrinterSerializer(serializers.ModelSerializer[Printer]):
    media = strings()
    finishings = strings()
    problem = serializers.CharField(allow_blank=True)

    class Meta:
        model = Printer
        fields = (
            *("slug", "name", "location", "color", "duplex", "media", "finishings"),
            *("takes_guests", "problem"),
        )


class PrinterViewSet(ListModelMixin, GenericViewSet[Printer]):
    """The department's own printers that are in service."""

    queryset = Printer.objects.filter(is_active=True)
    serializer_class = PrinterSerializer
