"""The instructor's page: the link, surprises, and each trainee's progress and result."""

from collections.abc import Iterable
from statistics import mean
from typing import Any
from urllib.parse import urlsplit

from dash import html
from flask import request

from restoration.case.model import USUAL_REPAIR_MINUTES
from restoration.case.phrases import count, share_served
from restoration.case.run import served_kw
from restoration.dashboard.views.dispatch.cards.crew_reports import USUAL_OVERRUN_MINUTES
from restoration.dashboard.views.dispatch.cards.what_ifs import USUAL_DELAY_MINUTES
from restoration.dashboard.web.access import is_loopback
from restoration.dashboard.widgets import button, data, field, icon_button, materials, sends
from restoration.exercise.events.field_reports import usual_needs
from restoration.training.class_manager import Classroom, Trainee
from restoration.training.class_results import terms_text
from restoration.training.progress import tally
from restoration.training.verdict import verdict

STEPS_OFFERED = 32
HEAD = (
    "Trainee",
    "Clock",
    "Load served",
    "Orders",
    "Unsafe",
    "Hints",
    "Latest",
    "Result",
    "Score",
    "",
)


def class_page(found: Classroom) -> html.Div:
    group, link = found.group, f"{request.host_url}?join={found.group.code}"
    door = sends("set_admits", group=group.id, admits=not group.admits)
    warning = f"Delete “{group.name}” with every trainee's exercise? This cannot be undone."
    delete = sends("delete_class", group=group.id) | data(confirm=warning)
    head = [
        html.H2(group.name, className="grow"),
        button("Stop admitting" if group.admits else "Admit again", "door-open", **door),
        icon_button("Delete this class", "trash", **delete),
    ]
    note = "Each who opens it gets a storm of their own. It does not hold the access token."
    if is_loopback(urlsplit(link).hostname or ""):
        note += (
            " This link works on this computer only. For a class on other computers, restart the "
            "server with --host 0.0.0.0, and replace the link's host with this computer's "
            "network address."
        )
    others = [
        html.Button(f"{each.id}. {each.name}", className="link", **data(group=each.id))
        for each in found.others
    ]
    address = html.A(link, href=link, target="_blank", id="class-link", className="grow")
    clock = found.case.settings.clock
    sprung = []
    for minute, surprise in found.surprises:
        said = f"{clock(minute) if minute else 'At once'}: {surprise.describe(found.case)[0]}"
        cancel = sends("cancel_surprise", group=group.id, number=surprise.number)
        sprung.append(
            html.Li(
                [
                    html.Span(said, className="grow"),
                    icon_button("Cancel this surprise", "xmark", **cancel),
                ]
            )
        )
    files = [
        button(label, symbol, **data(results={"group": group.id, "format": kind}))
        for label, symbol, kind in (
            ("Results as CSV", "download", "csv"),
            ("Results for Excel", "file-excel", "xlsx"),
        )
    ]
    return html.Div(
        [
            html.Div(head, className="actions"),
            html.P(f"{terms_text(group.root)}.", id="class-terms"),
            html.Div(files, className="actions"),
            html.H3("Link to hand out", className="label"),
            html.Div([address, button("Copy", "copy", id="copy-link")], className="actions"),
            html.P(note, className="muted small"),
            html.P(found.capacity_note, className="warning small"),
            html.H3("Spring a surprise", className="label"),
            *_surprises(found),
            html.Ul(sprung, className="warning small", id="sprung"),
            html.Div(["Other classes:", *others], className="links muted", hidden=not others),
        ],
        id=f"class-{group.id}",
    )


