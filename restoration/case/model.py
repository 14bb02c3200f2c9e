"""A case: one feeder, its crews and a storm. docs/reference/formats.md describes each column."""

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

from restoration.case.phrases import whole_minute

BALANCED_FORMAT, PHASED_FORMAT, CASE_FORMAT = 1, 2, 3
PHASE_TABLES = ("phase_loads", "regulators", "capacitors")
# What each format adds. A case is written in the earliest that holds all that it uses.
ADDED_TABLES = {PHASED_FORMAT: PHASE_TABLES, CASE_FORMAT: ("assessors",)}
ADDED_COLUMNS: dict[int, dict[str, tuple[str, ...]]] = {
    PHASED_FORMAT: {
        "buses": ("phases",),
        "lines": ("phases", "r_matrix", "x_matrix", "b_matrix", "ratio", "connection"),
        "sources": ("phases", "r_ohm", "x_ohm", "r0_ohm", "x0_ohm"),
        "storage": ("phases",),
    },
    CASE_FORMAT: {
        "settings": ("faults_per_km", "usual_repair_minutes", "estimate_error"),
        "lines": ("length_km",),
        "faults": ("estimate_minutes",),
    },
}
USUAL_REPAIR_MINUTES = 60
USUAL_ESTIMATE_ERROR = 0.3  # where a case has assessors, and does not say
MOST_ESTIMATE_ERROR = 2
MAX_MINUTES = 30 * 24 * 60
ASSESSORS = "assessors"  # stands as the crew in the visits that assessors make


