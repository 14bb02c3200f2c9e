"""Works through the exported CSV files as the control room and the crews would.

It reads nothing but their text and the case, and shares no code with their writer.
"""

import csv
import io
import re

from restoration.case.roads import Roads
from restoration.case.timeline import Output, Step
from restoration.handover.sheets import FILES, as_one_csv
from restoration.network.islands import find_islands
from restoration.powerflow.ac_check import AcCheck

ROUNDING = 0.004  # of a limit: set points are written in whole kW and kvar
UNIT = re.compile(r"(?:generator|storage|solar plant) ([^ ,.]+)([^.]*?)(?=, [a-z]|\.|$)")


def exported(snapshot, name):
    text = as_one_csv(*FILES[name](snapshot)).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def minute_of(case, clock):
    def absolute(text):
        hours, minutes, days = re.fullmatch(r"(\d\d):(\d\d)(?: \+(\d+)d)?", text).groups()
        return (24 * int(days or 0) + int(hours)) * 60 + int(minutes)

    return absolute(clock) - absolute(case.settings.start)


def names(pattern, text):
    found = re.search(pattern, text)
    return set(found[1].split(", ")) if found else set()


class ControlRoom:
    def __init__(self, case, limits):
        self.case, self.opened, self.limits = case, set(case.open_at_start), limits
        self.running = {s.id: None for s in case.sources if s.kind == "substation"}
        self.shed, self.tags = set(), {}
        self.faulted = {fault.line for fault in case.faults}

    def live(self):
        islands = find_islands(self.case, self.opened)
        return [
            i for i in islands if any(s.id in self.running for s in i.substations + i.generators)
        ]

    def served(self):
        buses = {bus for island in self.live() for bus in island.buses}
        return {bus for bus in buses - self.shed if self.case.bus[bus].p_kw}

    def carry_out(self, row, minute):
        text, case, before = row["Operation"], self.case, self.served()
        was_live = {line for island in self.live() for line in island.lines}
        tagged = set().union(*self.tags.values())
        if move := re.match(
            r"(OPEN|CLOSE|Breaker) (?:.*?(?:switch|breaker) )?(\S+) (on|has)", text
        ):
            switch = case.switch[move[2]]
            assert switch.id not in tagged, "a tagged switch moves"
            assert (switch.id in self.opened) == (move[1] == "CLOSE")
            if move[1] == "CLOSE" and "synchronize" not in text:
                assert not (
                    switch.line in was_live and any(switch.at in i.buses for i in self.live())
                )
            self.opened ^= {switch.id}
        elif clearance := re.search(r"(?:ISSUE|AMEND .*'s) clearance on (\S+)", text):
            tags, locks = names(r"tag (.*?)\. ", text), names(r"Lock out (.*?)\. ", text)
            inside = next(i for i in find_islands(case, tags) if clearance[1] in i.lines)
            assert tags <= self.opened and locks.isdisjoint(self.running)
            assert {unit.id for unit in case.units if unit.bus in inside.buses} <= locks
            self.tags[clearance[1]] = tags | locks
        elif released := re.search(r"clear of (\S+)\. RELEASE", text):
            del self.tags[released[1]]
            self.faulted.discard(released[1])
        elif station := re.match(r"Substation (\S+) is off", text):
            del self.running[station[1]]
        elif station := re.match(r"ENERGIZE .* substation (\S+)\.", text):
            self.running[station[1]] = None
        self.shed |= names(r"SHED the load at \w+ (.*?)\.", text)
        self.shed -= names(r"PICK UP the load at \w+ (.*?)\.", text)
        for unit, setting in UNIT.findall(text):
            assert (unit in self.running) != text.startswith("START")
            self.running[unit] = setting
            if text.startswith("STOP") or "has tripped" in text:
                del self.running[unit]
        assert tagged.isdisjoint(self.running) or "RELEASE" in text, "a locked-out source runs"
        unsafe = self.faulted | {line for line, at in case.patrol_minute.items() if at > minute}
        for island in self.live():
            assert island.radial and len(island.substations) < 2
            assert (
                unsafe.isdisjoint(island.lines - was_live) and not island.lines & self.tags.keys()
            )
        if row["Status"] == "Return to normal":
            assert names(r", at \w+ (.*)", row["Effect"]) == before - self.served()
        if self.limits and not any(unsafe & island.lines for island in self.live()):
            self.within_limits(minute)

    def within_limits(self, minute):
        case, output = self.case, {}
        for unit in case.units:
            if setting := self.running.get(unit.id):
                kw, kvar = (re.search(rf"([\d,]+) {each}", setting) for each in ("kW", "kvar"))
                kw, kvar = (
                    float(found[1].replace(",", "")) if found else 0 for found in (kw, kvar)
                )
                output[unit.id] = Output(
                    -kw if "charge" in setting else kw, -kvar if "absorb" in setting else kvar
                )
            if unit.kind == "pv" and unit.id in self.running:
                most = unit.p_max_kw * case.factor(unit.profile, minute)
                kw = min(most, output[unit.id].p_kw) if setting and "all" not in setting else most
                output[unit.id] = Output(kw, kw * unit.kvar_per_kw)
        on = case.replace(sources=[s for s in case.sources if s.id in self.running])
        step = Step(minute, tuple(self.opened), tuple(self.served()), output)
        breaches = AcCheck(on).step([step], 0).breaches
        assert [str(b) for b in breaches if b.kind == "unsolved" or b.excess > ROUNDING] == []


