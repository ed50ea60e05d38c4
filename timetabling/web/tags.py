"""Filters and tags that every template has."""

from urllib.parse import urlsplit

from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from scheduler.term.week import DAY_NAMES, clock
from timetabling.web.responses import site_url

register = template.Library()
register.filter("clock", clock)


@register.filter
def day_name(day: int) -> str:
    return str(DAY_NAMES[day])


@register.simple_tag
def offered_languages() -> list[tuple[str, str]]:
    return settings.LANGUAGES


@register.simple_tag(takes_context=True)
def nav_link(
    context: template.Context, label: str, name: str, *args: object, exact: bool = False
) -> SafeString:
    """A link that knows whether the page is its own, or lies under it."""
    url = reverse(name, args=args)
    here = context["request"].path
    is_current = here == url if exact else here.startswith(url)
    if is_current:
        return format_html('<a href="{}" aria-current="page">{}</a>', url, label)
    return format_html('<a href="{}">{}</a>', url, label)


@register.simple_tag(takes_context=True)
def site_is_local(context: template.Context) -> bool:
    """Whether the links that Jadwal hands out would fail on any other computer."""
    return urlsplit(site_url(context["request"])).hostname in ("127.0.0.1", "localhost", "::1")
