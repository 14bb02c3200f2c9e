"""What a scene holds besides in a drill. assets/js/drill.js shows it."""

from typing import Any

from restoration.exercise.moment import Moment
from restoration.exercise.training.events import Surprise, Tick, ended
from restoration.exercise.training.orders import (
    Block,
    GiveOrder,
    Preview,
    TakeHint,
    Wording,
    preview,
    tried,
)
from restoration.exercise.training.progress import all_back, calls_for_attention


def drill_scene(moment: Moment) -> dict[str, Any]:
    back = all_back(moment)
    return {
        "ended": ended(moment),
        "back": back,
        "pauses": back or calls_for_attention(moment),
        "prompt": _prompt(moment),
    }


def preview_prompt(shown: Preview, kind: str = "preview", why: str = "") -> dict[str, Any]:
    command = {"kind": "order", **Wording.of(shown.order).model_dump()}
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


def _prompt(moment: Moment) -> dict[str, Any] | None:
    """What the last event has to say over the map."""
    event = moment.log[-1].event
    if isinstance(event, GiveOrder) and (block := event.blocked):
        again = Wording.of(event.order).model_dump() | {"kind": "preview", "managed": True}
        label = block.remedy[:1].upper() + block.remedy[1:]
        return {
            "kind": "blocked",
            "title": f"Blocked: {event.order}.",
            "text": block.reason,
            "offer": {"label": label, "command": again} if label else None,
            "lights": {"lost": ["line", block.path]},
        }
    if isinstance(event, TakeHint):
        if event.move and not isinstance(found := tried(moment, event.move.order), Block):
            return preview_prompt(preview(moment, found), "hint", event.why)
        return {"kind": "hint", "title": "No order now.", "text": event.why}
    if isinstance(event, Surprise | Tick) and (said := event.describe()):
        title = "News." if isinstance(event, Surprise) else "Report."
        return {"kind": "news", "title": title, "text": " ".join(said)}
    return None
