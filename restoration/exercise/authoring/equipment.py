"""Edits to switches, sources, loads, depots and crews. Each returns what it did."""

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.exercise.authoring.bench import Bench
from restoration.exercise.event import RefusedError
from restoration.network.storms import CAPACITY

GENERATOR_SHARE = 0.1  # of the feeder's load, for a new generator


def add_switch(bench: Bench) -> str:
    line, name = bench.row("lines", "line"), bench.new_id("S")
    at = bench.row("buses", "at")["id"]
    row = {"id": name, "line": line["id"], "at": at, "kind": "remote", "closed": True}
    bench.data["switches"].append(row)
    bench.chosen = "switch", name
    return f"Added switch {name} on {line['id']} at bus {at}."


def set_switch(bench: Bench) -> str:
    """`state` is closed, open, or tripped: normally closed, and open at minute 0."""
    row, state = bench.row("switches"), bench.command.get("state")
    if state not in ("closed", "open", "tripped"):
        raise RefusedError("A switch is closed, open or tripped.")
    row |= bench.given("at") | {"kind": bench.command.get("type"), "closed": state != "open"}
    if state == "tripped" and row["kind"] == "manual":
        raise RefusedError("Nothing changed. A manual switch cannot trip.")
    if (state == "tripped") != (row["id"] in bench.case.tripped):
        bench.trip([row["id"]], tripped=state == "tripped")
    return f"Changed switch {row['id']}."


def remove_switch(bench: Bench) -> str:
    name = bench.remove("switches")["id"]
    bench.trip([name], tripped=False)
    bench.forget_trips(name)
    return f"Removed switch {name}."


def add_generator(bench: Bench) -> str:
    bus, name = bench.row("buses", "bus")["id"], bench.new_id("G")
    kw = float(f"{max(GENERATOR_SHARE * bench.case.total_kw, 10):.1g}")
    limits = {"p_max_kw": kw, "q_max_kvar": 0.75 * kw}  # a power factor of 0.8
    bench.data["sources"].append({"id": name, "bus": bus, "kind": "generator", **limits})
    bench.chosen = "unit", name
    return f"Added generator {name} of {kw:,.0f} kW at bus {bus}."


def set_unit(bench: Bench) -> str:
    row = bench.row("storage" if _is_storage(bench) else "sources")
    row |= bench.given("bus", "p_max_kw", "q_max_kvar", "v_pu", "power_factor")
    row |= bench.given("e_max_kwh", "e_start_kwh")
    return f"Changed {row['id']}."


def remove_unit(bench: Bench) -> str:
    row = bench.remove("storage" if _is_storage(bench) else "sources")
    if all(source["kind"] == "pv" for source in bench.data["sources"]):
        raise RefusedError(f"Nothing changed. Only {row['id']} can supply this feeder.")
    return f"Removed {row['id']}."


def set_load(bench: Bench) -> str:
    row = bench.row("buses")
    row |= bench.given("p_kw", "q_kvar", "priority")
    return f"Changed the load at bus {row['id']}."


def toggle_critical(bench: Bench) -> str:
    row = bench.row("buses")
    if not row["p_kw"]:
        raise RefusedError(f"Bus {row['id']} has no load.")
    was = row["priority"] >= CRITICAL_PRIORITY
    row["priority"], bench.chosen = 1 if was else CRITICAL_PRIORITY, ("bus", row["id"])
    return f"Bus {row['id']} is {'no longer' if was else 'now'} critical."


def add_depot(bench: Bench) -> str:
    name = bench.new_id("D")
    bench.data["depots"].append({"id": name, **bench.given("x", "y")})
    bench.chosen = "depot", name
    return f"Added depot {name}."


def move_depot(bench: Bench) -> str:
    row = bench.row("depots")
    row |= bench.given("x", "y")
    bench.forget_trips(row["id"])  # they were timed from the old place
    bench.chosen = "depot", row["id"]
    return f"Moved depot {row['id']}."


def remove_depot(bench: Bench) -> str:
    name = bench.remove("depots")["id"]
    if crews := [crew.id for crew in bench.case.crews if crew.depot == name]:
        raise RefusedError(f"First move or remove the crews of {name}: {', '.join(crews)}.")
    bench.forget_trips(name)
    return f"Removed depot {name}."


def add_crew(bench: Bench) -> str:
    depot, name = bench.row("depots", "depot")["id"], bench.new_id("C")
    like = max(bench.case.crews, key=lambda crew: crew.capacity, default=None)
    needed = (bench.case.space(fault.needs) for fault in bench.case.faults)
    capacity, stock = (like.capacity, like.stock) if like else (max([CAPACITY, *needed]), {})
    bench.data["crews"].append({"id": name, "depot": depot, "capacity": capacity, "stock": stock})
    bench.chosen = "crew", name
    return f"Added crew {name} at depot {depot}."


def set_crew(bench: Bench) -> str:
    row = bench.row("crews")
    row |= bench.given("depot", "capacity") | {"stock": bench.units("stock")}
    return f"Changed crew {row['id']}."


def remove_crew(bench: Bench) -> str:
    return f"Removed crew {bench.remove('crews')['id']}."


def _is_storage(bench: Bench) -> bool:
    return any(unit.id == bench.command.get("id") for unit in bench.case.storage)
