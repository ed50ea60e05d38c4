"""A real faculty's own timetable: read, fixed and optimised."""

import scheduler
from benchmarks.harness import data_options, print_header, print_row
from scheduler.formats.grids import open_grids
from scheduler.importing.plan import plan_import
from scheduler.reports.differences import moves

given = data_options(__doc__).parse_args()
files = sorted((given.data / "engineering").glob("*.xlsx"))
term = plan_import([grid for file in files for grid in open_grids(file)]).term
assert term is not None
own, settings = (
    scheduler.Timetable.from_bookings(term, term.bookings),
    scheduler.Settings(seconds=10),
)
timetables = {
    "As imported": own,
    "Fixed": scheduler.repair(term, own, settings).timetable,
    "Optimised": scheduler.solve(term, settings).timetable,
}
print_header("Timetable", "Placed", "Moved", "Clashes", "Accepted overlaps", "Cost")
for name, timetable in timetables.items():
    report, moved = scheduler.evaluate(term, timetable), len(moves(term, own, term, timetable))
    print_row(name, report.placed, moved, report.hard, len(report.accepted), report.cost)
