"""Small parts that panels share. The browser acts on their `data-` attributes."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import dcc, html

from restoration.case.model import Case
from restoration.dashboard.icons import icon


def data(**values: Any) -> dict[str, Any]:
    """`data-` attributes. Anything but a string goes as JSON."""
    return {
        f"data-{name}": value
        if isinstance(value, str)
        else json.dumps(value, separators=(",", ":"))
        for name, value in values.items()
    }


def sends(kind: str, **fields: Any) -> dict[str, Any]:
    """Makes a button or a form send this command. A form adds its named inputs."""
    return data(send={"kind": kind, **fields})


def lights(ids: Iterable[str], kind: str | None = None) -> dict[str, Any]:
    """Makes an element highlight these things on the map while the pointer is over it.

    Lines, switches and depots need no `kind`: they share one set of ids.
    """
    return data(lights={"kind": kind, "ids": list(ids)})


def opens(kind: str, id: str) -> dict[str, Any]:
    """Makes a click or Enter on an element open the card of this thing on the map."""
    return {"tabIndex": 0, **data(opens={"kind": kind, "id": id})}


def button(label: str, symbol: str, look: str = "", **props: Any) -> html.Button:
    props = {"type": "button", "className": f"button {look}"} | props
    return html.Button([icon(symbol), html.Span(label)], **props)


def icon_button(label: str, symbol: str, **props: Any) -> html.Button:
    named: dict[str, Any] = {"title": label, "aria-label": label, "type": "button"}
    return html.Button(icon(symbol), className="button square", **named, **props)


def progress_bar(doing: str, share: float) -> html.Div:
    bar = html.Progress(value=f"{min(share, 1):.3f}", max="1")
    return html.Div([html.Span(doing, className="small"), bar], className="progress grow")


def next_tick(ticks: object) -> int:
    """An interval's `max_intervals` for one more tick. Free-running ticks could overtake every
    answer of a busy server, and Dash drops a call that is overtaken."""
    return ticks + 1 if isinstance(ticks, int) else 1


def tab_bar(group: str, titles: Mapping[str, str]) -> html.Nav:
    """Tabs. The store `<group>-tab` holds the chosen name, and only its `pane` is shown."""
    first = next(iter(titles))
    tabs: Sequence[Any] = [
        html.Button(title, role="tab", className="chosen" * (name == first), **data(tab=name))
        for name, title in titles.items()
    ]
    store = dcc.Store(id=f"{group}-tab", data=first)
    return html.Nav(
        [*tabs, store], className=f"tabs {group}-tabs", role="tablist", **data(tabs=group)
    )


def pane(group: str, name: str, content: Any, *, shown: bool) -> html.Div:
    return html.Div(content, className="pane", hidden=not shown, **data(pane=f"{group}/{name}"))


def field(label: str, name: str, value: float | str) -> html.Label:
    if isinstance(value, str):
        box = dcc.Input(name=name, value=value, autoComplete="off")
    else:
        box = dcc.Input(name=name, value=f"{value:g}", inputMode="numeric", autoComplete="off")
    return html.Label([html.Span(label), box])


def materials(case: Case, name: str, units: Mapping[str, int]) -> html.Fieldset:
    boxes = [field(r.label, f"{name}.{r.id}", units.get(r.id, 0)) for r in case.resources]
    return html.Fieldset([html.Legend("Materials"), *boxes], hidden=not boxes)


def choice(label: str, name: str, options: Mapping[str, str], chosen: str) -> html.Label:
    # The first option is the one that a select starts on.
    values = sorted(options, key=lambda value: value != chosen)
    listed = [html.Option(options[value], value=value) for value in values]
    return html.Label([html.Span(label), html.Select(listed, name=name)])
