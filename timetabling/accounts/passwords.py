"""Links with which someone chooses a password. Each works once, for three days."""

from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from timetabling.accounts.models import Account
from timetabling.mail.letters import post
from timetabling.mail.models import Letter


def password_link(account: Account, site: str) -> str:
    who = urlsafe_base64_encode(str(account.pk).encode())
    return site + reverse(
        "choose-password", args=[who, default_token_generator.make_token(account)]
    )


def mail_password_link(account: Account, site: str) -> bool:
    """Returns whether a letter was queued."""
    body = _(
        "Choose a password for your Jadwal account, {username}, here:\n\n{link}\n\n"
        "The link works once, for three days. If you did not expect it, ignore this message."
    ).format(username=account.username, link=password_link(account, site))
    return bool(
        post([Letter(recipient=account.email, subject=_("Your Jadwal password"), body=body)])
    )
