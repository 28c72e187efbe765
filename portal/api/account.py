"""The calls for a person's account: what they may print, and their keys and print clients."""

from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from oauth2_provider.models import Application
from rest_framework import serializers
from rest_framework.mixins import DestroyModelMixin, ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet

from govprint.accounting.quota import balances_of
from govprint.home import print_clients
from govprint.partners.models import Partner
from govprint.people.keys import issue_for_use
from govprint.people.models import Key
from govprint.policy.effective import policy_for
from govprint.printers.queues import infrastructure_queue, pull_queue
from portal.api.access import person_of
from portal.api.fields import ID_PATTERN, Strict, strings, validated
from portal.uploads import upload_policy


class PolicySerializer(serializers.Serializer[Any]):
    printing = serializers.BooleanField()
    color = serializers.BooleanField()
    one_sided = serializers.BooleanField()
    media = strings()
    max_copies = serializers.IntegerField(allow_null=True)
    max_pages = serializers.IntegerField(allow_null=True)


class BalanceSerializer(serializers.Serializer[Any]):
    measure = serializers.CharField()
    period = serializers.CharField()
    allowed = serializers.IntegerField()
    left = serializers.IntegerField()
    shared = serializers.BooleanField()


class AccountSerializer(serializers.Serializer[Any]):
    upn = serializers.CharField()
    name = serializers.CharField(allow_blank=True)
    pull_queue = serializers.CharField()
    policy = PolicySerializer()
    partners = strings(help_text="Where they may print as a guest.")
    quotas = BalanceSerializer(many=True)


class AccountView(APIView):
    @extend_schema(responses=AccountSerializer)
    def get(self, request: Request) -> Response:
        """Returns the person, their policy at the pull queue, and what is left of their quotas."""
        person, partners = person_of(request), Partner.objects.filter(is_active=True)
        allowed = policy_for(person, [infrastructure_queue()]).partner_ids
        account = {
            "upn": person.upn,
            "name": person.name,
            "pull_queue": pull_queue().uri,
            "policy": upload_policy(person).to_json(),
            "partners": [each.slug for each in partners if allowed is None or each.pk in allowed],
            "quotas": balances_of(person),
        }
        return Response(AccountSerializer(account).data)


class KeySerializer(serializers.ModelSerializer[Key]):
    class Meta:
        model = Key
        fields = ("id", "name", "kind", "created_at")


class NewKeySerializer(Strict):
    name = serializers.CharField(max_length=100)
    kind = serializers.ChoiceField(Key.Kind.values)


class IssuedKeySerializer(serializers.Serializer[Any]):
    secret = serializers.CharField()


class KeyViewSet(ListModelMixin, DestroyModelMixin, GenericViewSet[Key]):
    """The person's print passwords, secret queue URLs and API keys."""

    queryset = Key.objects.none()
    serializer_class = KeySerializer
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> QuerySet[Key]:
        return person_of(self.request).keys.all()

    @extend_schema(request=NewKeySerializer, responses={201: IssuedKeySerializer})
    def create(self, request: Request) -> Response:
        """Makes a key. Its secret is never shown again."""
        given = validated(NewKeySerializer, request).validated_data
        secret = issue_for_use(person_of(request), Key.Kind(given["kind"]), given["name"])
        return Response({"secret": secret}, HTTPStatus.CREATED)


class ClientSerializer(serializers.ModelSerializer[Application]):
    class Meta:
        model = Application
        fields = ("id", "name")


class ClientViewSet(ListModelMixin, DestroyModelMixin, GenericViewSet[Application]):
    """The print programs that the person has allowed to act for them."""

    queryset = Application.objects.none()
    serializer_class = ClientSerializer
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> QuerySet[Application]:
        return print_clients.clients_of(person_of(self.request))

    def perform_destroy(self, instance: Application) -> None:
        print_clients.revoke(person_of(self.request), instance)
