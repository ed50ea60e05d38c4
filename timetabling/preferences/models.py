import secrets

from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from timetabling.faculty.models import Lecturer, Term


def new_token() -> str:
    # Letters and digits only, since chat apps cut a link at other characters.
    return secrets.token_hex(16)


class PreferenceRound(models.Model):
    term = models.OneToOneField(Term, models.CASCADE)
    deadline = models.DateField(_("Last day to answer"))
    most_unavailable = models.PositiveSmallIntegerField(
        _("Most of the week that may be marked unavailable, in %"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(100)],
        help_text=_("Empty for no limit."),
    )
    message = models.TextField(_("Message to lecturers"), blank=True, max_length=2000)

    def __str__(self) -> str:
        return f"{self.term}: {self.deadline}"

    @property
    def is_open(self) -> bool:
        return self.term.today() <= self.deadline


class LecturerLink(models.Model):
    """A lecturer's way in, to answer a round and to see their timetable. No token: revoked."""

    lecturer = models.OneToOneField(Lecturer, models.CASCADE, related_name="link")
    token = models.CharField(max_length=64, unique=True, null=True, default=new_token)  # noqa: DJ001
    expires_on = models.DateField()
    mailed_at = models.DateTimeField(null=True)
    answered_at = models.DateTimeField(null=True)
    language = models.CharField(max_length=10, blank=True)

    def __str__(self) -> str:
        return str(self.lecturer)

    def get_absolute_url(self) -> str:
        return reverse("lecturer-page", args=[self.token])

    @property
    def works(self) -> bool:
        return self.token is not None and self.lecturer.term.today() <= self.expires_on
