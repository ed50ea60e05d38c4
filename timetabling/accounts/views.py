from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.messages.views import SuccessMessageMixin
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from scheduler.base.text import say
from timetabling.accounts.access import StaffRequest, administrators_only
from timetabling.accounts.forms import AccountForm, LostPasswordForm
from timetabling.accounts.models import Account, random_password
from timetabling.accounts.passwords import mail_password_link, password_link
from timetabling.history.models import record
from timetabling.hosting.protection import Allowance
from timetabling.web.responses import posted, site_url

LOST_PASSWORDS = Allowance("lost password", 10)


class ChangePassword(SuccessMessageMixin, auth.PasswordChangeView):
    template_name = "accounts/change_password.html"
    success_url = reverse_lazy("terms")
    success_message = gettext_lazy("Your password is changed.")


class ChoosePassword(SuccessMessageMixin, auth.PasswordResetConfirmView):
    template_name = "accounts/choose_password.html"
    success_url = reverse_lazy("terms")
    success_message = ChangePassword.success_message
    post_reset_login = True
    post_reset_login_backend = "django.contrib.auth.backends.ModelBackend"


def lost_password(request: HttpRequest) -> HttpResponse:
    form = LostPasswordForm(posted(request)) if settings.MAIL_IS_SET_UP else None
    if form and form.is_valid():
        if LOST_PASSWORDS.is_spent(request):
            return render(request, "429.html", status=429)
        LOST_PASSWORDS.spend(request)
        form.mail_links(site_url(request))
        messages.success(request, _("If an account has that address, a link is on its way to it."))
        return redirect("login")
    return render(request, "accounts/lost_password.html", {"form": form})


@administrators_only
def accounts(request: StaffRequest) -> HttpResponse:
    rows = Account.objects.prefetch_related("terms").order_by("-is_active", "username")
    return render(request, "accounts/list.html", {"accounts": rows})


@administrators_only
@transaction.atomic
def edit_account(request: StaffRequest, account_id: int | None = None) -> HttpResponse:
    account = get_object_or_404(Account, pk=account_id) if account_id else Account()
    form = AccountForm(posted(request), instance=account, editor=request.user)
    if not form.is_valid():
        return render(request, "accounts/edit.html", {"form": form, "account": account})
    record(None, say("Saved the account {name}.", name=account.username))
    if account_id is None:
        # Nobody knows it. Unlike an unusable password, it lets the owner ask for a new link.
        account.set_password(random_password())
        return _hand_over(request, form.save())
    messages.success(request, _("Saved {name}.").format(name=form.save()))
    return redirect("accounts")


@require_POST
@administrators_only
def new_password_link(request: StaffRequest, account_id: int) -> HttpResponse:
    return _hand_over(request, get_object_or_404(Account, pk=account_id))


def _hand_over(request: StaffRequest, account: Account) -> HttpResponse:
    record(None, say("Made a password link for {name}.", name=account.username))
    site = site_url(request)
    context = {"link": password_link(account, site), "mailed": mail_password_link(account, site)}
    return render(request, "accounts/link.html", context | {"account": account})
