"""Measure the linear model's error against an AC power flow, over every step of a storm."""

import argparse
from collections import Counter

from restoration.case.run import served_kw
from restoration.commands.common import CommandError, read_case
from restoration.planning.request import Method
from restoration.planning.simulate import simulate
from restoration.planning.workers.worker import Worker
from restoration.powerflow.ac_check import AcCheck

COLUMNS = (
    "case",
    "planner",
    "margin, pu",
    "unserved kWh",
    "lowest AC voltage, pu",
    "voltage error, mean",
    "voltage error, worst",
    "flow error, worst",
    "losses",
    "steps",
    "steps with a warning",
)
SMALL_KVA = 10  # a share of a smaller flow means little


def measure(name: str, planner: str, margin: float) -> list[str]:
    case = read_case(name)
    case = case.replace(settings=case.settings.replace(v_margin_pu=margin))
    with Worker() as worker:
        run = simulate(case, worker, method=Method(planner), physics="linear")
    solved = AcCheck(case).steps(run.steps)
    volts = [abs(v - ac.linear_voltage[bus]) for ac in solved for bus, v in ac.voltage.items()]
    flows = [
        abs(ac.linear_kva[line] / kva - 1)
        for ac in solved
        for line, kva in ac.kva.items()
        if kva > SMALL_KVA
    ]
    served = sum(served_kw(case, step) for step in run.steps)
    warned = Counter(kind for ac in solved for kind in sorted({b.kind for b in ac.breaches}))
    return [
        name,
        planner,
        f"{margin:g}",
        f"{run.unserved_kwh:,.0f}",
        f"{min(v for ac in solved for v in ac.voltage.values()):.4f}",
        f"{sum(volts) / len(volts):.4f}",
        f"{max(volts):.4f}",
        f"{max(flows, default=0):.1%}",
        f"{sum(ac.losses_kw for ac in solved) / served:.1%}",
        str(len(solved)),
        ", ".join(f"{count} {kind}" for kind, count in warned.items()) or "none",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", metavar="CASE", nargs="*", default=["das70", "ieee123"])
    parser.add_argument("--planner", choices=("fast", "rule"), default="fast")
    parser.add_argument("--margins", type=float, nargs="+", default=[0], metavar="PU")
    args = parser.parse_args()
    print("|", " | ".join(COLUMNS), "|")
    print("|---" * len(COLUMNS) + "|")
    try:
        for name in args.cases:
            for margin in args.margins:
                print("|", " | ".join(measure(name, args.planner, margin)), "|", flush=True)
    except CommandError as error:
        parser.exit(error.status, f"{error}\n")


if __name__ == "__main__":
    main()