def _whole(value: object) -> object:
    """An id typed as the number 12.0 is the id 12."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _phases(text: str) -> str:
    letters = re.sub(r"[\s,.+/-]", "", text.lower())
    if not letters or set(letters) - set("abc") or len(set(letters)) < len(letters):
        raise PydanticCustomError("phases", "should be phases such as abc or b")
    return letters


def _triangle(text: str) -> str:
    try:
        numbers = matrix_entries(text)
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3, 6) or not all(abs(number) < 1e9 for number in numbers):
        raise PydanticCustomError("matrix", "should be a lower triangle such as 0.4 | 0.1 0.4")
    return text


def matrix_entries(text: str) -> list[float]:
    """Of a symmetric matrix, its lower triangle row by row."""
    return [float(entry) for entry in text.replace(",", ".").replace("|", " ").split()]


Phases = Annotated[str, AfterValidator(_phases)]
Triangle = Annotated[str, AfterValidator(_triangle)]
Winding = Literal["wye", "delta"]
Id = Annotated[str, Field(min_length=1), BeforeValidator(_whole)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
Signed = Annotated[float, Field(ge=-1e9, le=1e9)]
Share = Annotated[float, Field(gt=0, le=1)]
Minutes = Annotated[float, Field(ge=0, le=MAX_MINUTES)]
RepairMinutes = Annotated[float, Field(gt=0, le=MAX_MINUTES)]
Clock = Annotated[
    str, Field(pattern=r"^([01]?\d|2[0-3]):[0-5]\d$"), AfterValidator(lambda time: time.zfill(5))
]
Units = dict[Id, Annotated[int, Field(ge=0, le=10**9)]]


class Row(BaseModel):
    # Columns we do not know are kept, so that saving a case loses nothing.
    model_config = ConfigDict(
        frozen=True,
        extra="allow",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )

    def replace(self, **changes: Any) -> Self:
        """A validated copy, with none of the cached look-ups.

        Args:
            changes: New values, by field. A table's rows may be given as dicts.

        Raises:
            ValueError: A value is not allowed.
        """
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self).model_validate(fields | (self.model_extra or {}) | changes)


class Settings(Row):
    base_kv: Positive
    v_min_pu: Positive
    v_max_pu: Positive
    start: Clock
    step_minutes: Annotated[int, Field(gt=0, le=24 * 60)]
    switch_minutes: Minutes
    setup_minutes: Minutes
    speed_kmh: Positive
    isolation_minutes: Minutes = 30
    cold_load_factor: Annotated[float, Field(ge=1, le=10)] = 1
    cold_load_minutes: Annotated[float, Field(gt=0, le=24 * 60)] = 30
    cold_load_after_minutes: Annotated[float, Field(ge=0, le=24 * 60)] = 30
    v_margin_pu: Annotated[float, Field(ge=0, le=1)] = 0
    # What the control room expects of the storm, before any report.
    faults_per_km: Amount | None = None
    usual_repair_minutes: RepairMinutes | None = None
    estimate_error: Annotated[float, Field(ge=0, le=MOST_ESTIMATE_ERROR)] | None = None

    @property
    def v_low(self) -> float:
        """The lower voltage limit, narrowed by the margin."""
        return self.v_min_pu + self.v_margin_pu

    @property
    def v_high(self) -> float:
        """The upper voltage limit, narrowed by the margin."""
        return self.v_max_pu - self.v_margin_pu

    def boundary(self, minute: float) -> int:
        """The first step boundary at or after `minute`."""
        return math.ceil(minute / self.step_minutes - 1e-9) * self.step_minutes

    def clock(self, minute: float) -> str:
        """The time of day, such as `13:45`, or `01:30 +1d` past midnight."""
        hours, minutes = map(int, self.start.split(":"))
        day, rest = divmod(hours * 60 + minutes + whole_minute(minute), 24 * 60)
        return f"{rest // 60:02}:{rest % 60:02}" + (f" +{day}d" if day else "")


class Bus(Row):
    id: Id
    x: Signed
    y: Signed
    p_kw: Amount
    q_kvar: Signed
    priority: Amount = 1
    profile: Id | None = None
    customers: Annotated[int, Field(ge=0, le=10**9)] | None = None
    phases: Phases | None = None  # of its load


class Line(Row):
    id: Id
    from_bus: Id = Field(alias="from")
    to_bus: Id = Field(alias="to")
    r_ohm: Amount
    x_ohm: Amount
    rating_kva: Positive | None = None
    phases: Phases | None = None
    r_matrix: Triangle | None = None
    x_matrix: Triangle | None = None
    b_matrix: Triangle | None = None
    ratio: Annotated[float, Field(ge=0.5, le=2)] | None = None
    connection: Literal["wye-wye", "delta-wye", "wye-delta", "delta-delta"] | None = None
    length_km: Amount | None = None

    @property
    def balanced_ohms(self) -> complex:
        """Fewer phases carry the same power with more current each."""
        return complex(self.r_ohm, self.x_ohm) * (3 / len(self.phases or "abc"))


class Switch(Row):
    id: Id
    line: Id
    at: Id
    kind: Literal["breaker", "remote", "manual"]
    closed: bool
    can_synchronize: bool | None = None  # whether it may close between two live islands

    @property
    def remote_controlled(self) -> bool:
        """Whether the control room can move it."""
        return self.kind != "manual"

    @property
    def hand_operated(self) -> bool:
        """Whether a crew goes there to move it."""
        return self.kind == "manual"

    @property
    def protective(self) -> bool:
        """Whether it opens by itself for a fault behind it."""
        return self.kind == "breaker"


class FixedSwitch(Switch):
    """A switch that is stuck or locked, so that nothing moves it. No file holds one."""

    @property
    def remote_controlled(self) -> bool:
        return False

    @property
    def hand_operated(self) -> bool:
        return False

    @property
    def protective(self) -> bool:
        return False


class Source(Row):
    id: Id
    bus: Id
    kind: Literal["substation", "generator", "pv"]
    p_max_kw: Amount
    q_max_kvar: Amount | None = None
    v_pu: Positive = 1
    power_factor: Share | None = None
    profile: Id | None = None
    phases: Phases | None = None
    r_ohm: Amount | None = None  # a substation's impedance, and the same in zero sequence
    x_ohm: Amount | None = None
    r0_ohm: Amount | None = None
    x0_ohm: Amount | None = None

    @property
    def kvar_per_kw(self) -> float:
        """A PV unit's fixed ratio of reactive to active power."""
        return math.tan(math.acos(self.power_factor or 1))


class Storage(Row):
    id: Id
    bus: Id
    p_max_kw: Amount
    q_max_kvar: Amount
    e_min_kwh: Amount
    e_max_kwh: Amount
    e_start_kwh: Amount
    charge_efficiency: Share
    discharge_efficiency: Share
    phases: Phases | None = None

    @property
    def kind(self) -> Literal["storage"]:
        return "storage"

    def drain(self, p_kw: float, hours: float) -> float:
        """The kWh that leave the store at this output. Negative while charging."""
        return (
            hours * p_kw * (1 / self.discharge_efficiency if p_kw > 0 else self.charge_efficiency)
        )


class PhaseLoad(Row):
    """A part of a bus's load."""

    bus: Id
    phases: Phases
    p_kw: Signed
    q_kvar: Signed = 0
    connection: Winding = "wye"
    p_exponent: Annotated[float, Field(ge=-10, le=10)] = 0
    q_exponent: Annotated[float, Field(ge=-30, le=30)] = 0
    rated_pu: Positive = 1
    v_min_pu: Amount = 0.5
    v_max_pu: Positive = 1.5
    loss_kw: Signed = 0
    loss_kvar: Signed = 0


