"""This checkout beside an earlier release, turn about on the same storms."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import mean

from measure import FIRST_SEED, benchmark_case, print_table

from restoration.case.model import Case
from restoration.formats.case_files import write_case
from restoration.studies.random_storm import add_storm

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "9bd61b0"
HEAD = ["case", "storms", "seconds a re-plan", "energy", "jobs changed a re-plan", "crews turned"]


@contextmanager
def _player(checkout: Path) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(
        [sys.executable, ROOT / "benchmarks" / "replans.py"],
        cwd=checkout,
        env={**os.environ, "PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield process


def _played(player: "subprocess.Popen[str]", case: Path | str) -> dict[str, float]:
    assert player.stdin and player.stdout
    print(case, file=player.stdin, flush=True)
    return dict(json.loads(player.stdout.readline()))


def _compared(old: Sequence[dict[str, float]], new: Sequence[dict[str, float]]) -> list[str]:
    was, now = ({key: mean(run[key] for run in runs) for key in runs[0]} for runs in (old, new))
    return [
        f"{was['seconds']:.2f} → {now['seconds']:.2f}",
        f"{now['kwh'] / was['kwh'] - 1:+.1%}",
        *(f"{was[key]:.1f} → {now[key]:.1f}" for key in ("changed", "turned")),
    ]


def _random_storms(own: Case, count: int) -> list[Case]:
    sizes = {"faults": len(own.faults), "crews": len(own.crews)}
    return [add_storm(own, seed=FIRST_SEED + n, **sizes) for n in range(count)]


def beside_the_release(names: Sequence[str], storms: int) -> None:
    def rows(folder: Path, *players: "subprocess.Popen[str]") -> Iterator[list[object]]:
        for name in names:
            if (own := benchmark_case(name)) is None:
                continue
            for label, cases in (("own", [own]), (storms, _random_storms(own, storms))):
                found = []
                for case in cases:
                    write_case(path := folder / "case.json", case)
                    found.append([_played(player, path) for player in players])
                yield [name, label, *_compared(*zip(*found, strict=True))]

    with tempfile.TemporaryDirectory() as name:
        tree = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True
        )
        subprocess.run(["tar", "-x", "-C", name], input=tree.stdout, check=True)
        with _player(Path(name)) as old, _player(ROOT) as new:
            for player in (old, new):
                _played(player, "valley29")  # so that neither is timed while it compiles
            print_table(HEAD, rows(Path(name), old, new))
