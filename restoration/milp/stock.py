"""What trucks carry: the paper's (34) to (38)."""

from collections.abc import Mapping

import mip

from restoration.milp.routing import Routing, Work


def add_stock(model: mip.Model, work: Work, routing: Routing, size: Mapping[str, float]) -> None:
    """`size` is the truck space that a unit of each resource takes."""
    total = {r: sum(task.needs.get(r, 0) for task in work.tasks) for r in size}
    # What is on board on arrival, and wanted before the next depot. The rest can be unloaded.
    carried = [
        {r: model.add_var(lb=task.needs.get(r, 0), ub=most) for r, most in total.items() if most}
        for task in work.tasks
    ]
    if any(carried):
        constraint_stock_carried(model, work, routing, carried, total)
        constraint_truck_capacity(model, work, routing, carried, size)


def constraint_stock_carried(
    model: mip.Model,
    work: Work,
    routing: Routing,
    carried: list[dict[str, mip.Var]],
    total: Mapping[str, int],
) -> None:
    """Without a call at a depot, a crew arrives with no more than it left with."""
    for (origin, j, by_depot), driven in routing.arcs.items():
        if by_depot:
            continue
        for r, units in carried[j].items():
            if origin < 0:
                left = work.trucks[~origin].stock.get(r, 0)
            else:
                left = carried[origin][r] - work.tasks[origin].needs.get(r, 0)
            model.add_constr(units <= left + total[r] * (1 - driven))


def constraint_truck_capacity(
    model: mip.Model,
    work: Work,
    routing: Routing,
    carried: list[dict[str, mip.Var]],
    size: Mapping[str, float],
) -> None:
    """The load fits the truck, whose capacity is handed on along the route."""
    capacities = [truck.capacity for truck in work.trucks]
    least, most = min(capacities), max(capacities)
    room = [model.add_var(lb=least, ub=most) for _ in work.tasks]
    for on_board, capacity in zip(carried, room, strict=True):
        model.add_constr(mip.xsum(size[r] * units for r, units in on_board.items()) <= capacity)
    if least < most:
        for (origin, j, _), driven in routing.arcs.items():
            before = capacities[~origin] if origin < 0 else room[origin]
            model.add_constr(room[j] <= before + (most - least) * (1 - driven))
