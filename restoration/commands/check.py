"""Check a case, and say what it holds."""

import argparse
from collections import Counter
from collections.abc import Iterable

from restoration.commands.common import case_help, print_facts, read_case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help=case_help())


def run(args: argparse.Namespace) -> None:
    from restoration.network.health import find_notes

    case = read_case(args.case)
    kvar = sum(bus.q_kvar for bus in case.buses)
    facts = {
        "Buses": f"{len(case.buses):,}",
        "Lines": f"{len(case.lines):,}",
        "Load": f"{case.total_kw:,.0f} kW, {kvar:,.0f} kvar",
        "Switches": _by_kind(switch.kind for switch in case.switches),
        "Sources": _by_kind(source.kind for source in case.sources),
        "Storage": f"{len(case.storage):,}",
        "Depots": f"{len(case.depots):,}",
        "Crews": f"{len(case.crews):,}",
        "Faults": f"{len(case.faults):,}",
        "Patrols": f"{len(case.patrols):,}",
    }
    print_facts(case.name, facts)
    for note in find_notes(case):
        print(f"Note: {note.text}")
    print(f"{args.case} is a valid case.")


def _by_kind(kinds: Iterable[str]) -> str:
    counts = Counter(kinds)
    each = ", ".join(f"{count:,} {kind}" for kind, count in counts.most_common())
    return f"{counts.total():,} ({each})" if counts else "0"
