"""The fast planner: search routes on upper bounds of each state, and confirm those that matter."""

from collections.abc import Iterator, Sequence

from restoration.case.run import Plan
from restoration.planning.fast.job_groups import JobGroups
from restoration.planning.fast.long_routes import by_latency
from restoration.planning.fast.search import THREADS, RouteSearch
from restoration.planning.jobs import Routes
from restoration.planning.replan import Replan
from restoration.planning.schedule import NetworkState, without
from restoration.planning.switching.state_values import SOLVER_LOADS, WHOLE_LOADS, StateValues

# Effort is counted in moves tried, never in seconds, so that a run repeats exactly.
FIRST_TRIES = 2000
TRIES_PER_JOB, FEWEST_TRIES, MOST_TRIES = 2000, 3000, 50_000
# While reports are still to come, only the routes' first jobs will stand.
MOST_TRIES_MEANWHILE = 12_000
# A move takes longer to judge the more jobs there are, so past this many, fewer are tried.
MANY_REPAIRS = 40
FEW_REPAIRS, FEW_SWITCHES = 8, 16
FRESH_STARTS = 8
# Routes whose states are worked out before the search stops trusting the upper bound, and then
# single steps that are. A large feeder takes longer over each, and so gets fewer.
CONFIRMATIONS, CAUTIOUS_STEPS = {"small": 8, "large": 3}, {"small": 30, "large": 4}
NEAR_ENOUGH = 0.002  # routes that cost this much more than they promised are still taken


def fast_plans(replan: Replan, seed: int, *, solver: bool = True) -> Iterator[Plan]:
    """A first plan that needs no solver, then the settled one."""
    replan.route_assessors()
    planner = FastPlanner(replan, seed)
    yield replan.plan(routes := planner.first_routes(), "first", solver=False)
    if replan.route_assessors(seed):
        planner = FastPlanner(replan, seed)
        planner.first_routes(routes)
    planner.improve()
    routes = planner.steadied(planner.confirmed_routes(solver=solver), solver=solver)
    rivals = planner.for_heavier_loads(routes, seed)
    yield replan.settled(routes, planner.to_normal, *rivals, solver=solver)


