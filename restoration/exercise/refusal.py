"""Turning down what a user asks for or types."""

NAME_LENGTH = 80


class RefusedError(ValueError):
    """The request changed nothing. The message tells the user why."""


def clean_name(text: object) -> str:
    """A name as one printable line. Raises `RefusedError`."""
    words = text.split() if isinstance(text, str) else []
    name = "".join(filter(str.isprintable, " ".join(words))).strip()
    if not 0 < len(name) <= NAME_LENGTH:
        raise RefusedError(f"A name takes 1 to {NAME_LENGTH} characters.")
    return name
