"""The tabs of the Feeder view's side panel."""

from collections.abc import Mapping
from typing import Any

from dash import html

from restoration.case.phrases import count
from restoration.dashboard.views.editor.forms import edits, heading, row, shows
from restoration.dashboard.widgets import button, data, field
from restoration.editor.drafts import Draft
from restoration.exercise.text.wording import repair_text
from restoration.formats.importers.feeder_file import case_facts
from restoration.planning.assessment.damage import usual_faults
from restoration.studies.random_storm import usual_crews

FORMS = {"xlsx": "Excel", "zip": "CSV", "json": "JSON"}


def downloads(**source: str) -> list[html.Button]:
    return [
        html.Button(label, className="link", **data(fetch={"form": form, **source}))
        for form, label in FORMS.items()
    ]


def open_page(cases: Mapping[str, str]) -> list[Any]:
    formats = (
        "An Excel workbook, a zip of CSV files or a JSON case; a MATPOWER .m file; or pandapower "
        "JSON. You can also drop the file on this page."
    )
    opendss: list[Any] = [
        "OpenDSS scripts can touch files, so convert them on the command line first: ",
        html.Code("restoration convert Master.dss --out feeder.json"),
    ]
    templates = []
    for case_id, name in cases.items():
        edit = html.Button("Edit a copy", className="link", **edits("open", case=case_id))
        links = html.Div([*downloads(case=case_id), edit], className="links")
        templates.append(html.Div([html.P(name), links]))
    return [
        button("Upload a feeder", "upload", "primary", id="feeder-upload"),
        html.P(formats, className="muted small"),
        html.P(opendss, className="muted small"),
        button("Edit the case on screen", "pen", **edits("open")),
        html.P("Editing a case shows its hidden faults.", className="warning small"),
        heading("Templates"),
        *templates,
    ]


def report_page(draft: Draft) -> list[Any]:
    facts = [html.Tr([html.Th(k), html.Td(v)]) for k, v in case_facts(draft.case).items()]
    name = [field("Name", "name", draft.case.name), button("Rename", "pen", type="submit")]
    parts: list[Any] = [
        html.Form(name, className="fields rename", **edits("rename")),
        html.Table(html.Tbody(facts)),
    ]
    for title, notes, look in (
        ("Worth a look", draft.oddities, "warning small"),
        ("Assumed, merged or dropped on import", draft.assumed, "small"),
    ):
        if notes:
            parts += [heading(title), *(html.P(text, className=look) for text in notes)]
    return parts


def storm_page(draft: Draft, seeded: object) -> list[Any]:
    """`seeded` is what the user last asked of a random storm."""
    case, faults = draft.case, usual_faults(draft.case)
    usual = {"faults": faults, "crews": usual_crews(faults), "seed": ""}
    asked = seeded if isinstance(seeded, dict) else {}
    labels = {"faults": "Faults", "crews": "Crews", "seed": "Seed"}
    sizes = row(*(field(labels[k], k, str(asked.get(k, v))) for k, v in usual.items()))
    usual = {"assessors": len(case.assessors), "estimate_error": f"{case.estimate_error:g}"}
    labels = {"assessors": "Assessor teams", "estimate_error": "Estimate error, such as 0.3"}
    teams = row(*(field(labels[k], k, str(asked.get(k, v))) for k, v in usual.items()))
    make = button("Make a random storm", "cloud-bolt", type="submit")
    clear = button("Clear", "eraser", disabled=case.calm, **edits("clear_storm"))
    parts: list[Any] = [
        html.Form(
            [sizes, teams, html.Div([make, clear], className="actions")], **edits("seed_storm")
        )
    ]
    lists = {
        ("Faults", "line"): {
            f.line: repair_text(case, f.repair_minutes, f.needs) for f in case.faults
        },
        ("Tripped", "switch"): {name: f"on {case.switch[name].line}" for name in case.tripped},
        ("Patrol areas", "patrol"): {
            p.id: count(len(p.lines), "line")
            + f", at {case.settings.clock(p.minute)}" * (not case.assessors)
            for p in case.patrols
        },
        ("Crews", "crew"): {crew.id: f"at depot {crew.depot}" for crew in case.crews},
        ("Assessors", "crew"): {team.id: f"at depot {team.depot}" for team in case.assessors},
    }
    for (title, kind), things in lists.items():
        items = [
            html.Button([html.Strong(id), html.Span(text, className="muted")], **shows(kind, id))
            for id, text in things.items()
        ]
        parts += [heading(title), html.Div(items, className="things")] * bool(items)
    if case.faults:
        why = "Work out both again from the faults, as after switches have changed"
        parts.append(button("Redo trips and patrols", "route", title=why, **edits("follow_faults")))
    if case.resources:
        names = [field(r.id, f"names.{r.id}", r.name or "") for r in case.resources]
        save = html.Div(button("Name the materials", "pen", type="submit"))
        parts += [heading("Materials"), html.Form([row(*names), save], **edits("name_materials"))]
    return parts
