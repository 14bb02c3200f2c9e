"""How time and memory grow with the storm, and whether memory grows with use."""

from collections.abc import Iterator, Sequence

from measure import benchmark_case, memory_mb, play_cold, print_table

from restoration.case.knowledge import Physics, scripted_knowledge
from restoration.formats.case_files import load_case
from restoration.planning.request import Method
from restoration.planning.workers.worker import Worker
from restoration.studies.random_storm import add_storm

CREWS = 12


def by_faults(name: str, counts: Sequence[int], physics: Physics) -> None:
    """Every fault is known at once, which is the largest re-plan that a storm can bring."""

    def rows() -> Iterator[list[object]]:
        for faults in counts if (feeder := benchmark_case(name)) else ():
            storm = add_storm(feeder, faults=faults, crews=CREWS, seed=0)
            rule, fast = (
                play_cold(storm, Method(p), "hindsight", physics) for p in ("rule", "fast")
            )
            [solve] = fast.solves
            times = (f"{seconds:.1f} s" for seconds in (solve.first_seconds, solve.seconds))
            gain = 1 - fast.weighted_kwh / rule.weighted_kwh
            yield [name, faults, *times, f"{fast.peak_mb:.0f}", f"{gain:.1%}"]

    print_table(["case", "faults", "first", "settled", "peak MB", "less than `rule`"], rows())


def by_replans(name: str, count: int, physics: Physics) -> None:
    """One planner process, and a new storm whenever one ends, so that its caches keep filling."""
    feeder, done, sizes = load_case(name), 0, {}
    marks = [count * n // 5 for n in range(1, 6)]
    with Worker() as worker:
        while done < count:
            size = {"faults": len(feeder.faults), "crews": len(feeder.crews)}
            storm, plan = add_storm(feeder, **size, seed=done), None
            for minute in sorted({0, *storm.patrol_minute.values()}):
                # As in the dashboard, the planner sees one case, whatever is reported.
                *_, plan = worker.plans(feeder, scripted_knowledge(storm, minute, physics), plan)
                if (done := done + 1) in marks:
                    sizes[done] = f"{memory_mb(worker.pid, 'VmRSS'):.0f}"
                if minute >= plan.steps[-1].minute:
                    break
    print_table([f"re-plans of {name}", *map(str, sizes)], [["planner's MB", *sizes.values()]])
