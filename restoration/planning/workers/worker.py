"""A long-lived planner process that can be killed, so that no solver can take the app down."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, Self

from restoration.case.knowledge import Knowledge
from restoration.case.model import Case
from restoration.case.run import Bound, Plan, Proof
from restoration.planning.request import FAST, Method, ProofRequest, Request

# A planner at work reports in between solves. One that is silent for this long has hung.
SILENCE_SECONDS = 20.0
LOADING_SECONDS = 300  # the first start compiles the search
CANCEL_SECONDS = 1.5
MAIN = "restoration.planning.workers.process"


class WorkerError(RuntimeError):
    """The planner process failed, crashed or hung."""


class TimeUpError(WorkerError):
    """The solver ran past its time limit and the grace after it."""


class Worker:
    """Takes one request at a time."""

    compiling = False  # the process found no compiled search on disk, and is making it

    def __init__(self, *, niceness: int = 0) -> None:
        """With more `niceness`, up to 19, it gives way to other programs, such as a browser."""
        self._closed, self._niceness = False, niceness
        self._packed: tuple[Case, bytes] | None = None
        self._start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int:
        return self._process.pid

    def close(self) -> None:
        self._closed = True
        self._stop()

    def wait_until_ready(self) -> None:
        """Return once the process has loaded its libraries, or has failed to."""
        self._ready.wait(LOADING_SECONDS)

    def plans(
        self,
        case: Case,
        knowledge: Knowledge,
        previous: Plan | None,
        *,
        seed: int = 0,
        method: Method = FAST,
        cancel: threading.Event | None = None,
        baseline: Knowledge | None = None,
    ) -> Iterator[Plan]:
        """Verified plans, each better than the last, ending in a settled one unless cancelled.
        Among them may be one for `baseline`, to price the last against.

        If the process fails, hangs or dies, a new one makes the settled plan with no solver, and
        the plan's notice says so. Raises `WorkerError` if that fails too.
        """
        started, cancel = time.perf_counter(), cancel or threading.Event()
        request = Request(knowledge, previous, seed, method, baseline=baseline)
        plan = None
        try:
            for plan in self._ask(self._pack(case), request, cancel):
                yield replace(plan, seconds=time.perf_counter() - started)
        except WorkerError as error:
            if cancel.is_set() or self._closed:
                return
            if plan and plan.proof:  # only the joint model was left to solve
                plans: Iterable[Plan] = [_settled_unaided(plan, plan.proof, error)]
            else:
                plans = self._without_solver(case, request, cancel, error)
            for plan in plans:
                yield replace(plan, seconds=time.perf_counter() - started)

    def bounds(
        self, case: Case, plan: Plan, *, seed: int = 0, cancel: threading.Event | None = None
    ) -> Iterator[Bound]:
        """Ever tighter bounds for a settled plan. Raises `WorkerError` if the proof fails."""
        cancel = cancel or threading.Event()
        self.wait_until_ready()
        try:
            yield from self._ask(self._pack(case), ProofRequest(plan, seed), cancel)
        except WorkerError:
            if not (cancel.is_set() or self._closed):
                raise

    def _without_solver(
        self, case: Case, request: Request, cancel: threading.Event, cause: WorkerError
    ) -> Iterator[Plan]:
        """The settled plan, after the baseline's if there is one."""
        notice = f"The solver {cause}. This plan was made without it: safe, but maybe slower."
        self.wait_until_ready()
        try:
            for plan in self._ask(self._pack(case), replace(request, solver=False), cancel):
                if plan.knowledge == request.baseline:
                    yield plan
                elif plan.stage == "settled":
                    yield replace(plan, notice=f"{notice} {plan.notice}".strip())
        except WorkerError as error:
            if not (cancel.is_set() or self._closed):
                raise WorkerError(f"its process {error}, with and without the solver") from None

    def _pack(self, case: Case) -> bytes:
        """Without its hidden faults. The process knows a case that it has seen by these bytes."""
        if self._packed is None or self._packed[0] is not case:
            self._packed = case, pickle.dumps(case.replace(faults=()))
        return self._packed[1]

    def _ask(
        self, case: bytes, request: Request | ProofRequest, cancel: threading.Event
    ) -> Iterator[Any]:
        if self._process.poll() is not None:
            self._restart()
        self._send((case, request))
        deadline, told, finished = time.monotonic() + SILENCE_SECONDS, False, False
        strict = False  # the deadline is a time limit, which no sign of life puts off
        try:
            while True:
                if cancel.is_set() and not told:
                    self._send(None)
                    deadline, told = time.monotonic() + CANCEL_SECONDS, True
                try:
                    kind, content = self._answers.get(timeout=0.02)
                except queue.Empty:
                    if time.monotonic() <= deadline:
                        continue
                    if strict:
                        raise TimeUpError("overran its time limit and was stopped") from None
                    raise WorkerError("stopped answering") from None
                if finished := kind == "done":
                    return
                if kind == "failed":
                    raise WorkerError(f"failed ({content})")
                if kind == "loading" and told:  # to kill it now would only start it again
                    deadline = time.monotonic() + SILENCE_SECONDS
                if kind == "gone":
                    raise WorkerError("crashed")
                if not told:
                    if kind == "answer":
                        yield content
                    if kind == "deadline":
                        deadline, strict = time.monotonic() + content, True
                    elif not strict:
                        busy = content if kind == "alive" else 0
                        deadline = time.monotonic() + SILENCE_SECONDS + busy
        finally:
            if not finished:
                self._restart()

    def _start(self) -> None:
        # The child must import this copy of the package, wherever it was started from.
        home = str(Path(__file__).resolve().parents[3])
        path = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), home)))
        with _ctrl_c_held():
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", MAIN],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            )
        if self._niceness and hasattr(os, "setpriority"):
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self.pid, os.nice(0) + self._niceness)
        self._answers: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._ready = threading.Event()
        # A process that has hung reads no more, so writing to it could block for ever.
        self._writer = ThreadPoolExecutor(1)
        listening = (self._process.stdout, self._answers, self._ready)
        threading.Thread(target=self._listen, args=listening, daemon=True).start()

    def _listen(
        self, pipe: IO[bytes], answers: "queue.SimpleQueue[Any]", ready: threading.Event
    ) -> None:
        with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                kind, content = answer = pickle.load(pipe)
                self.compiling = kind == "loading" and content
                answers.put(answer)
                if kind != "loading":
                    ready.set()
        self.compiling = False
        answers.put(("gone", None))
        ready.set()

    def _stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._writer.shutdown(cancel_futures=True)
        if self._process.stdin:
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def _restart(self) -> None:
        self._stop()
        if not self._closed:
            self._start()

    def _send(self, message: object) -> None:
        pipe, content = self._process.stdin, pickle.dumps(message)

        def write() -> None:
            assert pipe
            pipe.write(content)
            pipe.flush()

        # If the process has died or been closed, the listener reports it.
        with contextlib.suppress(RuntimeError):
            self._writer.submit(write)


def _settled_unaided(plan: Plan, proof: Proof, error: WorkerError) -> Plan:
    """The exact planner's last plan as its settled one, with a notice that says so."""
    if isinstance(error, TimeUpError) and proof.status == "unproven":
        proof = replace(proof, status="time limit")
    improved = proof.cost < proof.start_cost
    which = "the best plan it found" if improved else "the plan it started from"
    doubt = ", not proven best" * (proof.status != "optimal")
    notice = f"The solver {error}. This is {which}{doubt}. {plan.notice}"
    return replace(plan, stage="settled", proof=proof, notice=notice.strip())


@contextlib.contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A child inherits this, so that Ctrl-C cannot reach it before it is ready to ignore it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
