import uuid

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from scheduler.formats.cells import LONGEST_CODE
from timetabling.faculty.fields import ClockField
from timetabling.faculty.models import Student, Term, TermRow
from timetabling.faculty.models.base import label, text
from timetabling.faculty.models.resources import WITHIN_A_DAY
from timetabling.planning.models import Numbered
from timetabling.preferences.models import new_token


class Publication(models.Model):
    """How a term is shown to the public."""

    term = models.OneToOneField(Term, models.CASCADE)
    is_shown = models.BooleanField(default=False)
    uid = models.UUIDField(default=uuid.uuid4)  # makes its calendar events unique in the world
    # New with each change to what the public sees. Cached pages are keyed by it.
    stamp = models.UUIDField(default=uuid.uuid4)
    access_code = label(
        _("Access code"), _("If set, students type it once before they see anything.")
    )
    signed_in = text(_("Place of signing"))
    signer_title = text(_("Signer's title"))
    signer_name = text(_("Signer's name"))

    def __str__(self) -> str:
        return str(self.term)


class Version(Numbered):
    """A timetable and its data, frozen. It holds from its date until a later version's."""

    rows = models.JSONField()
    source = models.UUIDField(null=True)  # the `stamp` that its timetable had then
    valid_from = models.DateField()
    note = text(_("Note"))
    published_at = models.DateTimeField(default=timezone.now)
    published_by = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return _("Version {n}").format(n=self.number)


class OneOff(TermRow):
    """A meeting cancelled on one date or, with a time, a make-up meeting.

    It names things by code, as versions do, so that editing the term's data cannot alter it.
    One that is taken back stays, because calendars count changes.
    """

    course = models.CharField(max_length=LONGEST_CODE)
    class_name = models.CharField(max_length=LONGEST_CODE)
    meeting = models.PositiveSmallIntegerField()
    date = models.DateField()
    start = ClockField(null=True)
    end = ClockField(null=True)
    room = models.CharField(max_length=LONGEST_CODE, blank=True)
    note = text(_("Note"))
    is_undone = models.BooleanField(default=False)
    uid = models.UUIDField(default=uuid.uuid4)

    class Meta:
        ordering = ["date", "start"]
        constraints = [
            *WITHIN_A_DAY,
            models.UniqueConstraint(
                fields=["term", "course", "class_name", "meeting", "date"],
                condition=Q(start=None, is_undone=False),
                name="a_meeting_is_cancelled_once",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.course} {self.class_name} {self.date}"

    @property
    def key(self) -> tuple[str, str, int]:
        return self.course, self.class_name, self.meeting


class StudentLink(models.Model):
    """The only way to a student's own enrolments."""

    student = models.OneToOneField(Student, models.CASCADE, related_name="link")
    token = models.CharField(max_length=64, unique=True, default=new_token)

    def __str__(self) -> str:
        return str(self.student)
