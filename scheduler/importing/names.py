"""Lecturers' names, which come with titles, commas, and often several to a cell."""

import re

from scheduler.formats.vocabulary import fold, folded

_BEFORE = folded(
    "prof,dr,drs,dra,ir,h,hj,kh,mr,mrs,ms,bapak,bpk,ibu,pak,bu,eng,ing,apt,ns,drg,drh,rer,nat,"
    "techn,assoc,ust"
)
_DEGREES = folded(
    "phd,msc,meng,mkom,skom,ssi,msi,spd,mpd,mcs,mba,bsc,beng,sag,mag,mhum,ssos,mkes,lc,ak,ipm,"
    "ipu,asean eng"
)
_NOBODY = folded(
    "tim,team,tba,tbd,tim dosen,team teaching,belum ada,belum ditentukan,dosen,staff,none"
)
_BETWEEN_PEOPLE = re.compile(
    r"(?:^|[\s,;])\(?\d{1,2}\s*[.)]\s*|\n|;|\s/\s?|/\s|(?<=[.a-z])/(?=[A-Z])|\s&\s|\s(?:dan|and)\s"
)


def _is_degree(word: str) -> bool:
    """Such as S.Kom., MT or Ph.D."""
    pieces = [piece for piece in re.split(r"[.\s]+", re.sub(r"\(.*?\)", "", word)) if piece]
    is_dotted = (
        "." in word.strip(". ") and all(len(piece) <= 5 for piece in pieces) and len(pieces[0]) <= 3
    )
    is_initialism = all(piece.isupper() and len(piece) <= 3 for piece in pieces)
    return (
        not pieces
        or fold(word) in _DEGREES
        or is_initialism
        or (is_dotted and fold(pieces[0]) not in _BEFORE - {"ms"})
    )


def bare_name(name: str) -> list[str]:
    """The name's own words, folded, without titles and degrees."""
    own = " ".join(
        part
        for index, part in enumerate(name.split(","))
        if not index or not _is_degree(part.strip())
    )
    words = re.sub(r"\(.*?\)", " ", own).split()
    while len(words) > 1 and (
        fold(words[-1]) in _DEGREES or ("." in words[-1].strip(".") and _is_degree(words[-1]))
    ):
        words.pop()
    words = [word for word in map(fold, re.split(r"[.\s]+", " ".join(words))) if word]
    while len(words) > 1 and words[0] in _BEFORE:
        words.pop(0)
    return words


def has_title(text: str) -> bool:
    return len("".join(bare_name(text))) < len(fold(text)) and not re.search(r"\d\d", text)


def _split_at_commas(text: str) -> list[str]:
    """A comma starts another person only after degrees, or between two full names."""
    people: list[list[str]] = []
    for part in filter(None, map(str.strip, text.split(","))):
        last = people[-1][-1] if people else ""
        both_full = len(last.split()) > 1 and len(part.split()) > 1
        if not people or (
            not _is_degree(part) and (both_full or (len(people[-1]) > 1 and _is_degree(last)))
        ):
            people.append([])
        people[-1].append(part)
    return [" ".join(", ".join(parts).split()) for parts in people]


def people_in(cell: str) -> list[str]:
    names = (name for piece in _BETWEEN_PEOPLE.split(cell) for name in _split_at_commas(piece))
    return [name for name in names if fold(name) and fold(name) not in _NOBODY]


def are_alike(one: list[str], other: list[str]) -> bool:
    """Whether two bare names could be one person: a slip, initials, or a part left off."""
    from rapidfuzz import fuzz

    if re.sub(r"\D", "", "".join(one)) != re.sub(r"\D", "", "".join(other)):
        return False
    pairs = list(zip(one, other, strict=False))
    is_shortened = (
        len(pairs) > 1
        and any(a == b for a, b in pairs)
        and all(a.startswith(b) or b.startswith(a) for a, b in pairs)
    )
    return is_shortened or fuzz.ratio(" ".join(one), " ".join(other)) >= 85
