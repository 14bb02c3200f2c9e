"""What stands on an OpenDSS circuit's buses: sources, loads, capacitors and units."""

import math
from collections.abc import Iterator

from restoration.formats.importers.opendss.elements import DssElement
from restoration.formats.importers.opendss.levels import Levels, across_phases, rated_kv
from restoration.formats.importers.raw_feeder import RawFeeder, Row, Supply

# How kW and kvar go with voltage, by OpenDSS's number for a load's model.
EXPONENTS = {1: (0, 0), 2: (2, 2), 3: (0, 2), 5: (1, 1), 6: (0, 0), 7: (0, 2)}
STANDBY_KVAR = 0.6  # for each kVA of a generator that the script does not run


class ShuntReader:
    def __init__(self, raw: RawFeeder, elements: list[DssElement], levels: Levels) -> None:
        self._raw, self._levels = raw, levels
        self._all = [each for each in elements if each.buses and each.buses[0] in raw.nodes]
        self._by_name = {str(each): each for each in elements}

    def _each(self, kind: str) -> Iterator[DssElement]:
        return (each for each in self._all if each.kind == kind and each.in_service)

    def _phases(self, element: DssElement) -> str:
        count = 2 if across_phases(element) else element.phases
        return self._levels.letters(element.buses[0], element.nodes[0][:count])

    def read_sources(self) -> None:
        raw = self._raw
        for each in self._each("vsource"):
            kv = self._levels.kv[each.buses[0]]
            one, zero = (complex(each[f"r{n}"], each[f"x{n}"]) / kv**2 for n in "10")
            v_pu = round(each["pu"] * rated_kv(each, each["basekv"]) / kv, 6)
            before = raw.supplies.get(each.buses[0])  # some scripts have one for each phase
            phases = "".join(sorted({*self._phases(each), *(before.phases if before else "")}))
            raw.supplies[each.buses[0]] = Supply(v_pu, z1=one, z0=zero, phases=phases)
        for each in self._each("generator"):
            kvar = each["maxkvar"] if each["kw"] else STANDBY_KVAR * each["kva"]
            raw.add_generator(
                self._unit_name(each), each.buses[0], max(each["kw"], 0) or each["kva"], kvar
            )
            raw.sources[-1]["phases"] = self._phases(each)
        for each in self._each("pvsystem"):
            kw = min(each["pmpp"] * min(each["irradiance"], each["%pmpp"] / 100), each["kva"])
            raw.add_pv(self._unit_name(each), each.buses[0], kw)
            raw.sources[-1]["phases"] = self._phases(each)
        for each in self._each("storage"):
            shares = each["%stored"] / 100, each["%reserve"] / 100
            raw.add_storage(
                self._unit_name(each), each.buses[0], each["kwrated"], each["kwhrated"], *shares
            )
            raw.storage[-1] |= {
                f"{way}_efficiency": each[f"%eff{way}"] / 100 for way in ("charge", "discharge")
            }
            raw.storage[-1]["phases"] = self._phases(each)

    def _unit_name(self, element: DssElement) -> str:
        return (
            f"{'PVSystem' if element.kind == 'pvsystem' else element.kind.title()}.{element.name}"
        )

    def read_loads(self, multiplier: float, *, grown: bool) -> None:
        """If `grown`, each load's growth is taken from the admittance that OpenDSS gave it."""
        raw = self._raw
        for each in self._each("load"):
            kva = complex(each["kw"], each["kvar"])
            if grown and each["kw"]:
                delta = each.values["conn"].lower() == "delta"
                volts = 1000 * each["kv"] / (1 if delta or each.phases == 1 else math.sqrt(3))
                siemens = each.y[0, 0].real / (2 if delta and each.phases == 3 else 1)
                kva *= round(siemens * volts**2 * each.phases / 1000 / each["kw"], 9)
            elif each.values["status"].lower() == "variable":  # fixed and exempt loads ignore it
                kva *= multiplier
            if kva.real < 0:
                raw.add_pv(f"Load.{each.name}", each.buses[0], -kva.real)
                raw.sources[-1]["phases"] = self._phases(each)
            elif rows := list(self._load_rows(each, kva)):
                node = raw.nodes[each.buses[0]]
                node.kw, node.kvar = node.kw + kva.real, node.kvar + kva.imag
                node.loads += rows
        off = [each for each in self._all if each.kind == "load" and not each.in_service]
        kw = sum(each["kw"] for each in off)
        raw.note(f"Dropped {kw:,.1f} kW of load that is open or disabled", (e.name for e in off))

    def _load_rows(self, load: DssElement, kva: complex) -> Iterator[Row]:
        delta = across_phases(load) or (load.phases > 1 and load.values["conn"].lower() == "delta")
        parts = [self._phases(load)]
        if delta and load.phases == 2:  # an open delta
            three = self._levels.letters(load.buses[0], load.nodes[0])
            parts = [three[:2], three[1:]] if len(three) == 3 else parts
        p, q = EXPONENTS.get(int(load["model"])) or (load["cvrwatts"], load["cvrvars"])
        if load["model"] == 8 and len(zipv := load.numbers("zipv")) > 5:
            p, q = 2 * zipv[0] + zipv[1], 2 * zipv[3] + zipv[4]
        rated = rated_kv(load, load["kv"]) / self._levels.kv[load.buses[0]]
        for phases in (each for each in parts if each):
            yield {
                "phases": "".join(dict.fromkeys(phases)),
                "p_kw": round(kva.real / len(parts), 6),
                "q_kvar": round(kva.imag / len(parts), 6),
                "connection": "delta" if delta and len(set(phases)) > 1 else "wye",
                "p_exponent": p,
                "q_exponent": q,
                "rated_pu": round(rated, 6),
                "v_min_pu": load["vminpu"],
                "v_max_pu": load["vmaxpu"],
            }

    def read_capacitors(self, controls: dict[str, DssElement], on: set[str]) -> None:
        """`controls` go by capacitor. Those that cannot be modelled stay as they solve: `on`."""
        neutrals, fixed = [], []
        for each in (
            e for e in self._all if e.kind in ("capacitor", "reactor") and e.shunt and e.enabled
        ):
            bus, phases = each.buses[0], self._phases(each)
            if not phases:
                neutrals.append(each.name)
                continue
            if each.phases == 1 and len(each.nodes) > 1:
                phases += self._levels.letters(bus, each.nodes[1][:1])
            delta = len(phases) > 1 and (each.phases == 1 or each.values["conn"].lower() == "delta")
            volts = 1000 * self._levels.kv[bus] / (1 if delta else math.sqrt(3))
            siemens = each.y[0, 0].imag / (2 if delta and each.phases == 3 else 1)
            row: Row = {"id": str(each) if each.kind == "reactor" else each.name, "phases": phases}
            row |= {
                "kvar": round(siemens * volts**2 * each.phases / 1000, 4),
                "connection": "delta" if delta else "wye",
            }
            row["closed"] = not each.opened and (
                each.kind == "reactor" or any(each.numbers("states"))
            )
            if control := controls.get(each.name) if each.kind == "capacitor" else None:
                if (settings := self._control(control)) is None:
                    fixed.append(row)
                row |= settings or {"closed": each.name in on}
            self._raw.nodes[bus].capacitors.append(row)
        self._raw.note("Took a neutral as solidly earthed, in place of", neutrals)
        text = f"{sum(row['kvar'] for row in fixed):,.0f} kvar of capacitors stay as they solve"
        self._raw.note(f"{text}, since their controls are not modelled", (r["id"] for r in fixed))

    def _control(self, control: DssElement) -> Row | None:
        kind, watched = (
            control.values["type"].lower(),
            self._by_name.get(control.values["element"].lower()),
        )
        if kind not in ("voltage", "kvar", "current") or watched is None or watched.shunt:
            return None
        terminal = int(control["terminal"]) - 1
        bus, count = watched.buses[terminal], watched.phases
        phases = self._levels.letters(bus, watched.nodes[terminal][:count])
        to_pu = control["ptratio"] / (1000 * self._levels.kv[bus] / math.sqrt(3))
        which = control.values["ptphase" if kind == "voltage" else "ctphase"]
        if kind != "kvar":
            phases = phases[min(int(which), len(phases)) - 1 if which.isdigit() else 0]
        # A current is stored as the kVA that it makes on one phase at 1 pu.
        scale = {
            "voltage": to_pu,
            "kvar": 1,
            "current": control["ctratio"] * self._levels.kv[bus] / math.sqrt(3),
        }[kind]
        row: Row = {"control": kind, "line": watched.name, "at": bus, "sensed": phases}
        row |= {side: round(control[f"{side}setting"] * scale, 6) for side in ("on", "off")}
        if control.flag("voltoverride"):
            row |= {
                f"v_{end}_pu": round(control[f"v{end}"] * to_pu, 6) or None
                for end in ("min", "max")
            }
        return row | {"delay_s": control["delay"]}
