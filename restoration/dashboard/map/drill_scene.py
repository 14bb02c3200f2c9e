"""What a scene holds besides in a drill. assets/js/views/training/drill.js shows it."""

from typing import Any

from restoration.exercise.events.drill import Surprise, Tick, ended
from restoration.exercise.events.orders import (
    Block,
    GiveOrder,
    OrderFields,
    Preview,
    TakeHint,
    preview,
    tried,
)
from restoration.exercise.snapshot import Snapshot
from restoration.training.progress import all_back, calls_for_attention


def drill_scene(snapshot: Snapshot) -> dict[str, Any]:
    back = all_back(snapshot)
    return {
        "ended": ended(snapshot),
        "back": back,
        "pauses": back or calls_for_attention(snapshot),
        "prompt": _prompt(snapshot),
    }


def preview_prompt(shown: Preview, kind: str = "preview", why: str = "") -> dict[str, Any]:
    command = {"kind": "order", **OrderFields.of(shown.order).model_dump()}
    thing = "unit" if shown.order.action in ("start", "stop") else None
    return {
        "kind": kind,
        "title": f"{shown.order}{', shedding or opening what it must' * shown.order.managed}.",
        "text": f"{why} {shown.effect}".strip(),
        "offer": {"label": "Carry out", "command": command},
        "lights": {
            "prompted": [thing, [shown.order.target]],
            "gained": ["bus", shown.picked_up],
            "lost": ["bus", shown.dropped],
        },
    }


def _prompt(snapshot: Snapshot) -> dict[str, Any] | None:
    """What the last event has to say over the map."""
    event = snapshot.log[-1].event
    if isinstance(event, GiveOrder) and (block := event.blocked):
        again = OrderFields.of(event.order).model_dump() | {"kind": "preview", "managed": True}
        label = block.remedy[:1].upper() + block.remedy[1:]
        return {
            "kind": "blocked",
            "title": f"Blocked: {event.order}.",
            "text": block.reason,
            "offer": {"label": label, "command": again} if label else None,
            "lights": {"lost": ["line", block.path]},
        }
    if isinstance(event, TakeHint):
        if event.move and not isinstance(found := tried(snapshot, event.move.order), Block):
            return preview_prompt(preview(snapshot, found), "hint", event.why)
        return {"kind": "hint", "title": "No order now.", "text": event.why}
    if isinstance(event, Surprise | Tick) and (said := event.describe(snapshot.case)):
        title = "News." if isinstance(event, Surprise) else "Report."
        return {"kind": "news", "title": title, "text": " ".join(said)}
    return None
