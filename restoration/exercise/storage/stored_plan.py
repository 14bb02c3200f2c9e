"""A plan as the database and the exercise file hold it."""

from dataclasses import replace
from typing import Self

from pydantic import BaseModel, ConfigDict

from restoration.case.knowledge import Knowledge
from restoration.case.run import Controls, Plan, Proof, Stage
from restoration.case.timeline import Inspection, Record, Step, Timeline, Visit

_AS_IN_THE_PLAN = (
    "knowledge",
    "stage",
    "seconds",
    "notice",
    "proof",
    "running",
    "controls",
    "keeping_kwh",
)


class StoredPlan(BaseModel):
    """It holds what the log has no record of, which is the future. The logs of earlier releases
    record nothing, so their plans run from minute 0, and are read in just the same way."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    knowledge: Knowledge
    visits: tuple[Visit, ...]
    steps: tuple[Step, ...]
    stage: Stage
    inspections: tuple[Inspection, ...] = ()
    seconds: float = 0.0
    notice: str = ""
    proof: Proof | None = None
    running: tuple[str, ...] = ()
    controls: Controls = Controls()
    keeping_kwh: float | None = None
    begun: tuple[Visit, ...] = ()  # only earlier releases wrote it. It is kept, and not read

    @classmethod
    def of(cls, plan: Plan) -> Self:
        own = {name: getattr(plan, name) for name in _AS_IN_THE_PLAN}
        return cls.model_construct(**own, **vars(plan.future))

    def after(self, record: Record) -> Plan:
        """The plan, given the record at its entry of the log."""
        own = {name: getattr(self, name) for name in _AS_IN_THE_PLAN}
        own["knowledge"] = replace(self.knowledge, record=record)
        return Plan(future=Timeline(self.visits, self.steps, self.inspections), **own)
