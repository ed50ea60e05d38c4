"""What an administrator does to accounts."""

from dataclasses import dataclass

from django.db import transaction
from django.http import QueryDict

from scheduler.base.text import say
from timetabling.accounts.forms import AccountForm
from timetabling.accounts.models import Account, random_password
from timetabling.accounts.passwords import mail_password_link, password_link
from timetabling.history.models import record


@dataclass(frozen=True)
class IssuedLink:
    """A link with which an account's owner chooses a password."""

    url: str
    is_mailed: bool


def issue_password_link(account: Account, site: str) -> IssuedLink:
    """Make a link, and mail it if that is possible."""
    record(None, say("Made a password link for {name}.", name=account.username))
    return IssuedLink(password_link(account, site), mail_password_link(account, site))


@transaction.atomic
def save_account(
    account: Account, posted: QueryDict, editor: Account, site: str
) -> tuple[AccountForm, IssuedLink | None]:
    """Save the account if the posted form is valid. Returns the form, and a new account's link."""
    is_new = account.pk is None
    if not is_new:
        account.refresh_from_db()  # the guard against lost edits must see it in this transaction
    form = AccountForm(posted, instance=account, editor=editor)
    if not form.is_valid():
        return form, None
    record(None, say("Saved the account {name}.", name=account.username))
    if is_new:
        # Nobody knows it. Unlike an unusable password, it lets the owner ask for a new link.
        account.set_password(random_password())
    form.save()
    return form, issue_password_link(account, site) if is_new else None
