"""Mistakes that span rows and tables. Each check yields every one that it finds."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from networkx.utils import UnionFind

from restoration.case.model import ASSESSORS, PHASE_TABLES, Case, matrix_entries
from restoration.case.phrases import count
from restoration.case.roads import Roads

MAX_STEPS = 20_000
MAX_ROWS = 200_000

Cell = tuple[str, int | None, str]  # table, row and column


@dataclass(frozen=True)
class Mistake:
    cause: str
    table: str = ""
    row: int | None = None  # from 0; shown from 1
    column: str = ""
    id: str = ""
    other: tuple[str, int] | None = None  # the table and row with which this one clashes

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row + 1}" + (self.id and f" ({self.id})")
        column = self.column and f"column {self.column}"
        where = ", ".join(filter(None, (self.table, row, column)))
        other = f" in {self.other[0]}, row {self.other[1] + 1}" if self.other else ""
        return (where and f"{where}: ") + self.cause + other


class CaseError(ValueError):
    """A case cannot be used. The message lists every mistake, one a line.

    Attributes:
        source: The file or name that the case came from.
        mistakes: Each with its `cause`, and where known its `table`, `row` and `column`.
    """

    def __init__(self, source: str, mistakes: Iterable[Mistake]) -> None:
        self.source, self.mistakes = source, tuple(mistakes)
        super().__init__(source, self.mistakes)

    def __str__(self) -> str:
        return "\n".join(f"{self.source}: {mistake}" for mistake in self.mistakes)


def row_id(cells: Mapping[str, object]) -> str:
    """What a message calls a row: its id, or the line or profile that it is about."""
    return str(next((cells[key] for key in ("id", "line", "profile") if key in cells), ""))[:60]


def find_mistakes(case: Case, unsound: Collection[Cell] = ()) -> list[Mistake]:
    """`unsound` cells hold stand-ins for bad values, and nothing is concluded from them."""
    doubted = {f"{table}.{column}" for table, _, column in unsound}
    found = [*_duplicates(case), *_references(case, doubted), *_repeats(case)]
    found = [m for m in found if (m.table, m.row, m.column) not in unsound]
    doubted |= {f"{mistake.table}.{mistake.column}" for mistake in found}
    ends = "lines.id lines.from lines.to switches.line switches.at"
    limits = "settings.v_min_pu settings.v_max_pu sources.kind sources.v_pu"
    trips = "buses.id depots.id crews.depot faults.line"
    lengths = "lines.length_km assessors.patrol_kmh"
    blamed = {cell[:2] for cell in unsound if cell[1] is not None}
    # Each check, with the columns that it must be able to trust besides the row that it blames.
    for check, reads in (
        (_switches, "lines.id"),
        (_tripped, "switches.id switches.kind"),
        (_sources, "settings.v_min_pu settings.v_max_pu"),
        (_margin, f"{limits} settings.v_margin_pu"),
        (_storage, ""),
        (_phase_equipment, "lines.id lines.from lines.to lines.phases buses.id"),
        (_trucks, "resources.size crews.capacity"),
        (_fixed_loops, f"{ends} switches.kind switches.closed sources.bus sources.kind"),
        (_horizon, f"{ends} {trips} settings.step_minutes settings.speed_kmh {lengths}"),
    ):
        if doubted.isdisjoint(reads.split()):
            more = [m for m in check(case) if (m.table, m.row) not in blamed]
            doubted |= {f"{mistake.table}.{mistake.column}" for mistake in more}
            found += more
    return found


def _duplicates(case: Case) -> Iterator[Mistake]:
    name_spaces = (
        ("buses",),
        ("lines", "switches", "depots"),
        ("sources", "storage"),
        ("resources",),
        ("crews", "assessors"),
        ("regulators",),
        ("capacitors",),
        ("patrols",),
    )
    for tables in name_spaces:
        first: dict[str, tuple[str, int]] = {}
        for table in tables:
            for n, row in enumerate(getattr(case, table)):
                if row.id in first:
                    cause = f"{row.id!r} is already used"
                    yield Mistake(cause, table, n, "id", other=first[row.id])
                first.setdefault(row.id, (table, n))


def _references(case: Case, doubted: Collection[str]) -> Iterator[Mistake]:
    depots = {depot.id for depot in case.depots}
    known = {
        "bus": set(case.bus),
        "line": set(case.line),
        "depot": depots,
        "resource": {resource.id for resource in case.resources},
        "profile": {point.profile for point in case.profiles},
        "depot, switch or line": depots | set(case.switch) | set(case.line),
    }
    named_in = {"bus": "buses.id", "profile": "profiles.profile"}
    references = (
        ("buses", "profile", "profile"),
        ("lines", "from_bus", "bus"),
        ("lines", "to_bus", "bus"),
        ("switches", "line", "line"),
        ("sources", "bus", "bus"),
        ("sources", "profile", "profile"),
        ("storage", "bus", "bus"),
        ("phase_loads", "bus", "bus"),
        ("regulators", "line", "line"),
        ("capacitors", "bus", "bus"),
        ("capacitors", "line", "line"),
        ("crews", "depot", "depot"),
        ("crews", "stock", "resource"),
        ("assessors", "depot", "depot"),
        ("travel", "origin", "depot, switch or line"),
        ("travel", "destination", "depot, switch or line"),
        ("faults", "line", "line"),
        ("faults", "needs", "resource"),
        ("patrols", "lines", "line"),
    )
    for table, field, kind in references:
        if named_in.get(kind, f"{kind.split()[-1]}s.id") in doubted:
            continue
        for n, row in enumerate(getattr(case, table)):
            value = getattr(row, field)
            for name in [value] if isinstance(value, str) else value or ():
                if name not in known[kind]:
                    column = type(row).model_fields[field].alias or field
                    cause = f"there is no {kind} {name!r}"
                    yield Mistake(cause, table, n, column, row_id(vars(row)))


def _switches(case: Case) -> Iterator[Mistake]:
    for n, row in enumerate(case.lines):
        if row.from_bus == row.to_bus:
            yield Mistake(f"both ends are at bus {row.to_bus!r}", "lines", n, "to", row.id)
    taken: dict[tuple[str, str], str] = {}
    for n, switch in enumerate(case.switches):
        line, end = case.line.get(switch.line), (switch.line, switch.at)
        if line is None or line.from_bus not in case.bus or line.to_bus not in case.bus:
            continue  # a mistake of its own
        if switch.at not in (line.from_bus, line.to_bus):
            cause = f"bus {switch.at!r} is not an end of line {line.id!r}"
            yield Mistake(cause, "switches", n, "at", switch.id)
        elif end in taken:
            cause = f"{taken[end]!r} already sits at this end of line {switch.line!r}"
            yield Mistake(cause, "switches", n, "at", switch.id)
        taken.setdefault(end, switch.id)


def _tripped(case: Case) -> Iterator[Mistake]:
    for n, name in enumerate(case.tripped):
        if name not in case.switch or case.switch[name].hand_operated:
            yield Mistake(f"there is no breaker {name!r}", "tripped", n)


def _sources(case: Case) -> Iterator[Mistake]:
    low, high = case.settings.v_min_pu, case.settings.v_max_pu
    if low >= high:
        yield Mistake(f"{low:g} is not below v_max_pu, {high:g}", "settings", None, "v_min_pu")
    for n, source in enumerate(case.sources):
        needed = "power_factor" if source.kind == "pv" else "q_max_kvar"
        if getattr(source, needed) is None:
            yield Mistake(f"a {source.kind} source needs a value", "sources", n, needed, source.id)
        if source.kind == "substation" and low < high and not low <= source.v_pu <= high:
            cause = f"{source.v_pu:g} is outside the voltage limits, {low:g} to {high:g}"
            yield Mistake(cause, "sources", n, "v_pu", source.id)


def _margin(case: Case) -> Iterator[Mistake]:
    low, high = case.settings.v_low, case.settings.v_high
    setpoint = min((s.v_pu for s in case.sources if s.kind == "substation"), default=high)
    if case.settings.v_margin_pu and low >= min(high, setpoint) - 1e-9:
        cause = f"leaves no room: it asks for {low:g} to {high:g} pu"
        cause += f", and a substation holds {setpoint:g}" if setpoint < high else ""
        yield Mistake(cause, "settings", None, "v_margin_pu")


def _storage(case: Case) -> Iterator[Mistake]:
    for n, unit in enumerate(case.storage):
        if not unit.e_min_kwh <= unit.e_start_kwh <= unit.e_max_kwh:
            cause = f"{unit.e_start_kwh:g} is not within {unit.e_min_kwh:g} to {unit.e_max_kwh:g}"
            yield Mistake(cause, "storage", n, "e_start_kwh", unit.id)


def _phase_equipment(case: Case) -> Iterator[Mistake]:
    for n, line in enumerate(case.lines):
        size = len(line.phases or "abc")
        for column in ("r_matrix", "x_matrix", "b_matrix"):
            text, wanted = getattr(line, column), size * (size + 1) // 2
            if text and len(matrix_entries(text)) != wanted:
                cause = f"a line of {count(size, 'phase')} needs {count(wanted, 'number')}"
                yield Mistake(cause, "lines", n, column, line.id)
        if "delta" in (line.connection or "") and size < 3:
            yield Mistake("a delta winding needs three phases", "lines", n, "connection", line.id)
    for table in PHASE_TABLES:
        for n, row in enumerate(getattr(case, table)):
            blame = partial(Mistake, table=table, row=n, id=row_id(vars(row)))
            if row.connection == "delta" and len(row.phases or "abc") < 2:
                yield blame("a delta connection needs two phases or three", column="phases")
            on = case.line.get(getattr(row, "line", None) or "")
            if on and row.at not in (None, on.from_bus, on.to_bus):
                yield blame(f"bus {row.at!r} is not an end of line {on.id!r}", column="at")
    yield from _regulators(case)
    for n, bank in enumerate(case.capacitors):
        needed = ("line", "on", "off") if bank.control else ()
        for column in (column for column in needed if getattr(bank, column) is None):
            yield Mistake("a switched capacitor needs a value", "capacitors", n, column, bank.id)
        on = case.line.get(bank.line or "")
        if on and not set(bank.sensed or "") <= set(on.phases or "abc"):
            yield Mistake(
                f"line {on.id!r} has only {on.phases}", "capacitors", n, "sensed", bank.id
            )


def _regulators(case: Case) -> Iterator[Mistake]:
    taken: dict[str, tuple[str, str]] = {}  # by line: the bus and the phases that are regulated
    for n, unit in enumerate(case.regulators):
        if (line := case.line.get(unit.line)) is None:
            continue
        blame = partial(Mistake, table="regulators", row=n, id=unit.id)
        own, at = unit.phases or line.phases or "abc", unit.at or line.to_bus
        side, before = taken.get(line.id, (at, ""))
        moved = own[0] if unit.connection == "delta" and len(own) == 2 else own
        if not set(own) <= set(line.phases or "abc"):
            yield blame(f"line {line.id!r} has only {line.phases}", column="phases")
        elif set(moved) & set(before):
            yield blame(f"line {line.id!r} has a regulator on that phase already", column="phases")
        elif side != at:
            yield blame(f"the other regulators of line {line.id!r} are at {side!r}", column="at")
        elif unit.tap_min_pu == unit.tap_max_pu and unit.v_pu:
            yield blame("leaves it no taps", column="tap_max_pu")
        taken[line.id] = at, before + moved


def _trucks(case: Case) -> Iterator[Mistake]:
    for n, crew in enumerate(case.crews):
        if crew.id == ASSESSORS:
            yield Mistake(f"{ASSESSORS!r} is kept for the damage assessors", "crews", n, "id")
        if (space := case.space(crew.stock)) > crew.capacity:
            cause = f"takes {space:g} of space, and the truck holds {crew.capacity:g}"
            yield Mistake(cause, "crews", n, "stock", crew.id)
    for n, fault in enumerate(case.faults):
        if case.crews and not case.repairable(fault.needs):
            cause = f"takes {case.space(fault.needs):g} of space, more than any truck holds"
            yield Mistake(cause, "faults", n, "needs", fault.line)


def _repeats(case: Case) -> Iterator[Mistake]:
    claims = {
        ("faults", "line"): [[f"line {fault.line!r}"] for fault in case.faults],
        ("patrols", "lines"): [[f"line {line!r}" for line in p.lines] for p in case.patrols],
        ("profiles", "minute"): [[f"minute {p.minute:g} of {p.profile!r}"] for p in case.profiles],
    }
    for (table, column), rows in claims.items():
        first: dict[str, int] = {}
        for n, names in enumerate(rows):
            for name in names:
                if first.setdefault(name, n) != n:
                    cause, about = f"{name} is already", row_id(vars(getattr(case, table)[n]))
                    yield Mistake(cause, table, n, column, about, (table, first[name]))


def _fixed_loops(case: Case) -> Iterator[Mistake]:
    """A loop that only a crew could open would break the rules from minute 0."""
    joined: UnionFind[object] = UnionFind()
    grid = object()
    for n, source in enumerate(case.sources):
        if source.kind == "substation":
            if joined[source.bus] == joined[grid]:
                cause = f"bus {source.bus!r} already has a substation"
                yield Mistake(cause, "sources", n, "bus", source.id)
            joined.union(source.bus, grid)
    parted = {s.line for s in case.switches if s.remote_controlled or not s.closed}
    for n, line in enumerate(case.lines):
        if line.id not in parted:
            if joined[line.from_bus] == joined[line.to_bus]:
                cause = "closes a loop or joins two substations, with no open or remote switch"
                yield Mistake(cause, "lines", n, "", line.id)
            joined.union(line.from_bus, line.to_bus)


def _horizon(case: Case) -> Iterator[Mistake]:
    minutes = 0.0
    if case.crews:
        roads, depot = Roads(case), case.crews[0].depot
        work = sum(
            max(f.repair_minutes, f.estimate_minutes or 0) + 2 * roads.minutes(depot, f.line)
            for f in case.faults
        )
        minutes = max(case.patrol_minute.values(), default=0) + work / len(case.crews)
    if case.assessors:
        km = sum(case.line_km.get(line, 0) for line in case.patrol_minute)
        minutes += 60 * km / sum(team.patrol_kmh for team in case.assessors)
    if (steps := minutes / case.settings.step_minutes) > MAX_STEPS:
        cause = (
            f"this storm would take about {steps:,.0f} steps, and the limit is {MAX_STEPS:,}; "
            "check the step, the repair times, and that coordinates and lengths are in km"
        )
        yield Mistake(cause, "settings", None, "step_minutes")
