"""A class's results as a table, for a spreadsheet."""

from collections.abc import Sequence

from restoration.exercise.events.drill import Terms
from restoration.formats.tables.spreadsheets import Cell, Table
from restoration.training.class_manager import Trainee
from restoration.training.class_store import TrainingClass
from restoration.training.progress import tally
from restoration.training.verdict import customers_dark, verdict

HEAD = (
    *("Trainee", "Result", "Reason", "Score", "Pass mark", "Level", "Exam", "Customers left dark"),
    *("Unserved, kWh", "Orders", "Unsafe", "Hints", "Clock"),
)


def terms_text(terms: Terms) -> str:
    kind = "Exam" if terms.exam else "Practice"
    return f"{kind} at the {terms.level} level, pass mark {terms.pass_mark}"


def class_results(group: TrainingClass, trainees: Sequence[Trainee]) -> Table:
    return Table("Class", HEAD, [_row(group.root, each) for each in trainees], (group.name,))


def _row(terms: Terms, trainee: Trainee) -> list[Cell]:
    end, found = trainee.attempt, trainee.debrief
    result: list[Cell] = ["Being scored" if found else "Not finished", None, None]
    outcome: list[Cell] = [None, None]
    if found and (score := found.score):
        given = verdict(end, score)
        result = [given.word, given.reason, round(score.points)]
        outcome = [customers_dark(end, score.trainee.dark), round(score.trainee.unserved_kwh)]
    setting: list[Cell] = [terms.pass_mark, terms.level, "yes" if terms.exam else "no"]
    return [
        trainee.name,
        *result,
        *setting,
        *outcome,
        *tally(end),
        end.case.settings.clock(end.minute),
    ]
