from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from timetabling.api import data, planning, published, tokens
from timetabling.faculty.mapping import MAPPINGS

OF_A_TERM = r"terms/(?P<term_id>[0-9]{1,9})"

router = SimpleRouter()
router.register("terms", data.TermViewSet, "api-term")
for mapping in MAPPINGS:
    part = mapping.sheet.part
    router.register(f"{OF_A_TERM}/{part}", data.viewset_for(mapping), f"api-{part}")
router.register(f"{OF_A_TERM}/runs", planning.RunViewSet, "api-run")
router.register(f"{OF_A_TERM}/timetables", planning.TimetableViewSet, "api-timetable")
router.register(f"{OF_A_TERM}/versions", planning.VersionViewSet, "api-version")

version_1 = [
    *router.urls,
    path("published/", published.PublishedTerms.as_view(), name="api-published-terms"),
    path("published/<slug:slug>/", published.PublishedMeetings.as_view(), name="api-published"),
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
]
urlpatterns = [
    path("api/v1/", include(version_1)),
    path("manage/tokens/", tokens.token_page, name="tokens"),
]
