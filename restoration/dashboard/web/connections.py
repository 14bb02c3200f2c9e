"""How many connections the server may hold, within the system's limit on open files."""

import contextlib
import sys

BROWSER_CONNECTIONS = 6  # that one browser may hold
OTHER_BROWSERS = 4  # beside a class: its instructor's, and a projector's
OTHER_FILES = 96  # the database, pipes to the planners, and files that are being sent
WINDOWS_SOCKETS = 500  # its `select` takes 512


def connection_limit(trainees: int) -> int:
    """Enough for a class of this size, raising the open-file limit if need be, or else all that
    fit. Raises `OSError` if too few do."""
    wanted = (trainees + OTHER_BROWSERS) * BROWSER_CONNECTIONS
    if sys.platform == "win32":
        return min(wanted, WINDOWS_SOCKETS)
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    needed = wanted + OTHER_FILES
    if soft != resource.RLIM_INFINITY and soft < needed:
        raised = needed if hard == resource.RLIM_INFINITY else min(needed, hard)
        with contextlib.suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, hard))
            soft = raised
        wanted = soft - OTHER_FILES
    if wanted < OTHER_BROWSERS * BROWSER_CONNECTIONS:
        raise OSError(
            f"the system allows only {soft} open files; raise that with ulimit -n {needed}"
        )
    return wanted


def trainees_for(connections: int) -> int:
    return connections // BROWSER_CONNECTIONS - OTHER_BROWSERS
