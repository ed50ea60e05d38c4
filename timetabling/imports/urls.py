from django.urls import path

from timetabling.imports import views

urlpatterns = [
    path("manage/template/", views.template, name="template"),
    path("manage/upload/<int:upload_id>/", views.upload_page, name="upload-page"),
    path("manage/upload/", views.upload_new, name="upload"),
    path("manage/<int:term_id>/upload/", views.upload_into, name="upload-into"),
    path("manage/<int:term_id>/workbook/", views.term_workbook, name="workbook"),
    path(
        "manage/<int:term_id>/timetables/<int:number>/workbook/",
        views.timetable_workbook,
        name="timetable-workbook",
    ),
]
