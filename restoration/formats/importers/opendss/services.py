"""Put all that single-phase service transformers feed on their primary buses."""

from collections import defaultdict

import networkx as nx

from restoration.formats.importers.opendss.elements import DssElement
from restoration.formats.importers.opendss.levels import Levels, across_phases
from restoration.formats.importers.raw_feeder import SECONDARY_KV, RawFeeder, Row


def merge_services(raw: RawFeeder, elements: list[DssElement], levels: Levels) -> None:
    """Each transformer becomes a load, which at the solved voltage draws what it did."""
    low = {bus for bus, node in raw.nodes.items() if node.kv < SECONDARY_KV}
    secondary: nx.Graph[str] = nx.empty_graph(low)
    secondary.add_edges_from((x.a, x.b) for x in raw.branches if x.a in low and x.b in low)
    group = {bus: n for n, buses in enumerate(nx.connected_components(secondary)) for bus in buses}
    fed: dict[int, list[DssElement]] = defaultdict(list)
    drawn: dict[int, complex] = defaultdict(complex)
    for each in (
        each for each in elements if each.in_service and each.buses and each.buses[-1] in low
    ):
        if "kvs" in each.values and each.buses[0] not in low:
            fed[group[each.buses[-1]]].append(each)
        elif each.shunt:
            drawn[group[each.buses[0]]] += each.kva
    feeding = {n: units for n, units in fed.items() if all(u.phases == 1 for u in units)}
    members = defaultdict(list)
    for bus in sorted(bus for bus in low if group[bus] in feeding):
        members[group[bus]].append(bus)
    for n, units in feeding.items():
        _merge(raw, members[n], units, drawn[n], levels)
    gone = {bus for buses in members.values() for bus in buses}
    raw.branches = [x for x in raw.branches if x.a not in gone and x.b not in gone]
    if gone:
        raw.notes.append(
            f"Merged {sum(map(len, feeding.values())):,} service transformers and their "
            f"{len(gone):,} secondary buses onto their primary buses, with their losses."
        )


def _merge(
    raw: RawFeeder, buses: list[str], units: list[DssElement], drawn: complex, levels: Levels
) -> None:
    rows = [(bus, row) for bus in buses for row in raw.nodes[bus].loads]
    total = sum(complex(row["p_kw"], row["q_kvar"]) for _, row in rows)
    sent = sum(abs(unit.kva) for unit in units)

    def mean(values: list[float]) -> float:
        weights = [abs(row["p_kw"]) + 1e-9 for _, row in rows]
        return round(sum(w * v for w, v in zip(weights, values, strict=True)) / sum(weights), 6)

    for unit in units:
        primary, across = unit.buses[0], across_phases(unit)
        phases = levels.letters(primary, unit.nodes[0][: 2 if across else 1])
        where: Row = {"phases": phases, "connection": "delta" if across else "wye"}
        share = abs(unit.kva) / sent if sent else 1 / len(units)
        if rows:
            loss = unit.kva - share * drawn if sent else 0j
            # Its voltage limits hold on the secondary, which is lower by the drop.
            rated = [
                row["rated_pu"] * _pu(raw, primary, phases) / _pu(raw, bus, row["phases"])
                for bus, row in rows
            ]
            row = {"p_kw": round(share * total.real, 6), "q_kvar": round(share * total.imag, 6)}
            row |= {
                "loss_kw": round(loss.real, 5),
                "loss_kvar": round(loss.imag, 5),
                "rated_pu": mean(rated),
            }
            for column in ("p_exponent", "q_exponent", "v_min_pu", "v_max_pu"):
                row[column] = mean([each[column] for _, each in rows])
            node = raw.nodes[primary]
            node.kw, node.kvar = node.kw + row["p_kw"], node.kvar + row["q_kvar"]
            node.loads.append(where | row)
    for each in (*raw.sources, *raw.storage):
        each |= {"phases": phases} if each["bus"] in buses else {}
    for bus in buses:
        node = raw.nodes[bus]
        node.kw, node.kvar, node.loads = 0, 0, []
        node.capacitors = [
            {name: bank[name] for name in ("id", "kvar", "closed")} | where
            for bank in node.capacitors
        ]
        raw.merge_bus(bus, primary)


def _pu(raw: RawFeeder, bus: str, phases: str) -> float:
    found = [raw.solved[bus, phase] for phase in phases if (bus, phase) in raw.solved]
    return sum(found) / len(found) if found else 1
