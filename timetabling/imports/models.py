import io
import zipfile
from collections.abc import Iterable

from django.db import models
from django.urls import reverse
from django.utils import timezone

from timetabling.accounts.models import Account
from timetabling.faculty.models import Term
from timetabling.planning.models import Snapshot

File = tuple[str, bytes]  # its name and content


class Correction(models.Model):
    """How someone said that sheets with this layout are to be read."""

    signature = models.CharField(max_length=64, primary_key=True)
    choice = models.JSONField()

    def __str__(self) -> str:
        return self.signature


class Upload(models.Model):
    """Files on their way into a term. Without one, they become a new term."""

    class Status(models.TextChoices):
        READING = "reading"
        PREVIEW = "preview"
        IMPORTING = "importing"
        DONE = "done"
        UNDONE = "undone"

    BUSY = (Status.READING, Status.IMPORTING)

    account = models.ForeignKey(Account, models.CASCADE)
    term = models.ForeignKey(Term, models.CASCADE, null=True)
    name = models.CharField(max_length=300, blank=True)
    content = models.BinaryField()
    language = models.CharField(max_length=10)
    corrections = models.JSONField(default=dict)
    answers = models.JSONField(default=dict)
    made_at = models.DateTimeField(default=timezone.now)

    status = models.CharField(max_length=10, choices=Status, default=Status.READING)
    claimed_at = models.DateTimeField(null=True)
    progress = models.TextField(blank=True)
    preview = models.JSONField(default=dict)
    # What the term held before, and its revision: as previewed, and then as the import left it.
    before = models.ForeignKey(Snapshot, models.SET_NULL, null=True)
    revision = models.UUIDField(null=True)
    timetable = models.ForeignKey("planning.Timetable", models.SET_NULL, null=True)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("upload-page", args=[self.pk])

    def lock(self) -> None:
        """Read the upload again, and keep others from changing it until the transaction ends."""
        self.refresh_from_db(from_queryset=Upload.objects.select_for_update())

    def hold(self, files: Iterable[File]) -> None:
        """Pack the files into `content`, from where `files` reads them."""
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as archive:
            for number, (name, content) in enumerate(files):
                archive.writestr(f"{number}/{name}", content)
        self.content = out.getvalue()

    def files(self) -> list[File]:
        with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
            return [(name.partition("/")[2], archive.read(name)) for name in archive.namelist()]
