"""Inputs for the cards' forms."""

from collections.abc import Mapping

from dash import dcc, html

from restoration.case.model import Case


def field(label: str, name: str, value: float | str) -> html.Label:
    if isinstance(value, str):
        box = dcc.Input(name=name, value=value, autoComplete="off")
    else:
        box = dcc.Input(name=name, value=f"{value:g}", inputMode="numeric", autoComplete="off")
    return html.Label([html.Span(label), box])


def materials(case: Case, name: str, units: Mapping[str, int]) -> html.Fieldset:
    boxes = [field(r.id, f"{name}.{r.id}", units.get(r.id, 0)) for r in case.resources]
    return html.Fieldset([html.Legend("Materials"), *boxes], hidden=not boxes)
