"""Invigilators for each room: enough of them, never in two places, and duties spread evenly."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from functools import cache

from scheduler.exams.evaluator import invigilators_needed
from scheduler.exams.rounds import Round
from scheduler.exams.session import Session
from scheduler.term.exam_timetable import ExamTimetable, Sitting
from scheduler.term.rows import Owner


@dataclass(eq=False)
class _Post:
    """One room in one period. `own` has the lecturers of each exam in it."""

    sittings: list[Sitting]
    needed: int
    own: list[list[str]]
    staff: list[str] = field(default_factory=list)
    settled: set[str] = field(default_factory=set)  # who is not to be traded for evenness

    @property
    def when(self) -> tuple[object, int]:
        return self.sittings[0].time[:2]


class _Roster:
    def __init__(self, round_: Round) -> None:
        self.round, term = round_, round_.term
        self.duties = Counter({it.code: 0 for it in term.lecturers if not it.on_leave})
        self.busy: dict[object, set[str]] = defaultdict(set)
        self.keeps_own_out = term.setting("own_lecturer_present")
        self.is_away = cache(
            lambda code, time: round_.is_unavailable(Owner("lecturer", code), *time)
        )

    def is_free(self, code: str, post: _Post) -> bool:
        time = max(sitting.time for sitting in post.sittings)
        return (
            code in self.duties
            and code not in self.busy[post.when]
            and not self.is_away(code, time)
        )

    def suits(self, code: str, post: _Post) -> bool:
        return self.is_free(code, post) and (
            self.keeps_own_out == "off" or not any(code in team for team in post.own)
        )

    def give(self, code: str, post: _Post) -> None:
        post.staff.append(code)
        self.busy[post.when].add(code)
        self.duties[code] += 1

    def take(self, code: str, post: _Post) -> None:
        post.staff.remove(code)
        self.busy[post.when].remove(code)
        self.duties[code] -= 1

    def fill(self, posts: list[_Post]) -> None:
        """One period's rooms. Each gets its first invigilator before any gets a second."""
        queue = sorted(self.duties, key=self.duties.__getitem__)
        for turn in range(max(post.needed for post in posts)):
            for post in (post for post in posts if len(post.staff) <= turn < post.needed):
                code = next((it for it in queue if self.suits(it, post)), None)
                if code is None and self.keeps_own_out != "hard":
                    code = next((it for it in queue if self.is_free(it, post)), None)
                if code:
                    self.give(code, post)
                    queue.remove(code)

    def even_out(self, posts: list[_Post]) -> None:
        """Hand duties to whoever has at least two fewer, until nobody can."""
        has_changed = True
        while has_changed:
            has_changed, fewest = False, sorted(self.duties, key=self.duties.__getitem__)
            for post, code in [
                (it, code) for it in posts for code in it.staff if code not in it.settled
            ]:
                for other in fewest:
                    if self.duties[other] + 2 > self.duties[code]:
                        break
                    if self.suits(other, post):
                        self.take(code, post)
                        self.give(other, post)
                        has_changed = True
                        break


def with_invigilators(
    round_: Round, timetable: ExamTimetable, keep: ExamTimetable | None = None
) -> ExamTimetable:
    """Whoever watches a room at a time in `keep` stays there, if they still can."""
    session, roster, term = Session(round_, timetable), _Roster(round_), round_.term
    posts = {
        place: _Post(
            held,
            invigilators_needed(term, sum(it.students for it in held)),
            [round_.lecturers(e) for e in session.exams_in(held)],
        )
        for place, held in sorted(session.rooms.items(), key=lambda item: item[0][::-1])
    }
    for sitting in keep.placements if keep else ():
        post = posts.get((sitting.room, sitting.time[:2]))
        for code in sitting.invigilators:
            if post and len(post.staff) < post.needed and roster.suits(code, post):
                roster.give(code, post)
                post.settled.add(code)
    for post in posts.values() if term.setting("own_lecturer_absent") != "off" else ():
        for team in post.own:
            if roster.busy[post.when].isdisjoint(team) and (
                code := next((c for c in team if roster.suits(c, post)), "")
            ):
                roster.give(code, post)
                post.settled.add(code)
    periods = defaultdict(list)
    for post in posts.values():
        periods[post.when].append(post)
    for together in periods.values():
        roster.fill(together)
    roster.even_out(list(posts.values()))
    staff = {place: tuple(post.staff) for place, post in posts.items()}
    watched = (
        replace(it, invigilators=staff.get((it.room, it.time[:2]), ()))
        for it in timetable.placements
    )
    return ExamTimetable(timetable.round, tuple(watched))
