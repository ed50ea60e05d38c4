"""Links between lectures, put together from the rows of their members."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from scheduler.term.rows import LinkMember, MeetingKey, Setting

if TYPE_CHECKING:
    from scheduler.term.term import Term


@dataclass(frozen=True, slots=True)
class Link:
    """Meetings that must keep a relation, in order."""

    name: str
    relation: str
    setting: Setting
    meetings: tuple[MeetingKey, ...]
    sharing: str = ""


def _meetings(term: "Term", member: LinkMember) -> list[MeetingKey]:
    """A row without a number means every meeting in a link about overlaps, else the first."""
    lead = term.lead(member.class_key)
    if member.meeting is None and member.relation in ("not_overlapping", "may_overlap"):
        return [meeting.key for meeting in term.meetings_of[lead]]
    return [lead.meeting(member.meeting or 1)]


def find_links(term: "Term") -> list[Link]:
    """The links between lectures that are not turned off."""
    links = []
    for name, members in term.link_members.items():
        setting = term.link_setting(name)
        if members[0].round or setting == "off":
            continue
        meetings = dict.fromkeys(key for member in members for key in _meetings(term, member))
        sharing = next((member.sharing for member in members if member.sharing), "")
        links.append(Link(name, members[0].relation, setting, tuple(meetings), sharing))
    return links
