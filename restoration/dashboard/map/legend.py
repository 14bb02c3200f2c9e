"""The key to the map: in brief under it, and in full on the help sheet."""

from dash import html

from restoration.dashboard.icons import SYMBOLS, icon

MARKS = {
    "live": ("Live", "A thick line. Each island has the colour of the source that holds it"),
    "dead": ("Dead", "A thin line"),
    "unchecked": ("Unchecked", "No patrol has reported on it, so it is kept dead"),
    "lateral": ("Lateral", "A thinner live line has one or two phases, named as you zoom in"),
    "unfed": ("No supply", "Joined to a source that lacks its phases. Treat it as live"),
    "shed": ("Shed", "A load that is switched off on a live line, to keep a limit"),
    "critical": ("Critical", "A load of higher priority than most"),
    "breaker": ("Breaker", "Trips on a fault. Moved from the control room"),
    "remote": ("Remote", "A switch that is moved from the control room"),
    "manual": ("Manual", "A switch that a crew must drive to"),
    "open": ("Open", "A switch is hollow when open, and filled when closed"),
    "fault": ("Fault", "Reported, and not yet repaired"),
    "repaired": ("Repaired", "A fault that a crew has mended"),
    "substation": ("Substation", "A source is filled while it runs, and hollow when idle"),
    "generator": ("Generator", "Can hold an island of its own: a microgrid"),
    "pv": ("Solar", "Gives power only where the line is live"),
    "storage": ("Battery", "Likewise, while its charge lasts"),
    "regulator": ("Regulator", "Holds the voltage beyond it. Its line's card gives its taps"),
    "capacitor": ("Capacitor", "Its bus's card says whether it is on"),
    "lose": ("Lost", "A source or battery that is out of service"),
    "depot": ("Depot", "Where crews start and restock"),
    "crew": ("Crew", "Driving. A wrench is at work, and two bars are standing by"),
    "team": ("Assessors", "A team that patrols unchecked lines. It reports as each step ends"),
    "lock": ("What-if", "A small badge marks each one in force"),
    "tag": ("Tag", "In training: this switch must not close, or this source start"),
}
_STROKES = ("live", "dead", "unchecked", "lateral", "unfed", "shed", "critical")
_SWITCHES = ("breaker", "remote", "manual", "open")
_HELP_ONLY = ("team", "lose", "lock", "lateral", "unfed", "regulator", "capacitor")


def mark(kind: str) -> html.Span:
    if kind in _STROKES or kind in _SWITCHES:
        return html.Span(className=f"{'stroke' if kind in _STROKES else 'switch'} {kind}")
    return html.Span(icon(SYMBOLS[kind]), className=f"mark {kind}")


def legend() -> html.Ul:
    shown = (kind for kind in MARKS if kind not in _HELP_ONLY)
    items = [html.Li([mark(k), MARKS[k][0]], title=MARKS[k][1]) for k in shown]
    return html.Ul(items, className="legend")
