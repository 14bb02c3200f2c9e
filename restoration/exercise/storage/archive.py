"""The exercise file: a whole exercise, with its case, its branches and its plans as shown."""

import gzip
import io
import zlib
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import from_json

from restoration.case.checks import CaseError
from restoration.case.model import Case
from restoration.case.parse import parse_stored
from restoration.exercise.events.registry import parse_event
from restoration.exercise.log import Branch
from restoration.exercise.refusal import NAME_LENGTH, RefusedError, clean_name
from restoration.exercise.storage.audit import StoredEvent, audit
from restoration.exercise.storage.store import ExerciseStore
from restoration.exercise.storage.stored_plan import StoredPlan
from restoration.formats.case_json import dump_case

EXERCISE_FORMAT = 5  # the earlier ones are the same, with fewer fields and kinds of event
MAX_FILE_BYTES = 64 << 20
MAX_UNPACKED_BYTES = 256 << 20
MAX_EVENTS = 20_000
GZIP = b"\x1f\x8b"

Position = Annotated[int, Field(ge=0)]


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Event(_Part):
    parent: Position | None
    event: dict[str, Any]
    plan: StoredPlan | None = None
    change: Annotated[str, Field(max_length=2000)] = ""


class _Branch(_Part):
    name: str
    tip: Position


class _File(_Part):
    format: int
    name: str
    case: dict[str, Any]
    events: Annotated[list[_Event], Field(min_length=1, max_length=MAX_EVENTS)]
    branches: Annotated[list[_Branch], Field(min_length=1, max_length=MAX_EVENTS)]
    branch: Position
    head: Position


class Archive(NamedTuple):
    """A file that has passed every check. Events are numbered by their place in `records`."""

    name: str
    case: Case
    records: list[StoredEvent]
    branches: list[Branch]
    branch: int
    head: int


def write_archive(store: ExerciseStore, exercise: int, name: str) -> bytes:
    """JSON, gzipped only if it would otherwise be too large to import."""
    with store.transaction():
        stored = store.exercise(exercise)
        shown = {id: (store.plan(id), change) for id, _, change in store.planned(exercise)}
    place = {id: n for n, (id, _, _) in enumerate(stored.events)}
    events = []
    for id, parent, event in stored.events:
        plan, change = shown.get(id, (None, ""))
        told = {"kind": event.kind, **event.model_dump(mode="json")}
        up = None if parent is None else place[parent]
        events.append(_Event(parent=up, event=told, plan=plan, change=change))
    file = _File.model_construct(
        format=EXERCISE_FORMAT,
        name=name[:NAME_LENGTH].strip() or "Exercise",
        case=dump_case(store.case(stored.digest)),
        events=events,
        branches=[_Branch(name=branch.name, tip=place[branch.tip]) for branch in stored.branches],
        branch=[branch.number for branch in stored.branches].index(stored.branch),
        head=place[stored.head],
    )
    text = file.model_dump_json().encode() + b"\n"
    return text if len(text) <= MAX_FILE_BYTES else gzip.compress(text, 6)


def suffix_for(content: bytes) -> str:
    return ".json.gz" if content.startswith(GZIP) else ".json"


def read_archive(content: bytes) -> Archive:
    """Trusts nothing in the file. Raises `RefusedError`."""
    try:
        file = _parse(_unpack(content))
        case = parse_stored(file.case, "Its case")
        records = [
            StoredEvent(e.parent, parse_event(e.event), e.plan, e.change) for e in file.events
        ]
        branches = [Branch(n, clean_name(b.name), b.tip) for n, b in enumerate(file.branches)]
        audit(case, records, branches, file.branch, file.head)
        return Archive(clean_name(file.name), case, records, branches, file.branch, file.head)
    except (RefusedError, CaseError) as error:
        raise RefusedError(f"Not imported. {str(error).splitlines()[0]:.400}") from None


def keep_archive(store: ExerciseStore, owner: str, archive: Archive) -> int:
    """Store it as a new exercise, whole or not at all."""
    with store.transaction():
        exercise = store.add_exercise(
            owner, store.add_case(archive.case, offered=False), imported=True
        )
        ids: list[int] = []
        for parent, event, plan, change in archive.records:
            ids.append(store.add_event(exercise, None if parent is None else ids[parent], event))
            if plan:
                store.set_plan(ids[-1], plan, change)
        for branch in archive.branches:
            store.set_branch(exercise, branch._replace(tip=ids[branch.tip]))
        store.set_head(exercise, archive.branch, ids[archive.head])
    return exercise


def _unpack(content: bytes) -> bytes:
    if len(content) > MAX_FILE_BYTES:
        raise RefusedError(f"The file is over {MAX_FILE_BYTES >> 20} MB.")
    if content.startswith(GZIP):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_UNPACKED_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise RefusedError("The file is a damaged gzip archive.") from None
        if len(content) > MAX_UNPACKED_BYTES:
            raise RefusedError(f"The file unpacks to over {MAX_UNPACKED_BYTES >> 20} MB.")
    return content.removeprefix(b"\xef\xbb\xbf")


def _parse(text: bytes) -> _File:
    try:
        data = from_json(text, allow_inf_nan=False)
    except ValueError as error:
        raise RefusedError(f"The file is not JSON: {error}.") from None
    if not isinstance(data, dict) or "events" not in data:
        raise RefusedError("This is not an exercise file: it has no events.")
    if (version := data.get("format")) not in range(1, EXERCISE_FORMAT + 1):
        raise RefusedError(
            f"This release reads formats 1 to {EXERCISE_FORMAT}, and the file is {version!r:.20}."
        )
    try:
        return _File.model_validate(data)
    except ValidationError as error:
        first = error.errors(include_input=False)[0]
        raise RefusedError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}.") from None
