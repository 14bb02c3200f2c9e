"""What the comparison's view and its report both show, as plain data."""

from collections.abc import Callable
from itertools import zip_longest
from typing import NamedTuple

from restoration.reporting import strategy_charts as strategies
from restoration.reporting.axes import Figure
from restoration.reporting.route_map import crew_colour, route_map
from restoration.studies.comparison import Comparison, action_order, by_scale, results, timetable


class Chart(NamedTuple):
    title: str
    figure: Figure


class ReportTable(NamedTuple):
    """A table of text, for the view and the report alike."""

    title: str
    head: list[str]
    rows: list[list[str]]  # a cell may have several lines


class Legend(NamedTuple):
    """A line of explanation, after some names in their colours."""

    colours: dict[str, str]
    text: str


Block = Chart | ReportTable | Legend


def summary(comparison: Comparison) -> ReportTable:
    case, found = comparison.case, results(comparison)
    clock, ranked = case.settings.clock, any(bus.priority != 1 for bus in case.buses if bus.p_kw)
    rows = [
        [
            result.name,
            f"{result.unserved_kwh:,.0f}",
            *[f"{result.weighted_kwh:,.0f}"] * ranked,
            "never" if result.restored is None else clock(result.restored),
        ]
        for result in found
    ]
    return ReportTable(
        "", ["Strategy", "Unserved kWh", *["By priority"] * ranked, "All back"], rows
    )


def sweep_table(comparison: Comparison) -> ReportTable:
    sweep = by_scale(comparison)
    rows = [
        [
            result.name,
            *(f"{row[name].unserved_kwh:,.0f}" if name in row else "" for row in sweep.values()),
        ]
        for name, result in sweep[1].items()
    ]
    head = ["Repair time", *(f"× {scale:g}" for scale in sweep)]
    return ReportTable("Unserved kWh by repair time", head, rows)


def load_page(comparison: Comparison) -> list[Block]:
    case, found = comparison.case, results(comparison)
    return [
        Chart("Load served, kW", strategies.load_curves(case, found)),
        Chart("Energy served so far, kWh", strategies.energy_curves(case, found)),
    ]


def routes_page(comparison: Comparison) -> list[Block]:
    case = comparison.case
    colours = {crew.id: crew_colour(n) for n, crew in enumerate(case.crews)}
    marks = "● repair, ◆ manual switch, ■ restock, □ depot, × not repaired. Hover for the job."
    maps = [Chart(result.name, route_map(case, result.run)) for result in results(comparison)]
    return [*maps, Legend(colours, marks if case.crews else "This case has no crews.")]


def timetable_page(comparison: Comparison) -> list[Block]:
    """The paper's Table VII."""
    case, found = comparison.case, results(comparison)
    tables = [timetable(case, result.run) for result in found]
    rows = []
    for minute in sorted({minute for table in tables for minute in table}):
        done = (table.get(minute, {}).items() for table in tables)
        cells = ("\n".join(f"{verb} {id}" for verb, ids in each for id in ids) for each in done)
        rows.append([case.settings.clock(minute), *cells])
    if not rows:
        return [Legend({}, "Nothing is repaired or switched in this storm.")]
    title = "Repairs and switching, at the step from which they count"
    return [ReportTable(title, ["Time", *(result.name for result in found)], rows)]


def repair_page(comparison: Comparison) -> list[Block]:
    case, sweep = comparison.case, by_scale(comparison)
    if len(sweep) == 1:
        return [Legend({}, "Nothing is repaired in this storm, so repair times do not matter.")]
    ours = [row["coordinated"] for row in sweep.values() if "coordinated" in row]
    # The paper's Table VIII, on its side so that a long storm fits.
    orders = zip_longest(*(action_order(case, r.run) for r in ours), fillvalue=list[str]())
    rows = [[str(n), *map("\n".join, jobs)] for n, jobs in enumerate(orders, 1)]
    head = ["Order", *(f"× {result.trial.scale:g}" for result in ours)]
    return [
        Chart("Unserved kWh by repair time", strategies.unserved_by_scale(case, sweep)),
        Chart("Coordinated: load served by repair time, kW", strategies.load_by_scale(case, ours)),
        ReportTable("Coordinated: the crews' jobs in order, by repair time", head, rows),
    ]


PAGES: dict[str, tuple[str, Callable[[Comparison], list[Block]]]] = {
    "load": ("Load and energy", load_page),
    "routes": ("Crew routes", routes_page),
    "timetable": ("Timetable", timetable_page),
    "repairs": ("Repair time", repair_page),
}
