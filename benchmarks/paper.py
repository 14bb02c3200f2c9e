"""Play the paper's two studies, and write docs/reference/paper.md with both sets of figures."""

import argparse
import os
import platform
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from restoration.case.model import Case
from restoration.case.run import Run, served_kw, step_at
from restoration.formats.case_files import load_case
from restoration.formats.files import write_atomically
from restoration.network.islands import find_islands
from restoration.planning.request import FAST, SOLVERS, Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from restoration.studies.comparison import Comparison, TrialResult, by_scale, compare

HERE = Path(__file__).resolve().parent
# The paper's figures. Minutes count from 12:00. Table V: switches opened, closed, and kW served.
TABLE_V = {
    30: ("RCS4-10", "", 1244),
    45: ("MS7-68", "CB1-2", 1691),
    60: ("RCS39-40 MS17-23", "RCS29-64 RCS45-60", 2497),
    75: ("RCS45-60 MS32-33", "RCS9-50 RCS38-43", 3471),
    90: ("", "RCS15-46", 3727),
    105: ("", "", 3727),
    120: ("", "", 3727),
    135: ("", "", 3727),
    150: ("", "CB30-70", 4030),
    165: ("", "CB1-16", 4328),
    180: ("", "MS7-68", 4468),
}
SOLVE_SECONDS = {15: 32, 30: 153, 45: 290}
SERVED_KWH = {"coordinated": 11715, "after-assessment": 10901, "isolate-first": 10290}
FINISHED = ("16:00", "16:30", "16:30")
WINDOW = 15, 270


def table(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = list(head)
    lines = [f"| {' | '.join(row)} |" for row in (head, *rows)]
    return "\n".join([lines[0], "|---" * len(head) + "|", *lines[1:]])


def play(case: Case, method: Method) -> Run:
    with Worker() as worker:
        run = simulate(case, worker, method=method, physics="linear")
    if notice := next((solve.notice for solve in run.solves if solve.notice), None):
        raise SystemExit(f"{case.name}: not a clean run: {notice}")
    return run


def loads(case: Case, fast: Run, exact: Run) -> str:
    opened, rows = set(case.open_at_start), {}
    for minute, (opening, closing, kw) in TABLE_V.items():
        opened = (opened | set(opening.split())) - set(closing.split())
        fed = (island for island in find_islands(case, opened) if island.substations)
        replayed = sum(case.bus[name].p_kw for island in fed for name in island.buses)
        ours = (served_kw(case, step_at(run.steps, minute)) for run in (fast, exact))
        rows[case.settings.clock(minute)] = [kw, replayed, *ours]
    hours = case.settings.step_minutes / 60
    rows["kWh in these steps"] = [sum(kw) * hours for kw in zip(*rows.values(), strict=True)]
    head = "time", "paper, served", "its switching, replayed", "`fast`, served", "`exact`, served"
    return table(head, ([name, *(f"{x:,.0f}" for x in row)] for name, row in rows.items()))


def solves(case: Case, fast: Run, exact: Run) -> str:
    rows = [
        [
            case.settings.clock(quick.minute),
            f"{SOLVE_SECONDS[int(quick.minute)]} s",
            f"{quick.seconds:.1f} s",
            f"{slow.seconds:.1f} s",
            f"{slow.proof.status}, gap {slow.proof.gap:.2%}",
        ]
        for quick, slow in zip(fast.solves, exact.solves, strict=True)
        if quick.minute in SOLVE_SECONDS and slow.proof
    ]
    return table(("report", "paper", "`fast`", "`exact`", "`exact` ended with"), rows)


def strategies(case: Case, found: dict[str, TrialResult]) -> str:
    step, ours = case.settings.step_minutes, [found[name] for name in SERVED_KWH]

    def served(shift: int) -> list[float]:
        minutes = range(WINDOW[0] + shift, WINDOW[1] + shift, step)
        steps = ([step_at(r.run.steps, minute) for minute in minutes] for r in ours)
        return [sum(served_kw(case, each) for each in run) * step / 60 for run in steps]

    def energy(name: str, kwh: list[float]) -> list[str]:
        leads = (f"{kwh[0] / other - 1:.1%}" for other in kwh[1:])
        return [name, *(f"{each:,.0f}" for each in kwh), *leads]

    back = ("never" if r.restored is None else case.settings.clock(r.restored) for r in ours)
    rows = [
        energy("kWh served, paper", list(SERVED_KWH.values())),
        energy("kWh served, ours", served(0)),
        energy("kWh served, ours, a step later", served(step)),
        ["Finished, paper", *FINISHED, "", ""],
        ["Finished, ours", *back, "", ""],
    ]
    return table(("", "Case 1", "Case 2", "Case 3", "1 ahead of 2", "1 ahead of 3"), rows)


def sweep(found: dict[float, dict[str, TrialResult]]) -> str:
    rows = []
    for scale, row in found.items():
        kwh = [row[name].unserved_kwh for name in SERVED_KWH]
        figures = *kwh, kwh[1] - kwh[0], kwh[2] - kwh[0], row["hindsight"].unserved_kwh
        rows.append([f"{scale:g}", *(f"{each:,.0f}" for each in figures)])
    head = "RT", "Case 1", "Case 2", "Case 3", "1 saves over 2", "1 saves over 3", "hindsight"
    return table(head, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds (default: 60)")
    parser.add_argument(
        "--solver", choices=SOLVERS, default="highs" if find_spec("highsbox") else "cbc"
    )
    parser.add_argument("--out", type=Path, default=HERE.parent / "docs" / "reference" / "paper.md")
    args = parser.parse_args()
    try:
        method = Method("exact", args.time_limit, args.solver)
    except ValueError as error:
        parser.error(str(error))
    das70, ieee123 = load_case("das70"), load_case("ieee123")
    fast, exact = play(das70, FAST), play(das70, method)
    compared = compare(Comparison(ieee123, physics="linear"))
    if compared.failures:
        raise SystemExit(f"{ieee123.name}: {next(iter(compared.failures.values()))}")
    found = by_scale(compared)
    page = (HERE / "paper_template.md").read_text(encoding="utf-8")
    page = page.format(
        command=f"benchmarks/paper.py --solver {args.solver} --time-limit {args.time_limit:g}",
        machine=f"{platform.system()} {platform.machine()} with {os.cpu_count()} cores",
        python=platform.python_version(),
        loads=loads(das70, fast, exact),
        fast_kwh=fast.unserved_kwh,
        exact_kwh=exact.unserved_kwh,
        solves=solves(das70, fast, exact),
        strategies=strategies(ieee123, found[1]),
        sweep=sweep(found),
    )
    write_atomically(args.out, page)
    print(f"Wrote {args.out}")


if __name__ == "__main__":
    main()