class Regulator(Row):
    """One tap changer, for one phase or for several together."""

    id: Id
    line: Id
    at: Id | None = None  # the bus that it regulates: by default, the line's `to`
    phases: Phases | None = None
    connection: Winding = "wye"
    v_pu: Positive | None = None  # None: its tap is fixed
    band_pu: Positive = 0.0167
    r_ohm: Signed = 0  # line-drop compensation
    x_ohm: Signed = 0
    tap_pu: Annotated[float, Field(ge=0.5, le=1.5)] = 1
    tap_min_pu: Annotated[float, Field(ge=0.5, le=1)] = 0.9
    tap_max_pu: Annotated[float, Field(ge=1, le=1.5)] = 1.1
    steps: Annotated[int, Field(ge=1, le=1000)] = 32
    sensed: Literal["a", "b", "c", "highest", "lowest"] | None = None
    delay_s: Amount = 15


class Capacitor(Row):
    id: Id
    bus: Id
    kvar: Signed  # at 1 pu. Below 0, it is a reactor
    phases: Phases | None = None
    connection: Winding = "wye"
    closed: bool = True
    control: Literal["voltage", "kvar", "current"] | None = None
    line: Id | None = None  # where the control measures, at its end `at`
    at: Id | None = None
    sensed: Phases | None = None
    on: Signed | None = None
    off: Signed | None = None
    v_min_pu: Positive | None = None  # beyond these, voltage overrides the control
    v_max_pu: Positive | None = None
    delay_s: Amount = 15


class ProfilePoint(Row):
    profile: Id
    minute: Minutes
    factor: Amount


class Depot(Row):
    id: Id
    x: Signed
    y: Signed


class Resource(Row):
    id: Id
    size: Amount
    # Before the column had a meaning, a file could hold anything under this name.
    name: Annotated[str | None, BeforeValidator(lambda v: v if v is None else str(v))] = None

    @property
    def label(self) -> str:
        """What a reader sees. A bare letter would mean nothing to them."""
        return self.name or (self.id if self.id[2:] else f"type {self.id}")


class Crew(Row):
    id: Id
    depot: Id
    capacity: Amount
    stock: Units = {}


class Assessor(Row):
    """A team that inspects lines."""

    id: Id
    depot: Id
    patrol_kmh: Annotated[float, Field(ge=0.1, le=1000)]


class Trip(Row):
    origin: Id = Field(alias="from")
    destination: Id = Field(alias="to")
    minutes: Minutes


class Fault(Row):
    line: Id
    repair_minutes: RepairMinutes
    needs: Units = {}
    estimate_minutes: RepairMinutes | None = None


class Patrol(Row):
    id: Id
    minute: Minutes
    lines: tuple[Id, ...]


