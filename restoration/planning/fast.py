"""The fast planner: search the routes on hoped-for values, and confirm those that matter."""

from collections.abc import Iterator

from restoration.case.run import Plan
from restoration.planning.desk import Replan
from restoration.planning.jobs import Routes
from restoration.planning.lineup import Lineups
from restoration.planning.polish import polish
from restoration.planning.search import Search

# Effort is counted in moves tried, never in seconds, so that a run repeats exactly.
FIRST_TRIES = 500
TRIES_PER_JOB = 300
FEWEST_TRIES = 1000
MOST_TRIES = 8000
# A move takes longer to judge the more jobs there are, so past this many, fewer are tried.
MANY_REPAIRS = 40
FEW_REPAIRS, FEW_SWITCHES = 8, 16
FRESH_STARTS = 5
MOST_CONFIRMATIONS = 12


def fast_plans(replan: Replan, seed: int, *, solver: bool = True) -> Iterator[Plan]:
    """A first plan that needs no solver, then the settled one."""
    player, repairs = replan.hopeful_player(), len(replan.jobs.repairs)
    search = Search(player, replan.values, replan.desk.costs, seed, replan.poll)
    share = MANY_REPAIRS / max(MANY_REPAIRS, repairs)
    # While reports are still to come, only the routes' first jobs will stand.
    most = MOST_TRIES // 3 if replan.present.knowledge.unchecked else MOST_TRIES
    tries = round(share * min(most, max(FEWEST_TRIES, TRIES_PER_JOB * repairs)))

    def best() -> Routes:
        return min(found, key=search.cost)

    def confirm(routes: Routes, *, solver: bool = False) -> bool:
        replan.poll()
        states = player.states(player.playable(routes)[1]).values()
        return replan.values.confirm(states, solver=solver)

    before = replan.jobs.routes_of(replan.previous.visits if replan.previous else ())
    found = [routes := search.complete(before), search.back_to_normal(routes)]
    small = repairs <= FEW_REPAIRS and (not repairs or len(replan.jobs.opening) <= FEW_SWITCHES)
    if lineups := None if small else Lineups(search):
        found.append(lineups.anneal(best(), 0, heat=0))
    found = [search.anneal(best(), round(share * FIRST_TRIES), heat=0.1)]
    # Even the first plan must not end on a tie that proves too weak.
    routes = search.prune(best())
    *_, last = player.states(player.playable(routes)[1]).values()
    if replan.values.confirm([last], solver=False):
        found.append(routes := min(routes, search.back_to_normal(routes), key=search.cost))
    yield replan.plan(routes, "first", solver=False)

    confirm(best())
    if lineups:
        for heat in (1, 0.4):
            confirm(routes := lineups.anneal(best(), tries // 3, heat))
            found.append(routes)
            confirm(routes := search.anneal(routes, tries, heat / 2))
            found.append(routes)
        found.append(search.anneal(best(), tries, heat=0.5))
    else:
        # With few jobs, good plans lie far apart and a search is cheap, so it also starts afresh.
        for _ in range(FRESH_STARTS if repairs else 0):
            found.append(search.anneal(search.shuffled(), FEWEST_TRIES, heat=3))
        for heat in (3, 2):
            confirm(best())
            found.append(search.anneal(best(), tries, heat))
    confirm(best())
    found.append(search.back_to_normal(best()))
    if repairs and not lineups:
        found.append(polish(search, best()))
    tried = []
    for _ in range(MOST_CONFIRMATIONS):
        found.append(routes := search.prune(best()))
        if not confirm(routes, solver=solver):
            break
        tried.append(routes)
        found.append(search.anneal(routes, tries // 4, heat=0.2))
    else:
        # Hope keeps finding new ways to lean on weak ties. Settle for what is known to work.
        confirm(routes := search.back_to_normal(min(tried, key=search.cost)))
        routes = min(routes, *tried, key=search.cost)
    yield replan.plan(routes, "settled", solver=solver)
