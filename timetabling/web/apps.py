from django.apps import AppConfig
from django.utils.translation import gettext, ngettext

from scheduler.base.text import translate_with
from timetabling.web.translations import compile_catalogues


class WebConfig(AppConfig):
    name = "timetabling.web"

    def ready(self) -> None:
        import timetabling.celery  # noqa: F401

        compile_catalogues()
        translate_with(gettext, ngettext)
