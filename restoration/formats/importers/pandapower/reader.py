"""pandapower networks."""

import cmath
import math
from collections.abc import Iterator
from typing import Any

from restoration.formats.importers.pandapower.tables import Element, read_tables
from restoration.formats.importers.raw_feeder import (
    Device,
    FeederError,
    Node,
    RawBranch,
    RawFeeder,
    Supply,
)

UNLIMITED_KVA = 1e8


def read_pandapower(network: dict[str, Any], name: str) -> RawFeeder:
    title, version = network.get("name"), str(network.get("version"))
    if version.startswith(("0.", "1.")):
        raise FeederError(
            f"is from pandapower {version:.20}, and files before 2.0 are not read; "
            "open it in a newer pandapower and save it again"
        )
    return _Reader(read_tables(network), title if title and isinstance(title, str) else name).raw


class _Reader:
    def __init__(self, tables: dict[str, list[Element]], name: str) -> None:
        self.raw, self._tables = RawFeeder(name), tables
        self._buses = {row.index for row in tables.get("bus", ())}
        self._idle: list[Element] = []
        self._branches: dict[tuple[str, str], list[RawBranch]] = {}  # by a switch's et and element
        self._read_buses()
        self._read_loads()
        self._read_sources()
        self._read_lines()
        self._read_transformers()
        self._read_switches()
        self.raw.note("Dropped, since it or its bus is out of service", self._idle)
        tables.pop("line_geodata", None)
        self.raw.note("Dropped the tables", (_size(name, rows) for name, rows in tables.items()))
        self.raw.notes.append("Dropped line charging and transformers' no-load losses.")

    def _rows(self, table: str, *ends: str, spare: bool = False) -> Iterator[Element]:
        """The rows in service, and with `spare` also those whose buses are."""
        for row in self._tables.pop(table, ()):
            for column in ends:
                if (bus := row.reference(column)) not in self._buses:
                    raise FeederError(f"{row}, column {column}: there is no bus {bus}")
            live = all(row.reference(column) in self.raw.nodes for column in ends)
            if live and (spare or row.flag("in_service")):
                yield row
            else:
                self._idle.append(row)

    def _read_buses(self) -> None:
        raw, rows = self.raw, list(self._rows("bus"))
        points = {row.index: row.point for row in self._rows("bus_geodata")}
        for row in rows:
            xy = row.point or points.get(row.index)
            raw.nodes[row.index] = Node(row.positive("vn_kv"), xy=xy)
        pairs = ((row.number("min_vm_pu", 0), row.number("max_vm_pu", 0)) for row in rows)
        raw.adopt_voltage_limits({(low, high) for low, high in pairs if 0 < low < high < 2})

    def _read_loads(self) -> None:
        columns = {
            "load": [("p_mw", "q_mvar")],
            "asymmetric_load": [(f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc"],
            "ward": [("ps_mw", "qs_mvar"), ("pz_mw", "qz_mvar")],
            "xward": [("ps_mw", "qs_mvar"), ("pz_mw", "qz_mvar")],
        }
        given = scaled = 0.0
        self._note_load_models()
        for table, pairs in columns.items():
            for row in self._rows(table, "bus"):
                kva = 1000 * sum(complex(row.number(p), row.number(q, 0)) for p, q in pairs)
                given, scaled = given + kva.real, scaled + kva.real * row.number("scaling", 1)
                self._draw(row, kva * row.number("scaling", 1))
        if not math.isclose(given, scaled):
            self.raw.notes.append(f"Applied the loads' scaling to their {given:,.1f} kW.")
        for row in self._rows("motor", "bus"):
            share = row.number("loading_percent", 100) / row.positive("efficiency_percent", 100)
            kw = 1000 * row.number("pn_mech_mw") * share * row.number("scaling", 1)
            self._draw(row, kw * complex(1, math.tan(math.acos(min(row.positive("cos_phi"), 1)))))
        for row in self._rows("shunt", "bus"):
            node, steps = self.raw.nodes[row.reference("bus")], row.number("step", 1)
            kva = 1000 * steps * (node.kv / row.positive("vn_kv", node.kv)) ** 2  # for each MVA
            node.kw += kva * row.number("p_mw", 0)
            if kvar := -kva * row.number("q_mvar"):
                node.capacitors.append({"id": str(row), "kvar": round(kvar, 4)})

    def _note_load_models(self) -> None:
        rows = self._tables.get("load", [])
        varying = [r for r in rows if any(k.startswith("const_") and v for k, v in r.cells.items())]
        text = f"{_kw(varying):,.1f} kW that depends on voltage is taken as constant power"
        self.raw.note(text, varying)
        rows = self._tables.get("asymmetric_load", [])
        kw = sum(_kw(rows, f"p_{phase}_mw") for phase in "abc")
        self.raw.note(f"{kw:,.1f} kW of asymmetric load is spread evenly over the phases", rows)

    def _draw(self, row: Element, kva: complex) -> None:
        node = self.raw.nodes[row.reference("bus")]
        node.kw, node.kvar = node.kw + kva.real, node.kvar + kva.imag

    def _read_sources(self) -> None:
        raw = self.raw
        for row in self._rows("ext_grid", "bus"):
            sizes = (1000 * row.number(column, 0) for column in ("max_p_mw", "max_q_mvar"))
            kw, kvar = (size if 0 < size < UNLIMITED_KVA else None for size in sizes)
            raw.supplies[row.reference("bus")] = Supply(row.positive("vm_pu", 1), kw, kvar)
        for row in self._rows("gen", "bus"):
            if row.cells.get("slack"):
                raw.supplies[row.reference("bus")] = Supply(row.positive("vm_pu", 1))
                continue
            mw = row.number("max_p_mw", row.number("p_mw") * row.number("scaling", 1))
            mw = min(max(mw, 0) or row.number("sn_mva", 0), UNLIMITED_KVA / 1000)  # or on standby
            mvar = min(row.number("max_q_mvar", mw / 2), UNLIMITED_KVA / 1000)
            raw.add_generator(str(row), row.reference("bus"), 1000 * mw, 1000 * mvar)
        static, still = [], []
        for row in self._rows("sgen", "bus"):
            output = 1000 * row.number("p_mw") * row.number("scaling", 1)
            kvar = 1000 * row.number("q_mvar", 0) * row.number("scaling", 1)
            if output > 0:
                raw.add_pv(str(row), row.reference("bus"), output)
                static.append(row)
            elif output or kvar:
                self._draw(row, -complex(output, kvar))
            else:
                still.append(row)
        raw.note("Static generators became PV units with a power factor of 1", static)
        raw.note(f"Dropped {len(still)} static generators whose scaled output is 0", still)
        for row in self._rows("storage", "bus"):
            # pandapower counts charging above 0, so the limit of discharge is the lower one.
            sizes = (abs(row.number(column, 0)) for column in ("p_mw", "max_p_mw", "sn_mva"))
            mw = max(0, -row.number("min_p_mw", 0)) or max(sizes)
            kwh, charge = 1000 * row.number("max_e_mwh", 0), row.number("soc_percent", 50) / 100
            raw.add_storage(
                str(row),
                row.reference("bus"),
                1000 * mw,
                kwh,
                charge,
                1000 * row.number("min_e_mwh", 0) / (kwh or 1),
            )

    def _add(self, row: Element, et: str, branch: RawBranch) -> None:
        if not row.flag("in_service"):
            branch.devices[branch.a] = Device(closed=False)
        self._branches.setdefault((et, row.index), []).append(branch)
        self.raw.branches.append(branch)

    def _read_lines(self) -> None:
        for row in self._rows("line", "from_bus", "to_bus", spare=True):
            a, b, km = row.reference("from_bus"), row.reference("to_bus"), row.number("length_km")
            kv, count = self.raw.nodes[a].kv, row.positive("parallel", 1)
            ohms = complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km")) * km / count
            kva = 1000 * math.sqrt(3) * kv * row.number("max_i_ka", 0) * row.number("df", 1) * count
            rating = kva if 0 < kva < UNLIMITED_KVA else None
            self._add(row, "l", RawBranch(f"L{row.index}", a, b, ohms / kv**2, rating, km))
        for row in self._rows("impedance", "from_bus", "to_bus", spare=True):
            z = complex(row.number("rft_pu"), row.number("xft_pu")) / row.positive("sn_mva")
            a, b = row.reference("from_bus"), row.reference("to_bus")
            self._add(row, "i", RawBranch(f"Z{row.index}", a, b, z, kind="link"))

    def _read_transformers(self) -> None:
        for row in self._rows("trafo", "hv_bus", "lv_bus", spare=True):
            mva = row.positive("sn_mva") * row.positive("parallel", 1)
            z = _leakage(row, "") / mva
            self._add(row, "t", self._winding(row, f"T{row.index}", "lv", z, mva))
        three = list(self._rows("trafo3w", "hv_bus", "mv_bus", "lv_bus"))
        for row in three:
            for side, pair in (("mv", "_hv"), ("lv", "_lv")):
                mva = min(row.positive("sn_hv_mva"), row.positive(f"sn_{side}_mva"))
                z = _leakage(row, pair) / mva
                self._add(row, "t3", self._winding(row, f"T{row.index}{side}", side, z, mva))
        self.raw.note("Split into two transformers from the high side", three)
        spare = (x.id for x in self.raw.branches if x.devices)
        self.raw.note("Proposed an open tie switch on each branch that is out of service", spare)

    def _winding(self, row: Element, name: str, side: str, z: complex, mva: float) -> RawBranch:
        a, b = row.reference("hv_bus"), row.reference(f"{side}_bus")
        neutral = row.number("tap_neutral", 0)
        steps = row.number("tap_pos", neutral) - neutral
        # Since pandapower 3, taps count only on a changer of a type that moves the ratio.
        steps *= row.cells.get("tap_changer_type", "Ratio") in ("Ratio", "Symmetrical", "Tabular")
        steps *= not row.cells.get("tap_phase_shifter")
        turn = math.radians(row.number("tap_step_degree", 0))
        tap = abs(1 + cmath.rect(steps * row.number("tap_step_percent", 0) / 100, turn))
        high = row.positive("vn_hv_kv") / self.raw.nodes[a].kv
        low = row.positive(f"vn_{side}_kv") / self.raw.nodes[b].kv
        boost = low / high * tap ** {"hv": -1, side: 1}.get(str(row.cells.get("tap_side")), 0)
        return RawBranch(
            name,
            a,
            b,
            z * low**2,
            1000 * mva * row.positive("df", 1),
            kind="transformer",
            boost=boost,
        )

    def _read_switches(self) -> None:
        couplers, orphans = [], []
        for row in self._rows("switch", "bus"):
            bus, far, et = row.reference("bus"), row.reference("element"), str(row.cells.get("et"))
            device = Device(closed=row.flag("closed"), id=f"S{row.index}")
            if row.cells.get("type") == "CB":
                device.kind = "breaker"
            if et == "b" and far in self.raw.nodes:
                link = RawBranch(f"B{row.index}", bus, far, 0j, kind="link", devices={bus: device})
                self.raw.branches.append(link)
                couplers.append(row)
                continue
            branches = [x for x in self._branches.get((et, far), ()) if bus in (x.a, x.b)]
            for branch in branches:
                closed = device.closed and branch.devices.get(bus, device).closed
                branch.devices[bus] = Device(device.kind, closed, device.id)
            orphans += [] if branches else [row]
        self.raw.note("Switches between buses got a line with no impedance", couplers)
        self.raw.note("Dropped, since it is at the end of no branch in service", orphans)


def _leakage(row: Element, pair: str) -> complex:
    """A pair of windings' impedance, per unit on their own rating."""
    size, r = row.number(f"vk{pair}_percent"), row.number(f"vkr{pair}_percent")
    return complex(r, math.sqrt(max(size**2 - r**2, 0))) / 100


def _kw(rows: list[Element], column: str = "p_mw") -> float:
    cells = (row.cells.get(column) for row in rows)
    return 1000 * sum(abs(mw) for mw in cells if isinstance(mw, int | float) and math.isfinite(mw))


def _size(table: str, rows: list[Element]) -> str:
    kw = sum(_kw(rows, column) for column in ("p_mw", "p_a_mw", "p_b_mw", "p_c_mw", "p_dc_mw"))
    return f"{table} ({len(rows)} rows{f', {kw:,.1f} kW' * bool(kw)})"
