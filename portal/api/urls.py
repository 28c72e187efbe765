from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.routers import SimpleRouter

from portal.api.charges import ChargeViewSet
from portal.api.jobs import JobViewSet
from portal.api.releases import ReleaseViewSet
from portal.api.visits import VisitViewSet

app_name = "api"

router = SimpleRouter()
router.register("jobs", JobViewSet)
router.register("releases", ReleaseViewSet, basename="release")
router.register("charges", ChargeViewSet)
router.register("visits", VisitViewSet)

urlpatterns = [*router.urls, path("schema/", SpectacularJSONAPIView.as_view(), name="schema")]
