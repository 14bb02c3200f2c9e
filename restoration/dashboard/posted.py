"""For plain routes that only read: the moment that the request's ticket opens."""

from flask import abort, request

from restoration.dashboard.gate import Gate
from restoration.exercise.event import RefusedError
from restoration.exercise.moment import Moment
from restoration.exercise.room import UnknownSecretError


def posted_moment(gate: Gate) -> Moment:
    ticket = request.get_json()
    if not isinstance(ticket, dict):
        abort(400)
    try:
        return gate.moment(ticket)
    except (UnknownSecretError, RefusedError):
        abort(403)
