"""Students' personal links: making, listing, mailing and replacing them."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from timetabling.faculty.models import Student, Term
from timetabling.mail.letters import post
from timetabling.mail.models import Letter
from timetabling.publishing.models import StudentLink


class Address(NamedTuple):
    """How to reach a student, and their personal link."""

    code: str
    name: str
    email: str
    link: str


def addresses(students: QuerySet[Student], site: str) -> list[Address]:
    """In order of code. Students who lack a link get one."""
    lacking = students.filter(link=None).values_list("pk", flat=True)
    new_links = (StudentLink(student_id=pk) for pk in lacking)
    StudentLink.objects.bulk_create(new_links, batch_size=5000, ignore_conflicts=True)
    pattern = site + reverse("student-page", args=["TOKEN"])
    rows = students.order_by("code").values_list("code", "name", "email", "link__token")
    return [
        Address(code, name, email, pattern.replace("TOKEN", token))
        for code, name, email, token in rows
    ]


def revoke_links(term: Term, student_ids: Iterable[int]) -> None:
    """End these students' links. Each gets a new one when it is next listed or mailed."""
    StudentLink.objects.filter(student__term=term, student__in=student_ids).delete()


def mail_links(term: Term, students: QuerySet[Student], site: str) -> int:
    """Send each student who has an email address their link, and count the letters."""
    subject = _("Your timetable for {term}").format(term=term)
    body = "\n\n".join(
        (
            _("Dear {name},"),
            _("Your own timetable is always here:"),
            "{link}",
            _("The link is yours alone. Please do not pass it on."),
        )
    )
    return post(
        Letter(
            term=term,
            recipient=email,
            subject=subject,
            body=body.format(name=name or code, link=link),
        )
        for code, name, email, link in addresses(students.exclude(email=""), site)
    )