class Case(Row):
    """A feeder, its crews and a storm. It is frozen: `replace` makes a changed copy.

    Each table is a tuple of rows, whose attributes are the columns in docs/reference/formats.md.
    A line's ends are `from_bus` and `to_bus`, and a trip's `origin` and `destination`.

    Attributes:
        format: The case format's version.
        name: A title.
        settings: Voltage base and limits, the clock, and crews' speed and switching time.
        buses: Positions, loads and priorities.
        lines: Ends, impedances and ratings.
        switches: Breakers, and remote and manual switches, in their normal positions.
        sources: Substations, generators and PV.
        storage: Batteries.
        phase_loads: How each bus's load is shared among its phases.
        regulators: Tap changers, and their controls.
        capacitors: Fixed and switched banks.
        profiles: Factors over time, for loads and PV.
        depots: Where crews start and restock.
        resources: Kinds of repair material.
        crews: Each one's depot, truck and stock.
        assessors: The teams that inspect lines, if their routes are to be planned.
        travel: Trips whose times are known.
        tripped: The ids of the breakers that are open at minute 0.
        faults: The damaged lines, with each repair's time and materials.
        patrols: The lines that start unchecked, and when each is reported.
    """

    format: int
    name: str = "Unnamed case"
    settings: Settings
    buses: Annotated[tuple[Bus, ...], Field(min_length=1)]
    lines: tuple[Line, ...]
    switches: tuple[Switch, ...] = ()
    sources: tuple[Source, ...]
    storage: tuple[Storage, ...] = ()
    phase_loads: tuple[PhaseLoad, ...] = ()
    regulators: tuple[Regulator, ...] = ()
    capacitors: tuple[Capacitor, ...] = ()
    profiles: tuple[ProfilePoint, ...] = ()
    depots: tuple[Depot, ...] = ()
    resources: tuple[Resource, ...] = ()
    crews: tuple[Crew, ...] = ()
    assessors: tuple[Assessor, ...] = ()
    travel: tuple[Trip, ...] = ()
    tripped: tuple[Id, ...] = ()
    faults: tuple[Fault, ...] = ()
    patrols: tuple[Patrol, ...] = ()

    @cached_property
    def bus(self) -> dict[str, Bus]:
        return {bus.id: bus for bus in self.buses}

    @cached_property
    def line(self) -> dict[str, Line]:
        return {line.id: line for line in self.lines}

    @cached_property
    def switch(self) -> dict[str, Switch]:
        return {switch.id: switch for switch in self.switches}

    @cached_property
    def remote_switches(self) -> frozenset[str]:
        """Those that the control room can move."""
        return frozenset(switch.id for switch in self.switches if switch.remote_controlled)

    @cached_property
    def units(self) -> tuple[Source | Storage, ...]:
        return (*self.sources, *self.storage)

    @property
    def staff(self) -> tuple[Crew | Assessor, ...]:
        return (*self.crews, *self.assessors)

    @cached_property
    def patrol_minute(self) -> dict[str, float]:
        """For each patrolled line, the minute of its report."""
        return {line: patrol.minute for patrol in self.patrols for line in patrol.lines}

    @cached_property
    def phased(self) -> bool:
        """Whether its power flow is solved phase by phase."""
        return self._uses(PHASED_FORMAT)

    @property
    def least_format(self) -> int:
        """The earliest format that holds all that it uses."""
        return max(filter(self._uses, ADDED_TABLES), default=BALANCED_FORMAT)

    def _uses(self, format: int) -> bool:
        return any(getattr(self, table) for table in ADDED_TABLES[format]) or any(
            getattr(row, column) is not None
            for table, columns in ADDED_COLUMNS[format].items()
            for row in ([self.settings] if table == "settings" else getattr(self, table))
            for column in columns
        )

    @cached_property
    def line_km(self) -> dict[str, float]:
        """Each line's length: by default, the straight distance."""
        at = {bus.id: (bus.x, bus.y) for bus in self.buses}
        return {x.id: x.length_km or math.dist(at[x.from_bus], at[x.to_bus]) for x in self.lines}

    @property
    def estimate_error(self) -> float:
        """The standard deviation of the logarithm of a repair's time over its estimate."""
        stated = self.settings.estimate_error
        return USUAL_ESTIMATE_ERROR * bool(self.assessors) if stated is None else stated

    @property
    def calm(self) -> bool:
        """Whether it has no storm."""
        return not (self.faults or self.tripped or self.patrols)

    @cached_property
    def open_at_start(self) -> frozenset[str]:
        return frozenset(s.id for s in self.switches if not s.closed) | frozenset(self.tripped)

    @cached_property
    def planning_voltages(self) -> tuple[float, float]:
        """The limits that planners keep: the narrowed ones, but never below a setpoint."""
        setpoints = [source.v_pu for source in self.sources if source.kind == "substation"]
        return self.settings.v_low, max([self.settings.v_high, *setpoints])

    @cached_property
    def total_kw(self) -> float:
        return sum(bus.p_kw for bus in self.buses)

    @cached_property
    def profile_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(point.profile for point in self.profiles))

    def factor(self, profile: str | None, minute: float) -> float:
        """A profile's factor at `minute`: 1 before its first row, and with no profile."""
        past = [row for row in self.profiles if row.profile == profile and row.minute <= minute]
        return max(past, key=lambda row: row.minute).factor if past else 1.0

    def factors(self, minute: float) -> dict[str | None, float]:
        """Every profile's factor at `minute`, and 1 for None."""
        return {name: self.factor(name, minute) for name in (None, *self.profile_names)}

    def demand_kw(self, minute: float) -> float:
        """All the load at `minute`, by its profiles."""
        factors = self.factors(minute)
        return sum(bus.p_kw * factors[bus.profile] for bus in self.buses)

    def space(self, units: Mapping[str, int]) -> float:
        """The truck space that these materials take."""
        return sum(resource.size * units.get(resource.id, 0) for resource in self.resources)

    def repairable(self, needs: Mapping[str, int]) -> bool:
        """Whether some crew's truck can carry these materials."""
        return any(self.space(needs) <= crew.capacity for crew in self.crews)
