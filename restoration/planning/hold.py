"""The plan for the instant after a report: make the present step safe, and decide no more."""

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Plan
from restoration.planning.desk import Desk


def hold_plan(case: Case, knowledge: Knowledge, previous: Plan | None) -> Plan:
    return Desk(case).open(knowledge, previous).hold()