class FastPlanner:
    """The stages of one re-plan's route search, and the routes that they have found."""

    def __init__(self, replan: Replan, seed: int, values: StateValues | None = None) -> None:
        self._replan, self._jobs, repairs = replan, replan.jobs, len(replan.jobs.repairs)
        self._simulator = simulator = replan.optimistic_simulator()
        self._values = values or replan.values
        self._search = RouteSearch(simulator, self._values, replan.context.costs, seed, replan.poll)
        self.to_normal = self._search.back_to_normal
        self._share = MANY_REPAIRS / max(MANY_REPAIRS, repairs)
        most = MOST_TRIES_MEANWHILE if replan.present.knowledge.unchecked else MOST_TRIES
        self._tries = round(self._share * min(most, max(FEWEST_TRIES, TRIES_PER_JOB * repairs)))
        loads = sum(bus.p_kw > 0 for bus in replan.context.case.buses)
        self._size = "large" if loads > SOLVER_LOADS else "small"
        self._found: list[Routes] = []

    def first_routes(self, before: Routes | None = None) -> Routes:
        """These routes or else the last plan's, completed and briefly improved."""
        search = self._search
        routes = self._last_routes() if before is None else search.complete(before)
        self._found = [routes, search.back_to_normal(routes)]
        self._found += search.anneal([self._best()], round(self._share * FIRST_TRIES), heat=0.1)
        # Even the first plan must not end on a tie that proves too weak.
        routes = search.prune(self._best())
        if self._values.confirm(self._states(routes)[-1:], solver=False):
            routes = min(routes, search.back_to_normal(routes), key=search.cost)
            self._found.append(routes)
        return routes

    def improve(self) -> None:
        repairs = len(self._jobs.repairs)
        if repairs > FEW_REPAIRS or (repairs and len(self._jobs.opening) > FEW_SWITCHES):
            self._improve_large()
        else:
            self._improve_small()
        self._found.append(self._search.back_to_normal(self._best()))

    def confirmed_routes(self, *, solver: bool) -> Routes:
        """The best routes whose states serve what the search took them to."""
        search, tried = self._search, []
        for _ in range(CONFIRMATIONS[self._size]):
            self._found.append(routes := search.prune(self._best()))
            promised = search.cost(routes)
            self._confirm(routes, solver=solver)
            tried.append(routes)
            if search.cost(routes) - promised <= NEAR_ENOUGH * search.at_stake(routes):
                return min(tried, key=search.cost)
            self._found += search.anneal([routes] * THREADS, self._tries // 4, heat=0.2)
        return self._cautious_routes(min(tried, key=search.cost))

    def steadied(self, routes: Routes, *, solver: bool) -> Routes:
        """Teams report clear lines at every step. For those alone the crews keep their jobs,
        unless a change saves half of what delaying a typical job by a step would cost."""
        last, known = self._replan.previous, self._replan.present.knowledge
        if not (last and known.patrols != "scripted" and known.unchecked):
            return routes
        if (last.knowledge.damage, last.knowledge.choices) != (known.damage, known.choices):
            return routes
        search, kept = self._search, self._last_routes()
        most = search.cost(routes) + search.scale(routes) / 2
        if search.cost(kept) < most:
            self._confirm(kept, solver=solver)
        return kept if search.cost(kept) < most else routes

    def for_heavier_loads(self, routes: Routes, seed: int) -> list[Routes]:
        """Routes from a second search, since a microgrid or a tie that is strong enough now may
        not be at the peak, or for a cold load. Plans compare only once every line is checked."""
        if self._size == "large" or self._replan.present.knowledge.unchecked:
            return []
        done = max(self._simulator.states(self._simulator.playable(routes)[1]))
        if (values := self._replan.heaviest_values(done)) is None:
            return []
        planner = FastPlanner(self._replan, seed, values)
        planner.first_routes(routes)
        planner.improve()
        return [planner.confirmed_routes(solver=False)]

    def best_of(self, *candidates: Routes, solver: bool) -> Routes:
        """With no search. Each is completed and confirmed, and the first wins a tie."""
        whole = [self._search.complete(routes) for routes in candidates]
        for routes in whole:
            self._confirm(routes, solver=solver)
        return min(whole, key=self._search.cost)

    def better_than(self, routes: Routes, order: Sequence[int]) -> Routes | None:
        """Routes that cost less than these, from a search that starts with jobs in this order."""
        search = self._search
        self._confirm(routes, solver=True)
        heat = search.scale(routes) / 4
        listed = search.anneal_lists([order] * THREADS, self._tries // 4, heat)
        self._found = [routes, *search.anneal(listed, self._tries, heat=0.2)]
        if self._best() == routes:
            return None
        found = self.confirmed_routes(solver=True)
        return found if search.cost(found) < search.cost(routes) else None

    def carried_on(self, plan: Plan) -> Routes:
        """The plan's jobs, with the switching that it leaves out until lines are reported."""
        routes = self._search.complete(self._jobs.routes_of(plan.visits))
        while plan.knowledge.unchecked and (more := self._with_later_closing(routes)):
            routes = more
        return min(routes, self._search.back_to_normal(routes), key=self._search.cost)

    def _with_later_closing(self, routes: Routes) -> Routes | None:
        """With the best closing that must wait for a report, if any gains once confirmed."""
        search, as_planned = self._search, self._replan.simulator.playable
        self._confirm(routes)
        shown, cost = as_planned(routes)[0], search.cost(routes)
        cheaper = [each for each in search.with_one_closing(routes) if search.cost(each) < cost]
        ways = [each for each in cheaper if as_planned(each)[0] == shown]
        for _ in range(CONFIRMATIONS[self._size] if ways else 0):
            if not self._confirm(best := min(ways, key=search.cost)):
                return best if search.cost(best) < cost else None
        return None

    def _cautious_routes(self, best: Routes) -> Routes:
        """The upper bound keeps favouring ties that prove too weak. So search again with no
        manual tie, and then take only small steps that still gain once they are confirmed."""
        search, grid = self._search, self._simulator.grid
        ties = [
            n
            for switch, n in self._jobs.opening.items()
            if not (grid.normal | self._simulator.start.shut) >> switch & 1
        ]
        bare = search.back_to_normal(without(best, *(n + k for n in ties for k in range(3))))
        with search.tables.leaving_alone(ties):
            found = [search.back_to_normal(best), *search.anneal([bare], self._tries, heat=0.5)]
        for routes in found:
            self._confirm(routes)
        best = min(best, *found, key=search.cost)
        for _ in range(CAUTIOUS_STEPS[self._size]):
            [moved] = search.anneal([best], tries=100, heat=1e-6)
            if search.cost(moved) < search.cost(best):
                self._confirm(moved)
                best = min(best, moved, key=search.cost)
        return best

    def _improve_large(self) -> None:
        search = self._search
        ranked, groups = JobGroups(search).ranked()
        search.tables.set_groups(groups)
        lists = [
            search.in_order(self._best()),
            [job for job in ranked if job in self._jobs.repairs],
        ]
        heats = [1, 0.4]
        if search.tables.moves.long_routes:
            found = [search.back_to_normal(each) for each in by_latency(search, self._best())]
            found = search.anneal(found, self._tries // 4, heat=0.2)
            rival = search.anneal_lists(lists[1:], 0, heat=1)
            self._found += [*rival, *found]
            # Where driving matters that much, a hot search of lists would only undo the order.
            if self._best() in found:
                lists[0], heats = search.in_order(self._best()), heats[1:]
        for heat in heats:
            found = search.anneal_lists(lists, self._tries // 2, heat * search.scale(self._best()))
            self._found += search.anneal(found, self._tries, heat / 2)
            lists = [search.in_order(self._best())] * THREADS

    def _improve_small(self) -> None:
        """With few jobs, good plans lie far apart and a search is cheap, so it also restarts."""
        search = self._search
        if self._jobs.repairs:
            starts = [search.shuffled() for _ in range(FRESH_STARTS)]
            self._found += search.anneal(starts, self._tries, heat=3)
        if self._size == "small":
            self._confirm(self._best())
        self._found += search.anneal([self._best()] * THREADS, self._tries, heat=2)

    def _last_routes(self) -> Routes:
        last = self._replan.previous
        return self._search.complete(self._jobs.routes_of(last.visits if last else ()))

    def _best(self) -> Routes:
        return min(self._found, key=self._search.cost)

    def _states(self, routes: Routes) -> list[NetworkState]:
        return list(self._simulator.states(self._simulator.playable(routes)[1]).values())

    def _confirm(self, routes: Routes, *, solver: bool = False) -> bool:
        self._replan.poll()
        # On larger parts the solver is slow, and seldom changes which routes are best.
        states = self._states(routes)
        return self._values.confirm(states, solver=solver, most_loads=WHOLE_LOADS)
