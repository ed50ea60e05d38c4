"""What static/editor.js asks for: places, ways to free one, and the edit itself."""

import json
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from scheduler import RULES
from scheduler.editing.chains import chains
from scheduler.editing.places import Price, Step, Time
from scheduler.reports.report import describe, newly_broken, time_label
from scheduler.solving.judging import obstacles
from scheduler.term.rows import MeetingKey, Owner
from timetabling.accounts.access import term_editors
from timetabling.faculty.models import Term
from timetabling.planning import edits
from timetabling.planning.drafts import Draft
from timetabling.planning.views.opening import opened

_MALFORMED = (ValueError, KeyError, TypeError, IndexError, AttributeError, StopIteration)


def _time_id(time: Time) -> str:
    return f"{time[0]} {time[1]}"


def _key(draft: Draft, text: str) -> MeetingKey:
    try:
        course, name, number = json.loads(text)
        return draft.editor.unit(MeetingKey(course, name, number))
    except _MALFORMED as error:
        raise BadRequest from error


def _step(draft: Draft, given: dict[str, Any]) -> Step:
    """From a key, a time ("" for the tray, or "same"), a room and maybe a lecturer."""
    editor, data = draft.editor, draft.data
    try:
        key, room, lecturer = (
            _key(draft, given["key"]),
            given.get("room", ""),
            given.get("lecturer"),
        )
        times = {_time_id(time): time for time in editor.times(key)} | {
            "": None,
            "same": editor.where(key).time,
        }
        team = None if lecturer is None else (data.lecturer[lecturer].code,) if lecturer else ()
        return Step(key, times[given["time"]], room and data.room[room].code, team)
    except _MALFORMED as error:
        raise BadRequest from error


def _as_json(step: Step) -> dict[str, str]:
    return {
        "key": json.dumps(step.key),
        "time": _time_id(step.time) if step.time else "",
        "room": step.room,
    }


def places_as_json(draft: Draft, key: MeetingKey) -> dict[str, Any]:
    """Each price is a cost and, by their places in `reasons`, what blocks it."""
    data, found, reasons = draft.data, draft.editor.places(key), dict[tuple[str, Any], int]()

    def price(it: Price) -> list[int]:
        other = (
            next((p.class_key for p in case.placements if p.class_key != key.class_key), None)
            for case in it.broken
        )
        causes = [
            (case.rule, name or case.owner) for case, name in zip(it.broken, other, strict=True)
        ]
        return [it.cost, *(reasons.setdefault(cause, len(reasons)) for cause in causes)]

    def worded(rule: str, about: Any) -> str:
        name = (
            data.name_of(about) if isinstance(about, Owner) else about and data.class_label(about)
        )
        return f"{titles[rule]}: {name}" if name else titles[rule]

    ids = {time: _time_id(time) for time in found.times}
    prices = {
        "times": {ids[time]: price(it) for time, it in found.times.items()},
        "rooms": {room: price(it) for room, it in found.rooms.items()},
        "pairs": {f"{ids[time]} {room}": price(it) for (time, room), it in found.pairs.items()},
    }
    titles = {rule: str(RULES[rule].title) for rule in {rule for rule, __ in reasons}}
    return prices | {
        "reasons": [worded(*cause) for cause in reasons],
        "room": draft.editor.where(key).room,
    }


@term_editors
def places(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored, draft = opened(term, number)
    key, data = _key(draft, request.GET.get("key", "")), draft.data
    now, is_open = draft.editor.where(key), not stored.is_exams and key.class_key not in data.teams
    team = next(
        (it.lecturers for it in draft.timetable.placements if it.class_key == key.class_key), ()
    )
    offers = data.preferences[key[0]]
    context = {
        "name": obstacles(data, draft.timetable).name(key),
        "now": now,
        "now_label": now.time and time_label(*now.time),
        "is_pinned": key in stored.pinned,
        "times": [(_time_id(time), time_label(*time)) for time in draft.editor.times(key)],
        "rooms": [] if not stored.is_exams and data.meeting[key].rooms == () else data.room,
        "is_exam": stored.is_exams,
        "team": team,
        "lecturers": is_open
        and sorted(
            ((it, offers.get(it.code)) for it in data.lecturers if not it.on_leave),
            key=lambda it: -(it[1] or 0),
        ),
    }
    panel = render(request, "planning/picked.html", context).content.decode()
    return JsonResponse(places_as_json(draft, key) | {"panel": panel})


@term_editors
def ways(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    """What a move would break, and the chains that would make room for it."""
    stored, draft = opened(term, number)
    wanted, data = _step(draft, request.GET.dict()), draft.data
    broken = newly_broken(draft.report, Draft(data, draft.editor.after(wanted).timetable).report)
    old = draft.editor.where(wanted.key).time
    offers = [
        {
            "steps": json.dumps([request.GET.dict(), *map(_as_json, chain.steps[1:])]),
            "moves": [
                (data.class_label(step.key.class_key), time_label(*step.time), step.room)
                for step in chain.steps[1:]
                if step.time
            ],
            "is_swap": len(chain.steps) == 2 and old and chain.steps[1].time[:2] == old[:2],  # type: ignore[index]
            "cost": f"{chain.cost:+}",
        }
        for chain in chains(draft.editor, draft.report, wanted, stored.pinned)
    ]
    context = {
        "broken": [describe(data, case) for case in broken],
        "offers": offers,
        "steps": json.dumps([request.GET.dict()]),
    }
    return render(request, "planning/ways.html", context)


@require_POST
@term_editors
def edit(request: HttpRequest, term: Term, number: int) -> HttpResponse:
    stored, draft = opened(term, number)
    posted, stamp = request.POST, request.POST.get("stamp", "")
    try:
        if posted.get("travel"):
            edits.step_through(stored, stamp, forwards=posted["travel"] == "redo")
        else:
            try:
                steps = [_step(draft, given) for given in json.loads(posted.get("steps", "[]"))]
            except _MALFORMED as error:
                raise BadRequest from error
            pin = {
                _key(draft, posted[name]): name == "pin"
                for name in ("pin", "unpin")
                if name in posted
            }
            edits.edit(stored, stamp, steps, pin, is_confirmed="confirmed" in posted)
    except edits.Stale:
        return JsonResponse(
            {
                "refused": _(
                    "Someone changed this timetable meanwhile, so your move was not made. This "
                    "is how it stands now."
                )
            },
            status=409,
        )
    except edits.BreaksHardRules as error:
        return JsonResponse({"broken": list(map(str, error.sentences))}, status=422)
    return JsonResponse({})
