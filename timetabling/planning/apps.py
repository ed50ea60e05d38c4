from django.apps import AppConfig


class PlanningConfig(AppConfig):
    name = "timetabling.planning"

    def ready(self) -> None:
        from timetabling.faculty.deleting import OTHER_DEPENDANTS
        from timetabling.planning.uses import timetables_using

        OTHER_DEPENDANTS.append(timetables_using)
