"""The spreadsheets that faculties already have, read into a `Term`.

`detection` works out what each sheet is. `flat` derives a term from a timetable or teaching list,
`identities` says which spellings are one thing, `inference` adds what a timetable shows, and `plan`
puts it all on top of an existing term.
"""
