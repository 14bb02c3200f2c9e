"""Plays a study's storms on this machine's cores or on a Dask cluster, keeping each result."""

import contextlib
import hashlib
import json
import operator
import threading
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path

from restoration.formats.case_json import dump_case
from restoration.planning.workers.pool import map_on_workers
from restoration.planning.workers.worker import Worker
from restoration.studies.many_storms import StormResult, StudyDesign

CONNECT_SECONDS = 10
Keep = Callable[[StormResult], None]


class ClusterError(OSError):
    """The Dask cluster cannot do the work. The message tells the user why."""


def run_study(
    design: StudyDesign,
    seeds: Sequence[int],
    *,
    journal: Path | None = None,
    scheduler: str | None = None,
    progress: Callable[[], object] = lambda: None,
) -> list[StormResult]:
    """One storm a seed. Those of this design that the `journal` file holds are not played again,
    and others are added to it. `progress` is called as each is done. Raises `OSError`."""
    key, lock = _key(design), threading.Lock()
    done = _read(journal, key) if journal and journal.exists() else {}
    for _ in done.keys() & set(seeds):
        progress()

    def keep(result: StormResult) -> None:
        with lock:
            done[result.seed] = result
            if journal:
                with journal.open("a", encoding="utf-8") as file:
                    # The break comes first, in case the last line was cut short.
                    file.write("\n" + json.dumps({"study": key, **asdict(result)}))
            progress()

    if (todo := [seed for seed in seeds if seed not in done]) and scheduler:
        _on_dask(design, todo, scheduler, keep)
    elif todo:
        stop = threading.Event()
        map_on_workers(lambda seed, worker: keep(design.play(seed, worker, stop)), todo, stop)
    return [done[seed] for seed in seeds]


def _on_dask(design: StudyDesign, seeds: Sequence[int], scheduler: str, keep: Keep) -> None:
    try:
        import distributed
    except ImportError:
        raise ClusterError('a scheduler needs Dask: pip install ".[dask]" in the clone') from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        # A task rather than scattered data, so that it outlives the worker that holds it.
        shared = client.submit(_with_release, design, _release())
        storms = client.map(_play, seeds, design=shared, pure=False)
        try:
            for storm in distributed.as_completed(storms, loop=client.loop):
                keep(storm.result())
        except Exception as error:  # whatever a worker raised, or the loss of the scheduler
            cause = str(error) or type(error).__name__
            raise ClusterError(f"the cluster failed: {cause}") from None


def _with_release(design: StudyDesign, release: str) -> tuple[StudyDesign, str]:
    return design, release


def _play(seed: int, design: tuple[StudyDesign, str]) -> StormResult:
    if design[1] != _release():
        raise ClusterError("a worker has another version of restoration")
    with Worker() as worker:
        return design[0].play(seed, worker)


@cache
def _release() -> str:
    """A hash of the source, since any change to a planner may change a result."""
    package = Path(__file__).resolve().parent.parent
    paths = sorted(package.rglob("*.py"), key=Path.as_posix)
    return hashlib.sha256(
        "".join(p.read_text(encoding="utf-8") for p in paths).encode()
    ).hexdigest()


def _key(design: StudyDesign) -> str:
    told = [_release(), vars(design) | {"case": dump_case(design.case)}]
    text = json.dumps(told, default=operator.index)  # a size may be a NumPy integer
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _read(journal: Path, key: str) -> dict[int, StormResult]:
    found = {}
    for line in journal.read_text(encoding="utf-8", errors="replace").splitlines():
        with contextlib.suppress(ValueError, TypeError, LookupError, AttributeError):
            if (row := json.loads(line)).pop("study") == key:
                found[row["seed"]] = StormResult(**row)
    return found
