"""A script: a spreadsheet's bytes in, its pickled sheets out.

It runs as a process of its own because a damaged file can make the native reader abort or ask
for all memory, which must not take the server down.
"""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum

MOST_MEMORY = 3 * 2**30


def main() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            rows = sheet.to_python(skip_empty_area=False)
            sheets.append((about.name, rows, sheet.merged_cell_ranges or []))
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()
