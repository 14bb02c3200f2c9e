"""The fast planner: search routes on upper bounds of each state, and confirm those that matter."""

from collections.abc import Iterator
from itertools import chain

from restoration.case.run import Plan
from restoration.planning.fast.annealing import RouteSearch
from restoration.planning.fast.local_search import local_search
from restoration.planning.fast.priority_list import PriorityListSearch
from restoration.planning.jobs import DEPOT, Routes
from restoration.planning.replan import Replan
from restoration.planning.schedule import NetworkState, without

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
# Under AC many ties prove too weak. After so many routes have cost this much more than the upper
# bound promised, the search stops trusting it, and confirms each step that it takes.
MOST_MISLED, MISLEADING = 3, 1.02
CAUTIOUS_CONFIRMATIONS = 30


def fast_plans(replan: Replan, seed: int, *, solver: bool = True) -> Iterator[Plan]:
    """A first plan that needs no solver, then the settled one."""
    replan.route_assessors()
    planner = FastPlanner(replan, seed)
    yield replan.plan(routes := planner.first_routes(), "first", solver=False)
    if replan.route_assessors(seed):
        planner = FastPlanner(replan, seed)
        planner.first_routes(routes)
    planner.improve()
    yield replan.settled(planner.confirmed_routes(solver=solver), planner.to_normal, solver=solver)


class FastPlanner:
    """The stages of one re-plan's route search, and the routes that they have found."""

    def __init__(self, replan: Replan, seed: int) -> None:
        self._replan, self._repairs = replan, len(replan.jobs.repairs)
        self._simulator = simulator = replan.optimistic_simulator()
        self._search = RouteSearch(
            simulator, replan.values, replan.context.costs, seed, replan.poll
        )
        self.to_normal = self._search.back_to_normal
        self._share = MANY_REPAIRS / max(MANY_REPAIRS, self._repairs)
        # While reports are still to come, only the routes' first jobs will stand.
        most = MOST_TRIES // 3 if replan.present.knowledge.unchecked else MOST_TRIES
        wanted = max(FEWEST_TRIES, TRIES_PER_JOB * self._repairs)
        self._tries = round(self._share * min(most, wanted))
        self._found: list[Routes] = []
        self._lists: PriorityListSearch | None = None  # for a large storm

    def first_routes(self, before: Routes | None = None) -> Routes:
        """These routes or else the last plan's, completed and briefly improved."""
        replan, search, repairs = self._replan, self._search, self._repairs
        if before is None:
            before = replan.jobs.routes_of(replan.previous.visits if replan.previous else ())
        self._found = [routes := search.complete(before), search.back_to_normal(routes)]
        if repairs > FEW_REPAIRS or (repairs and len(replan.jobs.opening) > FEW_SWITCHES):
            self._lists = PriorityListSearch(search)
            self._found.append(self._lists.anneal(self._best(), 0, heat=0))
        self._found = [search.anneal(self._best(), round(self._share * FIRST_TRIES), heat=0.1)]
        # Even the first plan must not end on a tie that proves too weak.
        routes = search.prune(self._best())
        if replan.values.confirm(self._states(routes)[-1:], solver=False):
            routes = min(routes, search.back_to_normal(routes), key=search.cost)
            self._found.append(routes)
        return routes

    def improve(self) -> None:
        self._confirm(self._best())
        if self._lists:
            self._improve_large(self._lists)
        else:
            self._improve_small()
        self._confirm(self._best())
        self._found.append(self._search.back_to_normal(self._best()))
        if self._repairs and not self._lists:
            self._found.append(local_search(self._search, self._best()))

    def confirmed_routes(self, *, solver: bool) -> Routes:
        """The best routes whose states serve what the search took them to."""
        search, tried, misled = self._search, [], 0
        for _ in range(MOST_CONFIRMATIONS):
            self._found.append(routes := search.prune(self._best()))
            promised = search.cost(routes)
            if not self._confirm(routes, solver=solver):
                return routes
            tried.append(routes)
            misled += search.cost(routes) > MISLEADING * promised
            if misled == MOST_MISLED and self._replan.present.knowledge.physics == "ac":
                return self._cautious_routes(tried)
            self._found.append(search.anneal(routes, self._tries // 4, heat=0.2))
        # The upper bound keeps favouring ties that prove overloaded, so use verified routes.
        self._confirm(routes := search.back_to_normal(min(tried, key=search.cost)))
        return min(routes, *tried, key=search.cost)

    def best_of(self, *candidates: Routes, solver: bool) -> Routes:
        """With no search. Each is completed and confirmed, and the first wins a tie."""
        whole = [self._search.complete(routes) for routes in candidates]
        for routes in whole:
            self._confirm(routes, solver=solver)
        return min(whole, key=self._search.cost)

    def _cautious_routes(self, tried: list[Routes]) -> Routes:
        """From the best routes so far, and from the same with no switching but back to normal."""
        search, jobs = self._search, self._replan.jobs
        best = min(tried, key=search.cost)
        bare = without(best, *range(jobs.repairs.stop, len(jobs.table)))
        starts = (search.back_to_normal(best), search.back_to_normal(bare))
        found = [best, *(self._descend(start, new_jobs=False) for start in starts)]
        found.append(self._descend(min(found, key=search.cost), new_jobs=True))
        return min(found, key=search.cost)

    def _descend(self, routes: Routes, *, new_jobs: bool) -> Routes:
        """Takes a random move only if it still gains once its states are confirmed."""
        search, left = self._search, CAUTIOUS_CONFIRMATIONS
        self._confirm(routes)
        for _ in range(self._tries):
            if (moved := search.moves.any(routes)) is None:
                continue
            if not (new_jobs or {*chain(*moved)} <= {DEPOT, *chain(*routes)}):
                continue
            if search.cost(moved) < search.cost(routes):
                left -= self._confirm(moved)
                routes = min(routes, moved, key=search.cost)
                if not left:
                    break
        return routes

    def _improve_large(self, lists: PriorityListSearch) -> None:
        for heat in (1, 0.4):
            self._confirm(routes := lists.anneal(self._best(), self._tries // 3, heat))
            self._found.append(routes)
            self._confirm(routes := self._search.anneal(routes, self._tries, heat / 2))
            self._found.append(routes)
        self._found.append(self._search.anneal(self._best(), self._tries, heat=0.5))

    def _improve_small(self) -> None:
        """With few jobs, good plans lie far apart and a search is cheap, so it also restarts."""
        search = self._search
        for _ in range(FRESH_STARTS if self._repairs else 0):
            self._found.append(search.anneal(search.shuffled(), FEWEST_TRIES, heat=3))
        for heat in (3, 2):
            self._confirm(self._best())
            self._found.append(search.anneal(self._best(), self._tries, heat))

    def _best(self) -> Routes:
        return min(self._found, key=self._search.cost)

    def _states(self, routes: Routes) -> list[NetworkState]:
        return list(self._simulator.states(self._simulator.playable(routes)[1]).values())

    def _confirm(self, routes: Routes, *, solver: bool = False) -> bool:
        self._replan.poll()
        return self._replan.values.confirm(self._states(routes), solver=solver)
