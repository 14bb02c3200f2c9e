"""The fast planner: search the routes on hoped-for values, and confirm those that matter."""

from collections.abc import Iterator

from restoration.case.run import Plan
from restoration.planning.desk import Replan
from restoration.planning.jobs import Routes
from restoration.planning.polish import polish
from restoration.planning.search import Search

# Effort is counted in moves tried, never in seconds, so that a run repeats exactly.
FIRST_TRIES = 600
TRIES_PER_JOB = 300
FEWEST_TRIES = 1000
MOST_TRIES = 8000
ROUNDS = 4
HEAT = 3.0
# With few jobs, good plans lie far apart and a search is cheap, so it also starts afresh.
FEW_REPAIRS = 8
FRESH_STARTS = 5


def fast_plans(replan: Replan, seed: int, *, solver: bool = True) -> Iterator[Plan]:
    """A first plan that needs no solver, then the settled one."""
    desk, player = replan.desk, replan.hopeful_player()
    search = Search(player, replan.values, desk.costs, seed, replan.poll)

    def confirm(routes: Routes, solver: bool) -> bool:
        replan.poll()
        states = player.states(player.playable(routes)[1]).values()
        return replan.values.confirm(states, solver=solver)

    routes = search.complete(
        replan.jobs.routes_of(replan.previous.visits if replan.previous else ())
    )
    routes = min(routes, search.back_to_normal(routes), key=search.cost)
    routes = search.anneal(routes, FIRST_TRIES, heat=0.1)
    yield replan.plan(search.prune(routes), "first", solver=False)

    tries = min(MOST_TRIES, max(FEWEST_TRIES, TRIES_PER_JOB * len(replan.jobs.repairs)))
    found = [routes]
    confirm(routes, False)
    few = 0 < len(replan.jobs.repairs) <= FEW_REPAIRS
    for _ in range(FRESH_STARTS if few else 0):
        found.append(search.anneal(search.shuffled(), FEWEST_TRIES, heat=HEAT))
    confirm(min(found, key=search.cost), False)
    for n in range(ROUNDS // 2 if few else ROUNDS):
        routes = search.anneal(min(found, key=search.cost), tries, heat=HEAT * 0.6**n)
        found.append(routes)
        confirm(routes, False)
    found.append(search.back_to_normal(min(found, key=search.cost)))
    if few:
        found.append(polish(search, min(found, key=search.cost)))
    for _ in range(12):
        routes = search.prune(min(found, key=search.cost))
        found.append(routes)
        if not confirm(routes, solver):
            break
        found.append(search.anneal(routes, tries // 4, heat=0.2))
    yield replan.plan(routes, "settled", solver=solver)
