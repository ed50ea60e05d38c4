"""The page on which tokens are made and revoked."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from scheduler.base.text import say
from timetabling.accounts.access import StaffRequest, any_account
from timetabling.api.models import Token
from timetabling.history.models import record
from timetabling.web.responses import posted, whole_numbers


class TokenForm(forms.ModelForm):
    class Meta:
        model = Token
        fields = ["name", "is_read_only"]


@any_account
@never_cache
def token_page(request: StaffRequest) -> HttpResponse:
    tokens = Token.objects.select_related("account").order_by("pk")
    tokens = tokens if request.user.is_administrator else tokens.filter(account=request.user)
    if "revoke" in request.POST:
        for token in tokens.filter(pk__in=whole_numbers(request.POST.getlist("revoke"))):
            record(None, say("Revoked the token {name}.", name=token))
            messages.success(request, _("Deleted {name}.").format(name=token))
            token.delete()
        return redirect("tokens")
    form = TokenForm(posted(request), instance=Token(account=request.user))
    secret = None
    if form.is_valid():
        secret = form.instance.issue()
        record(None, say("Made the token {name}.", name=form.instance))
        form = TokenForm()
    return render(request, "api/tokens.html", {"tokens": tokens, "form": form, "secret": secret})
