"""The rule catalogue. Forms, reports, the workbook and the API all read it."""

from scheduler.term.exam_rules import EXAM_RULES
from scheduler.term.lecture_rules import LECTURE_RULES, LINK_RULES

HEAVIEST_WEIGHT = 10_000
RULES = {rule.name: rule for rule in (*LECTURE_RULES, *LINK_RULES, *EXAM_RULES)}
