"""Who may talk to the server at all, and how much they may send. It guards every route."""

import hashlib
import hmac
import ipaddress
import secrets
from collections.abc import Callable
from urllib.parse import urlsplit

from flask import Flask, Response, g, has_request_context, redirect, request
from flask.typing import ResponseReturnValue

from restoration.exercise.storage.archive import MAX_FILE_BYTES

UPLOADS = "/api/upload/"  # routes under this take a whole file
MAX_UPLOAD_BYTES = MAX_FILE_BYTES
MAX_COMMAND_BYTES = 1 << 20
COOKIE_SECONDS = 30 * 24 * 3600

_ASK = """<!doctype html><html lang="en"><title>Restoration</title>
<body style="margin:20vh auto;max-width:26rem;font:1rem sans-serif;color-scheme:dark;
background:#0b111a;color:#eaf0f8"><h1>Restoration</h1>
<p>This server needs its access token. It is in the address that the server printed.</p>
<form action="/"><input name="token" type="password" aria-label="Access token" autofocus>
<button>Enter</button></form></body></html>"""


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def token_for(address: str, given: str | None) -> str | None:
    """Beyond loopback there is always a token."""
    return given or (None if is_loopback(address) else secrets.token_urlsafe(18))


def is_guest() -> bool:
    """Whether this request got in by a class's link, with no token. It may only be a trainee's."""
    return has_request_context() and "class_code" in g


def guard(server: Flask, token: str | None, is_class: Callable[[str], object]) -> None:
    @server.before_request
    def admit() -> ResponseReturnValue | None:
        if answer := _without(token) if token else _from_elsewhere():
            code = request.args.get("join") or request.cookies.get(_cookie("class"), "")
            # A guest who opens the bare address is asked for the token, like anyone.
            bare = request.path == "/" and "join" not in request.args
            if not token or bare or not is_class(code):
                return answer
            g.class_code = code
        large = request.path.startswith(UPLOADS) and not is_guest()
        limit = MAX_UPLOAD_BYTES if large else MAX_COMMAND_BYTES
        if (request.content_length or 0) > limit:
            return {"refused": f"That is over {limit >> 20} MB."}, 413
        return None

    @server.after_request
    def harden(response: Response) -> Response:
        response.headers["X-Frame-Options"] = "DENY"
        response.headers["Referrer-Policy"] = "no-referrer"
        if is_guest() and "join" in request.args:
            name = _cookie("class")
            response.set_cookie(name, g.class_code, COOKIE_SECONDS, httponly=True, samesite="Lax")
        return response


def _from_elsewhere() -> ResponseReturnValue | None:
    """With no token, a web page could point its own name at this computer and read the answers."""
    try:
        if is_loopback(urlsplit(f"//{request.host}").hostname or ""):
            return None
    except ValueError:
        pass
    return {"refused": "Open this server as localhost, or start it with --token."}, 403


def _without(token: str) -> ResponseReturnValue | None:
    """The token comes once in the address and then as a cookie, or as a bearer token."""
    wanted = _digest(token)
    cookie = _cookie("token")
    if hmac.compare_digest(_digest(request.args.get("token", "")), wanted):
        onward = redirect("/")  # out of the address bar
        onward.set_cookie(cookie, wanted, COOKIE_SECONDS, httponly=True, samesite="Lax")
        return onward
    bearer = _digest(request.headers.get("Authorization", "").removeprefix("Bearer "))
    held = request.cookies.get(cookie, "").encode(errors="replace")
    if hmac.compare_digest(bearer, wanted) or hmac.compare_digest(held, wanted.encode()):
        return None
    refusal = {"refused": "This server needs its access token. Reload the page to enter it."}
    return _ASK if request.path == "/" else refusal, 401, {"WWW-Authenticate": "Bearer"}


def _cookie(name: str) -> str:
    return f"restoration-{name}-{request.environ['SERVER_PORT']}"  # ports share their cookies


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