def roster_table(trainees: list[Trainee]) -> html.Div | html.P:
    if not trainees:
        return html.P("Nobody has joined yet.", className="empty")
    scored = [(s.attempt, s.debrief.score) for s in trainees if s.debrief and s.debrief.score]
    summary = (
        f"{count(len(trainees), 'trainee')}, {sum(bool(s.debrief) for s in trainees)} finished."
    )
    if scores := [score.points for _, score in scored]:
        given = [verdict(*each).passed for each in scored]
        summary += f" {given.count(True)} passed, {given.count(False)} failed."
        summary += f" Mean score {mean(scores):.0f}, from {min(scores):.0f} to {max(scores):.0f}."
    table = [html.Thead(html.Tr([html.Th(h) for h in HEAD])), html.Tbody([*map(_row, trainees)])]
    return html.Div([html.H2(summary), html.Table(table)])


def _row(trainee: Trainee) -> html.Tr:
    snapshot, found = trainee.attempt, trainee.debrief
    case, demand = snapshot.case, snapshot.case.demand_kw(snapshot.step.minute)
    latest = next(e.event for e in reversed(snapshot.log) if not e.event.silent).describe(case)[0]
    if found and found.score:
        latest = verdict(snapshot, found.score).reason
    then = "view/train train/debrief" if found else "view/dispatch"
    watch = sends("open_exercise", exercise=trainee.exercise) | data(then=then)
    cells = [
        html.Th(trainee.name),
        html.Td(case.settings.clock(snapshot.minute)),
        html.Td(share_served(served_kw(case, snapshot.step), demand)),
        *map(html.Td, tally(snapshot)),
        html.Td(latest, className="latest muted", title=latest),
        *_result(trainee),
        html.Td(html.Button("Debrief" if found else "Watch", className="link", **watch)),
    ]
    return html.Tr(cells)


def _result(trainee: Trainee) -> list[html.Td]:
    if (found := trainee.debrief) is None or found.score is None:
        return [html.Td((found.failure or "Scoring…") if found else ""), html.Td()]
    given = verdict(trainee.attempt, found.score)
    look = given.word.lower().replace(" ", "-")
    return [
        html.Td(given.word, className=f"verdict {look}", title=given.reason),
        html.Td(f"{found.score.points:.0f}", className="points"),
    ]


def _surprises(found: Classroom) -> list[html.Form]:
    case, settings = found.case, found.case.settings
    minutes = (n * settings.step_minutes for n in range(1, STEPS_OFFERED + 1))
    when = {"0": "at once"} | {str(m): f"at {settings.clock(m)}" for m in minutes}

    def form(kind: str, label: str, name: str, ids: Iterable[str], *boxes: Any) -> html.Form:
        options = [html.Option(id, value=id) for id in ids]
        times = [html.Option(text, value=minute) for minute, text in when.items()]
        row = [
            html.Select(options, name=name, title=name.capitalize(), className="grow"),
            html.Select(times, name="minute", title="When, by each trainee's own clock"),
            button(label, "bolt", type="submit"),
        ]
        parts = [html.Div(row, className="actions"), html.Div(boxes, className="fields")]
        return html.Form(
            parts, hidden=not options, **sends("spring", group=found.group.id, what=kind)
        )

    def lasting(legend: str, name: str, usual: int) -> html.Fieldset:
        return html.Fieldset([html.Legend(legend), field("Minutes", name, usual)])

    repair = lasting("Repair", "repair_minutes", USUAL_REPAIR_MINUTES)
    needs = materials(case, "needs", usual_needs(case))
    generators = (source.id for source in case.sources if source.kind == "generator")
    delay = lasting("Delay", "minutes", USUAL_DELAY_MINUTES)
    overrun = lasting("Overrun", "minutes", USUAL_OVERRUN_MINUTES)
    return [
        form("damage", "New fault", "line", case.line, repair, needs),
        form(
            "delay",
            "Delay crew",
            "crew",
            (crew.id for crew in case.crews),
            delay,
            html.P("It stops even in a repair.", className="muted small"),
        ),
        form("lose", "Lose generator", "generator", generators),
        form("overrun", "Repair overruns", "line", found.faulted, overrun),
        form("stuck", "Switch sticks", "switch", case.switch),
    ]
