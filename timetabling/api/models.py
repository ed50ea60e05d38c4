import hashlib
import secrets

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from timetabling.accounts.models import Account


def digest_of(secret: str) -> str:
    """A fast hash will do, since the secret is long and random."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Token(models.Model):
    """Acts as its account, and never with more rights than that has."""

    account = models.ForeignKey(Account, models.CASCADE)
    name = models.CharField(_("What it is for"), max_length=100)
    is_read_only = models.BooleanField(_("Reads only"), default=True)
    digest = models.CharField(max_length=64, unique=True)
    made_at = models.DateTimeField(default=timezone.now)
    used_on = models.DateField(null=True)

    def __str__(self) -> str:
        return f"{self.account} ({self.name})"

    def issue(self) -> str:
        """Save it with a new secret, which is returned and never stored."""
        secret = f"jadwal_{secrets.token_urlsafe(32)}"
        self.digest = digest_of(secret)
        self.save()
        return secret
