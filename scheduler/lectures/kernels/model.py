"""A term and a timetable as arrays.

A *slot* is one period of the week. An *owner* is a lecturer or a group, lecturers first; groups
that attend the same classes are one owner. Meetings of one *kind* have the same choices and costs.
An *anchored* meeting has a booked time, and holds it for its owners from start to finish.
Each cost is packed as `scheduler.search.arrays` describes.
"""

from typing import NamedTuple

from scheduler.search.arrays import Array

# `unseen` is how much the rules that screening leaves out might gain by a move.
MEETING = "offering kind length absence anchored needs_room related unseen home_start home_room"
# `share` is the credits of a class without named lecturers, which `is_open` if anyone may teach it.
OFFERING = "spread spare_days is_open share course home_lecturer"
# A weight and a limit for each rule of that name in the catalogue.
DAILY_RULES = ("meetings_per_day", "periods_per_day", "short_day", "gaps", "run", "days")
OWNER = "limited isolated building " + " ".join(f"{name} {name}_limit" for name in DAILY_RULES)
LOAD = "min_credits max_credits min_classes max_classes"
COURSE = "min_lecturers max_lecturers"
CALENDAR = "closed avoided unwanted"  # masks of one day
DAY = "mask heads cost"  # `heads` has the first bit of each meeting
SPREAD = "placed days rooms"
TAUGHT = "credits classes"
CHANGE = "layer index old"


class Weights(NamedTuple):
    avoided_time: int
    preferred_time: int
    room_stability: int
    building_change: int
    outside_expertise: int
    course_preference: int
    load_above: int
    load_below: int
    lecturers_above: int
    lecturers_below: int
    new_room: int
    new_lecturer: int


class Problem(NamedTuple):
    """Read only, and shared by all threads. Lists are ragged arrays."""

    weights: Weights
    credit_parts: int
    evict_share: int  # in a thousand moves, once all is placed
    online: int  # the room of a meeting that needs none
    slots: Array  # day and position
    joined: Array  # by day: bit i is set if period i runs into the next
    meetings: Array
    movable: Array
    offerings: Array
    open_offerings: Array
    owners: Array
    loads: Array
    courses: Array
    links: Array
    buildings: Array
    lecturer_days: Array
    room_days: Array  # [day, room]
    time_cost: Array  # [kind, slot]
    room_cost: Array  # [kind, room]
    conflicts: Array  # a bit for each pair of classes with an owner in common
    starts: Array  # lists by kind
    rooms: Array
    owners_of: Array  # lists by class
    meetings_of: Array
    neighbours: Array
    experts: Array
    preferences: Array
    staff: Array  # lecturers who are not on leave
    named_in: Array  # list by course: its named lecturers
    open_in: Array  # list by course: its open classes
    links_of: Array  # lists by meeting
    rivals: Array  # meetings with students in common
    rival_cost: Array  # for each item of `rivals`
    members: Array  # list by link


class State(NamedTuple):
    """One thread's timetable, which is always legal and may be partial."""

    tally: Array
    start: Array
    room: Array
    lecturer: Array  # by class, if open
    best_start: Array
    best_room: Array
    best_lecturer: Array
    days: Array  # [owner, day]
    days_used: Array
    sitting: Array  # [owner, slot]: the meeting, where the day's mask has that bit
    room_mask: Array  # [day, room]
    holder: Array  # [slot, room]
    spreads: Array
    on_day: Array  # [class, day]
    in_room: Array  # [class, room]
    taught: Array
    # These four follow accepted moves only.
    blocked: Array  # [slot, class]: placed meetings that share an owner with the class
    settled: Array  # each meeting's start
    unplaced: Array
    unplaced_at: Array
    # Scratch space for the move in hand.
    journal: Array
    lifted: Array  # meeting, and where it was
    shift: Array
    uphill: Array
