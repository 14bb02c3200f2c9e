"""Edits to switches, sources, loads, depots and crews. Each returns what it did."""

from restoration.case.choices import CRITICAL_PRIORITY
from restoration.editor.case_edit import CaseEdit
from restoration.exercise.refusal import RefusedError, clean_name
from restoration.studies.random_storm import CAPACITY, PATROL_KMH

GENERATOR_SHARE = 0.1  # of the feeder's load, for a new generator


def add_switch(edit: CaseEdit) -> str:
    line, name = edit.row("lines", "line"), edit.new_id("S")
    at = edit.row("buses", "at")["id"]
    row = {"id": name, "line": line["id"], "at": at, "kind": "remote", "closed": True}
    edit.data["switches"].append(row)
    edit.chosen = "switch", name
    return f"Added switch {name} on {line['id']} at bus {at}."


def set_switch(edit: CaseEdit) -> str:
    """`state` is closed, open, or tripped: normally closed, and open at minute 0."""
    row, state = edit.row("switches"), edit.command.get("state")
    if state not in ("closed", "open", "tripped"):
        raise RefusedError("A switch is closed, open or tripped.")
    row |= edit.given("at") | {"kind": edit.command.get("type"), "closed": state != "open"}
    if "synchronizes" in edit.command:
        row["can_synchronize"] = edit.command["synchronizes"] == "yes" or None
    if state == "tripped" and row["kind"] == "manual":
        raise RefusedError("Nothing changed. A manual switch cannot trip.")
    if (state == "tripped") != (row["id"] in edit.case.tripped):
        edit.trip([row["id"]], tripped=state == "tripped")
    return f"Changed switch {row['id']}."


def remove_switch(edit: CaseEdit) -> str:
    name = edit.remove("switches")["id"]
    edit.trip([name], tripped=False)
    edit.forget_trips(name)
    return f"Removed switch {name}."


def add_generator(edit: CaseEdit) -> str:
    bus, name = edit.row("buses", "bus")["id"], edit.new_id("G")
    kw = float(f"{max(GENERATOR_SHARE * edit.case.total_kw, 10):.1g}")
    limits = {"p_max_kw": kw, "q_max_kvar": 0.75 * kw}  # a power factor of 0.8
    edit.data["sources"].append({"id": name, "bus": bus, "kind": "generator", **limits})
    edit.chosen = "unit", name
    return f"Added generator {name} of {kw:,.0f} kW at bus {bus}."


def set_unit(edit: CaseEdit) -> str:
    row = edit.row("storage" if _is_storage(edit) else "sources")
    row |= edit.given("bus", "p_max_kw", "q_max_kvar", "v_pu", "power_factor")
    row |= edit.given("e_max_kwh", "e_start_kwh")
    return f"Changed {row['id']}."


def remove_unit(edit: CaseEdit) -> str:
    row = edit.remove("storage" if _is_storage(edit) else "sources")
    if all(source["kind"] == "pv" for source in edit.data["sources"]):
        raise RefusedError(f"Nothing changed. Only {row['id']} can supply this feeder.")
    return f"Removed {row['id']}."


def set_load(edit: CaseEdit) -> str:
    row = edit.row("buses")
    row |= edit.given("p_kw", "q_kvar", "priority")
    return f"Changed the load at bus {row['id']}."


def toggle_critical(edit: CaseEdit) -> str:
    row = edit.row("buses")
    if not row["p_kw"]:
        raise RefusedError(f"Bus {row['id']} has no load.")
    was = row["priority"] >= CRITICAL_PRIORITY
    row["priority"], edit.chosen = 1 if was else CRITICAL_PRIORITY, ("bus", row["id"])
    return f"Bus {row['id']} is {'no longer' if was else 'now'} critical."


def add_depot(edit: CaseEdit) -> str:
    name = edit.new_id("D")
    edit.data["depots"].append({"id": name, **edit.given("x", "y")})
    edit.chosen = "depot", name
    return f"Added depot {name}."


def move_depot(edit: CaseEdit) -> str:
    row = edit.row("depots")
    row |= edit.given("x", "y")
    edit.forget_trips(row["id"])  # they were timed from the old place
    edit.chosen = "depot", row["id"]
    return f"Moved depot {row['id']}."


def remove_depot(edit: CaseEdit) -> str:
    name = edit.remove("depots")["id"]
    if crews := [crew.id for crew in edit.case.staff if crew.depot == name]:
        raise RefusedError(f"First move or remove the crews of {name}: {', '.join(crews)}.")
    edit.forget_trips(name)
    return f"Removed depot {name}."


def add_crew(edit: CaseEdit) -> str:
    depot, name = edit.row("depots", "depot")["id"], edit.new_id("C")
    like = max(edit.case.crews, key=lambda crew: crew.capacity, default=None)
    needed = (edit.case.space(fault.needs) for fault in edit.case.faults)
    capacity, stock = (like.capacity, like.stock) if like else (max([CAPACITY, *needed]), {})
    edit.data["crews"].append({"id": name, "depot": depot, "capacity": capacity, "stock": stock})
    edit.chosen = "crew", name
    return f"Added crew {name} at depot {depot}."


def set_crew(edit: CaseEdit) -> str:
    row = edit.row("crews")
    row |= edit.given("depot", "capacity") | {"stock": edit.units("stock")}
    return f"Changed crew {row['id']}."


def remove_crew(edit: CaseEdit) -> str:
    return f"Removed crew {edit.remove('crews')['id']}."


def add_team(edit: CaseEdit) -> str:
    depot, name = edit.row("depots", "depot")["id"], edit.new_id("T")
    kmh = next((team.patrol_kmh for team in edit.case.assessors), PATROL_KMH)
    edit.data["assessors"].append({"id": name, "depot": depot, "patrol_kmh": kmh})
    edit.chosen = "crew", name
    first = " Teams are routed by the planner, in place of the areas' own times." * (
        not edit.case.assessors
    )
    return f"Added team {name} at depot {depot}.{first}"


def set_team(edit: CaseEdit) -> str:
    row = edit.row("assessors")
    row |= edit.given("depot", "patrol_kmh")
    return f"Changed team {row['id']}."


def remove_team(edit: CaseEdit) -> str:
    return f"Removed team {edit.remove('assessors')['id']}."


def _is_storage(edit: CaseEdit) -> bool:
    return any(unit.id == edit.command.get("id") for unit in edit.case.storage)


def name_materials(edit: CaseEdit) -> str:
    """`names` has them by id. One that it leaves out has no name."""
    if not isinstance(names := edit.command.get("names", {}), dict):
        raise RefusedError("Nothing changed. The names should be given by material.")
    for row in edit.data["resources"]:
        row["name"] = clean_name(names[row["id"]]) if row["id"] in names else None
    return "Named the materials."
