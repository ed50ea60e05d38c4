from django.urls import include, path

from timetabling.hosting import faults
from timetabling.web import views

handler400 = faults.bad_request
handler500 = faults.server_error
urlpatterns = [
    path("healthz", faults.health, name="health"),
    path("language/<str:code>/", views.switch_language, name="language"),
    path("", include("timetabling.overview.urls")),
    path("", include("timetabling.api.urls")),
    path("", include("timetabling.accounts.urls")),
    path("", include("timetabling.imports.urls")),
    path("", include("timetabling.faculty.urls")),
    path("", include("timetabling.preferences.urls")),
    path("manage/<int:term_id>/", include("timetabling.planning.urls")),
    path("", include("timetabling.publishing.urls")),
]
