import secrets

from django.core.validators import MaxValueValidator
from django.db import models
from django.dispatch import receiver
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from scheduler.term.renaming import Rename
from timetabling.faculty.models import Lecturer, Term
from timetabling.faculty.models.renames import code_changed


def new_token() -> str:
    # Letters and digits only, since chat apps cut a link at other characters.
    return secrets.token_hex(16)


class PreferenceRound(models.Model):
    """The time in which a term's lecturers are asked for their availability."""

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


class FormerToken(models.Model):
    """The link of a lecturer who was merged into another. It opens that one's pages."""

    link = models.ForeignKey(LecturerLink, models.CASCADE)
    token = models.CharField(max_length=64, unique=True)

    def __str__(self) -> str:
        return str(self.link)


@receiver(code_changed)
def _hand_over_links(term: Term, rename: Rename, **_: object) -> None:
    """When two lecturers are merged, keep the links of both working."""
    if rename.kind != "lecturer" or rename.aside:
        return
    links = LecturerLink.objects.filter(lecturer__term=term)
    old = links.filter(lecturer__code=rename.old).first()
    if old is None or not old.token or not old.works:
        return
    lecturer = term.lecturer_set.get(code=rename.new)
    kept, __ = links.get_or_create({"expires_on": old.expires_on}, lecturer=lecturer)
    kept.token = kept.token or new_token()
    kept.expires_on = max(kept.expires_on, old.expires_on)
    kept.answered_at = kept.answered_at or old.answered_at
    kept.save()
    old.formertoken_set.update(link=kept)
    kept.formertoken_set.create(token=old.token)
