"""Each file that staff can download, by what it is of and its name."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from django.http import Http404
from django.shortcuts import get_object_or_404

import scheduler
from scheduler.formats import exam_sheet
from scheduler.formats.grids import Grid, csv_bytes, xlsx_bytes
from scheduler.formats.workbook import term_to_grids
from timetabling.faculty.models import Term
from timetabling.faculty.store import current_data
from timetabling.planning.drafts import open_draft
from timetabling.planning.models import Timetable
from timetabling.publishing.editions import edition_of
from timetabling.publishing.exports import excel, pdf
from timetabling.publishing.exports.papers import Papers
from timetabling.publishing.exports.sources import papers_of_draft, papers_of_version
from timetabling.publishing.models import Version

# Either takes about two seconds.
MANY_MEETINGS = 600
MANY_ENROLMENTS = 20_000
Report = Callable[[float], object]


@dataclass(frozen=True)
class File:
    """`source` is "term", or a "timetable" or "version" with its `number`."""

    term: Term
    source: str
    number: int
    name: str
    suffix: str
    site: str

    @cached_property
    def stored(self) -> Timetable | Version:
        if self.source == "version":
            return get_object_or_404(self.term.version_set.defer("rows"), number=self.number)
        return get_object_or_404(self.term.timetable_set.defer("rows"), number=self.number)

    @cached_property
    def papers(self) -> Papers:
        if isinstance(self.stored, Version):
            return papers_of_version(edition_of(self.stored), self.term.publication, self.site)
        return papers_of_draft(self.stored, open_draft(self.stored))

    @property
    def is_workbook(self) -> bool:
        return (self.name, self.suffix) == ("workbook", "xlsx") and self.source != "version"

    @property
    def title(self) -> str:
        if self.is_workbook:
            return self.term.name if self.source == "term" else f"{self.term.name} {self.stored}"
        return f"{self.papers.data.about.name} {self.papers.label} {self.name}"

    @property
    def takes_long(self) -> bool:
        if self.is_workbook:
            return self.term.enrolment_set.count() > MANY_ENROLMENTS
        count = len(self.papers.timetable.placements)
        return self.suffix != "csv" and count > MANY_MEETINGS

    def check(self) -> None:
        """Raise `Http404` unless there is such a file."""
        is_list = self.name == "timetable" and self.suffix in ("xlsx", "csv")
        if not (self.is_workbook or is_list) and (
            self.suffix != "pdf" or self.name not in self.papers.sections()
        ):
            raise Http404

    def _sheets(self) -> list[Grid]:
        """A timetable is one more sheet beside the data that it was made from."""
        if self.source == "term":
            return term_to_grids(current_data(self.term))
        assert isinstance(self.stored, Timetable)  # a version has no workbook
        draft = open_draft(self.stored)
        if isinstance(draft.timetable, scheduler.ExamTimetable):
            return [*term_to_grids(draft.data), exam_sheet.to_grid(draft.data, draft.timetable)]
        bookings = tuple(draft.timetable.as_bookings(draft.data))
        return term_to_grids(replace(draft.data, bookings=bookings))

    def content(self, report: Report = lambda share: None) -> bytes:
        """`report` is told what share is done."""
        if self.is_workbook:
            return xlsx_bytes(_reporting(self._sheets(), report))
        if self.suffix == "csv":
            return csv_bytes(self.papers.flat_list())
        if self.suffix == "xlsx":
            return excel.render(self.papers, report)
        return pdf.render(self.papers, self.papers.pages(self.name, pdf.ROOMS_ON_A_PAGE), report)


def _reporting(sheets: list[Grid], report: Report) -> Iterator[Grid]:
    total = sum(len(sheet.rows) for sheet in sheets)
    done = 0
    for sheet in sheets:
        yield sheet
        done += len(sheet.rows)
        report(0.5 * done / total)  # packing them takes as long
