"""Students' personal links: making, listing, mailing and replacing them."""

from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from timetabling.faculty.models import Student, Term
from timetabling.mail.letters import post
from timetabling.mail.models import Letter
from timetabling.publishing.models import StudentLink


def addresses(students: QuerySet[Student], site: str) -> list[tuple[str, str, str, str]]:
    """Each student's code, name, email and link. Those who lack a link get one."""
    made = (
        StudentLink(student_id=pk) for pk in students.filter(link=None).values_list("pk", flat=True)
    )
    StudentLink.objects.bulk_create(made, batch_size=5000, ignore_conflicts=True)
    pattern = site + reverse("student-page", args=["TOKEN"])
    rows = students.order_by("code").values_list("code", "name", "email", "link__token")
    return [
        (code, name, email, pattern.replace("TOKEN", token)) for code, name, email, token in rows
    ]


def mail_links(term: Term, students: QuerySet[Student], site: str) -> int:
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
