"""The lecture part of the rule catalogue, and links, which exams have too."""

from scheduler.term.rows import Setting
from scheduler.term.rule import Rule, always_hard
from scheduler.text import Message, say


def _twins(
    name: str,
    titles: tuple[Message, Message],
    counts: Message,
    case: Message,
    own_limit: str,
    defaults: tuple[Setting, Setting] = (10, 10),
    default_limit: tuple[int, ...] = (),
) -> list[Rule]:
    """The same limit for groups and for lecturers."""
    return [
        Rule(f"{kind}_{name}", title, counts, case, default, True, 1, default_limit, own_limit)
        for kind, title, default in zip(("group", "lecturer"), titles, defaults, strict=True)
    ]


_AT_ONCE = say("{who} has two meetings at once: {meetings}.")

LECTURE_RULES = (
    always_hard(
        "lecturer_clash",
        say("Lecturer clash"),
        say("Pairs of meetings that need one lecturer at the same time."),
        _AT_ONCE,
    ),
    always_hard(
        "group_clash",
        say("Group clash"),
        say("Pairs of meetings that need one group at the same time."),
        _AT_ONCE,
    ),
    always_hard(
        "room_clash",
        say("Room clash"),
        say("Pairs of meetings that need one room at the same time."),
        _AT_ONCE,
    ),
    always_hard(
        "unavailable",
        say("Unavailable time"),
        say("Meetings at a time when a lecturer, group, room or course is unavailable."),
        say("{who} is unavailable for {meetings}."),
    ),
    always_hard(
        "wrong_room",
        say("Wrong room"),
        say("Meetings in a room of the wrong type, or outside the class's own list."),
        say("{meetings} does not have the kind of room that it needs."),
    ),
    always_hard(
        "wrong_shift",
        say("Wrong shift"),
        say("Meetings outside a group's shift."),
        say("{meetings} is outside the shift of {who}."),
    ),
    always_hard(
        "crosses_break",
        say("Across a break"),
        say("Meetings that run across a break or outside teaching hours."),
        say("{meetings} runs across a break or outside teaching hours."),
    ),
    always_hard(
        "wrong_length",
        say("Wrong length"),
        say("Meetings with more or fewer periods than their class needs."),
        say("{meetings} has the wrong number of periods: {actual} instead of {limit}."),
    ),
    always_hard(
        "wrong_lecturer",
        say("Wrong lecturer"),
        say("Classes that are not taught by their own lecturers throughout."),
        say("{classes} is not taught by its own lecturers in {meetings}."),
    ),
    always_hard(
        "joint_apart",
        say("Joint classes apart"),
        say("Meetings of joint classes that do not have one time and one room."),
        say("These are taught as one, and must meet together: {meetings}."),
    ),
    always_hard(
        "pinned",
        say("Booking not kept"),
        say("Booked meetings that are not at their booked time or room."),
        say("{meetings} is not where it was booked."),
    ),
    Rule(
        "room_capacity",
        say("Room too small"),
        say("Students without a seat, in each meeting."),
        say("{meetings} has {actual} students, and the room seats {limit}."),
    ),
    Rule(
        "avoided_time",
        say("Avoided time"),
        say("Meetings at a time marked as one to avoid."),
        say("{meetings} is at a time to avoid for {who}."),
        10,
    ),
    Rule(
        "preferred_time",
        say("Outside preferred times"),
        say("Meetings outside the preferred times of a lecturer who marked any."),
        say("{meetings} is outside the preferred times of {who}."),
        2,
    ),
    *_twins(
        "meetings_per_day",
        (say("Group's meetings in a day"), say("Lecturer's meetings in a day")),
        say("Meetings in one day above the limit."),
        say("{who} has too many meetings on {day}: {actual}, with a limit of {limit}."),
        "max_meetings_per_day",
    ),
    *_twins(
        "periods_per_day",
        (say("Group's periods in a day"), say("Lecturer's periods in a day")),
        say("Periods in one day above the limit."),
        say("{who} has too many periods on {day}: {actual}, with a limit of {limit}."),
        "max_periods_per_day",
    ),
    *_twins(
        "days",
        (say("Group's days in a week"), say("Lecturer's days in a week")),
        say("Days with meetings above the limit."),
        say("{who} has meetings on too many days: {actual}, with a limit of {limit}."),
        "max_days",
    ),
    *_twins(
        "run",
        (say("Group's periods in a row"), say("Lecturer's periods in a row")),
        say("Periods without a break above the limit."),
        say("{who} has too many periods in a row on {day}: {actual}, with a limit of {limit}."),
        "max_run",
    ),
    *_twins(
        "short_day",
        (say("Group's short day"), say("Lecturer's short day")),
        say("Periods below the limit, on a day that has any."),
        say("{who} comes in for too few periods on {day}: {actual} instead of {limit} or more."),
        "min_periods_per_day",
        defaults=(2, 2),
    ),
    *_twins(
        "gaps",
        (say("Group's idle periods"), say("Lecturer's idle periods")),
        say("Idle periods between one day's meetings, above the limit."),
        say("{who} waits {actual} on {day}, between {meetings}."),
        "max_gaps",
        defaults=(1, "off"),
        default_limit=(0,),
    ),
    Rule(
        "isolated_meeting",
        say("Isolated meeting"),
        say("A group's meetings with no other directly before or after."),
        say("{who} has nothing directly before or after {meetings}."),
        "off",
    ),
    Rule(
        "class_spread",
        say("Class on too few days"),
        say("Days short of a class's minimum, which by default is one for each meeting."),
        say("{classes} should be spread over {limit} days: {meetings}."),
        5,
    ),
    Rule(
        "room_stability",
        say("Class changes room"),
        say("A class's rooms after its first."),
        say("{classes} meets in more than one room: {rooms}."),
        1,
    ),
    Rule(
        "building_change",
        say("Change of building"),
        say("Back-to-back meetings of a group or lecturer in different buildings."),
        say("{who} has to change buildings between {meetings}."),
        2,
    ),
    Rule(
        "student_clash",
        say("Student clash"),
        say("Students known by name with two meetings at once, such as retakers."),
        say("{meetings} are at the same time and share {actual}."),
        20,
    ),
    Rule(
        "shared_room",
        say("Overlap in one room"),
        say("Pairs that may overlap and are in one room, unless their link names the room."),
        say("{meetings} may overlap, but they are also in one room."),
        100,
    ),
    Rule(
        "parallel_classes_together",
        say("Parallel classes apart"),
        say("Extra start times among a course's classes that share no lecturer or group."),
        say("These parallel classes do not start together: {meetings}."),
        "off",
    ),
    Rule(
        "outside_expertise",
        say("Outside expertise"),
        say("Classes assigned to a lecturer who did not offer the course."),
        say("{who} is asked to teach {classes} without having offered it."),
    ),
    Rule(
        "lecturer_load",
        say("Lecturer's load"),
        say("Credits and classes outside a lecturer's minimum and maximum."),
        say("{who} teaches {actual}, and should teach {limit}."),
    ),
    Rule(
        "course_preference",
        say("Course preference"),
        say("For each assigned class, 5 minus how gladly the lecturer teaches it."),
        say("{who} teaches {classes} with a preference of {actual} out of 5."),
        2,
    ),
    Rule(
        "course_lecturers",
        say("Lecturers for a course"),
        say("Different lecturers of a course outside its minimum and maximum."),
        say("{who} is taught by {actual}, and should have {limit}."),
        10,
    ),
    Rule(
        "moved",
        say("Moved in a repair"),
        say("In repairs, meetings that change: 3 for a new time, 2 for a new room or lecturer."),
        say("{meetings} was moved from {actual}."),
        1000,
    ),
)

# Each link carries its own setting.
LINK_RULES = (
    always_hard(
        "same_time",
        say("At the same time"),
        say("Extra start times among the members of a link."),
        say("Link “{link}”: {meetings} should start together."),
    ),
    always_hard(
        "not_overlapping",
        say("Not at the same time"),
        say("Pairs of a link's members that overlap."),
        say("Link “{link}”: {meetings} should not overlap."),
    ),
    always_hard(
        "before",
        say("In this order"),
        say("Pairs of a link's members in the wrong order."),
        say("Link “{link}”: {meetings} should come in that order."),
    ),
    always_hard(
        "back_to_back",
        say("Back to back"),
        say("Members of a link that do not directly follow the one before."),
        say("Link “{link}”: {meetings} should follow each other directly."),
    ),
    always_hard(
        "may_overlap",
        say("May overlap"),
        say("Pairs of a link's members that overlap. They are listed, and are no clash."),
        say("Link “{link}”: {meetings} overlap, and that is accepted."),
    ),
)
