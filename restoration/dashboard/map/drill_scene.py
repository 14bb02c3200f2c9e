"""What a scene holds besides in a drill. assets/js/views/training/drill.js shows it."""

from contextlib import suppress
from typing import Any

from restoration.exercise.events.drill import Surprise, Tick, ended, terms_of, under_exam
from restoration.exercise.events.orders import (
    Block,
    GiveOrder,
    OrderFields,
    Preview,
    TakeHint,
    preview,
)
from restoration.exercise.refusal import RefusedError
from restoration.exercise.snapshot import Snapshot
from restoration.planning.manual.order import Order
from restoration.training.progress import (
    all_back,
    calls_for_attention,
    returning,
    waiting_for_orders,
)

_THINGS = {
    **dict.fromkeys(("start", "stop", "lock out", "unlock"), "unit"),
    **dict.fromkeys(("shed", "pick up"), "bus"),
}


def drill_scene(snapshot: Snapshot) -> dict[str, Any]:
    back = all_back(snapshot)
    return {
        "root": snapshot.log[0].id,
        "exam": terms_of(snapshot).exam,
        "ended": ended(snapshot),
        "back": back,
        "pauses": (back and not returning(snapshot)) or calls_for_attention(snapshot),
        "prompt": _prompt(snapshot),
    }


def preview_prompt(shown: Preview, kind: str = "preview", why: str = "") -> dict[str, Any]:
    order = shown.order
    command = {"kind": "order", **OrderFields.of(order).model_dump()}
    if shown.unsafe:
        anyway = {"label": "Carry out anyway", "command": command}
        return _unsafe(f"Unsafe: {order}.", order, shown.unsafe, "preview") | {"override": anyway}
    return {
        "kind": kind,
        "title": f"{order}{', shedding or opening what it must' * order.managed}.",
        "text": f"{why} {shown.effect}".strip(),
        "offer": {"label": "Carry out", "command": command},
        "lights": {
            "prompted": [_THINGS.get(order.action), [order.target]],
            "gained": ["bus", shown.picked_up],
            "lost": ["bus", shown.dropped],
        },
    }


def _unsafe(title: str, order: Order, block: Block, then: str) -> dict[str, Any]:
    """`then` is the kind of command that its remedy sends."""
    again = OrderFields.of(order).model_dump() | {"kind": then, "managed": True}
    label = block.remedy[:1].upper() + block.remedy[1:]
    return {
        "kind": "blocked",
        "title": title,
        "text": block.reason,
        "offer": {"label": label, "command": again} if label else None,
        "lights": {"lost": ["line", block.path]},
    }


def _prompt(snapshot: Snapshot) -> dict[str, Any] | None:
    """What the last event has to say over the map."""
    event = snapshot.log[-1].event
    if isinstance(event, GiveOrder) and (block := event.blocked):
        then = "order" if under_exam(snapshot) else "preview"
        return _unsafe(f"Blocked: {event.order}.", event.order, block, then)
    if isinstance(event, TakeHint):
        with suppress(RefusedError):  # a stored hint may no longer be allowed
            if event.move and not (shown := preview(snapshot, event.move.order)).unsafe:
                return preview_prompt(shown, "hint", event.why)
        return {"kind": "hint", "title": "No order now.", "text": event.why}
    if isinstance(event, Surprise | Tick) and (said := event.describe(snapshot.case)):
        title = "News." if isinstance(event, Surprise) else "Report."
        said += waiting_for_orders(snapshot) if snapshot.case.assessors else []
        return {"kind": "news", "title": title, "text": " ".join(said)}
    if isinstance(event, Tick) and (said := waiting_for_orders(snapshot)):
        return {"kind": "news", "title": "Crew waiting.", "text": " ".join(said)}
    return None
