import secrets

from django.contrib.auth.models import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _


class AccountManager(BaseUserManager["Account"]):
    def get_by_natural_key(self, username: str | None) -> "Account":
        return self.get(username__iexact=username)  # phones capitalise the first letter


class Account(AbstractBaseUser):
    """A member of staff. One who may edit all terms is an administrator, and manages accounts."""

    username = models.CharField(_("Username"), max_length=150, unique=True)
    name = models.CharField(_("Name"), max_length=300, blank=True)
    email = models.EmailField(_("Email"), blank=True)
    can_edit = models.BooleanField(_("May edit, solve and publish"), default=True)
    all_terms = models.BooleanField(_("In all terms, present and future"), default=True)
    terms = models.ManyToManyField(
        "faculty.Term", verbose_name=_("Or only in these terms"), blank=True
    )
    is_active = models.BooleanField(_("May log in"), default=True)

    objects = AccountManager()
    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="one_account_for_a_username",
                violation_error_message=_("This username is taken."),
            )
        ]

    def __str__(self) -> str:
        return self.name or self.username

    @property
    def is_administrator(self) -> bool:
        return self.can_edit and self.all_terms

    def visible_terms(self) -> models.QuerySet:
        return self.terms.model._default_manager.all() if self.all_terms else self.terms.all()


def random_password() -> str:
    """Easy to copy by eye: no letters or digits that look alike."""
    alphabet = "abcdefghjkmnpqrstuvwxyz23456789"
    return "-".join("".join(secrets.choice(alphabet) for _ in range(5)) for _ in range(3))


def create_first_administrator() -> str | None:
    """Returns the password, or None if there are accounts already."""
    if Account.objects.exists():
        return None
    account = Account(username="admin")
    password = random_password()
    account.set_password(password)
    account.save()
    return password
