"""Changed copies of a term: with other rules, or cut down to some classes."""

from collections.abc import Collection
from dataclasses import replace

from scheduler.term.attendance import Classes
from scheduler.term.rows import (
    ClassKey,
    Enrolment,
    Offering,
    RuleSetting,
    Setting,
    Student,
)
from scheduler.term.rules import RULES
from scheduler.term.term import Term


def with_rule(
    term: Term, rule: str, setting: Setting, limit: tuple[int, ...] | None = None
) -> Term:
    chosen = RuleSetting(rule, setting, term.limits(rule) if limit is None else limit)
    return replace(term, rules=(*(it for it in term.rules if it.rule != rule), chosen))


def with_weights_times(term: Term, factor: int) -> Term:
    """Every weighted rule and link, so many times as heavy."""
    rules = (
        RuleSetting(
            name,
            factor * it if isinstance(it := term.setting(name), int) else it,
            term.limits(name),
        )
        for name, rule in RULES.items()
        if rule.adjustable
    )
    links = (
        replace(it, setting=factor * it.setting) if isinstance(it.setting, int) else it
        for it in term.links
    )
    return replace(term, rules=tuple(rules), links=tuple(links))


def _students_of(term: Term, keys: Collection[ClassKey]) -> tuple[Student, ...]:
    """The students with a group who attend some of these classes.

    One who made a choice outside them loses their group, or they would seem to have it to make.
    """
    offering, attendance = term.offering, term.attendance
    choices = {offering[key].choice for key in keys} - {""}

    def chose_elsewhere(classes: Classes) -> bool:
        certain = (key for key, choice in classes.items() if not choice and key not in keys)
        return any(offering[key].choice in choices for key in certain)

    return tuple(
        Student(code, group=group)
        for code, group in attendance.group_of.items()
        if any(key in keys for key in attendance.classes_of[code])
        and not chose_elsewhere(attendance.classes_of[code])
    )


def _settled(term: Term, offering: Offering) -> Offering:
    """With all that it would otherwise derive from students who are left out."""
    is_extra = not term.attendance.is_for_the_enrolled(offering)
    has_enrolments = offering.class_key in term.students_in
    enrolments = "extra" if is_extra and has_enrolments else offering.enrolments
    return replace(offering, size=term.size(offering), enrolments=enrolments)


def with_classes(term: Term, keys: Collection[ClassKey]) -> Term:
    """Only these classes, and only the people and courses that they could involve."""
    classes = [_settled(term, offering) for key, offering in term.offering.items() if key in keys]
    keys, students = {it.class_key for it in classes}, _students_of(term, keys)
    courses = {it.course for it in classes}
    named = [code for it in classes for code in it.groups] + [it.group for it in students]
    groups = set(term.group_tree.related(list(dict.fromkeys(named))))
    has_open = any(key not in term.own_teams for key in keys)
    lecturers = {code for key in keys for code in term.teams.get(key, ())} | (
        term.lecturer.keys() if has_open else set()
    )
    bookings = tuple(it for it in term.bookings if it.class_key in keys)
    lecturers.update(code for booking in bookings for code in booking.lecturers)
    kept = {"lecturer": lecturers, "group": groups, "course": courses, "room": term.room}
    return replace(
        term,
        classes=tuple(classes),
        courses=tuple(it for it in term.courses if it.code in courses),
        groups=tuple(it for it in term.groups if it.code in groups),
        lecturers=tuple(it for it in term.lecturers if it.code in lecturers),
        availability=tuple(it for it in term.availability if it.code in kept[it.kind]),
        expertise=tuple(
            it for it in term.expertise if it.course in courses and it.lecturer in lecturers
        ),
        links=tuple(it for it in term.links if it.class_key in keys),
        bookings=bookings,
        turns=tuple(it for it in term.turns if it.class_key in keys),
        students=students,
        enrolments=tuple(
            Enrolment(s, *it.class_key)
            for it in classes
            for s in term.students_in.get(it.class_key, ())
        ),
        exams=tuple(
            it
            for it in term.exams
            if (it.course, it.class_name) in keys or (not it.class_name and it.course in courses)
        ),
    )
