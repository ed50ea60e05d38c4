"""The published timetables, which are as public as their pages."""

from datetime import timedelta
from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, generics, permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from scheduler.term.rows import OWNER_KINDS, Owner
from scheduler.term.week import clock
from timetabling.accounts.models import Account
from timetabling.publishing.access import is_admitted
from timetabling.publishing.lookup import shown
from timetabling.publishing.models import Publication
from timetabling.publishing.published import Occurrence, monday_of


class PublicationSerializer(serializers.Serializer):
    slug = serializers.CharField(source="term.slug")
    name = serializers.CharField(source="term.name")


class PublishedTerms(generics.ListAPIView):
    permission_classes = [permissions.AllowAny]
    serializer_class = PublicationSerializer
    queryset = Publication.objects.filter(is_shown=True).select_related("term").order_by("-term")


class QuerySerializer(serializers.Serializer):
    first_day = serializers.DateField(required=False, help_text="By default, this week's Monday.")
    last_day = serializers.DateField(required=False, help_text="By default, six days later.")
    group = serializers.CharField(required=False)
    lecturer = serializers.CharField(required=False)
    room = serializers.CharField(required=False)
    course = serializers.CharField(required=False)
    key = serializers.CharField(
        required=False, help_text="For a term with an access code: as in its feeds' addresses."
    )


OccurrenceSerializer: Any = type(
    "OccurrenceSerializer",
    (serializers.Serializer,),
    {
        **{
            name: serializers.CharField(allow_blank=True)
            for name in ("start", "end", "course", "class", "name", "room", "note")
        },
        **{
            name: serializers.ListField(child=serializers.CharField())
            for name in ("groups", "lecturers")
        },
        "date": serializers.DateField(),
        "kind": serializers.ChoiceField(["lecture", "cancelled", "make-up", "exam"]),
        "version": serializers.IntegerField(),
    },
)


def _as_json(occurrence: Occurrence) -> dict[str, object]:
    data = occurrence.edition.data
    held = occurrence.placement
    return {
        "date": occurrence.date.isoformat(),
        "start": clock(held.start),
        "end": clock(held.end),
        "course": held.course,
        "class": held.class_name,
        "name": data.name_of(Owner("course", held.course)),
        "room": held.room,
        "groups": data.offering[held.class_key].groups,
        "lecturers": held.lecturers,
        "kind": occurrence.kind,
        "note": occurrence.one_off.note if occurrence.one_off else "",
        "version": occurrence.edition.version.number,
    }


class PublishedMeetings(generics.GenericAPIView):
    permission_classes = [permissions.AllowAny]
    filter_backends = []

    @extend_schema(
        parameters=[QuerySerializer],
        responses=OccurrenceSerializer(many=True),
        operation_id="published_meetings",
    )
    def get(self, request: Request, slug: str) -> Response:
        """Each meeting and exam on its real date, in local time, for any of the owners given."""
        if (published := shown(term__slug=slug)) is None:
            raise Http404
        account = request.user
        has_token = request.auth is not None
        is_staff = (
            has_token
            and isinstance(account, Account)
            and account.visible_terms().filter(slug=slug).exists()
        )
        if not is_staff and not is_admitted(request, published):
            raise exceptions.PermissionDenied
        query = QuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        given = query.validated_data
        (begins, ends) = published.span
        first = min(given.get("first_day", monday_of(published.now().date())), ends + timedelta(1))
        last = min(given.get("last_day", first + timedelta(6)), ends)
        asked = (Owner(kind, given[kind]) for kind in OWNER_KINDS if kind in given)
        owners = [published.known_as(owner) or owner for owner in asked] or None
        page = self.paginate_queryset(published.occurrences(owners, max(first, begins), last))
        return self.get_paginated_response([_as_json(occurrence) for occurrence in page or ()])
