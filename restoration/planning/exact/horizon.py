"""How far the joint model looks: the paper's section III-H."""

from restoration.planning.jobs import Jobs, Route


def horizon(jobs: Jobs, done: float) -> int:
    """The minute by which a greedy share-out of the known faults is done, or `done` if that is
    later, and then room for one more visit to a switch."""
    crews, settings = jobs.present.crews, jobs.case.settings
    routes: list[Route] = [() for _ in crews]
    busy = [state.free for state in crews]
    # The longest repair goes first, to the crew with the least work so far. Travel comes after.
    for job in sorted(jobs.repairs, key=lambda job: -jobs.table[job].minutes):
        crew = min(jobs.able[job], key=busy.__getitem__)
        routes[crew] += (job,)
        busy[crew] += jobs.table[job].minutes
    last = max(done, jobs.present.boundary)
    for crew, route in enumerate(routes):
        last = max(
            last, crews[crew].free + sum(leg.minutes for leg in jobs.legs(crew, route) or ())
        )
    switches = [jobs.table[job].target for job in jobs.opening.values()]
    if crews and switches:
        last += settings.switch_minutes + max(jobs.trip(0, switch) for switch in switches)
    if settings.cold_load_factor > 1:
        last += settings.cold_load_minutes
    return settings.boundary(last)
