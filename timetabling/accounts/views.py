from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from timetabling.accounts.access import StaffRequest, administrators_only
from timetabling.accounts.forms import AccountForm, LostPasswordForm
from timetabling.accounts.managing import IssuedLink, issue_password_link, save_account
from timetabling.accounts.models import Account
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
def edit_account(request: StaffRequest, account_id: int | None = None) -> HttpResponse:
    account = get_object_or_404(Account, pk=account_id) if account_id else Account()
    if request.method == "POST":
        form, link = save_account(account, request.POST, request.user, site_url(request))
        if link:
            return _link_page(request, account, link)
        if form.is_valid():
            messages.success(request, _("Saved {name}.").format(name=account))
            return redirect("accounts")
    else:
        form = AccountForm(instance=account, editor=request.user)
    return render(request, "accounts/edit.html", {"form": form, "account": account})


@require_POST
@administrators_only
def new_password_link(request: StaffRequest, account_id: int) -> HttpResponse:
    account = get_object_or_404(Account, pk=account_id)
    return _link_page(request, account, issue_password_link(account, site_url(request)))


def _link_page(request: StaffRequest, account: Account, link: IssuedLink) -> HttpResponse:
    context = {"link": link.url, "mailed": link.is_mailed, "account": account}
    return render(request, "accounts/link.html", context)
