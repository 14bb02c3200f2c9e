"""For plain routes that only read: the moment that the request's ticket opens."""

from flask import abort, request

from restoration.dashboard.gate import Gate
from restoration.exercise.moment import Moment


def posted_moment(gate: Gate) -> Moment:
    ticket = request.get_json()
    if not isinstance(ticket, dict):
        abort(400)
    return gate.moment(ticket)
