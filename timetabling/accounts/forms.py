from django import forms
from django.contrib.auth.forms import PasswordResetForm
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext as _

from timetabling.accounts.models import Account
from timetabling.accounts.passwords import mail_password_link
from timetabling.web.forms import GuardsAgainstLostEdits

LONGEST_USERNAME = 150  # as in `Account.username`


class AccountForm(GuardsAgainstLostEdits, forms.ModelForm):
    class Meta:
        model = Account
        fields = ["username", "name", "email", "can_edit", "all_terms", "terms", "is_active"]
        widgets = {"terms": forms.CheckboxSelectMultiple}

    def __init__(
        self, data: QueryDict | None = None, *, instance: Account, editor: Account
    ) -> None:
        super().__init__(data, instance=instance)
        self.editor = editor
        self.guard()

    def clean(self) -> None:
        super().clean()
        data = self.cleaned_data
        if data.get("all_terms") and data.get("terms"):
            self.add_error("terms", _("Choose either all terms or some of them."))
        if self.instance == self.editor:
            for name in ("can_edit", "all_terms", "is_active"):
                if not data.get(name):
                    self.add_error(name, _("Only another administrator can take this from you."))


class LostPasswordForm(PasswordResetForm):
    def mail_links(self, site: str) -> None:
        for account in self.get_users(self.cleaned_data["email"]):
            mail_password_link(account, site)


def tried_username(request: HttpRequest, credentials: dict[str, object] | None) -> str:
    """The name under which failed logins count. Changing its case gives no more tries."""
    return (
        str((credentials or {}).get("username") or request.POST.get("username", ""))
        .strip()
        .casefold()
        .replace("\0", "")[:LONGEST_USERNAME]
    )
