"""The routes of the REST API. docs/api.md lists every call."""

from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.routers import SimpleRouter

from portal.api.account import AccountView, ClientViewSet, KeyViewSet
from portal.api.charges import ChargeViewSet
from portal.api.jobs import JobViewSet
from portal.api.panel import HomeViewSet, PanelSessionViewSet, PanelView
from portal.api.printers import PrinterViewSet
from portal.api.releases import CodeViewSet, ReleaseViewSet
from portal.api.saved_jobs import SavedJobViewSet
from portal.api.visits import VisitViewSet

app_name = "api"

router = SimpleRouter()
router.register("jobs", JobViewSet)
router.register("saved-jobs", SavedJobViewSet, basename="saved-job")
router.register("releases", ReleaseViewSet)
router.register("codes", CodeViewSet, basename="code")
router.register("printers", PrinterViewSet)
router.register("keys", KeyViewSet)
router.register("clients", ClientViewSet)
router.register("homes", HomeViewSet)
router.register("panel-sessions", PanelSessionViewSet)
router.register("charges", ChargeViewSet)
router.register("visits", VisitViewSet)

urlpatterns = [
    *router.urls,
    path("account/", AccountView.as_view(), name="account"),
    path("panel/", PanelView.as_view(), name="panel"),
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
]