def walk_crew(case, crew, rows, order):
    """Returns the numbers of the order's lines that the crew took part in."""
    roads, here, free, cleared, last = Roads(case), crew.depot, 0, None, 0
    for row in (row for row in rows if row["Time"]):
        at, text = minute_of(case, row["Time"]), row["Instruction"]
        assert at >= last, "the sheet runs backwards"
        last = at
        if number := row["Order no."]:
            assert order[int(number) - 1]["Time"] == row["Time"]
            yield int(number)
        if text.startswith("ACCEPT"):
            assert cleared
            continue
        assert at >= free, f"{crew.id} is in two places at {row['Time']}"
        if drive := re.match(r"Drive to (\S+)\. Due at (.*)\.", text):
            due = minute_of(case, drive[2])
            assert not cleared and due - at >= (roads.minutes(here, drive[1]) if here else 0)
            here, free = drive[1], due
        elif text.startswith("Drive towards"):
            here = None
        elif job := re.match(
            r"(?:TAKE clearance on|REPAIR|On Control's word, .*? switch) ([^ :]+)", text
        ):
            assert here is None or roads.minutes(here, job[1]) == 0, f"{crew.id} is not there"
            here = job[1]
            if text.startswith("TAKE"):
                cleared = here
            elif work := re.match(r"REPAIR \S+: (\d+) min", text):
                assert cleared == here and at >= case.patrol_minute.get(here, 0)
                free = at + int(work[1])
            else:
                assert at >= free + case.settings.switch_minutes
                free = at
        elif "RELEASE" in text:
            assert cleared
            cleared = None
    assert not cleared


def walk(case, snapshot, *, limits=True):
    """`case` has the storm's faults. Returns the control room as the last line leaves it."""
    order, sheets = exported(snapshot, "switching-order.csv"), exported(snapshot, "crew-sheets.csv")
    room, timed = ControlRoom(case, limits), [row for row in order if row["Time"]]
    minutes = [minute_of(case, row["Time"]) for row in timed]
    assert minutes == sorted(minutes)
    for row, minute in zip(timed, minutes, strict=True):
        try:
            room.carry_out(row, minute)
        except AssertionError as error:
            raise AssertionError(f"line {row['No.']}, {row['Operation']}: {error}") from error
    for crew in case.crews:
        rows = [row for row in sheets if row["Sheet"] == f"Crew {crew.id}"]
        own = [
            r for r in timed if r["By"] == crew.id or re.search(rf"rew {crew.id}\b", r["Operation"])
        ]
        assert list(walk_crew(case, crew, rows, order)) == [int(row["No."]) for row in own]
    moves = [
        (r["By"], r["Time"])
        for r in timed
        if "manual" in r["Operation"] and "Return" not in r["Status"]
    ]
    planned = (v for v in snapshot.plan.visits if v.action in ("open", "close"))
    assert sorted(moves) == sorted((v.crew, case.settings.clock(v.end)) for v in planned)
    return room
